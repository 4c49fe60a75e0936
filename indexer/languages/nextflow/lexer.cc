#include "indexer/languages/nextflow/lexer.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <array>

#include "common/base/limits.h"

namespace wfsearch::nextflow {
namespace {

using Kind = Token::Kind;
using Tokens = std::vector<Token>;

// Longest first. `>>` is left as two tokens, because it also closes type arguments.
constexpr auto kSymbols = std::to_array<std::string_view>(
    {"==~", "===", "!==", "<=>", "..<", "<<=", "**=", "==", "!=", "<=", ">=",
     "&&",  "||",  "=~",  "?:",  "?.",  "*.",  ".&",  "..", "->", "<<", "++",
     "--",  "+=",  "-=",  "*=",  "/=",  "%=",  "|=",  "&=", "^=", "?=", "**"});

bool IsNameStart(char c) { return absl::ascii_isalpha(c) || c == '_' || !absl::ascii_isascii(c); }
bool IsNamePart(char c) { return IsNameStart(c) || absl::ascii_isdigit(c) || c == '$'; }

// Whether a slash after `token` divides, rather than opens a string.
bool EndsValue(const Token& token) {
  if (token.kind == Kind::kSymbol) return token.IsCloser() || token.Is("++") || token.Is("--");
  return !token.Is("return") && !token.Is("case") && !token.Is("in") && !token.Is("assert");
}

class Lexer {
 public:
  Lexer(std::string_view path, std::string_view text) : path_(path), text_(text) {}

  StatusOr<Tokens> Run() {
    if (At("#!")) SkipLine();
    Tokens tokens;
    RETURN_IF_ERROR(ReadCode(0, tokens));
    tokens.push_back(End());
    return tokens;
  }

 private:
  bool Done() const { return at_ >= text_.size(); }
  bool At(std::string_view word) const {
    return Peek() == word[0] && text_.substr(at_).starts_with(word);
  }
  char Peek(size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0';
  }
  void Advance(size_t count = 1) {
    for (; count > 0 && !Done(); --count) line_ += text_[at_++] == '\n' ? 1 : 0;
  }
  Token End() const { return {.starts_line = true, .line = line_, .source = text_.substr(at_, 0)}; }
  void SkipLine() { at_ = std::min(text_.find('\n', at_), text_.size()); }
  Status Fault(uint32_t line, std::string_view cause) const {
    return Invalid("{}:{}: {}", path_, line, cause);
  }

  Status Count() {
    if (++count_ <= limits::kDocumentNodes) return OkStatus();
    return Invalid("{}:{}: more tokens than the limit of {}", path_, line_, limits::kDocumentNodes);
  }

  // Gives whether a line ended.
  StatusOr<bool> SkipSpace() {
    bool line_ended = false;
    while (!Done()) {
      if (At("//")) {
        SkipLine();
      } else if (At("/*")) {
        const size_t end = text_.find("*/", at_ + 2);
        if (end == std::string_view::npos) return Fault(line_, "a comment is never closed");
        Advance(end + 2 - at_);
      } else if (At("\\\n") || At("\u00a0")) {
        Advance(2);
      } else if (absl::ascii_isspace(Peek())) {
        line_ended |= Peek() == '\n';
        Advance();
      } else {
        break;
      }
    }
    return line_ended;
  }

  // Reads to the end of the file or, `depth` strings deep, up to the brace that ends a `${`.
  Status ReadCode(size_t depth, Tokens& tokens) {
    std::vector<size_t> open;
    while (true) {
      ASSIGN_OR_RETURN(const bool line_ended, SkipSpace());
      if (Done() || (depth > 0 && open.empty() && At("}"))) break;
      if (depth + open.size() > limits::kNesting)
        return Invalid("{}:{}: nested deeper than the limit of {}", path_, line_, limits::kNesting);
      RETURN_IF_ERROR(Count());
      Token token{.starts_line = line_ended && (open.empty() || tokens[open.back()].Is("{")),
                  .line = line_};
      const size_t start = at_;
      const bool after_value = !tokens.empty() && !token.starts_line && EndsValue(tokens.back());
      RETURN_IF_ERROR(ReadToken(depth + open.size(), after_value, token));
      token.source = text_.substr(start, at_ - start);
      tokens.push_back(std::move(token));
      RETURN_IF_ERROR(PairBracket(tokens, open));
    }
    if (open.empty()) return OkStatus();
    const Token& opener = tokens[open.back()];
    return Invalid("{}:{}: '{}' is never closed", path_, opener.line, opener.source);
  }

  Status PairBracket(Tokens& tokens, std::vector<size_t>& open) const {
    const Token& last = tokens.back();
    if (last.IsOpener()) open.push_back(tokens.size() - 1);
    if (!last.IsCloser()) return OkStatus();
    if (open.empty()) return Invalid("{}:{}: '{}' closes nothing", path_, last.line, last.source);
    Token& opener = tokens[open.back()];
    if (!last.Is(opener.Is("(") ? ")" : opener.Is("[") ? "]" : "}")) {
      return Invalid("{}:{}: '{}' does not close the '{}' of line {}", path_, last.line,
                     last.source, opener.source, opener.line);
    }
    opener.closer = static_cast<uint32_t>(tokens.size() - 1);
    open.pop_back();
    return OkStatus();
  }

  Status ReadToken(size_t depth, bool after_value, Token& token) {
    for (const std::string_view quote : {R"(""")", "'''", "\"", "'"}) {
      if (At(quote)) return ReadString(quote, quote, depth, token);
    }
    if (At("$/")) return ReadString("$/", "/$", depth, token);
    if (At("/") && !after_value) return ReadString("/", "/", depth, token);
    if (absl::ascii_isdigit(Peek())) {
      token.kind = Kind::kNumber;
      while (absl::ascii_isalnum(Peek()) || Peek() == '_' ||
             (Peek() == '.' && absl::ascii_isdigit(Peek(1))))
        Advance();
    } else if (IsNamePart(Peek())) {
      token.kind = Kind::kName;
      while (IsNamePart(Peek()) && !At("\u00a0")) Advance();
    } else {
      token.kind = Kind::kSymbol;
      const auto symbol = std::ranges::find_if(kSymbols, [&](auto word) { return At(word); });
      Advance(symbol == kSymbols.end() ? 1 : symbol->size());
    }
    return OkStatus();
  }

  Status ReadString(std::string_view opener, std::string_view closer, size_t depth, Token& token) {
    const bool one_line = opener == "'" || opener == "\"";
    const bool interpolates = !opener.starts_with('\'');
    token.kind = Kind::kString;
    Advance(opener.size());
    size_t piece = 0;  // Where the text since the last insert starts.
    while (!At(closer)) {
      if (Done() || (one_line && At("\n"))) return Fault(token.line, "a string is never closed");
      if (ReadEscape(opener, token.value)) continue;
      if (interpolates && At("$") && (Peek(1) == '{' || IsNameStart(Peek(1)))) {
        token.kind = Kind::kTemplate;
        token.pieces.push_back(token.value.substr(piece));
        Tokens& code = token.inserts.emplace_back();
        RETURN_IF_ERROR(At("${") ? ReadBraced(depth + 1, code, token.value)
                                 : ReadDotted(code, token.value));
        code.push_back(End());
        piece = token.value.size();
        continue;
      }
      token.value += Peek();
      Advance();
    }
    Advance(closer.size());
    // In """say "hi"""" the first of the four quotes belongs to the text.
    for (int extra = 0; closer.size() == 3 && extra < 2 && Peek() == closer[0]; ++extra) {
      token.value += Peek();
      Advance();
    }
    if (token.kind == Kind::kTemplate) token.pieces.push_back(token.value.substr(piece));
    return OkStatus();
  }

  bool ReadEscape(std::string_view opener, std::string& value) {
    const bool is_escape = opener == "/"    ? At("\\/")
                           : opener == "$/" ? At("$$") || At("$/")
                                            : At("\\");
    if (!is_escape) return false;
    const char c = Peek(1);
    if (c != '\n') value += c == 'n' ? '\n' : c == 't' ? '\t' : c;
    Advance(2);
    return true;
  }

  // ${...}
  Status ReadBraced(size_t depth, Tokens& code, std::string& value) {
    Advance(2);
    RETURN_IF_ERROR(ReadCode(depth, code));
    Advance();
    value += "${";
    if (std::ranges::all_of(code, [](const Token& t) { return t.IsName() || t.Is("."); })) {
      for (const Token& part : code) value += part.source;
    }
    value += '}';
    return OkStatus();
  }

  // $a.b.c
  Status ReadDotted(Tokens& code, std::string& value) {
    const size_t start = at_;
    do {
      RETURN_IF_ERROR(Count());
      if (At(".")) code.push_back({Kind::kSymbol, false, line_, 0, text_.substr(at_, 1)});
      const size_t name = ++at_;
      while (IsNamePart(Peek()) && !At("$")) ++at_;
      code.push_back({Kind::kName, false, line_, 0, text_.substr(name, at_ - name)});
    } while (At(".") && IsNameStart(Peek(1)));
    value += text_.substr(start, at_ - start);
    return OkStatus();
  }

  std::string_view path_;
  std::string_view text_;
  size_t at_ = 0;
  size_t count_ = 0;
  uint32_t line_ = 1;
};

}  // namespace

StatusOr<std::vector<Token>> Tokenize(std::string_view path, std::string_view text) {
  return Lexer(path, text).Run();
}

}  // namespace wfsearch::nextflow
