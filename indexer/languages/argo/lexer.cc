#include "indexer/languages/argo/lexer.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <array>

#include "common/text/unicode.h"

namespace wfsearch::argo {
namespace {

using Kind = Token::Kind;

constexpr size_t kNone = std::string_view::npos;
constexpr std::array<std::string_view, 11> kPairs = {"==", "!=", "<=", ">=", "=~", "!~",
                                                     "&&", "||", "??", "?.", "**"};
constexpr std::string_view kSingles = "()[],.?:!<>+-*/%";

bool IsLetter(char c) { return absl::ascii_isalpha(c) || c == '_' || !absl::ascii_isascii(c); }

Token Leading(Kind kind, std::string_view rest, size_t size, size_t margin = 0) {
  return {kind, rest.substr(0, size), rest.substr(margin, size - 2 * margin)};
}

Token Word(std::string_view rest, Dialect dialect) {
  const auto end = std::ranges::find_if_not(rest, [&](char c) {
    return IsLetter(c) || absl::ascii_isdigit(c) || (c == '.' && dialect != Dialect::kExpr) ||
           (c == '-' && dialect == Dialect::kDepends);
  });
  return Leading(Kind::kWord, rest, end - rest.begin());
}

StatusOr<Token> Tag(std::string_view rest) {
  const size_t end = rest.find("}}", 2);
  if (end == kNone) return Invalid("a tag is not closed");
  Token tag = Leading(Kind::kTag, rest, end + 2, 2);
  tag.content = Trim(tag.content);
  return tag;
}

StatusOr<Token> Quoted(std::string_view rest, Dialect dialect) {
  for (size_t i = 1; i < rest.size(); ++i) {
    if (rest[i] == rest.front()) return Leading(Kind::kString, rest, i + 1, 1);
    if (rest[i] == '\\') {
      ++i;
    } else if (dialect == Dialect::kWhen && rest.substr(i).starts_with("{{")) {
      // Tags are replaced first, so quotes inside them end nothing.
      ASSIGN_OR_RETURN(const Token tag, Tag(rest.substr(i)));
      i += tag.source.size() - 1;
    }
  }
  return Invalid("a string is not closed");
}

StatusOr<Token> First(std::string_view rest, Dialect dialect) {
  const char c = rest.front();
  if (IsLetter(c) || (absl::ascii_isdigit(c) && dialect == Dialect::kDepends))
    return Word(rest, dialect);
  if (absl::ascii_isdigit(c))
    return Leading(Kind::kNumber, rest,
                   std::min(rest.find_first_not_of("0123456789."), rest.size()));
  if (c == '"' || c == '\'') return Quoted(rest, dialect);
  if (dialect == Dialect::kWhen && rest.starts_with("{{")) return Tag(rest);
  if (dialect == Dialect::kWhen && c == '[') {
    // govaluate's way to write a word that holds any character.
    const size_t end = rest.find(']');
    if (end == kNone) return Invalid("a bracket is not closed");
    return Leading(Kind::kString, rest, end + 1, 1);
  }
  if (std::ranges::find(kPairs, rest.substr(0, 2)) != kPairs.end())
    return Leading(Kind::kSymbol, rest, 2);
  if (kSingles.find(c) != kNone) return Leading(Kind::kSymbol, rest, 1);
  return Invalid("unexpected '{}'", Printable(rest.substr(0, 1)));
}

}  // namespace

StatusOr<std::vector<Token>> Tokenize(std::string_view text, Dialect dialect) {
  std::vector<Token> tokens;
  while (!text.empty()) {
    if (absl::ascii_isspace(text.front())) {
      text.remove_prefix(1);
      continue;
    }
    ASSIGN_OR_RETURN(const Token token, First(text, dialect));
    tokens.push_back(token);
    text.remove_prefix(token.source.size());
  }
  tokens.push_back({Kind::kEnd, text, text});
  return tokens;
}

std::vector<Token> SplitTags(std::string_view text) {
  std::vector<Token> parts;
  while (!text.empty()) {
    if (text.starts_with("{{")) {
      parts.push_back(Tag(text).value_or(Token{Kind::kString, text, text}));
    } else {
      parts.push_back(Leading(Kind::kString, text, std::min(text.find("{{"), text.size())));
    }
    text.remove_prefix(parts.back().source.size());
  }
  return parts;
}

}  // namespace wfsearch::argo
