#include "indexer/languages/javascript/parser.h"

#include <algorithm>
#include <map>
#include <ranges>

#include "indexer/languages/javascript/cursor.h"

namespace wfsearch::javascript {
namespace {

using enum Node::Kind;
using Nodes = std::vector<const Node*>;

// Far above any real condition. It keeps the work on one expression small.
constexpr size_t kLongestScript = 16384;

// 0 if it is no binary operator.
int Precedence(const Token& token) {
  static const std::map<std::string_view, int> kLevels = {
      {"??", 1}, {"||", 1},         {"&&", 2},  {"|", 3},   {"^", 4},  {"&", 5},
      {"==", 6}, {"!=", 6},         {"===", 6}, {"!==", 6}, {"<", 7},  {"<=", 7},
      {">", 7},  {">=", 7},         {"in", 7},  {"<<", 8},  {">>", 8}, {"+", 9},
      {"-", 9},  {"instanceof", 7}, {">>>", 8}, {"*", 10},  {"/", 10}, {"%", 10}};
  const auto found = kLevels.find(token.text);
  return found == kLevels.end() ? 0 : found->second;
}

class Parser : public Cursor {
 public:
  using Cursor::Cursor;

  // With a `closer` the body is statements up to that. Without, it is one expression.
  const Node* Function(size_t first, Nodes parts, std::optional<std::string_view> closer) {
    std::vector<std::string> outer = std::exchange(variables_, {});
    parts.push_back(closer ? Block(*closer) : Add(kReturn, first, {Expression()}));
    Node* function = Add(kFunction, first, std::move(parts));
    function->variables = std::exchange(variables_, std::move(outer));
    return function;
  }

 private:
  const Node* Undefined() { return Add(kName, place(), {}, "undefined"); }

  const Node* Block(std::string_view closer) {
    const size_t first = place();
    Nodes functions;  // They can be called before they are declared.
    Nodes statements;
    while (!AtEnd() && !Sees(closer)) Statement(Sees("function") ? functions : statements);
    if (!closer.empty()) Expect(closer);
    functions.insert(functions.end(), statements.begin(), statements.end());
    return Add(kBlock, first, std::move(functions));
  }

  const Node* Branch() {
    const size_t first = place();
    Nodes statements;
    Statement(statements);
    return Add(kBlock, first, std::move(statements));
  }

  bool AtStatementEnd() const { return Sees(";") || Sees("}") || AtEnd() || Peek().starts_line; }

  void Statement(Nodes& statements) {
    const Level level(*this);
    const size_t first = place();
    if (Accept(";")) return;
    if (const Node* compound = Compound()) return statements.push_back(compound);
    if (Sees("var") || Sees("let") || Sees("const")) {
      Declarations(statements);
    } else if (Sees("return") || Sees("throw")) {
      const Node::Kind kind = Take().text == "return" ? kReturn : kThrow;
      statements.push_back(Add(kind, first, {AtStatementEnd() ? Undefined() : Expression()}));
    } else if (Sees("break") || Sees("continue")) {
      statements.push_back(Add(Take().text == "break" ? kBreak : kOther, first));
    } else {
      statements.push_back(Expression());
    }
    if (!AtStatementEnd()) Fail();
    Accept(";");
  }

  // Null if the next statement has no others in it.
  const Node* Compound() {
    const size_t first = place();
    if (Accept("{")) return Block("}");
    if (Accept("switch")) return Switch(first);
    if (Accept("if"))
      return Add(kIf, first, {Parenthesized(), Branch(), Accept("else") ? Branch() : Undefined()});
    if (Accept("function")) {
      const std::string_view name = ExpectName();
      return Add(kLet, first, {FunctionAfterName(first)}, name);
    }
    if (Accept("for") || Accept("while") || Accept("catch")) {
      Expect("(");
      for (int open = 1; open > 0 && !AtEnd(); Take()) open += Sees("(") - Sees(")");
    } else if (!Accept("do") && !Accept("try") && !Accept("finally")) {
      return nullptr;
    }
    Branch();
    return Add(kOther, first);
  }

  void Declarations(Nodes& statements) {
    const bool is_var = Take().text == "var";
    do {
      const size_t first = place();
      const Node* name = Add(kName, first, {}, ExpectName());
      const Node* value = Accept("=") ? Expression() : nullptr;
      if (!is_var) {
        statements.push_back(Add(kLet, first, {value ? value : Undefined()}, name->value));
        continue;
      }
      variables_.push_back(name->value);
      if (value != nullptr) statements.push_back(Add(kAssign, first, {name, value}));
    } while (Accept(","));
  }

  // Removes a final `break`, and says whether there was one.
  bool TakeBreak(Nodes& statements) {
    if (!statements.empty() && statements.back()->kind == kBlock) {
      Nodes inner = statements.back()->parts;
      if (!TakeBreak(inner)) return false;
      statements.back() = Add(kBlock, place(), std::move(inner));
      return true;
    }
    if (statements.empty() || statements.back()->kind != kBreak) return false;
    statements.pop_back();
    return true;
  }

  const Node* Switch(size_t first) {
    const Node* subject = Parenthesized();
    std::vector<std::pair<const Node*, Nodes>> cases;
    for (Expect("{"); !AtEnd() && !Sees("}");) {
      const Node* label = Accept("case") ? Expression() : nullptr;
      if (label == nullptr) Expect("default");
      Expect(":");
      Nodes& body = cases.emplace_back(label, Nodes()).second;
      while (!AtEnd() && !Sees("}") && !Sees("case") && !Sees("default")) Statement(body);
    }
    Expect("}");
    std::vector<std::pair<const Node*, const Node*>> arms;  // From the last to the first.
    const Node* chain = Undefined();
    for (auto& [label, body] : std::views::reverse(cases)) {
      if (!TakeBreak(body) && !arms.empty()) body.push_back(arms.back().second);
      arms.emplace_back(label, Add(kBlock, first, std::move(body)));
      if (label == nullptr) chain = arms.back().second;
    }
    for (const auto& [label, body] : arms) {
      if (label != nullptr)
        chain = Add(kIf, first, {Add(kBinary, first, {subject, label}, "==="), body, chain});
    }
    return chain;
  }

  const Node* Parenthesized() {
    Expect("(");
    const Node* inner = Expression();
    Expect(")");
    return inner;
  }

  const Node* Expression() {
    const Level level(*this);
    const size_t first = place();
    if (SeesArrow()) {
      Nodes parameters = Sees("(") ? Parameters() : Nodes{Add(kName, first, {}, ExpectName())};
      Expect("=>");
      return Function(first, std::move(parameters),
                      Accept("{") ? std::optional<std::string_view>("}") : std::nullopt);
    }
    const Node* left = Binary(1);
    if (Accept("=")) return Add(kAssign, first, {left, Expression()});
    if (Sees("+=") || Sees("-=") || Sees("*=") || Sees("/=")) {
      const std::string_view symbol = Take().text.substr(0, 1);
      return Add(kAssign, first, {left, Add(kBinary, first, {left, Expression()}, symbol)});
    }
    if (!Accept("?")) return left;
    const Node* then = Expression();
    Expect(":");
    return Add(kConditional, first, {left, then, Expression()});
  }

  bool SeesArrow() const {
    size_t ahead = Sees("(") ? 1 : 0;
    while (Sees("(") && (Peek(ahead).kind == Token::Kind::kName || Peek(ahead).text == ","))
      ++ahead;
    return Peek(ahead + 1).text == "=>";
  }

  const Node* Binary(int weakest) {
    const size_t first = place();
    const Node* left = Unary();
    while (Precedence(Peek()) >= weakest) {
      const Token& symbol = Take();
      const int level = Precedence(symbol);
      left = Add(level <= 2 ? kLogical : kBinary, first, {left, Binary(level + 1)}, symbol.text);
    }
    return left;
  }

  const Node* Unary() {
    const size_t first = place();
    const std::string_view symbol = Peek().text;
    const bool changes = Accept("++") || Accept("--") || Accept("delete") || Accept("new");
    if (!changes && !Accept("!") && !Accept("-") && !Accept("+") && !Accept("~") &&
        !Accept("typeof") && !Accept("void"))
      return Postfix();
    const Level level(*this);
    return Add(changes ? kOther : kUnary, first, {Unary()}, symbol);
  }

  const Node* Postfix() {
    const size_t first = place();
    const Node* object = Primary();
    for (;;) {
      const bool has_dot = Accept(".") || Accept("?.");
      if (Accept("[")) {
        const Node* name = Expression();
        Expect("]");
        object = Add(kMember, first, {object, name});
      } else if (has_dot) {
        object = Add(kMember, first, {object, Add(kString, first, {}, ExpectName())});
      } else if (Accept("(")) {
        object = Add(kCall, first, List({object}, ")"));
      } else {
        const bool changes = !Peek().starts_line && (Accept("++") || Accept("--"));
        return changes ? Add(kOther, first) : object;
      }
    }
  }

  Nodes List(Nodes items, std::string_view closer) {
    while (!AtEnd() && !Sees(closer)) {
      if (closer == "}") items.push_back(Key());
      items.push_back(Expression());
      if (!Accept(",")) break;
    }
    Expect(closer);
    return items;
  }

  const Node* Key() {
    const size_t first = place();
    if (Peek().kind == Token::Kind::kSymbol) Fail();
    const Node* key =
        Peek().kind == Token::Kind::kName ? Add(kString, first, {}, Take().text) : Primary();
    Expect(":");
    return key;
  }

  const Node* Primary() {
    const size_t first = place();
    if (Sees("(")) return Parenthesized();
    if (Accept("[")) return Add(kList, first, List({}, "]"));
    if (Accept("{")) return Add(kObject, first, List({}, "}"));
    if (Accept("function")) return FunctionAfterName(first);
    const Token& token = Take();
    if (token.kind == Token::Kind::kString) return Add(kString, first, {}, token.value);
    if (token.kind == Token::Kind::kPattern) return Add(kPattern, first, {}, token.text);
    if (token.kind == Token::Kind::kSymbol) Fail();
    Node* node = Add(token.kind == Token::Kind::kNumber ? kNumber : kName, first, {}, token.text);
    node->number = token.number;
    return node;
  }

  Nodes Parameters() {
    Expect("(");
    Nodes names = List({}, ")");
    if (!std::ranges::all_of(names, [](const Node* name) { return name->kind == kName; })) Fail();
    return names;
  }

  const Node* FunctionAfterName(size_t first) {
    Nodes parameters = Parameters();
    Expect("{");
    return Function(first, std::move(parameters), "}");
  }

  std::vector<std::string> variables_;  // Of the function being read.
};

}  // namespace

StatusOr<Script> ParseBracket(std::string_view source) {
  std::optional<std::vector<Token>> tokens =
      Tokenize(source.substr(0, kLongestScript), Extent::kOneBracket);
  if (!tokens) return NotUnderstood();
  Parser parser(*std::move(tokens));
  const auto closer = parser.Accept("{") ? std::optional<std::string_view>("}") : std::nullopt;
  return parser.Finish(parser.Function(0, {}, closer), source);
}

StatusOr<Script> ParseStatements(std::string_view source) {
  if (source.size() > kLongestScript) return NotUnderstood();
  std::optional<std::vector<Token>> tokens = Tokenize(source, Extent::kAll);
  if (!tokens) return NotUnderstood();
  Parser parser(*std::move(tokens));
  return parser.Finish(parser.Function(0, {}, ""), source);
}

}  // namespace wfsearch::javascript
