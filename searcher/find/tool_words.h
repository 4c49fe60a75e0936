// Which tools the words of a query ask for. Any word may be a tool's whole name. Whether a part of
// a name will do, as `mutect2` does for GATK4_MUTECT2, goes by how the visible workflows use it.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "searcher/find/words.h"

namespace wfsearch {

class ToolWords {
 public:
  ToolWords(const Index& index, const Visibility& visibility, std::span<const Form> forms,
            Budget& budget)
      : index_(index), visibility_(visibility), forms_(forms), budget_(budget) {}

  // Each as one key. `bits` has, for each typed word, its bit in the forms' masks, or 0.
  std::vector<QueryTerm> AskedFor(std::span<const TypedWord> typed,
                                  std::span<const Mask> bits) const;

 private:
  bool NamesTool(const std::string& letters, Mask words) const;
  double ShareInTools(const Form& form) const;
  bool IsInflected(const std::string& letters) const;
  bool AnyHolds(const std::string& key) const;

  const Index& index_;
  const Visibility& visibility_;
  std::span<const Form> forms_;
  Budget& budget_;
};

}  // namespace wfsearch
