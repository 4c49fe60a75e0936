// The parser behind Parse(), shared by parse_expressions.cc and parse_statements.cc.
//
// Brackets arrive balanced and only Leave() steps over a closing one, so a mistake never spreads
// beyond the brackets around it.

#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "indexer/languages/nextflow/lexer.h"
#include "indexer/languages/nextflow/syntax.h"

namespace wfsearch::nextflow {

class Parser {
 public:
  Parser(std::vector<Token> tokens, Script& script) : tokens_(std::move(tokens)), script_(script) {}

  Status Run();

 private:
  using Kind = Node::Kind;
  using Tokens = std::vector<Token>;
  using Rule = const Node* (Parser::*)();

  const Token& TokenAt(size_t index) const { return tokens_[std::min(index, tokens_.size() - 1)]; }
  const Token& Peek(size_t ahead = 0) const { return TokenAt(at_ + ahead); }
  // The index after the token at `index`, or after the brackets that it opens.
  size_t After(size_t index) const {
    return (TokenAt(index).IsOpener() ? TokenAt(index).closer : index) + 1;
  }
  bool AtStatementEnd() const { return Peek().IsCloser() || Peek().starts_line || Peek().Is(";"); }
  bool Accept(std::string_view word) {
    if (!Peek().Is(word)) return false;
    ++at_;
    return true;
  }
  // Goes on after the brackets opened at `opener`.
  void Leave(size_t opener) { at_ = std::max(at_, After(opener)); }

  // parse_expressions.cc
  Node* Make(Kind kind, size_t start, std::string_view text = "", Nodes children = {});
  const Node* Nested(Rule rule);
  void RefuseNesting();
  void Unexpected();
  const Node* Expression() { return Nested(&Parser::Assignment); }
  const Node* Assignment();
  const Node* Ternary();
  std::string BinaryOperator() const;
  const Node* Binary(int weakest);
  const Node* Unary();
  const Node* Postfix();
  const Node* Member(size_t start, const Node* object);
  const Node* Call(size_t start, const Node* callee, Nodes arguments);
  const Node* Primary();
  const Node* Literal();
  const Node* Insert(Tokens code);
  const Node* Closure();
  const Node* Lambda();
  const Node* Argument();
  Nodes Arguments();
  const Node* Parameters(size_t begin, size_t end);
  size_t AfterType(size_t index) const;

  // parse_statements.cc
  Nodes Statements(bool in_case = false);
  const Node* Statement() { return Nested(&Parser::AnyStatement); }
  const Node* AnyStatement();
  const Node* Block();
  const Node* BlockOrClosure();
  const Node* If();
  const Node* Switch();
  const Node* Loop();
  const Node* Try();
  const Node* Jump();
  const Node* Labelled();
  const Node* Declaration();
  const Node* Command();
  const Node* Assertion();
  bool AtComponent() const;
  bool WiresChannels(size_t brace) const;
  const Node* Component();
  const Node* Includes();

  std::vector<Token> tokens_;
  Script& script_;
  size_t at_ = 0;
  size_t depth_ = 0;
  bool is_quiet_ = false;  // In a process or a string, where no step can be lost.
  uint32_t warned_line_ = 0;
  Status status_;
};

}  // namespace wfsearch::nextflow
