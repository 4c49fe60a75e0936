#include "indexer/catch_up.h"

#include <algorithm>

#include "common/base/graph.h"
#include "common/base/limits.h"
#include "common/grammar/codec.h"

namespace wfsearch {
namespace {

constexpr size_t kWriteBytes = 8 * limits::kMiB;

// `grammars` are sorted by id.
std::vector<std::vector<StoredGrammar>> CutInReuseOrder(std::vector<StoredGrammar> grammars,
                                                        std::span<const size_t> sizes) {
  std::vector<Graph::Edge> edges;
  for (uint32_t user = 0; user < grammars.size(); ++user) {
    for (const std::string& id : grammars[user].reuses) {
      const auto part = std::ranges::lower_bound(grammars, id, {}, &StoredGrammar::id);
      if (part != grammars.end() && part->id == id)
        edges.emplace_back(user, part - grammars.begin());
    }
  }
  const Components order = FindComponents(Graph(grammars.size(), edges));
  std::vector<std::vector<StoredGrammar>> writes(1);
  size_t bytes = 0;
  for (const uint32_t number : order.members.targets()) {
    if (bytes >= kWriteBytes) {
      writes.emplace_back();
      bytes = 0;
    }
    bytes += sizes[number];
    writes.back().push_back(std::move(grammars[number]));
  }
  return writes;
}

}  // namespace

StatusOr<CatchUpPlan> PlanCatchUp(Catalog& catalog, const std::string& space, const Index& index,
                                  const LoadGrammar& load) {
  ASSIGN_OR_RETURN(const std::vector<StoredGrammar> stored,
                   catalog.ListGrammars(space, "", INT64_MAX, false));
  std::vector<StoredGrammar> stale;
  std::vector<size_t> sizes;
  bool replaces = false;
  for (const StoredGrammar& entry : stored) {
    const std::optional<DocRef> ref = index.Find(entry.id);
    if (ref && index.segment(*ref).outline(ref->doc).summary().etag == entry.etag) continue;
    replaces |= ref.has_value();
    ASSIGN_OR_RETURN(const StoredGrammar whole, load(entry.id));
    ASSIGN_OR_RETURN(Grammar grammar, DecodeGrammar(whole.bytes));
    stale.push_back(entry);
    stale.back().reuses = std::move(grammar.reuses);
    sizes.push_back(whole.bytes.size());
  }
  CatchUpPlan plan{.writes = CutInReuseOrder(std::move(stale), sizes)};
  // A write compiles the users of what it changes, which a later write may have yet to bring up.
  if (plan.writes.size() > 1 && replaces) {
    ASSIGN_OR_RETURN(plan, PlanCatchUp(catalog, space, Index(), load));
    plan.starts_anew = true;
    return plan;
  }
  index.ForEachLive([&](DocRef ref) {
    if (!std::ranges::binary_search(stored, index.id(ref), std::less<>(), &StoredGrammar::id))
      plan.deletes.emplace_back(index.id(ref));
  });
  return plan;
}

}  // namespace wfsearch
