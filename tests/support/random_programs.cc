#include "tests/support/random_programs.h"

#include <algorithm>

namespace wfsearch {

using flow::Operator;
using flow::Statement;
using flow::Term;
using Type = flow::Domain::Type;

RandomProgram::RandomProgram(int seed, Absence absence)
    : random_(seed), absence_(absence), calls_are_open_(Below(3) == 0) {
  Scope shared;
  for (size_t i = Below(3); i > 0; --i) {
    const std::string name = fmt::format("g{}", i);
    const auto sort = static_cast<Sort>(Below(kSorts));
    globals_->inputs[name] = MakeInput(name, sort, shared, true);
    shared.values.push_back({terms_.Global(name, name), sort});
  }
  for (int number = static_cast<int>(Below(3)); number >= 0; --number) AddUnit(number, shared);
}

flow::Domain RandomProgram::DomainOf(Sort sort) {
  switch (sort) {
    case kFlag:
      return {Type::kBoolean, false};
    case kChoice:
      return {Type::kText, false, {terms_.Text("a"), terms_.Text("b")}};
    case kCount:
      return {Type::kCount, false};
    case kList:
      return {Type::kText, true};
    default:
      return {};
  }
}

std::vector<Term> RandomProgram::Universe(const flow::Domain& domain) {
  const auto text = [&](const char* value) { return terms_.Text(value); };
  if (!domain.choices.empty()) return domain.choices;
  if (domain.type == Type::kBoolean) return {terms_.Boolean(false), terms_.Boolean(true)};
  if (domain.type == Type::kText)
    return {terms_.Null(), text("x"), text("y"), text("x,y"), text("z")};
  if (domain.type == Type::kAny) return {terms_.Null(), text(""), text("a"), text("b"), text("c")};
  return {terms_.Number(0), terms_.Number(1), terms_.Number(2), terms_.Number(3)};
}

flow::Input RandomProgram::MakeInput(const std::string& name, Sort sort, const Scope& scope,
                                     bool may_lack_default) {
  flow::Input input{.name = name, .domain = DomainOf(sort)};
  if (!may_lack_default || Below(4) > 0)
    input.default_value = Below(4) > 0 ? OneOf(Universe(input.domain)) : ValueOf(sort, scope, 1);
  return input;
}

Term RandomProgram::ValueOf(Sort sort, const Scope& scope, int depth) {
  if (depth > 0 && !scope.values.empty() && Below(4) == 0) {
    const Term condition = Condition(scope, 0);
    if (sort == kFlag) return condition;
    const Term yes = ValueOf(sort, scope, depth - 1);
    return terms_.Select(condition, yes, ValueOf(sort, scope, depth - 1));
  }
  std::vector<Term> known;
  for (const Value& value : scope.values) {
    if (value.sort == sort) known.push_back(value.term);
  }
  return OneOf(known.empty() || Below(4) == 0 ? Universe(DomainOf(sort)) : known);
}

Term RandomProgram::Test(const Value& value) {
  const Term term = value.term;
  const size_t kind = Below(4);
  const Term word = terms_.Text(Below(2) == 0 ? "a" : "b");
  const Term number = terms_.Number(static_cast<double>(1 + Below(2)));
  if (value.sort == kFlag || (value.sort == kWord && kind == 0))
    return terms_.Pure(Operator::kTruthy, {term});
  if (value.sort == kCount) {
    if (kind == 0) return terms_.Equal(term, number);
    return kind == 1
               ? terms_.Pure(Operator::kLess, {number, term})
               : terms_.Pure(kind == 2 ? Operator::kLess : Operator::kLessOrEqual, {term, number});
  }
  if (value.sort != kChoice && kind == 1) return terms_.Defined(term);
  if (value.sort == kList) {
    return terms_.Pure(Operator::kContains,
                       {terms_.Pure(Operator::kSplit, {term, terms_.Text(",")}),
                        terms_.Text(kind == 2 ? "x" : "y")});
  }
  if (kind == 2)
    return terms_.Pure(Operator::kContains, {terms_.List({word, terms_.Text("b")}), term});
  return terms_.Equal(term, word);
}

Term RandomProgram::Condition(const Scope& scope, int depth) {
  const size_t kind = Below(depth == 0 ? 5 : 9);
  if (kind == 0 && !scope.streams.empty() && (absence_ & kTested) != 0)
    return terms_.Present(OneOf(scope.streams));
  if (kind < 5) {
    const Term test = Test(OneOf(scope.values));
    return Below(3) == 0 ? terms_.Not(test) : test;
  }
  const Term left = Condition(scope, depth - 1);
  const Term right = Condition(scope, depth - 1);
  return kind < 7 ? terms_.And(left, right) : terms_.Or(left, right);
}

Term RandomProgram::Stream(const Scope& scope) {
  if (scope.streams.empty() || Below(5) == 0)
    return terms_.Select(Condition(scope, 0), terms_.Text("data"), terms_.Absent());
  const Term first = OneOf(scope.streams);
  return Below(3) > 0 ? first : terms_.Select(terms_.Present(first), first, OneOf(scope.streams));
}

flow::Call RandomProgram::MakeCall(Scope& scope) {
  --calls_left_;
  flow::Call call{.number = ++calls_, .label = fmt::format("c{}", calls_), .open = calls_are_open_};
  if (callees_.empty() || Below(2) == 0) {
    call.tool = fmt::format("t{}", tools_++);
    if (Below(3) == 0) call.arguments = {{.value = Stream(scope), .required = true}};
    scope.streams.push_back(terms_.Output(call.number, "out"));
    return call;
  }
  const auto [unit, sorts] = OneOf(callees_);
  call.file = call.unit = unit->id;
  const bool binds = Below(3) > 0;
  for (size_t i = 0; i < sorts.size(); ++i) {
    if (binds && Below(4) > 0)
      call.arguments.push_back({unit->inputs[i].name, ValueOf(sorts[i], scope, 1)});
  }
  call.arguments.push_back(
      {"in", Below(2) == 0 && (absence_ & kPassed) != 0 ? Stream(scope) : terms_.Text("data")});
  scope.streams.push_back(terms_.Output(call.number, "out"));
  if (Below(2) == 0 && (absence_ & kTested) != 0)
    scope.values.push_back({terms_.NullIfAbsent(terms_.Output(call.number, "word")), kWord});
  return call;
}

std::vector<Statement> RandomProgram::Body(Scope& scope, int depth) {
  std::vector<Statement> body;
  for (size_t count = (depth == 0 ? 3 : 1) + Below(2); count > 0 && calls_left_ > 0; --count) {
    const size_t kind = depth == 3 ? 20 : Below(depth == 0 ? 13 : 24);
    if (kind < 2 && scope.loops < 2) {
      Scope inner = scope;
      const Sort sort = Below(2) == 0 ? kFlag : kChoice;
      inner.values.insert(inner.values.end(), 2,
                          {terms_.Item("item", ++inner.loops, DomainOf(sort)), sort});
      body.push_back(Statement::Loop(1, Body(inner, depth + 1)));
      scope.streams = inner.streams;
    } else if (kind < 4) {
      const Term first = Condition(scope, 0);
      body.push_back(
          Statement::If(terms_.And(first, Condition(scope, 0)), 1, {Statement::Fail(1)}));
    } else if (kind < 11) {
      const Term condition = Condition(scope, 2);
      std::vector<Statement> yes = Body(scope, depth + 1);
      body.push_back(
          Statement::If(condition, 1, std::move(yes),
                        Below(2) == 0 ? Body(scope, depth + 1) : std::vector<Statement>()));
    } else {
      body.push_back(Statement::Of(MakeCall(scope), 1));
    }
  }
  return body;
}

void RandomProgram::AddUnit(int number, Scope scope) {
  flow::Unit unit{.id = fmt::format("u{}", number), .globals = globals_};
  if (Below(3) == 0) scope.values.clear();
  std::vector<Sort> sorts;
  for (size_t i = (scope.values.empty() ? 1 : 0) + Below(2); i > 0; --i) {
    const std::string name = fmt::format("p{}", i);
    sorts.push_back(static_cast<Sort>(Below(kSorts)));
    unit.inputs.push_back(MakeInput(name, sorts.back(), scope, number == 0));
    scope.values.push_back({terms_.Param(name), sorts.back()});
  }
  if (Below(4) == 0) scope.values.push_back({terms_.Unknown("data", 0, DomainOf(kFlag)), kFlag});
  if (number > 0) scope.streams.push_back(terms_.Param("in"));
  calls_left_ = number == 0 ? 6 : 3;
  unit.body = Body(scope, 0);
  if (number > 0) {
    unit.outputs["out"] = Stream(scope);
    unit.outputs["word"] = ValueOf(kWord, scope, 1);
  }
  flow::File& file = files_[unit.id] = {.language = "test"};
  callees_.emplace_back(&file.units.emplace_back(std::move(unit)), std::move(sorts));
}

}  // namespace wfsearch
