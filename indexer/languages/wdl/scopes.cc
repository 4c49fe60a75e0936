#include "indexer/languages/wdl/scopes.h"

#include <algorithm>

namespace wfsearch::wdl {

Scopes::Scopes(const Definition& definition) : blocks_(definition.blocks) {
  for (BlockId id = 0; id < blocks_.size(); ++id) {
    const Block& block = blocks_[id];
    if (!block.item.empty()) Add({block.item, id});
    for (const Declaration& declaration : block.declarations)
      Add({declaration.name, id, &declaration});
    for (const Call& call : block.calls) Add({call.name, id, nullptr, &call});
  }
}

void Scopes::Add(const Binding& binding) {
  const Binding* added = &all_.emplace_back(binding);
  local_[{binding.block, binding.name}].push_back(added);
  const bool is_item = binding.declaration == nullptr && binding.call == nullptr;
  if (!is_item && blocks_[binding.block].kind != Block::Kind::kOutputs)
    everywhere_[binding.name].push_back(added);
}

Bindings Scopes::In(std::string_view name, BlockId block) const {
  const auto found = local_.find({block, name});
  return found == local_.end() ? Bindings() : found->second;
}

Bindings Scopes::Find(std::string_view name, BlockId from) const {
  for (BlockId block = from;; block = blocks_[block].parent) {
    if (const Bindings found = In(name, block); !found.empty()) return found;
    if (block == 0) break;
  }
  const auto found = everywhere_.find(name);
  return found == everywhere_.end() ? Bindings() : found->second;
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
