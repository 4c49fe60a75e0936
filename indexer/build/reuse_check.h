// Holds a write to the ReuseRule.
//
// What a workflow reuses becomes its own content, at any depth. So the rule must hold between a
// grammar and all that it reaches, or one with no labels could pass on what its source keeps
// private. A pair that the index has already, with the same owners, stays.

#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <map>
#include <span>

#include "indexer/build/reuse_rule.h"

namespace wfsearch {

class ReuseCheck {
 public:
  ReuseCheck(const Index& index, std::span<const StoredGrammar> puts, const ReuseRule& rule);

  // The first reuse of a put that is barred, or that names nothing. Null if there is none. Callers
  // must not be able to tell these two apart.
  const std::string* FirstBarred(const StoredGrammar& put);
  // The puts for whose sake an unchanged grammar would reach what it may not.
  std::vector<const StoredGrammar*> PutsThatExpose(std::string_view user);
  // Whether the grammar reaches the part in the index, before the write.
  bool Reached(std::string_view user, std::string_view part) const;

 private:
  using Ids = absl::flat_hash_set<std::string_view>;

  bool Exists(std::string_view id) const { return puts_.contains(id) || index_.Find(id); }
  std::vector<std::string_view> StoredReuses(DocRef ref) const;
  bool KeepsOwner(std::string_view id) const;
  bool IsRewired(const StoredGrammar& put) const;
  // Adds what it passes to `seen`.
  bool MayReach(std::string_view user, const Owner& owner, std::string_view part, Ids& seen);

  const Index& index_;
  const ReuseRule& rule_;
  absl::flat_hash_map<std::string_view, const StoredGrammar*> puts_;
  std::map<Owner, Ids> cleared_;  // What each may reuse, with all that lies below.
};

}  // namespace wfsearch
