#include "indexer/import/wdl/scopes.h"

#include <algorithm>

namespace wfsearch::wdl {

Scopes::Scopes(const Definition& workflow) : blocks_(workflow.blocks) {
  for (BlockId id = 0; id < blocks_.size(); ++id) {
    const Block& block = blocks_[id];
    if (!block.item.empty()) Add({block.item, id}, /*visible_outside=*/false);
    for (const Declaration& declaration : block.declarations)
      Add({declaration.name, id, &declaration}, /*visible_outside=*/true);
    for (const Call& call : block.calls) Add({call.name, id}, /*visible_outside=*/true);
  }
}

void Scopes::Add(const Binding& binding, bool visible_outside) {
  const auto [local, is_new] = local_.try_emplace({binding.block, binding.name}, binding);
  if (!is_new) local->second.declaration = nullptr;  // Neither value can be trusted.
  if (!visible_outside) return;
  const auto [global, is_only] = everywhere_.try_emplace(binding.name, &local->second);
  if (!is_only) global->second = nullptr;
}

const Binding* Scopes::Find(std::string_view name, BlockId from) const {
  for (BlockId block = from;; block = blocks_[block].parent) {
    if (const auto found = local_.find({block, name}); found != local_.end()) return &found->second;
    if (block == 0) break;
  }
  const auto found = everywhere_.find(name);
  return found == everywhere_.end() ? nullptr : found->second;
}

std::vector<BlockId> Scopes::Between(BlockId from, BlockId inner) const {
  std::vector<BlockId> between;
  while (from != inner) {
    if (from > inner) {
      from = blocks_[from].parent;
    } else {
      between.push_back(inner);
      inner = blocks_[inner].parent;
    }
  }
  std::ranges::reverse(between);
  return between;
}

}  // namespace wfsearch::wdl
