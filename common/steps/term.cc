#include "common/steps/term.h"

#include <absl/hash/hash.h>

#include <algorithm>
#include <cmath>
#include <tuple>

namespace wfsearch::flow {
namespace {

using Kind = TermNode::Kind;

auto Identity(Term term) {
  return std::tie(term->kind, term->op, term->index, term->number, term->text, term->shown,
                  term->operands);
}

bool AreOpposite(Term left, Term right) {
  return (left->kind == Kind::kNot && left->operands[0] == right) ||
         (right->kind == Kind::kNot && right->operands[0] == left);
}

// Whether it, or an item at any depth, may be absent. True too if finding out takes long.
bool MayHoldAbsent(Term term, int& work) {
  if (--work < 0 || term->kind == Kind::kAbsent || term->kind == Kind::kParam ||
      term->kind == Kind::kOutput || term->kind == Kind::kElement)
    return true;
  if (term->IsCondition() || term->kind == Kind::kGlobal) return false;
  if (term->Is(Operator::kIndex)) return MayHoldAbsent(term->operands[0], work);
  return std::ranges::any_of(term->operands, [&](Term part) { return MayHoldAbsent(part, work); });
}

bool IsNeverAbsent(Term term) {
  if (int work = 10'000; term->Is(Operator::kIndex)) return !MayHoldAbsent(term, work);
  if (term->kind == Kind::kRefined) return std::ranges::all_of(term->operands, IsNeverAbsent);
  return term->kind != Kind::kAbsent && term->kind != Kind::kParam && term->kind != Kind::kOutput &&
         term->kind != Kind::kSelect && term->kind != Kind::kElement;
}

}  // namespace

bool TermNode::IsCondition() const {
  switch (kind) {
    case Kind::kBoolean:
    case Kind::kNot:
    case Kind::kAnd:
    case Kind::kOr:
    case Kind::kSome:
      return true;
    case Kind::kRefined:
      return operands[0]->IsCondition() && operands[1]->IsCondition();
    case Kind::kPure:
      return IsTest(op);
    case Kind::kUnknown:
      return domain->type == Domain::Type::kBoolean && !domain->nullable;
    default:
      return false;
  }
}

size_t Terms::Hash::operator()(Term term) const { return absl::HashOf(Identity(term)); }

bool Terms::Same::operator()(Term left, Term right) const {
  return Identity(left) == Identity(right);
}

Terms::Terms()
    : true_(Intern({.kind = Kind::kBoolean, .number = 1})),
      false_(Intern({.kind = Kind::kBoolean})) {}

Term Terms::Intern(TermNode node) {
  if (const auto found = known_.find(&node); found != known_.end()) return *found;
  node.constant = node.kind <= Kind::kMap;
  for (const Term operand : node.operands) {
    node.constant &= operand->constant;
    node.height = std::max(node.height, operand->height + 1);
    if (node.kind != Kind::kSome) node.depth = std::max(node.depth, operand->depth);
  }
  if (node.height > kTallest) return Unknown("a long expression", node.depth);
  return *known_.insert(&nodes_.emplace_back(std::move(node))).first;
}

Term Terms::Number(double value) {
  if (!std::isfinite(value)) return Unknown("a number out of range", 0);
  return Intern({.kind = Kind::kNumber, .number = value + 0.0});  // Adding makes -0 into 0.
}

Term Terms::Text(std::string_view text) {
  return Intern({.kind = Kind::kText, .text = std::string(text)});
}

Term Terms::List(std::vector<Term> items) {
  return Intern({.kind = Kind::kList, .operands = std::move(items)});
}

Term Terms::Map(std::vector<Term> keys_and_values) {
  return Intern({.kind = Kind::kMap, .operands = std::move(keys_and_values)});
}

Term Terms::Param(std::string_view name) {
  return Intern({.kind = Kind::kParam, .text = std::string(name)});
}

Term Terms::Global(std::string_view name, std::string_view shown, Term fallback) {
  TermNode node{.kind = Kind::kGlobal, .text = std::string(name), .shown = std::string(shown)};
  if (fallback != nullptr) node.operands = {fallback};
  return Intern(std::move(node));
}

Term Terms::Configured(std::string_view key) {
  return Intern({.kind = Kind::kConfigured, .depth = kInnermost, .text = std::string(key)});
}

Term Terms::Output(uint32_t call, std::string_view name) {
  return Intern(
      {.kind = Kind::kOutput, .index = call, .depth = kInnermost, .text = std::string(name)});
}

Term Terms::Unknown(std::string_view shown, uint32_t depth, Domain domain) {
  static const Domain kAnything;
  const bool is_plain = domain.type == Domain::Type::kAny && domain.nullable &&
                        domain.choices.empty() && !domain.filled;
  return &nodes_.emplace_back(
      TermNode{.kind = Kind::kUnknown,
               .index = static_cast<uint32_t>(nodes_.size()),
               .depth = depth,
               .shown = std::string(shown),
               .domain = is_plain ? &kAnything : &domains_.emplace_back(std::move(domain))});
}

Term Terms::Select(Term condition, Term yes, Term no) {
  if (condition == true_ || yes == no) return yes;
  if (condition == false_) return no;
  if (condition->kind == Kind::kNot) return Select(condition->operands[0], no, yes);
  if (yes->kind == Kind::kSelect && yes->operands[0] == condition)
    return Select(condition, yes->operands[1], no);
  if (no->kind == Kind::kSelect && no->operands[0] == condition)
    return Select(condition, yes, no->operands[2]);
  if (yes->IsCondition() && no->IsCondition()) {
    if (yes == true_) return Or(condition, no);
    if (no == false_) return And(condition, yes);
    if (yes == false_) return And(Not(condition), no);
    if (no == true_) return Or(Not(condition), yes);
  }
  return Intern({.kind = Kind::kSelect, .operands = {condition, yes, no}});
}

Term Terms::Not(Term condition) {
  if (condition->kind == Kind::kBoolean) return Boolean(condition == false_);
  if (condition->kind == Kind::kNot) return condition->operands[0];
  return Intern({.kind = Kind::kNot, .operands = {condition}});
}

Term Terms::And(Term left, Term right) {
  if (left == false_ || right == true_ || left == right) return left;
  if (left == true_ || right == false_) return right;
  if (AreOpposite(left, right)) return false_;
  return Intern({.kind = Kind::kAnd, .operands = {left, right}});
}

Term Terms::Or(Term left, Term right) {
  if (left == true_ || right == false_ || left == right) return left;
  if (left == false_ || right == true_) return right;
  if (AreOpposite(left, right)) return true_;
  return Intern({.kind = Kind::kOr, .operands = {left, right}});
}

Term Terms::Pure(Operator op, std::vector<Term> operands) {
  if (const Term known = Compute(*this, op, operands)) return known;
  const Term first = operands[0];
  if (op == Operator::kPresent) {
    if (IsNeverAbsent(first)) return true_;
    // The form that a channel has after an operator.
    if (first->kind == Kind::kSelect && IsNeverAbsent(first->operands[1]) &&
        first->operands[2]->kind == Kind::kAbsent)
      return first->operands[0];
  } else if (op == Operator::kTruthy || op == Operator::kTruthyScalar) {
    if (first->IsCondition()) return first;
  } else if (op == Operator::kEqual) {
    if (first->constant && !operands[1]->constant) return Equal(operands[1], first);
    if (first->IsCondition() && operands[1]->constant)
      return operands[1]->kind != Kind::kBoolean ? false_ : Select(operands[1], first, Not(first));
  }
  return Intern({.kind = Kind::kPure, .op = op, .operands = std::move(operands)});
}

Term Terms::Opaque(std::string_view name, std::vector<Term> operands) {
  return Intern({.kind = Kind::kPure, .text = std::string(name), .operands = std::move(operands)});
}

Term Terms::Some(uint32_t loop, Term condition, uint32_t depth) {
  if (condition->depth < loop) return condition;
  return Intern({.kind = Kind::kSome, .index = loop, .depth = depth, .operands = {condition}});
}

Term Terms::Refined(Term rough, Term exact) {
  return rough == exact ? rough : Intern({.kind = Kind::kRefined, .operands = {rough, exact}});
}

Term Terms::Doubt(std::string_view words, uint32_t depth) {
  return Refined(true_, Unknown(words, depth, {Domain::Type::kBoolean, /*nullable=*/false}));
}

Term Terms::With(Term model, std::vector<Term> operands) {
  switch (model->kind) {
    case Kind::kSelect:
      return Select(operands[0], operands[1], operands[2]);
    case Kind::kNot:
      return Not(operands[0]);
    case Kind::kAnd:
      return And(operands[0], operands[1]);
    case Kind::kOr:
      return Or(operands[0], operands[1]);
    case Kind::kRefined:
      return Refined(operands[0], operands[1]);
    case Kind::kSome:
      return Some(model->index, operands[0], model->depth);
    case Kind::kPure:
      return model->op == Operator::kOpaque ? Opaque(model->text, std::move(operands))
                                            : Pure(model->op, std::move(operands));
    default:
      return Intern({.kind = model->kind,
                     .index = model->index,
                     .depth = operands.empty() ? model->depth : 0,
                     .number = model->number,
                     .text = model->text,
                     .shown = model->shown,
                     .operands = std::move(operands)});
  }
}

}  // namespace wfsearch::flow
