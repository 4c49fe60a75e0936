// The state of the parser: its place among the tokens, and the nodes made so far.

#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common/base/limits.h"
#include "common/base/status.h"
#include "indexer/languages/javascript/lexer.h"
#include "indexer/languages/javascript/syntax.h"

namespace wfsearch::javascript {

inline Status NotUnderstood() {
  return Error(Code::kUnimplemented, "the expression is not understood");
}

// After a failure every token looks like the end, so the parser just runs out.
class Cursor {
 public:
  // Counts one level of recursion.
  class Level {
   public:
    explicit Level(Cursor& cursor) : cursor_(cursor) {
      if (++cursor_.depth_ <= limits::kNesting) return;
      cursor_.status_.Update(
          Invalid("an expression is nested deeper than the limit of {} levels", limits::kNesting));
    }
    Level(const Level&) = delete;
    Level& operator=(const Level&) = delete;
    ~Level() { --cursor_.depth_; }

   private:
    Cursor& cursor_;
  };

  explicit Cursor(std::vector<Token> tokens) : tokens_(std::move(tokens)) {}

  size_t place() const { return at_; }
  const Token& Peek(size_t ahead = 0) const {
    return status_.ok() && at_ + ahead < tokens_.size() ? tokens_[at_ + ahead] : tokens_.back();
  }
  bool Sees(std::string_view text) const { return Peek().text == text; }
  bool AtEnd() const { return Peek().kind == Token::Kind::kEnd; }
  void Fail() { status_.Update(NotUnderstood()); }

  const Token& Take() {
    if (AtEnd()) Fail();
    return AtEnd() ? tokens_.back() : tokens_[at_++];
  }
  bool Accept(std::string_view text) { return Sees(text) && !Take().text.empty(); }
  void Expect(std::string_view text) {
    if (!Accept(text)) Fail();
  }
  std::string_view ExpectName() {
    if (Peek().kind != Token::Kind::kName) Fail();
    return Take().text;
  }

  // The node covers the tokens from `first` to the last one taken.
  Node* Add(Node::Kind kind, size_t first, std::vector<const Node*> parts = {},
            std::string_view value = "") {
    const std::string_view last = tokens_[at_ > first ? at_ - 1 : first].text;
    return &script_.nodes.emplace_back(
        Node{.kind = kind,
             .value = std::string(value),
             .parts = std::move(parts),
             .text = {tokens_[first].text.data(), last.data() + last.size()}});
  }

  StatusOr<Script> Finish(const Node* function, std::string_view source) {
    if (!AtEnd()) Fail();
    RETURN_IF_ERROR(status_);
    script_.function = function;
    script_.length = static_cast<size_t>(tokens_.back().text.data() - source.data());
    return std::move(script_);
  }

 private:
  std::vector<Token> tokens_;
  size_t at_ = 0;
  size_t depth_ = 0;
  Status status_;
  Script script_;
};

}  // namespace wfsearch::javascript
