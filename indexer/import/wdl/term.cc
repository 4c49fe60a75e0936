#include "indexer/import/wdl/term.h"

namespace wfsearch::wdl {
namespace {

using flow::Constant;
using flow::Guard;

template <typename Test>
Guard InAnyCase(const Cases& cases, const Test& test) {
  Guard any = Guard::Always(false);
  for (const Term::Case& each : cases) any = Guard::Or(any, Guard::And(each.when, test(each)));
  return any;
}

Guard HasValue(const Term::Case& each) {
  if (each.constant) return Guard::Always(each.constant->defined);
  return each.maybe_none ? Guard::Defined(each.subject) : Guard();
}

std::optional<bool> HoldsByDefault(const Guard& guard) {
  using Kind = Guard::Kind;
  const Kind kind = guard.kind();
  if (kind == Kind::kTrue || kind == Kind::kFalse) return kind == Kind::kTrue;
  if (kind == Kind::kNot) {
    const std::optional<bool> holds = HoldsByDefault(guard.operands().front());
    return holds ? std::optional(!*holds) : std::nullopt;
  }
  if (kind == Kind::kAnd || kind == Kind::kOr) {
    const bool decisive = kind == Kind::kOr;
    std::optional<bool> result = !decisive;
    for (const Guard& operand : guard.operands()) {
      const std::optional<bool> holds = HoldsByDefault(operand);
      if (holds == decisive) return decisive;
      if (!holds) result.reset();
    }
    return result;
  }
  const std::optional<Constant>& value = guard.subject().default_value;
  if (!value) return std::nullopt;
  if (kind == Kind::kEquals) return Same(*value, guard.constant());
  return kind == Kind::kTruthy ? value->truthy : value->defined;
}

}  // namespace

Cases Known(Constant constant) { return {{.constant = std::move(constant)}}; }

Cases Opaque(flow::Subject subject) { return {{.subject = std::move(subject)}}; }

Cases Boolean(const Guard& truth) {
  return Choose(truth, Known(Constant::Boolean(true)), Known(Constant::Boolean(false)));
}

Cases Choose(const Guard& condition, const Cases& yes, const Cases& no) {
  Cases cases;
  const auto add = [&](const Guard& when, const Cases& more) {
    for (Term::Case each : more) {
      each.when = Guard::And(when, each.when);
      if (each.when.kind() != Guard::Kind::kFalse) cases.push_back(std::move(each));
    }
  };
  add(condition, yes);
  add(Guard::Not(condition), no);
  return cases;
}

Guard IsTrue(const Cases& cases) {
  return InAnyCase(cases, [](const Term::Case& each) {
    if (each.constant) return Guard::Always(each.constant->value == "true");
    return Guard::Truthy(each.subject);
  });
}

Guard IsDefined(const Cases& cases) {
  bool always = true;
  for (const Term::Case& each : cases) always &= HasValue(each).kind() == Guard::Kind::kTrue;
  return always ? Guard() : InAnyCase(cases, HasValue);
}

Guard IsEqual(const Cases& cases, const Constant& constant) {
  if (!constant.defined) return Guard::Not(IsDefined(cases));
  const bool boolean = constant.text == "true" || constant.text == "false";
  return InAnyCase(cases, [&](const Term::Case& each) {
    if (each.constant) return Guard::Always(Same(*each.constant, constant));
    if (!boolean || !each.maybe_boolean) return Guard::Equals(each.subject, constant);
    const Guard truth = Guard::Truthy(each.subject);
    return constant.truthy ? truth : Guard::And(HasValue(each), Guard::Not(truth));
  });
}

std::optional<Constant> ConstantOf(const Cases& cases) {
  return cases.size() == 1 ? cases.front().constant : std::nullopt;
}

std::optional<Constant> DefaultOf(const Cases& cases) {
  for (const Term::Case& each : cases) {
    if (HoldsByDefault(each.when).value_or(false))
      return each.constant ? each.constant : each.subject.default_value;
  }
  return std::nullopt;
}

bool Same(const Constant& a, const Constant& b) {
  return a.defined == b.defined && a.value == b.value;
}

}  // namespace wfsearch::wdl
