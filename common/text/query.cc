#include "common/text/query.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>

#include <algorithm>
#include <array>
#include <bitset>

#include "common/text/unicode.h"

namespace wfsearch {
namespace {

constexpr std::string_view kToolNameSign = "tool=";
constexpr std::string_view kImageSign = "image=";
constexpr std::array<std::pair<std::string_view, Field>, 5> kFields = {
    {{"tool:", Field::kTool},
     {"title:", Field::kTitle},
     {"tag:", Field::kTag},
     {"doc:", Field::kDescription},
     {"param:", Field::kParameter}}};

bool IsQuote(char c) { return c == '"' || c == '\''; }

// A quote counts only if it opens a word and its partner closes one, so "5' end" is plain text.
size_t SkipQuoted(std::string_view text, size_t at) {
  if (!IsQuote(text[at]) ||
      (at > 0 && std::string_view(" \t\r\n:=|,").find(text[at - 1]) == std::string_view::npos))
    return at;
  for (size_t end = at; (end = text.find(text[at], end + 1)) != std::string_view::npos;) {
    if (end + 1 == text.size() ||
        std::string_view(" \t\r\n|*,").find(text[end + 1]) != std::string_view::npos)
      return end;
  }
  return at;
}

}  // namespace

std::vector<std::string_view> SplitOutsideQuotes(std::string_view text,
                                                 std::string_view separators) {
  std::vector<std::string_view> pieces;
  std::bitset<256> is_separator;
  for (const unsigned char c : separators) is_separator[c] = true;
  size_t start = 0;
  for (size_t at = 0; at <= text.size(); ++at) {
    if (at == text.size() || is_separator[static_cast<unsigned char>(text[at])]) {
      if (at > start) pieces.push_back(text.substr(start, at - start));
      start = at + 1;
    } else {
      at = SkipQuoted(text, at);
    }
  }
  return pieces;
}

Alternative ParseAlternative(std::string_view text) {
  Alternative alternative;
  const std::string start = AsciiLower(text.substr(0, 8));
  const auto take = [&](std::string_view name) {
    if (!start.starts_with(name) || text.size() <= name.size()) return false;
    text.remove_prefix(name.size());
    return true;
  };
  for (const auto& [name, field] : kFields) {
    if (take(name)) alternative.field = field;
  }
  if (take(kToolNameSign)) {
    alternative.form = Alternative::kToolName;
  } else if (take(kImageSign)) {
    alternative.form = Alternative::kImage;
  } else if (!alternative.field && VersionTest::Parse(text)) {
    alternative.form = Alternative::kVersion;
  } else if (text.size() > 1 && text.ends_with('*')) {
    alternative.form = Alternative::kPrefix;
    text.remove_suffix(1);
  }
  if (text.size() > 2 && IsQuote(text.front()) && text.back() == text.front())
    text = text.substr(1, text.size() - 2);
  alternative.text = text;
  return alternative;
}

std::string Alternative::ToString() const {
  std::string typed(form == kToolName ? kToolNameSign : form == kImage ? kImageSign : "");
  for (const auto& [name, named] : kFields) {
    if (field == named && !is_whole()) typed = name;
  }
  return typed + text + (form == kPrefix ? "*" : "");
}

std::string Term::ToString() const {
  const std::string text = absl::StrJoin(
      alternatives, "|", [](std::string* out, const Alternative& one) { *out += one.ToString(); });
  return negated ? std::string(kNot) + text : text;
}

Term ParseTerm(std::string_view typed) {
  Term term{.typed = std::string(typed)};
  if (std::ranges::none_of(typed, [](char c) { return c == '|' || absl::ascii_isspace(c); })) {
    term.alternatives.push_back(ParseAlternative(typed));
    return term;
  }
  std::vector<std::string_view> pieces = SplitOutsideQuotes(typed, "|");
  const std::vector<std::string_view> words = SplitOutsideQuotes(typed, kSpaces);
  const bool several =
      words.size() > 1 &&
      (typed.find('|') != std::string_view::npos ||
       std::ranges::any_of(words.begin() + 1, words.end(), [](std::string_view word) {
         const Alternative parsed = ParseAlternative(word);
         return parsed.field || parsed.is_whole();
       }));
  if (several) {
    term.alternatives.push_back({term.typed});
    return term;
  }
  if (pieces.empty()) pieces.push_back(typed);
  for (const std::string_view piece : pieces) term.alternatives.push_back(ParseAlternative(piece));
  return term;
}

Alternative ParsePrefix(std::string_view typed) {
  if (typed.ends_with('*')) typed.remove_suffix(1);
  // A field counts only with something after it.
  Alternative start = ParseAlternative(std::string(typed) + "x");
  start.text.pop_back();
  if (!start.text.empty() && IsQuote(start.text.front())) start.text.erase(0, 1);
  return start;
}

std::vector<Term> ParseQuery(std::string_view typed) {
  std::vector<Term> terms;
  const std::vector<std::string_view> words = SplitOutsideQuotes(typed, kSpaces);
  terms.reserve(words.size());
  for (size_t i = 0; i < words.size(); ++i) {
    if (words[i] == "OR" && !terms.empty() && i + 1 < words.size()) {
      for (Alternative& other : ParseTerm(words[++i]).alternatives)
        terms.back().alternatives.push_back(std::move(other));
      terms.back().typed_after_or.emplace_back(words[i]);
    } else {
      terms.push_back(ParseTerm(words[i]));
    }
  }
  return terms;
}

}  // namespace wfsearch
