#include "indexer/languages/wdl/variables.h"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>
#include <string>

namespace wfsearch::wdl {
namespace {

using flow::Term;
using Kind = Type::Kind;

// With more, an item or a name that is declared in several arms is unknown.
constexpr size_t kMostAlternatives = 64;

bool UsesVariables(const Document& document, ExpressionId root) {
  for (std::vector<ExpressionId> open = {root}; !open.empty();) {
    const Expression& expression = document.expressions[open.back()];
    open.pop_back();
    const std::string& word = expression.word;
    if (expression.kind == Expression::Kind::kName && word != "true" && word != "false" &&
        word != "None")
      return true;
    open.insert(open.end(), expression.operands.begin(), expression.operands.end());
  }
  return false;
}

// Pipelines gather numbered inputs so, and then compare the array's length with others. Each pair
// of alternatives would be a test of its own, and all steps would depend on them.
bool IsOneOfManyLists(Term term) {
  constexpr size_t kMostLists = 8;
  size_t lists = 1;
  for (; term->kind == flow::TermNode::Kind::kSelect; term = term->operands[2]) {
    if (term->operands[1]->kind == flow::TermNode::Kind::kList && !term->operands[1]->constant)
      ++lists;
  }
  return lists > kMostLists;
}

steps::ParameterType ParameterTypeOf(const Type& type) {
  using enum steps::ParameterType;
  return type.Is(Kind::kFile)       ? kFile
         : type.Is(Kind::kArray)    ? kList
         : type.kind > Kind::kArray ? kRecord
                                    : kUnknown;
}

}  // namespace

Site Variables::SiteOf(BlockId block, std::string_view text) const {
  const bool is_task_output = definition_.is_task && At(block).kind == Block::Kind::kOutputs;
  return {.text = text,
          .loops = At(block).loops,
          .in_task = definition_.is_task,
          .files_may_vanish = is_task_output || source_.document.version == Version::kSince12};
}

void Variables::Declare(flow::Unit& unit) {
  // In the order of the file, so that a long chain of declarations does not recurse.
  for (const Binding& binding : scopes_.all()) {
    const Declaration* declaration = binding.declaration;
    if (declaration == nullptr) continue;
    const Value value = ValueOf(binding);
    const Role role = RoleOf(binding);
    if (role == Role::kComputed && At(binding.block).kind == Block::Kind::kOutputs)
      unit.outputs.emplace(binding.name, value.term);
    if (role != Role::kInput && role != Role::kCallersInput) continue;
    flow::Input& input =
        unit.inputs.emplace_back(flow::Input{.name = std::string(binding.name),
                                             .domain = DomainOf(value.type, context_.terms),
                                             .fixed = role == Role::kCallersInput});
    input.type = ParameterTypeOf(value.type);
    if (const auto told = definition_.descriptions.find(binding.name);
        told != definition_.descriptions.end())
      input.description = told->second;
    for (auto [choice, end] = definition_.choices.equal_range(binding.name); choice != end;
         ++choice)
      input.choices.push_back(context_.terms.Text(choice->second));
    if (declaration->value) {
      input.default_value = In(binding.block, binding.name)
                                .When(nullptr)
                                .TranslateAs(*declaration->value, value.type)
                                .term;
    } else if (value.type.optional) {
      input.default_value = context_.terms.Null();
    }
  }
}

// Without an input section, as in draft-2, a declaration that is computed from nothing else is a
// default that users may override. A call may give any declaration.
Variables::Role Variables::RoleOf(const Binding& binding) const {
  const Declaration& declaration = *binding.declaration;
  const Block& block = At(binding.block);
  if (block.kind == Block::Kind::kOutputs) {
    const bool is_only = scopes_.In(binding.name, binding.block).size() == 1;
    return declaration.value && is_only ? Role::kComputed : Role::kUnknown;
  }
  const bool is_only = scopes_.Find(binding.name, 0).size() == 1;
  const Role input = is_only ? Role::kInput : Role::kUnknown;
  if (declaration.in_input_section || !declaration.value) return input;
  // Only WDL 1.3 lets several arms declare one name, and it has no such inputs.
  if (definition_.has_input_section || !is_only) return Role::kComputed;
  if (!UsesVariables(source_.document, *declaration.value)) return input;
  if (declaration.type.optional) return block.loops == 0 ? input : Role::kUnknown;
  return binding.block == 0 ? Role::kCallersInput : Role::kComputed;
}

Value Variables::ValueOf(const Binding& binding) {
  if (const auto found = values_.find(&binding); found != values_.end()) return found->second;
  if (!unfinished_.insert(&binding).second) return On(binding.block, binding.name).Unknown();
  const Value value = binding.declaration != nullptr ? Declared(binding) : ItemOf(binding.block);
  unfinished_.erase(&binding);
  return values_[&binding] = value;
}

Value Variables::Declared(const Binding& binding) {
  const Declaration& declaration = *binding.declaration;
  const Type type = context_.library.Resolve(source_, declaration.type);
  const Operations operations = On(binding.block, binding.name);
  const Role role = RoleOf(binding);
  if (role == Role::kUnknown) return operations.Unknown(type);
  if (role == Role::kComputed) {
    Value value = In(binding.block, binding.name).TranslateDeclared(*declaration.value, type);
    if (type.Is(Kind::kArray) && IsOneOfManyLists(value.term))
      value = {operations.Blurred(value, type).term, type};
    return value;
  }
  const Value given = operations.Typed(context_.terms.Param(binding.name), type);
  // A task sees copies of its files, under other paths.
  return definition_.is_task && MayHoldFiles(type) ? operations.Blurred(given, type) : given;
}

const Value& Variables::CollectionOf(BlockId scatter) {
  const Block& block = At(scatter);
  const auto [place, is_new] = collections_.try_emplace(scatter);
  if (!is_new) return place->second;
  place->second = On(block.parent, block.item).Unknown();  // This breaks any cycle.
  if (block.expression) place->second = In(block.parent, block.item).Translate(*block.expression);
  return place->second;
}

Value Variables::ItemOf(BlockId scatter) {
  const Block& block = At(scatter);
  const Value collection = CollectionOf(scatter);
  const Type type = collection.type.Is(Kind::kArray) ? collection.type.Part(0) : Type();
  const Operations operations = On(scatter, block.item);
  flow::Terms& terms = context_.terms;
  flow::Domain domain = DomainOf(type, terms);
  const Term list = collection.term;
  if (list->Is(flow::Operator::kOpaque) && list->text == "range")
    domain.type = flow::Domain::Type::kCount;
  const std::vector<Term>& items = list->operands;
  if (list->kind != flow::TermNode::Kind::kList || items.empty() ||
      items.size() > kMostAlternatives)
    return operations.Typed(terms.Item(block.item, block.loops, std::move(domain)), type);
  if (items.size() > 1 && list->constant && list->height == 2 && !type.optional) {
    domain.choices.clear();
    for (const Term item : items) {
      if (std::ranges::count(domain.choices, item) == 0) domain.choices.push_back(item);
    }
    return operations.Typed(terms.Item(block.item, block.loops, std::move(domain)), type);
  }
  const Term place = terms.Item(fmt::format("the place of {}", block.item), block.loops,
                                {flow::Domain::Type::kCount, /*nullable=*/false});
  Term item = items.back();
  for (size_t i = items.size() - 1; i-- > 0;)
    item = terms.Select(terms.Equal(place, terms.Number(static_cast<double>(i))), items[i], item);
  return operations.Typed(item, type);
}

Term Variables::Enters(BlockId id) {
  if (At(id).kind == Block::Kind::kArm) return ArmOf(id).entered;
  flow::Terms& terms = context_.terms;
  const Value& collection = CollectionOf(id);
  if (!collection.type.Is(Kind::kArray)) return terms.Boolean(true);
  const Term is_empty =
      terms.Equal(On(At(id).parent, At(id).item).Length(collection), terms.Number(0));
  return terms.Refined(terms.Boolean(true),
                       terms.Pure(flow::Operator::kPresumed, {terms.Not(is_empty)}));
}

Variables::Arm Variables::ArmOf(BlockId id) {
  if (const auto found = arms_.find(id); found != arms_.end()) return found->second;
  const Block& block = At(id);
  flow::Terms& terms = context_.terms;
  const std::string shown = fmt::format("the condition at line {}", block.line);
  const Operations operations = On(id, shown);
  const auto unknown = [&] { return operations.Unknown(Type::Of(Kind::kBoolean)).term; };
  // Stands in while the arm is worked out, in case its condition depends on its contents.
  Arm& arm = arms_[id] = {unknown(), unknown()};
  if (!context_.Enter(block.line)) return arm;
  const Term reached = block.previous_arm ? ArmOf(*block.previous_arm).passed : terms.Boolean(true);
  const Term holds = block.expression
                         ? operations.IsTrue(In(block.parent, shown).Translate(*block.expression))
                         : terms.Boolean(true);
  context_.Leave();
  return arm = {terms.And(reached, holds), terms.And(reached, terms.Not(holds))};
}

Value Variables::OutputOf(const Binding& call, std::string_view name) {
  Type type;
  if (const Callee* callee = context_.library.Resolve(source_, *call.call).value_or(nullptr)) {
    if (const auto found = callee->outputs.find(name); found != callee->outputs.end())
      type = context_.library.Resolve(*callee->source, found->second->type);
  }
  return On(call.block, name).Typed(context_.terms.Output(call.call->number, name), type);
}

// Outside a scatter a value is an array. Outside an arm it is None unless the arm is entered.
Value Variables::SeenFrom(BlockId from, const Binding& binding, std::string_view output) {
  const std::string shown =
      output.empty() ? std::string(binding.name) : fmt::format("{}.{}", binding.name, output);
  const Value none{context_.terms.Null(), Type::Of(Kind::kNone).Optional()};
  Value value = output.empty() ? ValueOf(binding) : OutputOf(binding, output);
  const std::vector<BlockId> between = scopes_.Between(from, binding.block);
  for (const BlockId id : std::views::reverse(between)) {
    const Operations outside = On(At(id).parent, shown);
    if (At(id).kind == Block::Kind::kArm) {
      value = outside.Choose(Enters(id), value, none);
      continue;
    }
    const Value collection = CollectionOf(id);
    Value& array = gathered_[{id, &binding, output}];
    if (array.term == nullptr) {
      array = outside.Unknown(Type::ArrayOf(value.type));
      if (collection.type.Is(Kind::kArray)) array.length = outside.Length(collection);
    }
    value = array;
  }
  return value;
}

// Of the arms that declare a name, at most one is entered. The others give None.
Value Variables::SeenFrom(BlockId from, Bindings bindings, std::string_view output) {
  if (bindings.size() == 1) return SeenFrom(from, *bindings.front(), output);
  const Operations operations = On(from, bindings.front()->name);
  if (bindings.size() > kMostAlternatives) return operations.Unknown();
  Value value{context_.terms.Null(), Type::Of(Kind::kNone).Optional()};
  for (const Binding* binding : bindings) {
    const bool is_wanted = output.empty() == (binding->call == nullptr);
    const std::vector<BlockId> between = scopes_.Between(from, binding->block);
    if (!is_wanted || between.empty() || At(between.front()).kind != Block::Kind::kArm)
      return operations.Unknown();
    const Value one = SeenFrom(from, *binding, output);
    value = operations.Choose(operations.IsDefined(one), one, value);
  }
  return value;
}

std::optional<Value> Variables::Variable(std::string_view name, BlockId from) {
  Bindings bindings = scopes_.Find(name, from);
  // An output may have the name of what it is made from. For other outputs that is ambiguous.
  if (!bindings.empty() && At(bindings.front()->block).kind == Block::Kind::kOutputs) {
    const Bindings outer = scopes_.Find(name, 0);
    if (!outer.empty() && !unfinished_.contains(bindings.front())) return On(from, name).Unknown();
    if (!outer.empty()) bindings = outer;
  }
  if (bindings.empty()) return std::nullopt;
  if (bindings.front()->call != nullptr) return On(from, name).Unknown();
  return SeenFrom(from, bindings, "");
}

std::optional<Value> Variables::Output(std::string_view call, std::string_view name, BlockId from) {
  const Bindings bindings = scopes_.Find(call, At(from).kind == Block::Kind::kOutputs ? 0 : from);
  if (bindings.empty() || bindings.front()->call == nullptr) return std::nullopt;
  return SeenFrom(from, bindings, name);
}

Value Variables::Undeclared(std::string_view name, BlockId from) {
  const auto [place, is_new] = undeclared_.try_emplace({from, name});
  if (is_new) place->second = On(from, name).Unknown();
  return place->second;
}

}  // namespace wfsearch::wdl
