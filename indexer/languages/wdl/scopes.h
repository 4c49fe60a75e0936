// What each name in a task or workflow refers to. In WDL the order of statements does not matter,
// and a name declared inside a block is visible outside it too.

#pragma once

#include <deque>
#include <map>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "indexer/languages/wdl/syntax.h"

namespace wfsearch::wdl {

// A declaration, a call, or if neither, the item of a scatter.
struct Binding {
  std::string_view name;
  BlockId block = 0;
  const Declaration* declaration = nullptr;
  const Call* call = nullptr;
};

using Bindings = std::span<const Binding* const>;

class Scopes {
 public:
  explicit Scopes(const Definition& definition);

  const std::deque<Binding>& all() const { return all_; }
  // What `block` itself declares by that name.
  Bindings In(std::string_view name, BlockId block) const;
  // Several, if the arms of a conditional each declare it, or if the file is at fault.
  Bindings Find(std::string_view name, BlockId from) const;
  // The blocks around `inner` that are not around `from`, outermost first. Each counts as being
  // around itself.
  std::vector<BlockId> Between(BlockId from, BlockId inner) const;

 private:
  void Add(const Binding& binding);

  const std::vector<Block>& blocks_;
  std::deque<Binding> all_;
  // By block and name.
  std::map<std::pair<BlockId, std::string_view>, std::vector<const Binding*>> local_;
  std::map<std::string_view, std::vector<const Binding*>> everywhere_;
};

}  // namespace wfsearch::wdl
