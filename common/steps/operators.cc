#include "common/steps/operators.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>
#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <set>

#include "common/steps/substitute.h"
#include "common/steps/term.h"
#include "common/text/unicode.h"

namespace wfsearch::flow {
namespace {

using Kind = TermNode::Kind;

// Larger values are left uncomputed, so that doubling one on each line cannot exhaust memory.
constexpr size_t kLongestText = 4096;
constexpr size_t kLongestList = 1024;

bool IsAscii(std::string_view text) { return std::ranges::all_of(text, absl::ascii_isascii); }

bool Has(Term list, Term item) { return std::ranges::count(list->operands, item) > 0; }

std::optional<std::string> TextOf(Term value) {
  if (value->kind == Kind::kText) return value->text;
  if (value->kind == Kind::kNull) return "null";
  if (value->kind == Kind::kBoolean) return value->IsTrue() ? "true" : "false";
  // Each language writes fractions in its own way.
  if (value->kind != Kind::kNumber || value->number != std::trunc(value->number) ||
      std::abs(value->number) > 1e15)
    return std::nullopt;
  return fmt::format("{:.0f}", value->number);
}

bool IsTruthy(Term value, bool empty_is_false) {
  if (value->kind == Kind::kList || value->kind == Kind::kMap)
    return !empty_is_false || !value->operands.empty();
  // An empty channel is an object like any other.
  return value->kind == Kind::kAbsent || value->number != 0 || !value->text.empty();
}

std::optional<bool> AreEqual(Term left, Term right) {
  if (left == right) return true;
  // Maps may differ in order only, at any depth.
  const bool is_plain = left->constant && left->height <= 2;
  if (left->kind != right->kind || left->operands.empty() || right->operands.empty()) return false;
  if (left->kind == Kind::kMap) return std::nullopt;
  return is_plain || left->operands.size() != right->operands.size() ? std::optional(false)
                                                                     : std::nullopt;
}

std::optional<bool> IsLess(Term left, Term right) {
  if (left->kind == Kind::kNull || right->kind == Kind::kNull) return right->kind != Kind::kNull;
  if (left->kind != right->kind) return std::nullopt;
  if (left->kind == Kind::kNumber) return left->number < right->number;
  if (left->kind == Kind::kText && IsAscii(left->text)) return left->text < right->text;
  return std::nullopt;
}

// The item for a key; null if there is none, and nothing if that is not certain.
std::optional<Term> Find(Term map, Term key) {
  for (size_t i = map->operands.size(); i >= 2; i -= 2) {
    if (map->operands[i - 2] == key) return map->operands[i - 1];
    if (!map->operands[i - 2]->constant) return std::nullopt;
  }
  return nullptr;
}

std::optional<bool> IsCase(Term whole, Term item) {
  if (whole->kind == Kind::kList)
    return item->height == 1 ? std::optional(Has(whole, item)) : std::nullopt;
  if (whole->kind == Kind::kMap) {
    const Term value = Find(whole, item).value_or(nullptr);
    return value != nullptr && IsTruthy(value, /*empty_is_false=*/true);
  }
  if (whole->kind != Kind::kText || item->kind == Kind::kNull) return AreEqual(whole, item);
  const std::optional<std::string> text = TextOf(item);
  return text ? std::optional(*text == whole->text) : std::nullopt;
}

// Nothing if it may match an empty text, on which languages differ.
std::optional<std::vector<std::string>> SplitAt(const std::string& text, const std::string& where) {
  const RE2 pattern(where, RE2::Quiet);
  if (!pattern.ok()) return std::nullopt;
  std::vector<std::string> parts;
  size_t start = 0;
  for (re2::StringPiece match;
       pattern.Match(text, start, text.size(), RE2::UNANCHORED, &match, 1);) {
    if (match.empty()) return std::nullopt;
    const auto at = static_cast<size_t>(match.data() - text.data());
    parts.push_back(text.substr(start, at - start));
    start = at + match.size();
  }
  parts.push_back(text.substr(start));
  while (start > 0 && !parts.empty() && parts.back().empty()) parts.pop_back();
  return parts;
}

std::optional<bool> Test(Operator op, Term first, Term second) {
  using enum Operator;
  if (op == kPresent) return first->kind != Kind::kAbsent;
  if (op == kTruthy || op == kTruthyScalar) return IsTruthy(first, op == kTruthy);
  if (op == kEqual) return AreEqual(first, second);
  if (op == kLess) return IsLess(first, second);
  if (op == kLessOrEqual) return first == second ? std::optional(true) : IsLess(first, second);
  if (op == kPresumed) return first->IsTrue();
  if (op == kIsCase) return IsCase(first, second);
  if (first->kind == Kind::kNull) return false;
  if (op == kContains && first->kind == Kind::kList)
    return second->height == 1 ? std::optional(Has(first, second)) : std::nullopt;
  if (op == kContains && first->kind == Kind::kMap) return Find(first, second) != Term{nullptr};
  if (first->kind != Kind::kText || second->kind != Kind::kText) return std::nullopt;
  if (op == kContains) return first->text.find(second->text) != std::string::npos;
  if (op == kStartsWith) return first->text.starts_with(second->text);
  if (op == kEndsWith) return first->text.ends_with(second->text);
  const RE2 pattern(second->text, RE2::Quiet);
  if (!pattern.ok()) return std::nullopt;
  return op == kMatches ? RE2::FullMatch(first->text, pattern)
                        : RE2::PartialMatch(first->text, pattern);
}

Term OnText(Terms& terms, Operator op, const std::string& text, std::span<const Term> rest) {
  using enum Operator;
  if (text.size() > kLongestText || !std::ranges::all_of(rest, [](Term operand) {
        return operand->kind == Kind::kText && operand->text.size() <= kLongestText;
      }))
    return nullptr;
  const auto list_of = [&](const std::vector<std::string>& parts) {
    std::vector<Term> items;
    items.reserve(parts.size());
    for (const std::string& part : parts) items.push_back(terms.Text(part));
    return terms.List(std::move(items));
  };
  if (op == kAdd) return terms.Text(text + rest[0]->text);
  if (op == kNumber) {
    double number = 0;
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, number);
    return stop == end && error == std::errc() && std::isfinite(number) ? terms.Number(number)
                                                                        : nullptr;
  }
  if (!rest.empty() && rest[0]->text.empty()) return nullptr;
  if (op == kReplace) {
    if (rest[1]->text.size() * text.size() > kLongestText * rest[0]->text.size()) return nullptr;
    return terms.Text(absl::StrReplaceAll(text, {{rest[0]->text, rest[1]->text}}));
  }
  if (op == kSplit) return list_of(absl::StrSplit(text, rest[0]->text));
  if (op == kSplitJava) {
    std::vector<std::string> parts = absl::StrSplit(text, rest[0]->text);
    while (!text.empty() && !parts.empty() && parts.back().empty()) parts.pop_back();
    return list_of(parts);
  }
  if (op == kSplitPattern) {
    const auto parts = SplitAt(text, rest[0]->text);
    return parts ? list_of(*parts) : nullptr;
  }
  if (op == kReplacePattern) {
    const RE2 pattern(rest[0]->text, RE2::Quiet);
    if (!pattern.ok() || RE2::PartialMatch("", pattern) ||
        rest[1]->text.size() * text.size() > kLongestText)
      return nullptr;
    std::string result = text;
    RE2::GlobalReplace(&result, pattern, rest[1]->text);
    return terms.Text(result);
  }
  // What follows depends on what a language takes for a character.
  if (!IsAscii(text)) return nullptr;
  if (op == kTokenize)
    return list_of(absl::StrSplit(text, absl::ByAnyChar(rest[0]->text), absl::SkipEmpty()));
  if (op == kLength) return terms.Number(static_cast<double>(text.size()));
  if (op == kLower) return terms.Text(AsciiLower(text));
  if (op == kUpper) return terms.Text(absl::AsciiStrToUpper(text));
  return op == kTrim ? terms.Text(Trim(text)) : nullptr;
}

Term OnNumbers(Terms& terms, Operator op, double left, double right) {
  // Groovy's fractions are decimal, and integers overflow in some languages.
  const auto is_exact = [](double x) { return x == std::trunc(x) && std::abs(x) <= INT32_MAX; };
  const double result = op == Operator::kAdd        ? left + right
                        : op == Operator::kSubtract ? left - right
                        : op == Operator::kMultiply ? left * right
                                                    : NAN;
  return is_exact(left) && is_exact(right) && is_exact(result) ? terms.Number(result) : nullptr;
}

Term Join(Terms& terms, Term list, Term separator) {
  std::string joined;
  for (size_t i = 0; i < list->operands.size(); ++i) {
    if (list->operands[i]->kind != Kind::kText || joined.size() > kLongestText) return nullptr;
    joined += (i > 0 ? separator->text : "") + list->operands[i]->text;
  }
  return terms.Text(joined);
}

Term ForEachItem(Terms& terms, Operator op, Term list, Term body) {
  std::vector<Term> items;
  for (const Term item : list->operands) {
    // An inner body has an element of its own.
    if (body->height > Terms::kTallest / 10) return nullptr;
    const Term value = Substitution(terms, [&](Term part) -> Term {
      if (part->Is(Operator::kCollect) || part->Is(Operator::kFilter))
        return terms.Unknown("a list", part->depth);
      return part->kind == Kind::kElement ? item : nullptr;
    })(body);
    if (op == Operator::kFilter && value->kind != Kind::kBoolean) return nullptr;
    if (op == Operator::kCollect || value->IsTrue())
      items.push_back(op == Operator::kCollect ? value : item);
  }
  return terms.List(std::move(items));
}

// Much is known of a list even if its items are not.
Term OnList(Terms& terms, Operator op, Term list, Term other) {
  using enum Operator;
  std::vector<Term> items = list->operands;
  const auto count = static_cast<double>(items.size());
  if (op == kLength) return terms.Number(count);
  if (op == kIndex && other->kind == Kind::kNumber && other->number == std::trunc(other->number)) {
    if (other->number < 0) return nullptr;
    return other->number < count ? items[static_cast<size_t>(other->number)] : terms.Null();
  }
  if (items.size() > kLongestList) return nullptr;
  if (op == kCollect || op == kFilter) return ForEachItem(terms, op, list, other);
  if (op == kJoin && other->kind == Kind::kText) return Join(terms, list, other);
  if (other->kind != Kind::kList || other->operands.size() > kLongestList) return nullptr;
  if (op == kAdd) {
    items.insert(items.end(), other->operands.begin(), other->operands.end());
  } else if ((op == kSubtract || op == kIntersect) && list->constant && other->constant) {
    std::erase_if(items, [&](Term item) { return Has(other, item) == (op == kSubtract); });
  } else {
    return nullptr;
  }
  return terms.List(std::move(items));
}

Term OnMap(Terms& terms, Operator op, Term map, Term key) {
  if (op == Operator::kLength && map->constant) {
    std::set<Term> keys;
    for (size_t i = 0; i < map->operands.size(); i += 2) keys.insert(map->operands[i]);
    return terms.Number(static_cast<double>(keys.size()));
  }
  if (op != Operator::kIndex || !key->constant) return nullptr;
  const std::optional<Term> found = Find(map, key);
  return !found ? nullptr : *found != nullptr ? *found : terms.Null();
}

}  // namespace

Term Compute(Terms& terms, Operator op, std::span<const Term> operands) {
  using enum Operator;
  if (op == kOpaque) return nullptr;
  const Term first = operands[0];
  const Term second = operands[operands.size() > 1 ? 1 : 0];
  const bool is_collection = first->kind == Kind::kList || first->kind == Kind::kMap;
  if (IsTest(op)) {
    const bool is_known = (first->constant && second->constant) ||
                          (is_collection && op <= kTruthyScalar) ||
                          (is_collection && op == kEqual && second->constant) ||
                          (first->kind == Kind::kNull && op >= kContains && op <= kFinds);
    const std::optional<bool> holds = is_known ? Test(op, first, second) : std::nullopt;
    return holds ? terms.Boolean(*holds) : nullptr;
  }
  if (op == kText) {
    const std::optional<std::string> text = TextOf(first);
    return text ? terms.Text(*text) : nullptr;
  }
  if (op == kTypeOf) {
    static constexpr std::array kNames = {"null", "boolean", "number", "text", "list", "map"};
    const bool is_known = first->kind != Kind::kAbsent && first->kind <= Kind::kList;
    // A channel is a map of which nothing is known.
    return is_known || (first->constant && is_collection)
               ? terms.Text(kNames[static_cast<size_t>(first->kind) - 1])
               : nullptr;
  }
  if (op == kEach) return first->constant && first->height == 1 ? first : nullptr;
  switch (first->kind) {
    case Kind::kAbsent:
      return op == kIndex ? first : nullptr;
    case Kind::kNull:
      return op == kAdd || op == kNumber ? nullptr : first;
    case Kind::kNumber:
      if (op == kNumber) return first;
      return second->kind == Kind::kNumber ? OnNumbers(terms, op, first->number, second->number)
                                           : nullptr;
    case Kind::kText:
      return OnText(terms, op, first->text, operands.subspan(1));
    case Kind::kList:
      return OnList(terms, op, first, second);
    case Kind::kMap:
      return OnMap(terms, op, first, second);
    default:
      return nullptr;
  }
}

}  // namespace wfsearch::flow
