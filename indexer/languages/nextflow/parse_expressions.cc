#include <absl/strings/ascii.h>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/nextflow/parser.h"

namespace wfsearch::nextflow {
namespace {

// Bounds each look ahead, which would otherwise make parsing quadratic.
constexpr size_t kLookAhead = 100;

// Higher binds tighter; 0 for what is not a binary operator.
int Precedence(std::string_view op) {
  if (op == "||") return 1;
  if (op == "&&") return 2;
  if (op == "|") return 3;
  if (op == "^") return 4;
  if (op == "&") return 5;
  if (IsOneOf(op, {"==", "!=", "===", "!==", "<=>", "=~", "==~"})) return 6;
  if (IsOneOf(op, {"<", "<=", ">", ">=", "in", "!in", "instanceof", "!instanceof", "as"})) return 7;
  if (IsOneOf(op, {"<<", ">>", ">>>", "..", "..<"})) return 8;
  if (IsOneOf(op, {"+", "-"})) return 9;
  return IsOneOf(op, {"*", "/", "%", "**"}) ? 10 : 0;
}

}  // namespace

Node* Parser::Make(Kind kind, size_t start, std::string_view text, Nodes children) {
  const Token& first = TokenAt(start);
  const std::string_view last = TokenAt(at_ > start ? at_ - 1 : start).source;
  Node node{.kind = kind,
            .line = first.line,
            .text = std::string(text),
            .source = {first.source.begin(), last.end()},
            .children = std::move(children)};
  for (const Node* child : node.children) node.height = std::max(node.height, child->height + 1);
  if (node.height > limits::kNesting) RefuseNesting();
  return &script_.nodes.emplace_back(std::move(node));
}

const Node* Parser::Nested(Rule rule) {
  if (depth_ >= limits::kNesting) {
    RefuseNesting();
    return Make(Kind::kOther, at_);
  }
  ++depth_;
  const Node* node = (this->*rule)();
  --depth_;
  return node;
}

void Parser::RefuseNesting() {
  status_.Update(Invalid("{}:{}: nested deeper than the limit of {}", script_.path, Peek().line,
                         limits::kNesting));
  at_ = tokens_.size();
}

void Parser::Unexpected() {
  constexpr size_t kMostWarnings = 20;
  if (is_quiet_ || warned_line_ == Peek().line || script_.warnings.size() >= kMostWarnings) return;
  warned_line_ = Peek().line;
  script_.warnings.push_back(fmt::format(
      "{}:{}: unexpected {}", script_.path, Peek().line,
      Peek().source.empty() ? "end of file" : "'" + Printable(Shorten(Peek().source, 40)) + "'"));
}

const Node* Parser::Assignment() {
  const size_t start = at_;
  if (TokenAt(After(at_)).Is("->") && (Peek().IsName() || Peek().Is("(")) && at_ > 0 &&
      IsOneOf(TokenAt(at_ - 1).source, {"(", "="}))
    return Lambda();
  const Node* target = Ternary();
  const size_t shifts = !Peek().Is(">") ? 0 : Peek(1).Is(">") ? 2 : 1;
  if (shifts > 0 && Peek(shifts).Is(">=")) {
    at_ += shifts + 1;
    return Make(Kind::kAssign, start, ">>=", {target, Expression()});
  }
  const std::string_view op = Peek().source;
  if (!IsOneOf(op, {"=", "+=", "-=", "*=", "/=", "%=", "|=", "&=", "^=", "?=", "<<=", "**="}))
    return target;
  ++at_;
  return Make(Kind::kAssign, start, op, {target, Expression()});
}

const Node* Parser::Ternary() {
  const size_t start = at_;
  const Node* condition = Binary(1);
  if (Accept("?:")) return Make(Kind::kOperator, start, "?:", {condition, Expression()});
  if (!Accept("?")) return condition;
  const Node* yes = Expression();
  if (Accept(":")) return Make(Kind::kTernary, start, "", {condition, yes, Expression()});
  return Make(Kind::kOther, start, "", {condition, yes});  // The safe index a?[i].
}

std::string Parser::BinaryOperator() const {
  if (Peek().kind != Token::Kind::kSymbol && !Peek().IsName()) return "";
  std::string op(Peek().source);
  // Any other operator at the start of a line continues the line before.
  if (Peek().starts_line && IsOneOf(op, {"+", "-", "in", "as"})) return "";
  if (op == ">" && Peek(Peek(1).Is(">") ? 2 : 1).Is(">=")) return "";
  if (op == ">" && Peek(1).Is(">") && Peek(2).Is(">")) return ">>>";
  if (op == "!" || (op == ">" && Peek(1).Is(">"))) op += Peek(1).source.substr(0, 11);
  return op == "!=" && Peek().Is("!") ? "" : op;
}

const Node* Parser::Binary(int weakest) {
  const size_t start = at_;
  const Node* left = Unary();
  for (std::string op; Precedence(op = BinaryOperator()) >= weakest;) {
    // A chain is one node, so that a long pipe is not a deep tree.
    Nodes operands = {left};
    while (BinaryOperator() == op) {
      at_ += Peek().Is(op) ? 1 : op == ">>>" ? 3 : 2;
      if (op == "as" || op.ends_with("instanceof")) {
        const size_t type = std::exchange(at_, AfterType(at_));
        operands.push_back(Make(Kind::kString, type, TokenAt(type).source));
      } else {
        operands.push_back(Binary(Precedence(op) + 1));
      }
    }
    left = Make(Kind::kOperator, start, op, std::move(operands));
  }
  return left;
}

const Node* Parser::Unary() {
  const size_t start = at_;
  const std::string_view op = Peek().source;
  if (IsOneOf(op, {"!", "-", "+", "~", "*", "++", "--"})) {
    ++at_;
    return Make(Kind::kOperator, start, op, {Nested(&Parser::Unary)});
  }
  const Token& next = TokenAt(After(at_));
  const bool is_cast = op == "(" && Peek(1).IsName() && AfterType(at_ + 1) == Peek().closer &&
                       (absl::ascii_isupper(Peek(1).source[0]) ||
                        IsOneOf(Peek(1).source, {"int", "long", "float", "double", "boolean"})) &&
                       !next.starts_line && next.IsName() && Precedence(next.source) == 0;
  if (!is_cast) return Postfix();
  Leave(start);
  return Make(Kind::kOther, start, "", {Nested(&Parser::Unary)});
}

const Node* Parser::Postfix() {
  const size_t start = at_;
  const Node* node = Primary();
  while (true) {
    const bool same_line = !Peek().starts_line;
    const bool takes_closure = node->kind == Kind::kProperty || node->kind == Kind::kMethod ||
                               node->kind == Kind::kCall || node->kind <= Kind::kTemplate;
    if (Accept(".") || Accept("?.") || Accept("*.") || Accept(".&")) {
      node = Member(start, node);
    } else if (same_line && Peek().Is("(")) {
      node = Call(start, node, Arguments());
    } else if (takes_closure && Peek().Is("{")) {
      node = Call(start, node, {Closure()});
    } else if (same_line && Peek().Is("[")) {
      Nodes operands = Arguments();
      if (operands.size() == 1 && operands[0]->kind == Kind::kString) {
        node = Make(Kind::kProperty, start, operands[0]->text, {node});
      } else {
        operands.insert(operands.begin(), node);
        node = Make(Kind::kOperator, start, "[]", std::move(operands));
      }
    } else if (same_line && (Accept("++") || Accept("--"))) {
      node = Make(Kind::kOperator, start, "++", {node});
    } else {
      return node;
    }
  }
}

const Node* Parser::Member(size_t start, const Node* object) {
  const std::string_view dot = TokenAt(at_ - 1).source;
  Accept("@");
  const Node* name = Peek().IsName() ? Literal() : Primary();
  if (dot == ".&") return Make(Kind::kOperator, start, dot, {object, name});
  // A method of the script is a function, a process or a workflow.
  if (object->Is(Kind::kName, "this") && Peek().Is("(") && !Peek().starts_line) return name;
  if (name->kind != Kind::kName && name->kind != Kind::kString)
    return Make(Kind::kOperator, start, "[]", {object, name});
  Node* property = Make(Kind::kProperty, start, (dot == "*." ? "*" : "") + name->text, {object});
  property->is_safe = dot == "?.";
  return property;
}

const Node* Parser::Call(size_t start, const Node* callee, Nodes arguments) {
  if (callee->kind == Kind::kName || callee->kind == Kind::kString)
    return Make(Kind::kCall, start, callee->text, std::move(arguments));
  const bool is_method = callee->kind == Kind::kProperty;
  arguments.insert(arguments.begin(), is_method ? callee->children[0] : callee);
  Node* call = Make(Kind::kMethod, start, is_method ? callee->text : "call", std::move(arguments));
  call->is_safe = is_method && callee->is_safe;
  return call;
}

const Node* Parser::Primary() {
  const size_t start = at_;
  if (Peek().Is("{")) return Closure();
  if (Peek().Is("[")) {
    const bool is_empty_map = Peek(1).Is(":");
    Nodes items = Arguments();
    const bool is_map = is_empty_map || (!items.empty() && items[0]->kind == Kind::kPair);
    return Make(Kind::kList, start, is_map ? ":" : "", std::move(items));
  }
  if (Peek().Is("switch") && Peek(1).Is("(")) return Nested(&Parser::Switch);
  if (Peek().Is("(")) {
    Nodes items = Arguments();
    return items.size() == 1 ? items[0] : Make(Kind::kList, start, "", std::move(items));
  }
  if (Peek().Is("new") && Peek(1).IsName()) {
    at_ = AfterType(at_ + 1);
    return Make(Kind::kOther, start, "", Peek().Is("(") ? Arguments() : Nodes());
  }
  if (!Peek().IsCloser() && Peek().kind != Token::Kind::kSymbol) return Literal();
  Unexpected();
  if (!Peek().IsCloser()) ++at_;
  return Make(Kind::kOther, start);
}

const Node* Parser::Literal() {
  const size_t start = at_++;
  const Token& token = TokenAt(start);
  if (token.IsName()) return Make(Kind::kName, start, token.source);
  if (token.kind == Token::Kind::kNumber) return Make(Kind::kNumber, start, token.source);
  if (token.kind == Token::Kind::kString) return Make(Kind::kString, start, token.value);
  Nodes parts;
  for (size_t i = 0; i < token.pieces.size(); ++i) {
    if (!token.pieces[i].empty()) parts.push_back(Make(Kind::kPiece, start, token.pieces[i]));
    if (i < token.inserts.size()) parts.push_back(Insert(std::move(tokens_[start].inserts[i])));
  }
  return Make(Kind::kTemplate, start, token.value, std::move(parts));
}

// The code in a template.
const Node* Parser::Insert(Tokens code) {
  if (code.empty()) return Make(Kind::kOther, at_);
  Parser inner(std::move(code), script_);
  inner.depth_ = depth_ + 1;
  inner.is_quiet_ = true;
  Nodes statements = inner.Statements();
  const Node* node = statements.size() == 1
                         ? statements[0]
                         : inner.Make(Kind::kBlock, 0, "", std::move(statements));
  if (!inner.status_.ok()) RefuseNesting();
  return node;
}

// `x -> value` and `(x, y) -> { ... }`, as Java writes closures.
const Node* Parser::Lambda() {
  const size_t start = at_;
  const Node* parameters =
      Peek().IsName() ? Parameters(at_, at_ + 1) : Parameters(at_ + 1, Peek().closer);
  at_ = std::max(at_, After(start) + 1);
  return Make(Kind::kClosure, start, "", {parameters, Block()});
}

const Node* Parser::Closure() {
  const size_t start = at_++;
  size_t arrow = at_;
  for (size_t seen = 0; seen < kLookAhead && arrow < TokenAt(start).closer; ++seen) {
    if (TokenAt(arrow).Is("->")) break;
    arrow = After(arrow);
  }
  const bool has_parameters = TokenAt(arrow).Is("->");
  const Node* parameters = has_parameters
                               ? Parameters(at_, arrow)
                               : Make(Kind::kList, start, "", {Make(Kind::kName, start, "it")});
  if (has_parameters) at_ = std::max(at_, arrow + 1);
  const Node* body = Make(Kind::kBlock, start, "", Statements());
  Leave(start);
  return Make(Kind::kClosure, start, "", {parameters, body});
}

const Node* Parser::Argument() {
  const size_t start = at_;
  const Node* value = Expression();
  if (!Accept(":")) return value;
  if (value->kind == Kind::kName) value = Make(Kind::kString, start, value->text);
  return Make(Kind::kPair, start, "", {value, Expression()});
}

Nodes Parser::Arguments() {
  const size_t start = at_++;
  Nodes arguments;
  while (!Peek().IsCloser()) {
    if (!Accept(",") && !Accept(":") && !Accept(";")) arguments.push_back(Argument());
  }
  Leave(start);
  return arguments;
}

// Those of `Type a, b = 1, c: Type`.
const Node* Parser::Parameters(size_t begin, size_t end) {
  Nodes names;
  for (size_t i = begin; i < end; ++i) {
    size_t name = end;
    const Node* usual = nullptr;
    for (bool named = false; i < end && !TokenAt(i).Is(",");) {
      if (TokenAt(i).Is("=") && usual == nullptr && status_.ok()) {
        const size_t resume = std::exchange(at_, i + 1);
        usual = Expression();
        if (status_.ok()) at_ = resume;
      }
      named |= IsOneOf(TokenAt(i).source, {"=", ":", "in"});
      if (!named && TokenAt(i).IsName()) name = i;
      i = std::max(After(i), AfterType(i));
    }
    if (name == end) continue;
    names.push_back(Make(Kind::kName, name, TokenAt(name).source));
    if (usual != nullptr) names.back() = Make(Kind::kDeclare, name, "", {names.back(), usual});
  }
  return Make(Kind::kList, begin, "", std::move(names));
}

// The index after a type such as java.util.Map<String, int[]>[], or `index` if there is none.
size_t Parser::AfterType(size_t index) const {
  if (!TokenAt(index).IsName()) return index;
  const size_t last = ++index + kLookAhead;
  while (index < last && TokenAt(index).Is(".") && TokenAt(index + 1).IsName()) index += 2;
  int open = 0;
  for (size_t i = index; i < last && (open > 0 || TokenAt(i).Is("<")); i = After(i)) {
    const Token& token = TokenAt(i);
    if (!token.IsName() && !IsOneOf(token.source, {"<", ">", ",", ".", "?", "["})) break;
    if (token.Is("<")) ++open;
    if (token.Is(">") && --open == 0) index = i + 1;
  }
  while (index < last && TokenAt(index).Is("[") && TokenAt(index + 1).Is("]")) index += 2;
  return index;
}

}  // namespace wfsearch::nextflow
