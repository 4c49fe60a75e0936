// A position in a file's tokens, shared by the parsers of statements and of expressions.

#pragma once

#include <algorithm>
#include <span>
#include <string_view>

#include "common/base/status.h"
#include "common/text/unicode.h"
#include "indexer/languages/wdl/lexer.h"

namespace wfsearch::wdl {

class Cursor {
 public:
  Cursor(std::string_view path, std::span<const Token> tokens, std::string_view whole = "the file")
      : path_(path), tokens_(tokens), whole_(whole) {}

  std::string_view path() const { return path_; }
  size_t position() const { return at_; }
  void MoveTo(size_t position) { at_ = std::min(position, tokens_.size() - 1); }

  bool AtEnd() const { return Peek().kind == Token::Kind::kEnd; }
  const Token& Peek(size_t ahead = 0) const {
    return tokens_[std::min(at_ + ahead, tokens_.size() - 1)];
  }
  const Token& Next() {
    const Token& token = Peek();
    MoveTo(at_ + 1);
    return token;
  }
  // Passes one token, or a pair of brackets with all between them.
  void Skip() { MoveTo(size_t{Peek().last} + 1); }
  bool StartsLine() const { return at_ == 0 || tokens_[at_ - 1].line != Peek().line; }

  bool Take(std::string_view word) {
    if (!Peek().Is(word)) return false;
    Next();
    return true;
  }
  Status Expect(std::string_view word) {
    return Take(word) ? OkStatus() : Expected(fmt::format("'{}'", word));
  }
  StatusOr<std::string_view> Name() {
    if (!Peek().is_name()) return Expected("a name");
    return Next().text;
  }
  Status Expected(std::string_view what) const {
    if (AtEnd())
      return Invalid("{}:{}: expected {}, but {} ends", path_, Peek().line, what, whole_);
    return Invalid("{}:{}: expected {}, found '{}'", path_, Peek().line, what,
                   Printable(Shorten(Peek().text, 40)));
  }

  // The source from the token at `start` up to the cursor, which lies beyond it.
  std::string_view TextSince(size_t start) const {
    return {tokens_[start].text.begin(), tokens_[at_ - 1].text.end()};
  }
  uint32_t LineOf(size_t position) const { return tokens_[position].line; }

 private:
  std::string_view path_;
  std::span<const Token> tokens_;
  std::string_view whole_;
  size_t at_ = 0;
};

}  // namespace wfsearch::wdl
