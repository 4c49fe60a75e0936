#include "indexer/languages/nextflow/channels.h"

#include <absl/container/flat_hash_map.h>

#include "common/steps/substitute.h"
#include "common/text/unicode.h"
#include "indexer/languages/nextflow/groovy.h"
#include "indexer/languages/nextflow/syntax.h"

namespace wfsearch::nextflow {
namespace {

using flow::Term;
using Kind = flow::TermNode::Kind;

constexpr std::string_view kContent = "a channel";

// With `remainder: true`, a join also emits the items that have no partner.
bool MayKeepRemainder(flow::Terms& terms, std::span<const Term> operands) {
  if (operands.size() != 3) return operands.size() != 2;
  const Term wanted = terms.Pure(flow::Operator::kIndex, {operands[1], terms.Text("remainder")});
  return !Truth(terms, wanted)->IsFalse();
}

// Whether the bound is a setting with such a word in its name.
bool IsBound(Term bound, std::string_view word) {
  bool found = false;
  flow::TermWalk()(bound, [&](Term part) {
    found |= (part->kind == Kind::kGlobal || part->kind == Kind::kParam) &&
             AsciiLower(part->text).find(word) != std::string::npos;
    return !found;
  });
  return found;
}

// A test that only weeds out what is empty, or what misses a minimum or a maximum that users set,
// picks no step. This gives those tests the outcomes that they have for good data.
Term ForGoodData(flow::Terms& terms, Term test, uint32_t depth) {
  using enum flow::Operator;
  const Term zero = terms.Number(0);
  return flow::Substitution(terms, [&](Term part) -> Term {
    if (part->depth < depth) return part;
    if (part->kind != Kind::kPure || part->operands.size() != 2) return nullptr;
    const Term left = part->operands[0];
    const Term right = part->operands[1];
    if (part->Is(kEqual) && left->Is(kLength) && right == zero) return terms.Boolean(false);
    if (part->Is(kLess) && left == zero && right->Is(kLength)) return terms.Boolean(true);
    if (!part->Is(kLess) && !part->Is(kLessOrEqual)) return nullptr;
    const bool is_lower = left->depth < depth;
    const Term bound = is_lower ? left : right;
    const bool is_least = IsBound(bound, "min");
    return bound->depth < depth && is_least != IsBound(bound, "max")
               ? terms.Boolean(is_least == is_lower)
               : nullptr;
  })(test);
}

}  // namespace

// A map of which nothing is known, since the outputs of `branch` are channels by name.
Term NewChannel(flow::Terms& terms, Term has_items) {
  const Term content = terms.Unknown(kContent, 0);
  return terms.Select(has_items, terms.Map({content, content}), terms.Absent());
}

bool IsChannel(Term term) {
  return EveryArm(term, [](Term arm) {
    return arm->kind == Kind::kAbsent || (arm->kind == Kind::kMap && !arm->operands.empty() &&
                                          arm->operands[0]->shown == kContent);
  });
}

Term IsNoEmptyList(flow::Terms& terms, Term value) {
  const Term may_have_items =
      terms.Pure(flow::Operator::kPresumed, {terms.Not(terms.Equal(value, terms.List({})))});
  return terms.Refined(terms.Boolean(true), may_have_items);
}

Term ChannelFactory(flow::Terms& terms, std::string_view name, std::span<const Term> arguments) {
  if (name == "empty") return terms.Absent();
  const bool is_of_list =
      IsOneOf(name, {"from", "fromList"}) && arguments.size() == 1 && IsList(arguments[0]);
  if (is_of_list) return NewChannel(terms, Truth(terms, arguments[0]));
  const bool may_be_list = IsOneOf(name, {"from", "fromList"}) && arguments.size() == 1;
  return NewChannel(terms, may_be_list ? IsNoEmptyList(terms, arguments[0]) : terms.Boolean(true));
}

bool IsOperator(std::string_view name) {
  return IsOneOf(
      name,
      {"branch",   "buffer",       "collectFile", "combine",   "cross",        "distinct", "dump",
       "filter",   "flatMap",      "groupTuple",  "ifEmpty",   "map",          "merge",    "mix",
       "multiMap", "randomSample", "reduce",      "subscribe", "toSortedList", "until",    "view"});
}

bool KeepsEmptiness(std::string_view name, bool is_typed) {
  if (name == "collect" || name == "groupBy") return is_typed == (name == "groupBy");
  return IsOneOf(name,
                 {"branch",       "buffer",    "collate",    "distinct",   "dump",      "filter",
                  "first",        "flatMap",   "flatten",    "groupTuple", "map",       "multiMap",
                  "randomSample", "splitCsv",  "splitFasta", "splitFastq", "splitJson", "splitText",
                  "take",         "transpose", "unique",     "until",      "view"});
}

Term ApplyOperator(flow::Terms& terms, std::string_view name, std::span<const Term> operands,
                   bool is_typed) {
  const bool needs_all = IsOneOf(name, {"combine", "cross", "merge"}) ||
                         (name == "join" && !MayKeepRemainder(terms, operands));
  Term has_items = terms.Present(operands[0]);
  if (needs_all || IsOneOf(name, {"mix", "concat", "join"})) {
    for (const Term other : operands.subspan(name == "join" ? operands.size() - 1 : 1)) {
      has_items = needs_all ? terms.And(has_items, terms.Present(other))
                            : terms.Or(has_items, terms.Present(other));
    }
  } else if (IsOneOf(name, {"count", "countFasta", "countFastq", "countJson", "countLines",
                            "collect", "groupBy", "ifEmpty", "last", "max", "mean", "min", "reduce",
                            "sum", "toList", "toSortedList"}) &&
             !KeepsEmptiness(name, is_typed)) {
    has_items = terms.Boolean(true);
  } else if (name == "collectFile") {
    has_items = terms.Refined(terms.Boolean(true), has_items);
  } else if (!KeepsEmptiness(name, is_typed) && name != "toInteger") {
    const Term doubt = terms.Doubt("what " + std::string(name) + " gives for no items");
    has_items = terms.Refined(terms.Boolean(true), terms.Or(has_items, doubt));
  }
  return NewChannel(terms, has_items);
}

Term ForSomeItem(flow::Terms& terms, Term condition, uint32_t depth) {
  absl::flat_hash_map<std::pair<Term, bool>, Term> known;
  // Holds if some item can make `part` equal to `wanted`.
  const auto allows = [&](const auto& self, Term part, bool wanted) -> Term {
    if (part->depth < depth) return wanted ? part : terms.Not(part);
    if (part->kind == Kind::kNot) return self(self, part->operands[0], !wanted);
    if (part->kind != Kind::kAnd && part->kind != Kind::kOr) return terms.Boolean(true);
    if (const auto found = known.find(std::pair(part, wanted)); found != known.end())
      return found->second;
    const Term left = self(self, part->operands[0], wanted);
    const Term right = self(self, part->operands[1], wanted);
    return known[{part, wanted}] = (part->kind == Kind::kAnd) == wanted ? terms.And(left, right)
                                                                        : terms.Or(left, right);
  };
  return allows(allows, condition, true);
}

Term TakesWay(flow::Terms& terms, Term test, uint32_t depth, std::string_view words,
              Term is_last_way) {
  const Term rough = ForSomeItem(terms, test, depth);
  if (test->depth < depth) return rough;
  const auto can = [&](Term what) { return terms.Pure(flow::Operator::kPresumed, {what}); };
  const Term is_sure =
      terms.Or(is_last_way, terms.Not(can(terms.Not(ForGoodData(terms, test, depth)))));
  return terms.Refined(rough, terms.And(terms.And(rough, can(test)),
                                        terms.Or(is_sure, terms.Doubt(words, depth - 1))));
}

}  // namespace wfsearch::nextflow
