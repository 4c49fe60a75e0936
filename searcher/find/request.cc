#include "searcher/find/request.h"

#include <absl/container/flat_hash_set.h>
#include <absl/container/inlined_vector.h>
#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "common/base/limits.h"
#include "common/text/keys.h"
#include "common/text/unicode.h"
#include "common/text/words.h"

namespace wfsearch {
namespace {

// Several pasted pages.
constexpr size_t kLongestTyped = 65536;

using Tokens = absl::InlinedVector<std::string_view, 16>;

// Splits at spaces outside double quotes.
Tokens TokensOf(std::string_view typed) {
  Tokens tokens;
  size_t start = 0;
  for (size_t at = 0; at <= typed.size(); ++at) {
    if (at == typed.size() || absl::ascii_isspace(typed[at])) {
      if (at > start) tokens.push_back(typed.substr(start, at - start));
      start = at + 1;
    } else if (const size_t end =
                   typed[at] == '"' ? typed.find('"', at + 1) : std::string_view::npos;
               end != std::string_view::npos) {
      at = end;
    }
  }
  return tokens;
}

void AddWordsOf(std::string_view text, std::vector<TypedWord>& words) {
  // Most tokens are one word, with no capital but the first.
  if (!text.empty() && absl::ascii_isalpha(text[0]) &&
      std::ranges::all_of(text.substr(1), [](char c) { return absl::ascii_islower(c); })) {
    TypedWord& word = words.emplace_back();
    word.letters = text;
    word.letters[0] = absl::ascii_tolower(text[0]);
    word.text = word.letters;
    word.follows = true;
    return;
  }
  for (const Chunk& chunk : SplitChunks(text)) {
    size_t start = 0;
    bool is_open = false;
    for (const Chunk::Part& part : chunk.parts) {
      TypedWord& word = is_open ? words.back() : words.emplace_back();
      word.letters.append(chunk.letters, start, part.end - start);
      start = part.end;
      is_open = !part.separate;
      if (is_open) {
        word.camel_cuts.push_back(word.letters.size());
      } else {
        word.text = word.letters;
        word.follows = true;
      }
    }
  }
}

std::vector<std::string> LettersOf(std::span<const TypedWord> words) {
  std::vector<std::string> letters;
  for (const TypedWord& word : words) letters.push_back(word.letters);
  return letters;
}

// Whether it has a field, a star or `tool=`, which `search` gives their meaning.
bool IsTerm(const Term& term) {
  return std::ranges::any_of(term.alternatives, [](const Alternative& alternative) {
    return (alternative.field || alternative.form != Alternative::kWord) &&
           !Letters(alternative.text).empty();
  });
}

void AddPlain(std::string_view token, bool follows, std::vector<TypedWord>& all) {
  const size_t first = all.size();
  AddWordsOf(token, all);
  if (all.size() == first) all.push_back({.text = std::string(token), .is_filler = true});
  const std::span<TypedWord> words = std::span(all).subspan(first);
  if (words.size() == 1 && token.size() == words[0].letters.size()) words[0].text = token;
  words[0].follows = follows;
  for (TypedWord& word : words) {
    // Letters that are a part of a name, as in Hi-C and BWA-ME, are no words of English.
    word.is_filler |=
        words.size() == 1 && IsFiller(word.letters) &&
        (word.text.size() < 2 || !std::ranges::all_of(word.text, absl::ascii_isupper) ||
         word.text == "AND" || word.text == "OR");
    word.literal = token;
  }
}

}  // namespace

bool IsFiller(const std::string& word) {
  static const absl::flat_hash_set<std::string> kWords = absl::StrSplit(
      "a about after all also am an and any anything are as at be been before best but by can "
      "could "
      "data did do does doing each find for from get give good has have help how i id if im in "
      "into is it "
      "its just like looking make may me more most my need needs no not of off on onto or our over "
      "perform "
      "pipeline pipelines please run running runs should so some something such than that the "
      "their "
      "them then there these they this those through to tool tools up us use used uses using very "
      "via "
      "want wants was way we were what when where which who why will with without workflow "
      "workflows would "
      "you your",
      ' ');
  return kWords.contains(word);
}

std::vector<std::string> PhraseKeys(std::span<const std::string> words) {
  std::vector<std::string> keys;
  for (size_t i = 0; i < words.size(); ++i) {
    const auto is_filed = [&](size_t at) {
      return at < words.size() && !IsFunctionWord(words[at]);
    };
    if (is_filed(i) && is_filed(i + 1)) {
      keys.push_back(WordKey(std::nullopt, Stem(words[i] + words[i + 1])));
    } else if (words.size() == 1 || (is_filed(i) && !is_filed(i - 1))) {
      keys.push_back(WordKey(std::nullopt, Stem(words[i])));
    }
  }
  return keys;
}

StatusOr<TypedQuery> ReadTypedQuery(std::string_view typed,
                                    absl::FunctionRef<bool(const std::string&)> is_software) {
  if (typed.size() > kLongestTyped)
    return Invalid("the query is longer than the limit of {} bytes", kLongestTyped);
  TypedQuery query;
  const Tokens tokens = TokensOf(typed);
  query.words.reserve(tokens.size());
  bool follows = false;
  for (size_t i = 0; i < tokens.size(); ++i) {
    std::string_view token = tokens[i];
    Demand demand;
    if (token == "NOT" && i + 1 < tokens.size()) {
      demand.is_excluded = true;
      token = tokens[++i];
    } else if (token.size() > 1 && token[0] == '-' && token[1] != '-' &&
               !absl::ascii_isdigit(token[1])) {
      demand.is_excluded = true;
      token.remove_prefix(1);
    }
    const bool is_quoted = token.size() > 2 && token.front() == '"' && token.back() == '"';
    const bool may_be_term = !is_quoted && std::ranges::any_of(token, [](char c) {
      return c == ':' || c == '=' || c == '*' || c == '<' || c == '>';
    });
    Term term = may_be_term ? ParseTerm(token) : Term();
    for (Alternative& one : term.alternatives) {
      if (one.form == Alternative::kVersion && !is_software(VersionTest::Parse(one.text)->name))
        one.form = Alternative::kWord;
    }
    if (!IsTerm(term) && !is_quoted && !demand.is_excluded) {
      const size_t first = query.words.size();
      AddPlain(token, follows, query.words);
      query.words[first].is_unwanted = follows && first > 0 && first + 1 == query.words.size() &&
                                       query.words[first - 1].letters == "without";
      follows = !token.ends_with(',');
      continue;
    }
    follows = false;
    demand.text = token;
    std::vector<TypedWord> words;
    if (!IsTerm(term)) AddWordsOf(token, words);
    demand.keys = PhraseKeys(LettersOf(words));
    const std::string_view literal = is_quoted ? token.substr(1, token.size() - 2) : token;
    demand.literal = kLiteralKey + Fold(literal);
    if (IsTerm(term)) {
      ASSIGN_OR_RETURN(demand.terms, PlanQuery({term}));
      for (const Alternative& alternative : term.alternatives) {
        // These only select, since no text that ranks need have their words.
        if (alternative.form > Alternative::kToolName || alternative.field == Field::kParameter)
          continue;
        words.push_back({.text = alternative.text,
                         .letters = Letters(alternative.text),
                         .is_tool_name = alternative.form == Alternative::kToolName});
      }
    }
    if (demand.keys.empty() && demand.terms.empty()) continue;
    if (!words.empty()) {
      words[0].follows = false;
      words[0].literal = literal;
    }
    for (TypedWord& word : words) {
      word.is_required = true;
      word.is_filler = words.size() > 1 && IsFiller(word.letters);
      if (!demand.is_excluded) query.words.push_back(std::move(word));
    }
    query.demands.push_back(std::move(demand));
  }
  // Someone who types only such words means them.
  if (std::ranges::all_of(query.words, &TypedWord::is_filler) && query.demands.empty()) {
    for (TypedWord& word : query.words) word.is_filler = false;
  }
  if (query.demands.size() > limits::kTerms)
    return Invalid("the query requires or leaves out more than the limit of {} terms and phrases",
                   limits::kTerms);
  return query;
}

}  // namespace wfsearch
