// The cases of one subject, and how to say in words which of them an arm stands for.

#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "indexer/import/guard.h"
#include "indexer/import/residual.h"

namespace wfsearch::flow {

// What a part of a body asks of a subject.
struct Tests {
  bool truthy = false;
  bool defined = false;
  std::vector<uint32_t> constants;  // Sorted.
};

class Domain {
 public:
  explicit Domain(Subject subject) : subject_(std::move(subject)) {}

  uint32_t NumberOf(const Constant& constant);
  // One case for each constant tested, and others for all that the subject may be besides.
  std::vector<Case> Cases(const Tests& tests) const;
  std::optional<Case> DefaultCase(const Tests& tests) const;
  std::string Describe(const Tests& tests, std::span<const Case> arm,
                       std::string_view language) const;

 private:
  struct Known {
    std::string text;
    // Both, if say the text 'false' and the Boolean are compared with.
    bool may_be_truthy = false;
    bool may_be_falsy = false;
  };

  std::string Conjunction(const Tests& tests, std::span<const Case> arm,
                          std::string_view language) const;

  Subject subject_;
  std::map<std::string, uint32_t> numbers_;
  std::vector<Known> constants_;
};

}  // namespace wfsearch::flow
