#include "indexer/languages/wdl/lexer.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <initializer_list>

#include "common/base/limits.h"
#include "common/base/one_of.h"

namespace wfsearch::wdl {
namespace {

bool IsLetter(char c) { return absl::ascii_isalpha(c) || c == '_'; }
bool IsContinuationByte(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80U; }
class Lexer {
 public:
  Lexer(std::string_view path, std::string_view text, CommandBraces braces)
      : path_(path), text_(text), braces_(braces) {}
  Lexer(std::string_view path, const Placeholder& placeholder, bool versioned)
      : path_(path), text_(placeholder.text), line_(placeholder.line), versioned_(versioned) {}

  StatusOr<std::vector<Token>> Run() {
    for (SkipBlanks(); !AtEnd(); SkipBlanks()) {
      if (tokens_.size() >= limits::kDocumentNodes) {
        return Invalid("{}:{}: more tokens than the limit of {}", path_, line_,
                       limits::kDocumentNodes);
      }
      Token token = Start();
      const size_t start = at_;
      RETURN_IF_ERROR(Scan(token));
      token.text = text_.substr(start, at_ - start);
      RETURN_IF_ERROR(PairBracket(token));
      if (tokens_.empty() && token.Is("version")) versioned_ = true;
      tokens_.push_back(std::move(token));
    }
    if (!open_.empty()) {
      const Token& bracket = tokens_[open_.back()];
      return Unclosed(bracket.line, fmt::format("'{}'", bracket.text));
    }
    tokens_.push_back(Start());
    return std::move(tokens_);
  }

 private:
  Token Start() const { return {.line = line_, .last = static_cast<uint32_t>(tokens_.size())}; }
  bool AtEnd() const { return at_ >= text_.size(); }
  char Peek(size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : ' ';
  }
  bool Sees(std::string_view text) const { return text_.substr(at_).starts_with(text); }

  void Advance(size_t count = 1) {
    for (; count > 0 && !AtEnd(); --count, ++at_) {
      if (Peek() == '\n' || (Peek() == '\r' && Peek(1) != '\n')) ++line_;
    }
  }

  bool Take(std::string_view text) {
    if (!Sees(text)) return false;
    Advance(text.size());
    return true;
  }

  std::string_view TakeWord() {
    const size_t start = at_;
    while (IsLetter(Peek()) || absl::ascii_isdigit(Peek())) Advance();
    return text_.substr(start, at_ - start);
  }

  void SkipBlanks() {
    constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
    while (!AtEnd()) {
      if (Peek() == '#') {
        while (!AtEnd() && Peek() != '\n' && Peek() != '\r') Advance();
      } else if (absl::ascii_isspace(Peek())) {
        Advance();
      } else if (!Take(kNoBreakSpace)) {
        return;
      }
    }
  }

  Status Unclosed(uint32_t line, std::string_view what) const {
    return Invalid("{}:{}: {} is never closed; the file may be cut short", path_, line, what);
  }
  Status TooDeep() const {
    return Invalid("{}:{}: nested deeper than the limit of {}", path_, line_, limits::kNesting);
  }

  // Whether the last token is `keyword`, heading a section of a task, workflow or struct.
  bool Follows(std::string_view keyword) const {
    return open_.size() == 1 && tokens_.size() > 1 && tokens_.back().Is(keyword) &&
           !IsOneOf(tokens_[tokens_.size() - 2].text, {"call", "as", "after", "."});
  }

  // Draft-2, which has no version line, knows only ${}. Later, <<< >>> leaves that to the shell.
  bool SeesPlaceholder(bool heredoc) const {
    if (Peek(1) != '{' || in_meta_) return false;
    return Peek() == '~' ? versioned_ : Peek() == '$' && !(heredoc && versioned_);
  }

  Status Scan(Token& token) {
    if (Follows("command") && (Peek() == '{' || Sees("<<<"))) {
      token.kind = Token::Kind::kCommand;
      return Peek() == '{' ? ScanBraceCommand(token) : ScanString(token, 0);
    }
    if (SeesString()) {
      token.kind = Token::Kind::kString;
      return ScanString(token, 0);
    }
    if (IsLetter(Peek())) {
      token.kind = Token::Kind::kName;
      if (TakeWord().size() <= limits::kIdBytes) return OkStatus();
      return Invalid("{}:{}: a name is longer than the limit of {}", path_, line_,
                     limits::kIdBytes);
    }
    if (absl::ascii_isdigit(Peek()) || (Peek() == '.' && absl::ascii_isdigit(Peek(1)))) {
      token.kind = Token::Kind::kNumber;
      ScanNumber();
    } else {
      token.kind = Token::Kind::kSymbol;
      ScanSymbol();
    }
    return OkStatus();
  }

  void ScanNumber() {
    TakeWord();
    if (Take(".")) TakeWord();
    const bool exponent = text_[at_ - 1] == 'e' || text_[at_ - 1] == 'E';
    if (exponent && (Take("+") || Take("-"))) TakeWord();
  }

  void ScanSymbol() {
    for (const std::string_view pair : {"==", "!=", "<=", ">=", "&&", "||", "**"}) {
      if (Take(pair)) return;
    }
    Advance();
    while (IsContinuationByte(Peek())) Advance();  // Never splits a character.
  }

  bool SeesString() const { return Peek() == '"' || Peek() == '\'' || Sees("<<<"); }

  Status ScanString(Token& token, size_t depth) {
    const uint32_t line = line_;
    const bool heredoc = Take("<<<");
    const std::string_view close = heredoc ? ">>>" : text_.substr(at_, 1);
    if (!heredoc) Advance();
    if (heredoc) token.exact = false;  // Its indentation is left in.
    while (!Take(close)) {
      if (AtEnd()) return Unclosed(line, heredoc ? "'<<<'" : "a string");
      if (SeesPlaceholder(heredoc)) {
        RETURN_IF_ERROR(ScanPlaceholder(token, depth + 1));
      } else if (Take("\\")) {
        ScanEscape(token);
      } else {
        token.value += Peek();
        Advance();
      }
    }
    return OkStatus();
  }

  void ScanEscape(Token& token) {
    const char c = Peek();
    Advance();
    if (c == 'n' || c == 't') {
      token.value += c == 'n' ? '\n' : '\t';
      return;
    }
    if (std::string_view("\\\"'~$").find(c) == std::string_view::npos) token.exact = false;
    token.value += c;
  }

  Status ScanPlaceholder(Token& token, size_t depth) {
    if (depth > limits::kNesting) return TooDeep();
    const uint32_t line = line_;
    Advance(2);
    const size_t start = at_;
    for (size_t braces = 1; braces > 0;) {
      if (AtEnd()) return Unclosed(line, "a placeholder");
      if (SeesString()) {
        Token inner;
        RETURN_IF_ERROR(ScanString(inner, depth));
      } else if (absl::ascii_isspace(Peek())) {
        SkipBlanks();
      } else {
        if (Peek() == '{') ++braces;
        if (Peek() == '}') --braces;
        Advance();
      }
    }
    token.placeholders.push_back({token.value.size(), text_.substr(start, at_ - 1 - start), line});
    token.value += ' ';
    return OkStatus();
  }

  Status ScanBraceCommand(Token& token) {
    const uint32_t line = line_;
    Advance();
    for (size_t braces = 0; !AtEnd();) {
      if (SeesPlaceholder(/*heredoc=*/false)) {
        RETURN_IF_ERROR(ScanPlaceholder(token, 1));
      } else if (Take("}")) {
        if (braces == 0 || TaskGoesOn()) return OkStatus();
        --braces;
      } else {
        if (Peek() == '{' && braces_ == CommandBraces::kMayPair) ++braces;
        Advance(Peek() == '\\' ? 2 : 1);
      }
    }
    return Unclosed(line, "the command");
  }

  // Whether WDL comes next, rather than more shell.
  bool TaskGoesOn() const {
    constexpr size_t kLookAhead = 4096;
    Lexer ahead(path_, text_.substr(at_, kLookAhead), braces_);
    ahead.SkipBlanks();
    const bool task_ends = ahead.Take("}");
    ahead.SkipBlanks();
    const std::string_view word = ahead.TakeWord();
    ahead.SkipBlanks();
    if (task_ends) {
      return word.empty() ? ahead.AtEnd()
                          : IsOneOf(word, {"task", "workflow", "struct", "enum", "import"});
    }
    if (ahead.Peek() == '{') {
      return IsOneOf(
          word, {"input", "output", "runtime", "requirements", "hints", "meta", "parameter_meta"});
    }
    if (IsOneOf(word, {"Boolean", "Int", "Float", "String", "File", "Directory", "Array", "Map",
                       "Pair", "Object"}))
      return true;
    // A declaration of a struct's type. The shell has no space before its '='.
    ahead.Take("?");
    ahead.SkipBlanks();
    return !word.empty() && !ahead.TakeWord().empty() && ahead.Sees(" = ");
  }

  Status PairBracket(const Token& token) {
    if (token.kind != Token::Kind::kSymbol) return OkStatus();
    if (IsOneOf(token.text, {"{", "(", "["})) {
      if (open_.size() >= limits::kNesting) return TooDeep();
      if (Follows("meta") || Follows("parameter_meta")) in_meta_ = true;
      open_.push_back(token.last);
    } else if (const size_t which = std::string_view("})]").find(token.text);
               which != std::string_view::npos) {
      if (open_.empty()) return Invalid("{}:{}: '{}' closes nothing", path_, line_, token.text);
      Token& bracket = tokens_[open_.back()];
      if (bracket.text.front() != "{(["[which]) {
        return Invalid("{}:{}: '{}' does not close the '{}' of line {}", path_, line_, token.text,
                       bracket.text, bracket.line);
      }
      bracket.last = token.last;
      open_.pop_back();
      if (open_.size() <= 1) in_meta_ = false;
    }
    return OkStatus();
  }

  std::string_view path_;
  std::string_view text_;
  CommandBraces braces_ = CommandBraces::kFirstEnds;
  size_t at_ = 0;
  uint32_t line_ = 1;
  bool versioned_ = false;
  bool in_meta_ = false;  // Strings have no placeholders there.
  std::vector<Token> tokens_;
  std::vector<uint32_t> open_;
};

}  // namespace

StatusOr<std::vector<Token>> Tokenize(std::string_view path, std::string_view text,
                                      CommandBraces braces) {
  return Lexer(path, text, braces).Run();
}

StatusOr<std::vector<Token>> Tokenize(std::string_view path, const Placeholder& placeholder,
                                      bool versioned) {
  return Lexer(path, placeholder, versioned).Run();
}

}  // namespace wfsearch::wdl
