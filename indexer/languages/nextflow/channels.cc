#include "indexer/languages/nextflow/channels.h"

#include <absl/container/flat_hash_map.h>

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

Term ChannelFactory(flow::Terms& terms, std::string_view name, std::span<const Term> arguments) {
  if (name == "empty") return terms.Absent();
  const bool is_of_list =
      IsOneOf(name, {"from", "fromList"}) && arguments.size() == 1 && IsList(arguments[0]);
  return NewChannel(terms, is_of_list ? Truth(terms, arguments[0]) : terms.Boolean(true));
}

bool IsOperator(std::string_view name) {
  return IsOneOf(
      name,
      {"branch",   "buffer",       "collectFile", "combine",   "cross",        "distinct", "dump",
       "filter",   "flatMap",      "groupTuple",  "ifEmpty",   "map",          "merge",    "mix",
       "multiMap", "randomSample", "reduce",      "subscribe", "toSortedList", "until",    "view"});
}

bool KeepsEmptiness(std::string_view name) {
  return IsOneOf(name, {"branch",     "buffer",     "collate",    "collect",   "distinct",
                        "dump",       "filter",     "first",      "flatMap",   "flatten",
                        "groupTuple", "last",       "map",        "multiMap",  "randomSample",
                        "splitCsv",   "splitFasta", "splitFastq", "splitJson", "splitText",
                        "take",       "transpose",  "unique",     "until",     "view"});
}

Term ApplyOperator(flow::Terms& terms, std::string_view name, std::span<const Term> operands) {
  const bool needs_all = IsOneOf(name, {"combine", "cross", "merge"}) ||
                         (name == "join" && !MayKeepRemainder(terms, operands));
  Term has_items = terms.Present(operands[0]);
  if (needs_all || IsOneOf(name, {"mix", "concat", "join"})) {
    for (const Term other : operands.subspan(name == "join" ? operands.size() - 1 : 1)) {
      has_items = needs_all ? terms.And(has_items, terms.Present(other))
                            : terms.Or(has_items, terms.Present(other));
    }
  } else if (!KeepsEmptiness(name)) {
    has_items = terms.Boolean(true);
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

}  // namespace wfsearch::nextflow
