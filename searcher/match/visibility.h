// Which docs a request may see: the live ones of the right kind that pass its filter.

#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/index/index.h"

namespace wfsearch {

struct Label {
  std::string key;
  std::string value;
};

struct Filter {
  std::vector<std::vector<Label>> all_of;  // A doc needs one label of each of these,
  std::vector<Label> none_of;              // and none of these.
};

enum class Scope : uint8_t { kWorkflows, kModules, kAll };

class Visibility {
 public:
  Visibility(const Index& index, const Filter& filter, Scope scope);

  bool Allows(DocRef ref) const {
    if (scope_ != Scope::kAll &&
        index_.segment(ref).is_module(ref.doc) != (scope_ == Scope::kModules))
      return false;
    return index_.IsLive(ref) && (clauses_.empty() || Passes(ref));
  }

  bool filters() const { return !clauses_.empty(); }
  // Whether every doc there of the right kind is allowed.
  bool AllowsAllIn(uint32_t segment) const { return !filters() && index_.HiddenIn(segment) == 0; }

 private:
  bool Passes(DocRef ref) const;

  const Index& index_;
  Scope scope_;
  // By segment: the label numbers of each clause, sorted. The first clause is `none_of`.
  std::vector<std::vector<std::vector<uint32_t>>> clauses_;
};

// NOT_FOUND, offering close ids among those that are visible.
Status UnknownId(const Index& index, const Visibility& visibility, std::string_view id);

// Splits an entry of Segment::labels().
inline std::pair<std::string_view, std::string_view> SplitLabel(std::string_view entry) {
  const size_t end = entry.find('\0');
  return {entry.substr(0, end), entry.substr(end + 1)};
}

}  // namespace wfsearch
