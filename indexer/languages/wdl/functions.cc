// The standard library.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "indexer/languages/wdl/operations.h"

namespace wfsearch::wdl {
namespace {

using flow::Operator;
using flow::Term;
using Kind = Type::Kind;
using TermKind = flow::TermNode::Kind;

// What a function gives, if it depends on its operands alone. It must not read a file.
std::optional<Type> PureResult(std::string_view name, std::span<const Value> operands) {
  const Type first = operands.front().type;
  const Type last = operands.back().type;
  const Type text = Type::Of(Kind::kString);
  if (name == "floor" || name == "ceil" || name == "round") return Type::Of(Kind::kInt);
  if (name == "sub" || name == "basename" || name == "sep") return text;
  if (name == "find") return text.Optional();
  if (name == "matches" || name == "contains" || name == "contains_key")
    return Type::Of(Kind::kBoolean);
  if (name == "prefix" || name == "suffix" || name == "quote" || name == "squote" ||
      name == "split")
    return Type::ArrayOf(text);
  if (name == "range") return Type::ArrayOf(Type::Of(Kind::kInt));
  if (name == "flatten") return Type::ArrayOf(first.Part(0).Part(0));
  if (name == "transpose") return first.Optional(false);
  if (name == "chunk") return Type::ArrayOf(first);
  if (name == "keys") return Type::ArrayOf(first.Is(Kind::kMap) ? first.Part(0) : text);
  if (name == "values") return Type::ArrayOf(first.Part(1));
  if (name == "zip" || name == "cross")
    return Type::ArrayOf(Type::Of(Kind::kPair, {first.Part(0), last.Part(0)}));
  if (name == "as_pairs")
    return Type::ArrayOf(Type::Of(Kind::kPair, {first.Part(0), first.Part(1)}));
  if (name == "as_map") return Type::Of(Kind::kMap, {first.Part(0).Part(0), first.Part(0).Part(1)});
  if (name == "min" || name == "max" || name == "unzip" || name == "collect_by_key")
    return Type::Of(Kind::kAny);
  return std::nullopt;
}

// What a function that reads files gives.
std::optional<Type> ReadResult(std::string_view name) {
  static const std::map<std::string_view, Kind> kScalars = {{"size", Kind::kFloat},
                                                            {"read_string", Kind::kString},
                                                            {"read_int", Kind::kInt},
                                                            {"read_float", Kind::kFloat},
                                                            {"read_boolean", Kind::kBoolean}};
  if (const auto found = kScalars.find(name); found != kScalars.end())
    return Type::Of(found->second);
  const Type text = Type::Of(Kind::kString);
  if (name == "read_lines") return Type::ArrayOf(text);
  if (name == "read_map") return Type::Of(Kind::kMap, {text, text});
  if (name == "read_tsv" || name == "read_objects") return Type::ArrayOf(Type::Of(Kind::kAny));
  if (name == "read_object") return Type::Of(Kind::kAny);
  return name == "read_json" ? std::optional(Type()) : std::nullopt;
}

// Whether a regular expression, or a replacement, stands for just its own text.
bool IsLiteral(Term pattern) {
  return pattern->kind == TermKind::kText &&
         pattern->text.find_first_of("\\^$.|?*+()[]{}") == std::string::npos;
}

}  // namespace

// If all are None the run fails, so any value will do.
Value Operations::SelectFirst(std::span<const Value> operands) const {
  constexpr size_t kMostSpelledOut = 256;
  const Value& array = operands.front();
  const Type item = array.type.Part(0);
  if (array.term->kind != TermKind::kList || array.term->operands.size() > kMostSpelledOut) {
    const Term first = terms_.Pure(Operator::kIndex, {SelectAll(array).term, terms_.Number(0)});
    const Value found = Typed(first, item.Optional(false));
    return operands.size() == 1 ? found : Choose(terms_.Defined(first), found, operands[1]);
  }
  std::span<const Term> items = array.term->operands;
  if (operands.size() == 1 && items.empty()) return Unknown();
  const Type type = (operands.size() == 1 ? item : Common(item, operands[1].type)).Optional(false);
  const auto value_of = [&](Term term) { return Widen({term, item}, type).term; };
  Term first = operands.size() == 1 ? value_of(items.back()) : Widen(operands[1], type).term;
  if (operands.size() == 1) items = items.first(items.size() - 1);
  for (size_t i = items.size(); i-- > 0;)
    first = terms_.Select(IsDefined({items[i], item}), value_of(items[i]), first);
  return Typed(first, type);
}

Value Operations::SelectAll(const Value& array) const {
  constexpr size_t kMostSpelledOut = 5;  // There is a list for each subset.
  const Type item = array.type.Part(0);
  if (!item.optional) return array;
  const Type type = Type::ArrayOf(item.Optional(false));
  Value all{terms_.Pure(Operator::kFilter, {array.term, terms_.Defined(terms_.Element())}), type};
  const std::vector<Term>& items = array.term->operands;
  if (array.term->kind != TermKind::kList || items.size() > kMostSpelledOut) return all;
  const auto from = [&](const auto& self, size_t next, std::vector<Term> taken) -> Term {
    if (next == items.size()) return terms_.List(std::move(taken));
    const Term without = self(self, next + 1, taken);
    taken.push_back(items[next]);
    return terms_.Select(terms_.Defined(items[next]), self(self, next + 1, taken), without);
  };
  return {from(from, 0, {}), type};
}

// The uses that an operator stands for. Otherwise the term is null.
Value Operations::Understood(std::string_view name, std::span<const Value> operands) const {
  const Value& first = operands.front();
  const Value& last = operands.back();
  const Type text = Type::Of(Kind::kString);
  const auto of_both = [&](Operator op) { return terms_.Pure(op, {first.term, last.term}); };
  if (name == "select_first" && operands.size() <= 2) return SelectFirst(operands);
  if (operands.size() == 1) {
    if (name == "defined") return Boolean(IsDefined(first));
    if (name == "length") return {Length(first), Type::Of(Kind::kInt)};
    if (name == "select_all") return SelectAll(first);
    if ((name == "floor" || name == "ceil" || name == "round") && first.type.Is(Kind::kInt))
      return first;
  } else if (operands.size() == 2) {
    const Type key = first.type.Part(0);
    const bool is_alike = key.kind > Kind::kAny && key.kind < Kind::kArray &&
                          (Keeps(last.type, key) || key.Is(Kind::kNone));
    if ((name == "contains" || name == "contains_key") && is_alike)
      return Boolean(of_both(Operator::kContains));
    if (name == "matches")
      return Boolean(of_both(IsLiteral(last.term) ? Operator::kContains : Operator::kFinds));
    if (name == "split" && IsLiteral(last.term))
      return {of_both(Operator::kSplit), Type::ArrayOf(text)};
    if (name == "sep" && last.type.Part(0).is_text())
      return {terms_.Pure(Operator::kJoin, {last.term, first.term}), text};
    if ((name == "min" || name == "max") && first.type.is_number() && last.type.is_number()) {
      const Term ascend = of_both(Operator::kLess);
      return name == "min" ? Choose(ascend, first, last) : Choose(ascend, last, first);
    }
  } else if (name == "sub" && operands.size() == 3 && IsLiteral(operands[1].term) &&
             IsLiteral(last.term)) {
    return {terms_.Pure(Operator::kReplace, {Text(first), operands[1].term, last.term}), text};
  }
  return {};
}

Value Operations::Function(std::string_view name, std::span<const Value> operands) const {
  if (name.starts_with("write_") || name == "stdout" || name == "stderr")
    return Unknown(Type::Of(Kind::kFile));
  if (name == "glob") return Unknown(Type::ArrayOf(Type::Of(Kind::kFile)));
  if (operands.empty()) return Unknown();
  if (Value value = Understood(name, operands); value.term != nullptr) return value;
  if (const std::optional<Type> type = ReadResult(name)) {
    // A workflow's Files do not change. A mere path may, and in a task it is the task's own.
    const Type& path = operands.front().type;
    const bool is_fixed = !site_.in_task && (path.Is(Kind::kFile) || path.Part(0).Is(Kind::kFile));
    return is_fixed ? Opaque(name, operands, *type) : Unknown(*type);
  }
  const std::optional<Type> type = PureResult(name, operands);
  if (!type) return Unknown();
  // These write 1 and 1.0 differently, which are one term.
  const bool writes_floats = operands.back().type.Part(0).Is(Kind::kFloat);
  Value value = writes_floats ? Unknown(*type) : Opaque(name, operands, *type);
  if (name == "range" && operands[0].type.Is(Kind::kInt)) value.length = operands[0].term;
  const bool is_of_map = operands.front().type.Is(Kind::kMap) &&
                         (name == "keys" || name == "values" || name == "as_pairs");
  if (is_of_map || name == "zip" || name == "prefix" || name == "suffix" || name == "quote" ||
      name == "squote")
    value.length = Length(operands.back());
  return value;
}

}  // namespace wfsearch::wdl
