#include "indexer/languages/snakemake/lexer.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "common/base/limits.h"
#include "common/text/unicode.h"

namespace wfsearch::snakemake {
namespace {

using Kind = Token::Kind;
constexpr size_t kNowhere = std::string_view::npos;
// Further than this no field is looked through, which keeps the lexer linear.
constexpr size_t kLongestField = 400;

bool IsInName(char c) { return absl::ascii_isalnum(c) || c == '_' || !absl::ascii_isascii(c); }
bool IsQuote(char c) { return c == '"' || c == '\''; }

class Lexer {
 public:
  Lexer(std::string_view path, std::string_view text, uint32_t line)
      : path_(path), text_(text), line_(line) {}

  StatusOr<Lexed> Run() {
    while (at_ < text_.size()) {
      const char c = text_[at_];
      if (c == '\n') {
        if (open_.empty()) EndLine();
        ++line_;
        line_start_ = ++at_;
      } else if (c == '#') {
        at_ = std::min(text_.find('\n', at_), text_.size());
      } else if (text_.substr(at_, 2) == "\\\n") {
        at_ += 2;
        ++line_;
      } else if (absl::ascii_isspace(c)) {
        ++at_;
      } else {
        RETURN_IF_ERROR(ReadToken());
      }
    }
    if (!open_.empty())
      return Invalid("{}:{}: '{}' is never closed", path_, open_.back().line, open_.back().source);
    EndLine();
    return std::move(result_);
  }

 private:
  uint32_t count() const { return static_cast<uint32_t>(result_.tokens.size()); }

  void EndLine() {
    if (count() > first_) result_.lines.push_back({indent_, first_, count()});
    first_ = count();
  }

  Status ReadToken() {
    if (count() >= limits::kDocumentNodes)
      return Invalid("{}:{}: more tokens than the limit of {}", path_, line_,
                     limits::kDocumentNodes);
    if (count() == first_) {
      indent_ = 0;
      for (const char c : text_.substr(line_start_, at_ - line_start_))
        indent_ = c == '\t' ? (indent_ / 8 + 1) * 8 : c == ' ' ? indent_ + 1 : 0;
    }
    const size_t start = at_;
    Token token{.line = line_};
    if (absl::ascii_isdigit(text_[at_]) || (text_[at_] == '.' && absl::ascii_isdigit(Peek(1)))) {
      token.kind = Kind::kNumber;
      SkipNumber();
    } else if (IsInName(text_[at_]) || IsQuote(text_[at_])) {
      token.kind = Kind::kName;
      while (IsInName(Peek(0))) ++at_;
      const std::string_view prefix = text_.substr(start, at_ - start);
      if (IsQuote(Peek(0)) && prefix.size() <= 2 &&
          prefix.find_first_not_of("rRbBuUfF") == kNowhere) {
        RETURN_IF_ERROR(ReadString(prefix, token));
      }
    } else {
      token.kind = Kind::kSign;
      at_ += SignLength();
    }
    token.source = text_.substr(start, at_ - start);
    result_.tokens.push_back(token);
    return token.kind == Kind::kSign ? TrackBrackets(token) : OkStatus();
  }

  char Peek(size_t ahead) const { return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0'; }

  void SkipNumber() {
    const bool is_hex = absl::ascii_tolower(Peek(1)) == 'x';
    while (absl::ascii_isalnum(Peek(0)) || Peek(0) == '_' || Peek(0) == '.') {
      const bool has_sign =
          !is_hex && absl::ascii_tolower(Peek(0)) == 'e' && (Peek(1) == '+' || Peek(1) == '-');
      at_ += has_sign ? 2 : 1;
    }
  }

  size_t SignLength() const {
    constexpr auto kLong = std::to_array<std::string_view>(
        {"**=", "//=", ">>=", "<<=", "...", "**", "//", ">>", "<<", "<=", ">=", "==",
         "!=",  "->",  ":=",  "+=",  "-=",  "*=", "/=", "%=", "&=", "|=", "^=", "@="});
    for (const std::string_view sign : kLong) {
      if (text_.substr(at_).starts_with(sign)) return sign.size();
    }
    return 1;
  }

  Status ReadString(std::string_view prefix, Token& token) {
    token.kind = prefix.find_first_of("fF") == kNowhere ? Kind::kText : Kind::kFormat;
    token.is_raw = prefix.find_first_of("rR") != kNowhere;
    const std::string_view quote =
        text_.substr(at_, Peek(1) == Peek(0) && Peek(2) == Peek(0) ? 3 : 1);
    const size_t start = at_ += quote.size();
    while (!text_.substr(at_).starts_with(quote)) {
      if (at_ >= text_.size() || (text_[at_] == '\n' && quote.size() == 1))
        return Invalid("{}:{}: the string is never closed", path_, token.line);
      size_t next = at_ + (text_[at_] == '\\' && Peek(1) != '{' ? 2 : 1);
      // Since Python 3.12 a field may hold the string's own quotes.
      if (token.kind == Kind::kFormat && text_[at_] == '{') {
        const size_t end = Peek(1) == '{' ? at_ + 2 : EndOfField(text_, at_ + 1);
        if (end != kNowhere) next = end;
      }
      next = std::min(next, text_.size());
      line_ += std::count(text_.begin() + at_, text_.begin() + next, '\n');
      at_ = next;
    }
    token.body = text_.substr(start, at_ - start);
    at_ += quote.size();
    return OkStatus();
  }

  Status TrackBrackets(const Token& token) {
    constexpr std::string_view kBrackets = "([{)]}";
    const size_t which = kBrackets.find(token.source[0]);
    if (which < 3) {
      open_.push_back(token);
      if (open_.size() > limits::kNesting)
        return Invalid("{}:{}: nested deeper than the limit of {}", path_, line_, limits::kNesting);
    } else if (which != kNowhere) {
      if (open_.empty()) return Invalid("{}:{}: '{}' closes nothing", path_, line_, token.source);
      if (open_.back().source[0] != kBrackets[which - 3]) {
        return Invalid("{}:{}: '{}' does not close the '{}' of line {}", path_, line_, token.source,
                       open_.back().source, open_.back().line);
      }
      open_.pop_back();
    }
    return OkStatus();
  }

  std::string_view path_;
  std::string_view text_;
  uint32_t line_;
  size_t at_ = 0;
  size_t line_start_ = 0;
  uint32_t first_ = 0;  // Of the logical line in hand.
  uint32_t indent_ = 0;
  std::vector<Token> open_;
  Lexed result_;
};

}  // namespace

StatusOr<Lexed> Lex(std::string_view path, std::string_view text, uint32_t first_line) {
  return Lexer(path, text, first_line).Run();
}

size_t EndOfField(std::string_view text, size_t at) {
  text = text.substr(0, at + kLongestField);
  for (size_t depth = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (IsQuote(c)) {
      at = text.find_first_of(std::string{c, '\n'}, at + 1);
      if (at == kNowhere || text[at] == '\n') return kNowhere;
    } else if (depth == 0 && (c == '}' || c == ':' || (c == '!' && text.substr(at, 2) != "!="))) {
      return at;
    } else if (c == '(' || c == '[' || c == '{') {
      ++depth;
    } else if ((c == ')' || c == ']' || c == '}') && depth-- == 0) {
      break;
    }
  }
  return kNowhere;
}

std::string Unescape(std::string_view body, bool is_raw) {
  constexpr std::string_view kWritten = "\\'\"ntr";
  constexpr std::string_view kMeant = "\\'\"\n\t\r";
  std::string text;
  for (size_t at = 0; at < body.size(); ++at) {
    const char next = !is_raw && body[at] == '\\' && at + 1 < body.size() ? body[at + 1] : '\0';
    const size_t digits = next == 'x' ? 2 : next == 'u' ? 4 : next == 'U' ? 8 : 0;
    const std::string_view hex = body.substr(std::min(at + 2, body.size()), digits);
    uint32_t code = 0;
    if (digits > 0 && std::from_chars(hex.begin(), hex.end(), code, 16).ptr - hex.begin() ==
                          static_cast<ptrdiff_t>(digits)) {
      AppendUtf8(code, text);
      at += 1 + digits;
    } else if (const size_t which = kWritten.find(next); which != kNowhere || next == '\n') {
      if (next != '\n') text += kMeant[which];
      ++at;
    } else {
      text += body[at];
    }
  }
  return text;
}

}  // namespace wfsearch::snakemake
