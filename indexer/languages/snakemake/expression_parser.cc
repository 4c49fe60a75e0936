#include "indexer/languages/snakemake/expression_parser.h"

#include <algorithm>
#include <ranges>

#include "common/base/limits.h"
#include "common/base/one_of.h"

namespace wfsearch::snakemake {
namespace {

using enum Node::Kind;

// How tightly operators bind.
enum Level : uint8_t { kOr = 1, kAnd, kNot, kBitOr, kXor, kBitAnd, kShift, kSum, kProduct };

int LevelOf(const Token& token) {
  const std::string_view sign = token.source;
  if (token.kind == Token::Kind::kName) return sign == "or" ? kOr : sign == "and" ? kAnd : 0;
  if (IsOneOf(sign, {"*", "/", "//", "%", "@"})) return kProduct;
  if (IsOneOf(sign, {"+", "-"})) return kSum;
  if (IsOneOf(sign, {"<<", ">>"})) return kShift;
  return sign == "&" ? kBitAnd : sign == "^" ? kXor : sign == "|" ? kBitOr : 0;
}

bool IsString(const Token& token) {
  return token.kind == Token::Kind::kText || token.kind == Token::Kind::kFormat;
}

bool StartsExpression(const Token& token) {
  if (token.kind == Token::Kind::kName)
    return !IsReserved(token.source) || IsOneOf(token.source, {"not", "lambda", "await"});
  return token.kind == Token::Kind::kSign
             ? IsOneOf(token.source, {"(", "[", "{", "-", "+", "~", "*", "..."})
             : token.kind != Token::Kind::kEnd;
}

}  // namespace

bool IsReserved(std::string_view word) {
  return IsOneOf(word,
                 {"and",    "as",   "assert", "async",  "await",  "break",   "class",    "continue",
                  "def",    "del",  "elif",   "else",   "except", "finally", "for",      "from",
                  "global", "if",   "import", "in",     "is",     "lambda",  "nonlocal", "not",
                  "or",     "pass", "raise",  "return", "try",    "while",   "with",     "yield"});
}

const Token& ExpressionParser::Peek(size_t ahead) const {
  static const Token kEnd;
  return at_ + ahead < tokens_.size() ? tokens_[at_ + ahead] : kEnd;
}

bool ExpressionParser::Take(std::string_view word) {
  if (!Peek().Is(word)) return false;
  ++at_;
  return true;
}

void ExpressionParser::Expect(std::string_view word) {
  if (!Take(word)) Fail();
}

std::string ExpressionParser::Name() {
  if (Peek().kind != Token::Kind::kName || IsReserved(Peek().source)) Fail();
  return AtEnd() ? "" : std::string(tokens_[at_++].source);
}

void ExpressionParser::Fail() {
  if (fault_ == nullptr) fault_ = &Peek();
  at_ = tokens_.size();
}

std::span<const Token> ExpressionParser::Rest() {
  return tokens_.subspan(std::exchange(at_, tokens_.size()));
}

const Node* ExpressionParser::Make(Node::Kind kind, std::string text, Nodes children) {
  return Made(at_, kind, std::move(text), std::move(children));
}

const Node* ExpressionParser::Made(size_t first, Node::Kind kind, std::string text,
                                   Nodes children) {
  Node node{.kind = kind, .text = std::move(text), .children = std::move(children)};
  if (!tokens_.empty()) node.line = tokens_[first < at_ ? first : 0].line;
  if (first < at_) node.source = {tokens_[first].source.begin(), tokens_[at_ - 1].source.end()};
  for (const Node* child : node.children) node.height = std::max(node.height, child->height + 1);
  // A long chain of operators is as deep as nested brackets.
  if (node.height > limits::kNesting && !node.source.empty())
    node = {.line = node.line, .source = node.source};
  return &script_.nodes.emplace_back(std::move(node));
}

const Node* ExpressionParser::Expression() {
  const size_t first = at_;
  if (++depth_ > limits::kNesting + 1) Fail();
  const Node* node = nullptr;
  if (Take("lambda")) {
    Nodes parts = Parameters(":");
    Expect(":");
    parts.insert(parts.begin(), Make(kReturn, "", {Expression()}));
    node = Made(first, kFunction, "", std::move(parts));
  } else if (Take("yield")) {
    const bool spreads = Take("from");
    const Node* value = StartsExpression(Peek()) ? Expressions() : Make(kName, "None");
    node = Made(first, kYield, "", {spreads ? Make(kSpread, "*", {value}) : value});
  } else if (Peek(1).Is(":=")) {
    const Node* target = Make(kName, Name());
    Expect(":=");
    node = Made(first, kAssign, "", {Expression(), target});
  } else if (node = Binary(kOr); Take("if")) {
    const Node* test = Binary(kOr);
    Expect("else");
    node = Made(first, kTernary, "", {test, node, Expression()});
  }
  --depth_;
  return node;
}

const Node* ExpressionParser::Item() {
  return Take("*") ? Make(kSpread, "*", {Binary(kBitOr)}) : Expression();
}

const Node* ExpressionParser::Target() {
  return Take("*") ? Make(kSpread, "*", {Primary()}) : Primary();
}

const Node* ExpressionParser::Tuple(const Node* (ExpressionParser::*item)()) {
  const size_t first = at_;
  Nodes items = {(this->*item)()};
  if (!Peek().Is(",")) return items[0];
  while (Take(",") && StartsExpression(Peek())) items.push_back((this->*item)());
  return Made(first, kList, "", std::move(items));
}

const Node* ExpressionParser::Expressions() { return Tuple(&ExpressionParser::Item); }
const Node* ExpressionParser::Targets() { return Tuple(&ExpressionParser::Target); }

const Node* ExpressionParser::Binary(int level) {
  const size_t first = at_;
  const Node* node = nullptr;
  if (level <= kNot) {
    size_t nots = 0;
    while (Take("not")) ++nots;
    for (node = Comparison(); nots > 0; --nots) node = Made(first, kOperator, "not", {node});
  } else {
    node = Unary();
  }
  for (int its = 0; (its = LevelOf(Peek())) >= level && (level > kNot || its < kNot);) {
    const std::string sign(tokens_[at_++].source);
    node = Made(first, kOperator, sign, {node, Binary(its + 1)});
  }
  return node;
}

// a < b < c is a < b and b < c.
const Node* ExpressionParser::Comparison() {
  const size_t first = at_;
  const Node* left = Binary(kBitOr);
  const Node* all = nullptr;
  for (;;) {
    std::string sign(Peek().source);
    const bool has_not = (sign == "not" && Peek(1).Is("in")) || (sign == "is" && Peek(1).Is("not"));
    if (!has_not && !IsOneOf(sign, {"==", "!=", "<", "<=", ">", ">=", "in", "is"})) break;
    at_ += has_not ? 2 : 1;
    const Node* right = Binary(kBitOr);
    const Node* test = Made(first, kOperator, sign == "not" ? "in" : sign, {left, right});
    if (has_not) test = Made(first, kOperator, "not", {test});
    all = all == nullptr ? test : Made(first, kOperator, "and", {all, test});
    // A tall operand is not shared, since the tree would then double with each level.
    left = right->height <= 4 ? right : Make(kUnknown);
  }
  return all != nullptr ? all : left;
}

const Node* ExpressionParser::Unary() {
  const size_t first = at_;
  const std::string sign(Peek().source);
  const bool has_sign = Take("-") || Take("+") || Take("~") || Take("await");
  const Node* node = has_sign ? nullptr : Primary();
  if (!has_sign && !Take("**")) return node;
  if (++depth_ > limits::kNesting) Fail();
  node = has_sign ? Made(first, kOperator, sign, {Unary()})
                  : Made(first, kOperator, "**", {node, Unary()});
  --depth_;
  return node;
}

const Node* ExpressionParser::Primary() {
  const size_t first = at_;
  const Node* node = Atom();
  for (;;) {
    if (Take(".")) {
      node = Made(first, kAttribute, Name(), {node});
    } else if (Take("(")) {
      Nodes parts = Arguments(")");
      Expect(")");
      parts.insert(parts.begin(), node);
      node = Made(first, kCall, "", std::move(parts));
    } else if (Take("[")) {
      Nodes keys = {Subscript()};
      while (Take(",") && !Peek().Is("]")) keys.push_back(Subscript());
      Expect("]");
      node = Made(first, kIndex, "", {node, keys.size() == 1 ? keys[0] : Make(kList, "", keys)});
    } else {
      return node;
    }
  }
}

const Node* ExpressionParser::Subscript() {
  const auto bound = [&] { return StartsExpression(Peek()) ? Item() : Make(kName, "None"); };
  const Node* from = Peek().Is(":") ? bound() : Item();
  if (!Take(":")) return from;
  const Node* to = bound();
  Take(":");
  return Make(kSlice, "", {from, to, bound()});
}

Nodes ExpressionParser::Arguments(std::string_view closer) {
  Nodes arguments;
  while (!AtEnd() && !Peek().Is(closer)) {
    const size_t first = at_;
    if (const std::string sign(Peek().source); Take("*") || Take("**")) {
      arguments.push_back(Make(kSpread, sign, {Expression()}));
    } else if (Peek(1).Is("=")) {
      const std::string name = Name();
      Expect("=");
      arguments.push_back(Make(kNamed, name, {Expression()}));
    } else if (arguments.push_back(Expression()); Peek().Is("for")) {
      arguments.back() = Made(first, kGather, "list", {Clauses(arguments.back())});
    }
    if (!Take(",")) break;
  }
  return arguments;
}

Nodes ExpressionParser::Parameters(std::string_view closer) {
  Nodes parameters;
  while (!AtEnd() && !Peek().Is(closer)) {
    const std::string sign(Peek().source);
    const bool spreads = Take("*") || Take("**") || Take("/");
    if (!spreads || Peek().kind == Token::Kind::kName) {
      const std::string name = Name();
      if (closer != ":" && Take(":")) Expression();
      parameters.push_back(spreads     ? Make(kSpread, sign, {Make(kName, name)})
                           : Take("=") ? Make(kNamed, name, {Expression()})
                                       : Make(kNamed, name));
    }
    if (!Take(",")) break;
  }
  return parameters;
}

const Node* ExpressionParser::Atom() {
  const size_t first = at_;
  if (IsString(Peek())) return Strings();
  if (Peek().kind == Token::Kind::kNumber)
    return Made(first, kNumber, std::string(tokens_[at_++].source), {});
  if (Take("...")) return Made(first, kUnknown, "", {});
  for (const auto& [opener, closer] : {std::pair("(", ")"), {"[", "]"}, {"{", "}"}}) {
    if (Take(opener)) return Display(closer);
  }
  std::string name = Name();
  return Made(first, kName, std::move(name), {});
}

const Node* ExpressionParser::Display(std::string_view closer) {
  const size_t first = at_ - 1;
  Nodes items;
  bool is_dict = closer == "}" && Peek().Is("}");
  bool has_comma = false;
  const Node* clauses = nullptr;
  while (!AtEnd() && !Peek().Is(closer)) {
    items.push_back(Take("**") ? Make(kSpread, "**", {Binary(kBitOr)}) : Item());
    if (closer == "}" && Take(":")) items.back() = Make(kPair, "", {items.back(), Expression()});
    is_dict |= items.back()->kind == kPair || items.back()->Is(kSpread, "**");
    if (items.size() == 1 && Peek().Is("for")) clauses = Clauses(items[0]);
    if (!Take(",")) break;
    has_comma = true;
  }
  Expect(closer);
  const std::string type = is_dict ? "dict" : closer == "}" ? "set" : "list";
  if (clauses != nullptr) return Made(first, kGather, type, {clauses});
  if (closer == ")" && items.size() == 1 && !has_comma) return items[0];
  return Made(first, is_dict ? kDict : kList, type, std::move(items));
}

const Node* ExpressionParser::Clauses(const Node* element) {
  std::vector<Nodes> clauses;
  while (Peek().Is("for") || Peek().Is("if")) {
    if (Take("if")) {
      clauses.push_back({Binary(kOr)});
      continue;
    }
    Expect("for");
    const Node* target = Targets();
    Expect("in");
    clauses.push_back({Binary(kOr), target});
  }
  if (clauses.size() > limits::kNesting) return Make(kYield, "", {Make(kUnknown)});
  const Node* body = Make(kYield, "", {element});
  for (auto& clause : std::views::reverse(clauses)) {
    clause.push_back(body);
    body = Make(clause.size() == 2 ? kIf : kFor, "", clause);
  }
  return body;
}

const Node* ExpressionParser::Strings() {
  const size_t first = at_;
  Nodes pieces;
  std::string text;
  while (IsString(Peek())) {
    const Token& token = tokens_[at_++];
    if (token.kind == Token::Kind::kText) {
      text += Unescape(token.body, token.is_raw);
      continue;
    }
    pieces.push_back(Make(kText, std::exchange(text, "")));
    AddPieces(token, pieces);
  }
  if (pieces.empty()) return Made(first, kText, std::move(text), {});
  pieces.push_back(Make(kText, std::move(text)));
  return Made(first, kFormat, "", std::move(pieces));
}

void ExpressionParser::AddPieces(const Token& token, Nodes& pieces) {
  const std::string_view body = token.body;
  std::string literal;
  for (size_t at = 0; at < body.size(); ++at) {
    const bool is_doubled = body.substr(at, 2) == "{{" || body.substr(at, 2) == "}}";
    const size_t end = body[at] == '{' && !is_doubled ? EndOfField(body, at + 1) : body.size();
    if (end >= body.size()) {
      literal += body[at];
      at += is_doubled ? 1 : 0;
      continue;
    }
    pieces.push_back(Make(kText, Unescape(std::exchange(literal, ""), token.is_raw)));
    const StatusOr<Lexed> field = Lex("", body.substr(at + 1, end - at - 1), token.line);
    ExpressionParser parser(field.ok() ? field->tokens : std::span<const Token>(), script_, depth_);
    const Node* value = parser.Expressions();
    // A conversion or a format changes the text.
    const bool is_plain = body[end] == '}' && parser.AtEnd() && parser.fault() == nullptr;
    pieces.push_back(is_plain ? value : Make(kUnknown));
    at = end;
    for (size_t depth = 1; at < body.size(); ++at) {
      depth += body[at] == '{' ? 1 : 0;
      if (body[at] == '}' && --depth == 0) break;
    }
  }
  pieces.push_back(Make(kText, Unescape(literal, token.is_raw)));
}

}  // namespace wfsearch::snakemake
