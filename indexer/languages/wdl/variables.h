// The values of the names in one task or workflow, and the conditions of its blocks.

#pragma once

#include <map>
#include <optional>
#include <set>
#include <string_view>
#include <tuple>
#include <utility>

#include "indexer/flow/program.h"
#include "indexer/languages/wdl/expressions.h"
#include "indexer/languages/wdl/scopes.h"

namespace wfsearch::wdl {

class Variables final : public Names {
 public:
  Variables(Context& context, const Source& source, const Definition& definition)
      : context_(context), source_(source), definition_(definition), scopes_(definition) {}

  // Fills in the unit's inputs and outputs.
  void Declare(flow::Unit& unit);
  // That the arm or scatter is entered, given that the block around it is.
  flow::Term Enters(BlockId id);
  // `text` names what is unknown there.
  Site SiteOf(BlockId block, std::string_view text) const;
  Expressions In(BlockId block, std::string_view text) {
    return Expressions(context_, source_, this, block, SiteOf(block, text))
        .When(definition_.is_task ? nullptr : context_.terms.Boolean(true));
  }

  std::optional<Value> Variable(std::string_view name, BlockId from) override;
  std::optional<Value> Output(std::string_view call, std::string_view name, BlockId from) override;
  Value Undeclared(std::string_view name, BlockId from) override;

 private:
  struct Arm {
    flow::Term entered = nullptr;
    flow::Term passed = nullptr;  // Neither it nor an earlier arm is entered.
  };
  enum class Role : uint8_t { kComputed, kInput, kCallersInput, kUnknown };

  Operations On(BlockId block, std::string_view text) const {
    return {context_.terms, SiteOf(block, text)};
  }
  const Block& At(BlockId id) const { return definition_.blocks[id]; }

  Arm ArmOf(BlockId id);
  const Value& CollectionOf(BlockId scatter);
  Value ItemOf(BlockId scatter);
  Role RoleOf(const Binding& binding) const;
  Value ValueOf(const Binding& binding);
  Value Declared(const Binding& binding);
  Value OutputOf(const Binding& call, std::string_view name);
  Value SeenFrom(BlockId from, Bindings bindings, std::string_view output);
  Value SeenFrom(BlockId from, const Binding& binding, std::string_view output);

  Context& context_;
  const Source& source_;
  const Definition& definition_;
  Scopes scopes_;
  std::map<BlockId, Arm> arms_;
  std::map<BlockId, Value> collections_;
  std::map<const Binding*, Value> values_;
  std::set<const Binding*> unfinished_;
  std::map<std::pair<BlockId, std::string_view>, Value> undeclared_;
  // The arrays that a scatter makes of a declaration, or of a call's output.
  std::map<std::tuple<BlockId, const Binding*, std::string_view>, Value> gathered_;
};

}  // namespace wfsearch::wdl
