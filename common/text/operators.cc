#include "common/text/operators.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "common/text/compounds.h"
#include "common/text/unicode.h"

namespace wfsearch {
namespace {

enum class Kind : uint8_t { kTerm, kAnd, kOr, kNot };

Kind KindOfWord(std::string_view word) {
  if (word.size() > 3) return Kind::kTerm;
  if (word == "NOT") return Kind::kNot;
  const std::string lower = AsciiLower(word);
  if (lower == "and" || word == "+" || word == ",") return Kind::kAnd;
  return lower == "or" || word == "|" ? Kind::kOr : Kind::kTerm;
}

// As in "1,2-diol" and "10,000", but not in "bowtie2,16S".
bool IsInsideNumber(std::string_view left, std::string_view right) {
  const size_t before = left.find_last_not_of("0123456789");
  return before + 1 != left.size() && absl::ascii_isdigit(right.front()) &&
         (before == std::string_view::npos || !absl::ascii_isalpha(left[before]));
}

class OperatorReader {
 public:
  explicit OperatorReader(const KeywordTest& is_keyword) : is_keyword_(is_keyword) {}

  std::vector<Term> Read(const std::vector<Term>& given) {
    for (const Term& term : given) {
      if (term.typed.empty() || term.negated) {
        tokens_.push_back({Kind::kTerm, term});
        continue;
      }
      AddTyped(term.typed);
      for (const std::string& other : term.typed_after_or) {
        tokens_.push_back({Kind::kOr, ParseTerm("OR")});
        AddWord(other, true);
      }
    }
    std::vector<Term> terms = Join();
    for (Term& term : terms) term.splits = !IsKeyword(term, "");
    return terms;
  }

 private:
  struct Token {
    Kind kind;
    Term term;
  };

  // Of its alternatives, only one that has `needed` counts.
  bool IsKeyword(const Term& term, std::string_view needed) const {
    return std::ranges::any_of(LiteralLookups(term), [&](const Lookup& lookup) {
      return lookup.key.find(needed) != std::string::npos && is_keyword_(lookup);
    });
  }

  // A shell makes one argument of a quoted query, just as of a quoted phrase.
  void AddTyped(std::string_view typed) {
    const std::vector<std::string_view> words = SplitOutsideQuotes(typed, kSpaces);
    const Term whole = ParseTerm(typed);
    const bool is_field_phrase = whole.alternatives.front().field.has_value();
    const auto is_operator = [&](std::string_view word) {
      if (is_field_phrase) return KindOfWord(word) != Kind::kTerm && word != AsciiLower(word);
      return KindOfWord(word) != Kind::kTerm || word.find(',') != std::string_view::npos;
    };
    if (words.size() == 1) {
      AddWord(typed, false);
    } else if (std::ranges::none_of(words, is_operator) || IsKeyword(whole, " ")) {
      tokens_.push_back({Kind::kTerm, whole});
    } else {
      for (const std::string_view word : words) AddWord(word, false);
    }
  }

  void AddWord(std::string_view word, bool is_operand) {
    constexpr size_t kMostPiecesOfKeyword = 8;
    const std::vector<std::string_view> pieces = SplitOutsideQuotes(word, ",");
    if (pieces.empty() || pieces.front() == word || IsKeyword(ParseTerm(word), ",")) {
      AddToken(word, is_operand);
      return;
    }
    const auto span = [&](size_t first, size_t last) {
      return std::string_view(pieces[first].begin(), pieces[last].end());
    };
    for (size_t first = 0; first < pieces.size();) {
      size_t last = std::min(first + kMostPiecesOfKeyword, pieces.size()) - 1;
      while (last > first && !IsKeyword(ParseTerm(span(first, last)), ",")) --last;
      while (last + 1 < pieces.size() && IsInsideNumber(pieces[last], pieces[last + 1])) ++last;
      AddToken(span(first, last), is_operand && first == 0);
      first = last + 1;
    }
  }

  void AddToken(std::string_view word, bool is_operand) {
    Token& token = tokens_.emplace_back(Token{KindOfWord(word), ParseTerm(word)});
    if (token.kind != Kind::kTerm && (is_operand || IsKeyword(token.term, "")))
      token.kind = Kind::kTerm;
  }

  std::vector<Term> Join() {
    std::vector<Term> terms;
    bool negated = false;
    bool either = false;
    for (size_t i = 0; i < tokens_.size(); ++i) {
      Term& term = tokens_[i].term;
      Kind kind = tokens_[i].kind;
      if (either || i + 1 == tokens_.size() || (kind != Kind::kNot && (terms.empty() || negated)))
        kind = Kind::kTerm;
      if (kind == Kind::kNot) negated = !negated;
      if (kind == Kind::kOr) either = true;
      if (kind != Kind::kTerm) continue;
      if (std::exchange(either, false) && !term.negated) {
        std::ranges::move(term.alternatives, std::back_inserter(terms.back().alternatives));
      } else {
        term.negated ^= std::exchange(negated, false);
        terms.push_back(std::move(term));
      }
    }
    return terms;
  }

  const KeywordTest& is_keyword_;
  std::vector<Token> tokens_;
};

bool IsPlain(const Term& term) {
  return KindOfWord(term.typed) == Kind::kTerm &&
         std::ranges::none_of(term.typed,
                              [](char c) { return c == ',' || absl::ascii_isspace(c); }) &&
         term.typed_after_or.empty() &&
         std::ranges::all_of(term.alternatives, [](const Alternative& word) {
           return word.form != Alternative::kWord || PiecesOf(word.text).empty();
         });
}

}  // namespace

StatusOr<std::vector<QueryTerm>> PlanWithOperators(const std::vector<Term>& terms,
                                                   const KeywordTest& is_keyword) {
  if (std::ranges::all_of(terms, IsPlain)) return PlanQuery(terms);
  RETURN_IF_ERROR(CheckSize(terms));
  std::vector<Term> read = OperatorReader(is_keyword).Read(terms);
  if (auto plan = PlanQuery(read); plan.ok()) return plan;
  // The pieces of compounds must not be what takes a query past the limit.
  for (Term& term : read) term.splits = false;
  return PlanQuery(read);
}

}  // namespace wfsearch
