#include "indexer/import/cwl/terms.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "common/text/unicode.h"

namespace wfsearch::cwl {
namespace {

using flow::Guard;

flow::Subject SubjectOf(const Term& term) {
  flow::Subject subject{.key = term.key, .text = term.text, .depth = term.varies ? 1U : 0U};
  if (term.default_value) subject.default_value = term.default_value->constant;
  return subject;
}

Guard IsDefined(const Term& term) {
  return term.may_be_null || term.may_be_undefined ? Guard::Defined(SubjectOf(term))
                                                   : Guard::Always(true);
}

// Extends a test of `source` to the value that has a fallback in place of null.
Guard WithFallback(const Term& source, const Guard& test, bool null_passes, bool fallback_passes) {
  if (null_passes == fallback_passes) return test;
  return fallback_passes ? Guard::Or(Guard::Not(IsDefined(source)), test)
                         : Guard::And(IsDefined(source), test);
}

// Whether Number(text) may be other than NaN. Errs towards yes.
bool MayBeNumeric(const Literal& string) {
  const std::string_view text = std::string_view(string.constant.value).substr(1);
  if (text.find("Infinity") != std::string_view::npos) return true;
  if (std::ranges::none_of(text, absl::ascii_isalpha)) return true;
  return std::ranges::any_of(text, absl::ascii_isdigit) && std::ranges::none_of(text, [](char c) {
           return absl::ascii_isalpha(c) && !absl::ascii_isxdigit(c) &&
                  std::string_view("xXoO").find(c) == std::string_view::npos;
         });
}

std::optional<bool> AreEqual(const Literal& a, const Literal& b, bool strict) {
  if (a.type == b.type) return a.constant.value == b.constant.value;
  if (strict || a.type == Type::kNull || b.type == Type::kNull) return false;
  return std::nullopt;
}

// `==` converts its operands, so 1 equals both '1' and '1.0', and ['a'] equals 'a'. But a value
// converts to one number and one string at most, so each of those is a subject of its own.
std::optional<Guard> IsEqualConverted(const Term& term, const Literal& literal) {
  const bool as_string = literal.type == Type::kString;
  if (as_string && MayBeNumeric(literal)) return std::nullopt;
  flow::Subject subject = SubjectOf(term);
  if (literal.type == Type::kBoolean) {
    subject.key += " as Boolean";
  } else {
    subject.key += as_string ? " as string" : " as number";
  }
  if (term.default_value && !AreEqual(*term.default_value, literal, /*strict=*/false))
    subject.default_value.reset();
  return Guard::Equals(std::move(subject), literal.constant);
}

}  // namespace

Literal Literal::Number(const std::string& written) {
  flow::Constant constant =
      flow::Constant::Number(written.substr(written.starts_with('+') ? 1 : 0));
  return {Type::kNumber, std::move(constant)};
}

Literal Literal::String(const std::string& text) {
  // The quote keeps '1' apart from 1, and 'true' from true.
  return {Type::kString,
          {.value = "'" + text, .text = "'" + Excerpt(text) + "'", .truthy = !text.empty()}};
}

Term Term::Of(const Literal& literal) {
  return {.key = "=" + literal.constant.value,
          .text = literal.constant.text,
          .type = literal.type,
          .may_be_null = literal.type == Type::kNull,
          .may_be_undefined = false,
          .literal = literal};
}

std::string Excerpt(std::string_view text) {
  constexpr size_t kCharacters = 200;
  // A character has up to four bytes, so Shorten drops whatever the first cut breaks.
  std::string line;
  for (const char c : Shorten(text.substr(0, 4 * (kCharacters + 2)), kCharacters)) {
    if (!absl::ascii_isspace(c)) {
      line += c;
    } else if (!line.ends_with(' ')) {
      line += ' ';
    }
  }
  return Printable(line);
}

Guard IsTruthy(const Term& term) {
  if (term.literal) return Guard::Always(term.literal->constant.truthy);
  if (term.truth) return *term.truth;
  if (!term.source) return Guard::Truthy(SubjectOf(term));
  return WithFallback(*term.source, IsTruthy(*term.source), false, term.fallback.constant.truthy);
}

std::optional<Guard> IsEqual(const Term& term, const Literal& literal, bool strict) {
  if (term.literal) {
    const std::optional<bool> equal = AreEqual(*term.literal, literal, strict);
    return equal ? std::optional(Guard::Always(*equal)) : std::nullopt;
  }
  if (term.source) {
    const std::optional<Guard> test = IsEqual(*term.source, literal, strict);
    const std::optional<bool> fallback_passes = AreEqual(term.fallback, literal, strict);
    if (!test || !fallback_passes) return std::nullopt;
    return WithFallback(*term.source, *test, literal.type == Type::kNull, *fallback_passes);
  }
  if (literal.type == Type::kNull) {
    if (strict && term.may_be_undefined) return std::nullopt;
    return Guard::Not(IsDefined(term));
  }
  if (term.type == Type::kBoolean && literal.type == Type::kBoolean) {
    if (literal.constant.truthy) return IsTruthy(term);
    return Guard::And(IsDefined(term), Guard::Not(IsTruthy(term)));  // null == false is false.
  }
  if (strict || term.type == literal.type) return Guard::Equals(SubjectOf(term), literal.constant);
  return IsEqualConverted(term, literal);
}

}  // namespace wfsearch::cwl
