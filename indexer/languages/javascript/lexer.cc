#include "indexer/languages/javascript/lexer.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "common/text/unicode.h"

namespace wfsearch::javascript {
namespace {

constexpr size_t kNowhere = std::string_view::npos;

bool IsNamePart(char c) { return absl::ascii_isalnum(c) || c == '_' || c == '$'; }

class Lexer {
 public:
  explicit Lexer(std::string_view source) : source_(source) {}

  std::optional<std::vector<Token>> Run(Extent extent) {
    int open = 0;
    for (;;) {
      const size_t blanks = at_;
      const bool is_closed = extent == Extent::kOneBracket && open == 0 && !tokens_.empty();
      if (!is_closed && !SkipBlanks()) return std::nullopt;
      if (is_closed || at_ == source_.size()) {
        tokens_.push_back({.text = source_.substr(at_, 0)});
        return std::move(tokens_);
      }
      const size_t start = at_;
      Token token{.starts_line = source_.substr(blanks, start - blanks).find('\n') != kNowhere};
      if (!Scan(token)) return std::nullopt;
      token.text = source_.substr(start, at_ - start);
      open += token.text == "(" || token.text == "{";
      open -= token.text == ")" || token.text == "}";
      tokens_.push_back(std::move(token));
    }
  }

 private:
  char Peek(size_t ahead = 0) const {
    return at_ + ahead < source_.size() ? source_[at_ + ahead] : '\0';
  }

  void SkipWhile(bool (*accepts)(char)) {
    while (accepts(Peek())) ++at_;
  }

  // False if a comment is not closed.
  bool SkipBlanks() {
    for (;;) {
      if (absl::ascii_isspace(Peek())) {
        ++at_;
      } else if (source_.substr(at_).starts_with("\u00a0")) {
        at_ += 2;
      } else if (Peek() == '/' && Peek(1) == '/') {
        at_ = std::min(source_.find_first_of("\r\n", at_), source_.size());
      } else if (Peek() == '/' && Peek(1) == '*') {
        const size_t end = source_.find("*/", at_ + 2);
        if (end == kNowhere) return false;
        at_ = end + 2;
      } else {
        return true;
      }
    }
  }

  bool Scan(Token& token) {
    const char c = Peek();
    if (absl::ascii_isdigit(c) || (c == '.' && absl::ascii_isdigit(Peek(1)))) {
      token.kind = Token::Kind::kNumber;
      return ScanNumber(token.number);
    }
    if (IsNamePart(c)) {
      token.kind = Token::Kind::kName;
      SkipWhile(IsNamePart);
      return true;
    }
    if (c == '"' || c == '\'') {
      token.kind = Token::Kind::kString;
      return ScanString(token.value);
    }
    if (c == '/' && ExpectsOperand()) {
      token.kind = Token::Kind::kPattern;
      return ScanPattern();
    }
    token.kind = Token::Kind::kSymbol;
    return ScanSymbol();
  }

  // Tells a regular expression from a division.
  bool ExpectsOperand() const {
    if (tokens_.empty()) return true;
    const Token& last = tokens_.back();
    if (last.kind == Token::Kind::kSymbol)
      return last.text != ")" && last.text != "]" && last.text != "++" && last.text != "--";
    return last.text == "return" || last.text == "typeof";
  }

  bool ScanNumber(double& number) {
    if (Peek() == '0' && absl::ascii_isdigit(Peek(1))) return false;
    const bool is_hex = Peek() == '0' && (Peek(1) == 'x' || Peek(1) == 'X');
    const char* last = source_.data() + source_.size();
    uint32_t whole = 0;
    const auto [end, error] = is_hex ? std::from_chars(source_.data() + at_ + 2, last, whole, 16)
                                     : std::from_chars(source_.data() + at_, last, number);
    if (is_hex) number = whole;
    at_ = static_cast<size_t>(end - source_.data());
    return error == std::errc() && !IsNamePart(Peek());
  }

  bool ScanString(std::string& value) {
    const char quote = source_[at_++];
    while (at_ < source_.size()) {
      const char c = source_[at_++];
      if (c == quote) return true;
      if (c != '\\') {
        value += c;
      } else if (!ScanEscape(value)) {
        return false;
      }
    }
    return false;
  }

  bool ScanEscape(std::string& value) {
    constexpr std::string_view kLetters = "bfnrtv";
    constexpr std::string_view kMeanings = "\b\f\n\r\t\v";
    const char c = Peek();
    if (!absl::ascii_isprint(c) || absl::ascii_isdigit(c)) return false;
    ++at_;
    if (c == 'x' || c == 'u') return ScanCodePoint(c == 'x' ? 2 : 4, value);
    const size_t letter = kLetters.find(c);
    value += letter == kNowhere ? c : kMeanings[letter];
    return true;
  }

  bool ScanCodePoint(size_t digits, std::string& value) {
    if (source_.size() - at_ < digits) return false;
    const char* start = source_.data() + at_;
    uint32_t code = 0;
    if (std::from_chars(start, start + digits, code, 16).ptr != start + digits) return false;
    if (code >= 0xD800 && code <= 0xDFFF) return false;  // Half a surrogate pair.
    at_ += digits;
    AppendUtf8(code, value);
    return true;
  }

  bool ScanPattern() {
    bool in_class = false;
    for (++at_; at_ < source_.size(); ++at_) {
      const char c = source_[at_];
      if (c == '\\') {
        ++at_;
      } else if (c == '[' || c == ']') {
        in_class = c == '[';
      } else if (c == '/' && !in_class) {
        ++at_;
        SkipWhile(IsNamePart);
        return true;
      }
    }
    return false;
  }

  bool ScanSymbol() {
    static constexpr auto kLongestFirst = std::to_array<std::string_view>(
        {"===", "!==", ">>>", "==", "!=", "<=", ">=", "&&", "||", "<<",
         ">>",  "++",  "--",  "+=", "-=", "*=", "/=", "=>", "??", "?."});
    for (const std::string_view symbol : kLongestFirst) {
      if (!source_.substr(at_).starts_with(symbol) ||
          (symbol == "?." && absl::ascii_isdigit(Peek(2))))
        continue;
      at_ += symbol.size();
      return true;
    }
    return Peek() != '`' && absl::ascii_ispunct(source_[at_++]);
  }

  std::string_view source_;
  size_t at_ = 0;
  std::vector<Token> tokens_;
};

}  // namespace

std::optional<std::vector<Token>> Tokenize(std::string_view source, Extent extent) {
  return Lexer(source).Run(extent);
}

}  // namespace wfsearch::javascript
