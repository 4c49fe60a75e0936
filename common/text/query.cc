#include "common/text/query.h"

#include <algorithm>
#include <array>

#include "common/base/limits.h"
#include "common/text/keys.h"
#include "common/text/unicode.h"
#include "common/text/words.h"

namespace wfsearch {
namespace {

constexpr std::string_view kSpaces = " \t\r\n";
constexpr std::string_view kToolNameSign = "tool=";
constexpr std::array<std::pair<std::string_view, Field>, 4> kFields = {
    {{"tool:", Field::kTool},
     {"title:", Field::kTitle},
     {"tag:", Field::kTag},
     {"doc:", Field::kDescription}}};

bool IsQuote(char c) { return c == '"' || c == '\''; }

// A quote counts only if it opens a word and its partner closes one, so "5' end" is plain text.
size_t SkipQuoted(std::string_view text, size_t at) {
  if (!IsQuote(text[at]) ||
      (at > 0 && std::string_view(" \t\r\n:=|").find(text[at - 1]) == std::string_view::npos))
    return at;
  for (size_t end = at; (end = text.find(text[at], end + 1)) != std::string_view::npos;) {
    if (end + 1 == text.size() ||
        std::string_view(" \t\r\n|*").find(text[end + 1]) != std::string_view::npos)
      return end;
  }
  return at;
}

std::vector<std::string_view> Split(std::string_view text, std::string_view separators,
                                    bool heed_quotes) {
  std::vector<std::string_view> pieces;
  size_t start = 0;
  for (size_t at = 0; at <= text.size(); ++at) {
    if (at == text.size() || separators.find(text[at]) != std::string_view::npos) {
      if (at > start) pieces.push_back(text.substr(start, at - start));
      start = at + 1;
    } else if (heed_quotes) {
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
  } else if (text.size() > 1 && text.ends_with('*')) {
    alternative.form = Alternative::kPrefix;
    text.remove_suffix(1);
  }
  if (text.size() > 2 && IsQuote(text.front()) && text.back() == text.front())
    text = text.substr(1, text.size() - 2);
  alternative.text = text;
  return alternative;
}

void AddLookup(Lookup lookup, std::vector<Lookup>& lookups) {
  if (std::ranges::find(lookups, lookup) == lookups.end()) lookups.push_back(std::move(lookup));
}

// False if the text has no letters or digits.
bool AddWordLookup(const Alternative& word, std::vector<Lookup>& lookups) {
  const std::string letters = Letters(DecodeEntities(word.text));
  if (letters.empty()) return false;
  switch (word.form) {
    case Alternative::kWord:
      AddLookup({WordKey(word.field, Stem(letters))}, lookups);
      break;
    case Alternative::kPrefix:
      AddLookup({kSpellingKey + letters, true, word.field}, lookups);
      break;
    case Alternative::kToolName:
      AddLookup({kToolKey + letters}, lookups);
      break;
  }
  return true;
}

std::vector<Lookup> LiteralLookups(const Term& term) {
  std::vector<Lookup> lookups;
  if (!term.typed.empty()) lookups.push_back({kLiteralKey + Fold(term.typed)});
  for (const Alternative& alternative : term.alternatives) {
    if (alternative.field || alternative.form == Alternative::kToolName) continue;
    AddLookup({kLiteralKey + Fold(alternative.text), alternative.form == Alternative::kPrefix},
              lookups);
  }
  return lookups;
}

// The alternatives that each required word of `term` has.
std::vector<std::vector<Alternative>> RequiredWords(const Term& term) {
  const Alternative& first = term.alternatives.front();
  if (term.alternatives.size() > 1 || first.form == Alternative::kToolName)
    return {term.alternatives};
  std::vector<std::vector<Alternative>> words;
  const std::vector<std::string_view> pieces = Split(first.text, kSpaces, false);
  if (pieces.size() <= 1) return {term.alternatives};
  for (const std::string_view piece : pieces) {
    if (Letters(DecodeEntities(piece)).empty()) continue;
    // A whole query passed as one term keeps its fields: "tool=a tool=b".
    Alternative word = ParseAlternative(piece);
    if (!word.field && word.form != Alternative::kToolName) word.field = first.field;
    words.push_back({std::move(word)});
  }
  if (words.empty()) return {term.alternatives};
  if (first.form == Alternative::kPrefix) words.back().front().form = Alternative::kPrefix;
  return words;
}

Status CheckSize(const std::vector<Term>& terms) {
  size_t bytes = 0;
  for (const Term& term : terms) {
    if (term.alternatives.empty()) return Invalid("a term is empty");
    if (term.alternatives.size() > limits::kAlternatives) {
      return Invalid("a term has more alternatives than the limit of {}", limits::kAlternatives);
    }
    for (const Alternative& alternative : term.alternatives) {
      if (alternative.text.empty()) return Invalid("a term is empty");
      bytes += alternative.text.size();
    }
  }
  if (terms.empty()) return Invalid("the query has no terms");
  if (bytes > limits::kQueryBytes)
    return Invalid("the query is longer than the limit of {} bytes", limits::kQueryBytes);
  return OkStatus();
}

}  // namespace

std::string Alternative::ToString() const {
  std::string typed(form == kToolName ? kToolNameSign : "");
  for (const auto& [name, named] : kFields) {
    if (field == named && form != kToolName) typed = name;
  }
  return typed + text + (form == kPrefix ? "*" : "");
}

std::string Term::ToString() const {
  std::string text;
  for (const Alternative& alternative : alternatives)
    text += (text.empty() ? "" : "|") + alternative.ToString();
  return text;
}

Term ParseTerm(std::string_view typed) {
  Term term{.typed = std::string(typed)};
  std::vector<std::string_view> pieces = Split(typed, "|", true);
  const std::vector<std::string_view> words = Split(typed, kSpaces, true);
  const bool several =
      words.size() > 1 &&
      (typed.find('|') != std::string_view::npos ||
       std::ranges::any_of(words.begin() + 1, words.end(), [](std::string_view word) {
         const Alternative parsed = ParseAlternative(word);
         return parsed.field || parsed.form == Alternative::kToolName;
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
  const std::vector<std::string_view> words = Split(typed, kSpaces, true);
  for (size_t i = 0; i < words.size(); ++i) {
    if (words[i] == "OR" && !terms.empty() && i + 1 < words.size()) {
      for (Alternative& other : ParseTerm(words[++i]).alternatives)
        terms.back().alternatives.push_back(std::move(other));
    } else {
      terms.push_back(ParseTerm(words[i]));
    }
  }
  return terms;
}

StatusOr<std::vector<QueryTerm>> PlanQuery(const std::vector<Term>& terms) {
  RETURN_IF_ERROR(CheckSize(terms));
  std::vector<QueryTerm> plan;
  std::vector<size_t> punctuation;
  for (const Term& term : terms) {
    const std::vector<Lookup> literals = LiteralLookups(term);
    for (std::vector<Alternative>& alternatives : RequiredWords(term)) {
      QueryTerm planned{.word = alternatives.front(), .lookups = literals};
      bool has_letters = false;
      for (const Alternative& word : alternatives)
        has_letters |= AddWordLookup(word, planned.lookups);
      if (std::ranges::find(plan, planned.lookups, &QueryTerm::lookups) != plan.end()) continue;
      if (plan.size() == limits::kTerms)
        return Invalid("the query has more terms than the limit of {}", limits::kTerms);
      if (!has_letters) punctuation.push_back(plan.size());
      planned.text = Term{std::move(alternatives)}.ToString();
      plan.push_back(std::move(planned));
    }
  }
  // Stray punctuation beside real words asks nothing of a workflow; alone, it finds none.
  if (punctuation.size() < plan.size()) {
    for (const size_t index : punctuation)
      plan[index].lookups.push_back({std::string(kAnythingKey)});
  }
  return plan;
}

}  // namespace wfsearch
