#include "common/steps/judge.h"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "common/steps/substitute.h"

namespace wfsearch::steps {
namespace {

using flow::Operator;
using flow::Term;
using Kind = flow::TermNode::Kind;

constexpr Decisions::Id kFalse = Decisions::kFalse;
constexpr Decisions::Id kTrue = Decisions::kTrue;

// Its operand that is not a constant, if it has just one. Otherwise null.
Term OnlyVariableOf(Term term) {
  if (term->kind != Kind::kPure ||
      std::ranges::count(term->operands, false, &flow::TermNode::constant) != 1)
    return nullptr;
  return *std::ranges::find(term->operands, false, &flow::TermNode::constant);
}

}  // namespace

Verdict Judge::Of(Term condition) {
  const Id id = IdOf(condition);
  if (id <= kTrue) return {id == kTrue ? Runs::kYes : Runs::kNo};
  const auto [place, added] = words_.try_emplace(id);
  if (added) place->second = Words(id);
  return {Runs::kMaybe, place->second};
}

Judge::Id Judge::IdOf(Term condition) {
  if (condition->kind == Kind::kBoolean) return condition->IsTrue() ? kTrue : kFalse;
  if (const auto found = ids_.find(condition); found != ids_.end()) return found->second;
  const Id id = Work(condition);
  return ids_[condition] = id;
}

Judge::Id Judge::Work(Term condition) {
  const uint32_t depth = condition->depth;
  const auto operand = [&](size_t place) { return IdOf(condition->operands[place]); };
  if (condition->kind == Kind::kSome) return InSomeRound(condition);
  if (condition->kind == Kind::kNot) return Choose(operand(0), kFalse, kTrue, depth);
  if (condition->kind == Kind::kAnd || condition->kind == Kind::kOr ||
      condition->kind == Kind::kSelect) {
    // Tests are numbered as they are met, so the order of these is fixed.
    const Id first = operand(0);
    const Id second = operand(1);
    if (condition->kind == Kind::kSelect) return Choose(first, second, operand(2), depth);
    return condition->kind == Kind::kAnd ? Choose(first, second, kFalse, depth)
                                         : Choose(first, kTrue, second, depth);
  }
  return Atom(condition);
}

Judge::Id Judge::Atom(Term test) {
  constexpr size_t kMostTied = 32;
  const uint32_t depth = test->depth;
  Term base = test;
  while (const Term inner = OnlyVariableOf(base)) base = inner;
  if (const Id id = OfWholeNumber(test, base); id != Decisions::kTooLarge) return id;
  Id id = NewTest({test, depth});
  if (base == test) return id;
  Subject& subject = subjects_[base];
  const Term value = test->operands.back();
  const bool is_equality = test->Is(Operator::kEqual) && value->constant && value->height == 1;
  if (!is_equality || test->operands[0] != base) {
    for (const auto& [other, is_it] : subject.values) {
      const Term outcome = Outcome(test, base, other);
      if (outcome->constant) id = Choose(is_it, IdOf(outcome), id, depth);
    }
  }
  if (is_equality) {
    Subject& compared = subjects_[test->operands[0]];
    id = Choose(id, compared.is_other, kFalse, depth);
    for (const auto& [other, holds] : compared.tests) {
      const Term outcome = Outcome(other, test->operands[0], value);
      if (outcome->constant)
        id =
            outcome->IsTrue() ? Choose(holds, id, kFalse, depth) : Choose(holds, kFalse, id, depth);
    }
    compared.is_other = Choose(id, kFalse, compared.is_other, depth);
    if (compared.values.size() < kMostTied) compared.values.emplace_back(value, id);
    if (&compared == &subject) return id;
  }
  if (subject.tests.size() < kMostTied) subject.tests.emplace_back(test, id);
  return id;
}

Term Judge::Outcome(Term test, Term subject, Term value) {
  return flow::Substitution(terms_,
                            [&](Term part) { return part == subject ? value : nullptr; })(test);
}

// kTooLarge unless it compares an unknown whole number with a constant one.
Judge::Id Judge::OfWholeNumber(Term test, Term number) {
  using enum flow::Domain::Type;
  const bool is_order = test->Is(Operator::kLess) || test->Is(Operator::kLessOrEqual);
  if (number->kind != Kind::kUnknown || number->domain->nullable ||
      (number->domain->type != kInteger && number->domain->type != kCount) ||
      (!is_order && !test->Is(Operator::kEqual)))
    return Decisions::kTooLarge;
  const bool is_left = test->operands[0] == number;
  const Term other = test->operands[is_left ? 1 : 0];
  if (test->operands[is_left ? 0 : 1] != number || other->kind != Kind::kNumber ||
      other->number != std::trunc(other->number))
    return Decisions::kTooLarge;
  const bool is_strict = test->Is(Operator::kLess);
  const Id below = AtMost(test, number, other->number - (is_order && is_left != is_strict ? 0 : 1));
  if (is_order && is_left) return below;
  return Choose(below, kFalse, is_order ? kTrue : AtMost(test, number, other->number), test->depth);
}

Judge::Id Judge::AtMost(Term test, Term number, double bound) {
  if (bound < 0 && number->domain->type == flow::Domain::Type::kCount) return kFalse;
  std::map<double, Id>& known = subjects_[number].at_most;
  const auto above = known.lower_bound(bound);
  if (above != known.end() && above->first == bound) return above->second;
  const Id least = above != known.begin() ? std::prev(above)->second : kFalse;
  const Id most = above != known.end() ? above->second : kTrue;
  return known[bound] = Choose(NewTest({test, test->depth}), most, least, test->depth);
}

// A new test forgets how it is tied to the others, which can only turn an answer into a doubt.
Judge::Id Judge::Choose(Id condition, Id yes, Id no, uint32_t depth) {
  const Id id = decisions_.Choose(condition, yes, no);
  return id != Decisions::kTooLarge ? id : NewTest({nullptr, depth, {condition, yes, no}});
}

// In the round that the loop's unknowns stand for, or else in another.
Judge::Id Judge::InSomeRound(Term some) {
  const Id here = IdOf(some->operands[0]);
  if (here <= kTrue) return here;
  std::vector<bool> varies;
  varies.reserve(tests_.size());
  for (const Test& test : tests_) varies.push_back(test.depth >= some->index);
  Id can_hold = decisions_.ForSome(here, varies);
  if (can_hold == here) return here;
  if (can_hold == Decisions::kTooLarge) can_hold = kTrue;
  const Id elsewhere = NewTest({nullptr, some->depth, {here}});
  return Choose(elsewhere, can_hold, here, some->operands[0]->depth);
}

Judge::Id Judge::NewTest(Test test) {
  tests_.push_back(std::move(test));
  return decisions_.NewTest();
}

// The latest tests lie nearest to the step, and so come first.
std::string Judge::Words(Id condition) {
  constexpr size_t kMostNamed = 3;
  std::vector<std::string> named;
  std::set<uint32_t> open;
  std::ranges::copy(decisions_.TestsOf(condition), std::inserter(open, open.end()));
  while (!open.empty() && named.size() <= kMostNamed) {
    const Test& test = tests_[open.extract(std::prev(open.end())).value()];
    for (const Id part : test.of)
      std::ranges::copy(decisions_.TestsOf(part), std::inserter(open, open.end()));
    if (test.term == nullptr) continue;
    // A test is named as it is kept, which may be the opposite of what the step needs.
    const bool is_of_null =
        test.term->Is(Operator::kEqual) && test.term->operands[1]->kind == Kind::kNull;
    std::string words =
        is_of_null ? "whether " + flow::Show(test.term->operands[0], dialect_) + " has a value"
        : test.term->kind == Kind::kPure && test.term->operands.size() > 1
            ? "whether " + flow::Show(test.term, dialect_)
            : flow::Show(test.term, dialect_);
    if (std::ranges::count(named, words) == 0) named.push_back(std::move(words));
  }
  if (named.size() > kMostNamed) named.back() = "and more";
  return absl::StrJoin(named, "; ");
}

}  // namespace wfsearch::steps
