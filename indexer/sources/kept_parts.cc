#include "indexer/sources/kept_parts.h"

#include <map>

#include "common/grammar/codec.h"
#include "indexer/sources/file_kinds.h"

namespace wfsearch {

bool IsKeptId(std::string_view id, const std::string& source) {
  return id.ends_with(KeptId("", source));
}

StatusOr<StoredGrammar> WithKeptParts(const StoredGrammar& stored,
                                      const std::set<std::string>& taken) {
  ASSIGN_OR_RETURN(Grammar grammar, DecodeGrammar(stored.bytes));
  for (std::string& id : grammar.reuses) {
    if (taken.contains(id)) id = KeptId(id, stored.source);
  }
  if (taken.contains(grammar.id)) {
    grammar.id = KeptId(grammar.id, stored.source);
    grammar.is_module = true;
  }
  return StoredGrammar::Of(grammar, stored.source);
}

StatusOr<std::vector<StoredGrammar>> KeepPartsOfOthers(const Index& index,
                                                       const std::string& source,
                                                       const std::set<std::string>& ids,
                                                       const LoadGrammar& load) {
  const auto source_of = [&](DocRef ref) { return index.segment(ref).outline(ref.doc).source(); };
  // The .bag notation reuses by id, whoever has it.
  const auto is_linked = [&](DocRef ref) {
    return IsLinked(index.segment(ref).outline(ref.doc).file());
  };
  std::map<std::string_view, std::set<std::string>> taken;  // By source.
  std::set<DocRef> changed;
  for (const std::string& id : ids) {
    const std::optional<DocRef> part = index.Find(id);
    if (!part || source_of(*part).empty() || source_of(*part) == source) continue;
    taken[source_of(*part)].insert(id);
    for (const DocRef user : index.Users(*part)) {
      if (source_of(user) == source_of(*part) && is_linked(user) &&
          !ids.contains(std::string(index.id(user))))
        changed.insert(user);
    }
  }
  std::vector<StoredGrammar> puts;
  for (std::vector<DocRef> open(changed.begin(), changed.end()); !open.empty();) {
    const DocRef ref = open.back();
    open.pop_back();
    const std::set<std::string>& its = taken[source_of(ref)];
    ASSIGN_OR_RETURN(StoredGrammar old, load(std::string(index.id(ref))));
    old.source = source_of(ref);
    ASSIGN_OR_RETURN(puts.emplace_back(), WithKeptParts(old, its));
    for (uint32_t slot = 0; slot < index.segment(ref).reuses(ref.doc).size(); ++slot) {
      const DocRef part = index.Reused(ref, slot);
      if (its.contains(std::string(index.id(part))) && changed.insert(part).second)
        open.push_back(part);
    }
  }
  return puts;
}

}  // namespace wfsearch
