#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "indexer/languages/snakemake/lexer.h"
#include "indexer/languages/snakemake/syntax.h"

namespace wfsearch::snakemake {

using Nodes = std::vector<const Node*>;

// Reads expressions from a run of tokens. After a fault it gives kUnknown nodes and stays at the
// end, so that callers need only ask once whether it failed.
class ExpressionParser {
 public:
  ExpressionParser(std::span<const Token> tokens, Script& script, size_t depth = 0)
      : tokens_(tokens), script_(script), depth_(depth) {}

  const Token& Peek(size_t ahead = 0) const;
  bool AtEnd() const { return at_ >= tokens_.size(); }
  bool Take(std::string_view word);
  void Expect(std::string_view word);
  std::string Name();
  void Fail();
  // Null unless it failed.
  const Token* fault() const { return fault_; }
  std::span<const Token> Rest();

  const Node* Expression();
  // Several, with commas, are a tuple.
  const Node* Expressions();
  const Node* Targets();
  // Up to `closer` or the end, which is left.
  Nodes Arguments(std::string_view closer);
  Nodes Parameters(std::string_view closer);

  const Node* Make(Node::Kind kind, std::string text = "", Nodes children = {});

 private:
  // Notes the source from the token `first` on.
  const Node* Made(size_t first, Node::Kind kind, std::string text, Nodes children);
  const Node* Tuple(const Node* (ExpressionParser::*item)());
  const Node* Item();
  const Node* Target();
  const Node* Binary(int level);
  const Node* Comparison();
  const Node* Unary();
  const Node* Primary();
  const Node* Subscript();
  const Node* Atom();
  const Node* Display(std::string_view closer);
  const Node* Clauses(const Node* element);
  const Node* Strings();
  void AddPieces(const Token& token, Nodes& pieces);

  std::span<const Token> tokens_;
  Script& script_;
  size_t depth_;
  size_t at_ = 0;
  const Token* fault_ = nullptr;
};

bool IsReserved(std::string_view word);

}  // namespace wfsearch::snakemake
