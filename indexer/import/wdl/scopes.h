// What each name in a workflow refers to. In WDL the order of statements does not matter, and a
// name declared inside a block is visible outside it too.

#pragma once

#include <map>
#include <string_view>
#include <utility>
#include <vector>

#include "indexer/import/wdl/syntax.h"

namespace wfsearch::wdl {

struct Binding {
  std::string_view name;
  BlockId block = 0;
  const Declaration* declaration = nullptr;  // Null for a call, and for the item of a scatter.
};

class Scopes {
 public:
  explicit Scopes(const Definition& workflow);

  // Null if nothing has that name, or if several things could be meant.
  const Binding* Find(std::string_view name, BlockId from) const;
  // The blocks around `inner` that are not around `from`, outermost first. Each counts as being
  // around itself.
  std::vector<BlockId> Between(BlockId from, BlockId inner) const;

 private:
  void Add(const Binding& binding, bool visible_outside);

  const std::vector<Block>& blocks_;
  std::map<std::pair<BlockId, std::string_view>, Binding> local_;
  std::map<std::string_view, const Binding*> everywhere_;
};

}  // namespace wfsearch::wdl
