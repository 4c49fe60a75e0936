#include "indexer/import/cwl/parser.h"

#include <map>
#include <ranges>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/import/cwl/lexer.h"

namespace wfsearch::cwl {
namespace {

using Kind = Expression::Kind;

// Far above any real condition. It keeps the work on one expression small.
constexpr size_t kLongestScript = 16384;

Status NotUnderstood() { return Error(Code::kUnimplemented, "the expression is not understood"); }

// 0 if it is no binary operator.
int Precedence(const Token& token) {
  static const std::map<std::string_view, int> kLevels = {
      {"||", 1}, {"&&", 2},  {"|", 3},          {"^", 4},  {"&", 5},  {"==", 6},
      {"!=", 6}, {"===", 6}, {"!==", 6},        {"<", 7},  {"<=", 7}, {">", 7},
      {">=", 7}, {"in", 7},  {"instanceof", 7}, {"<<", 8}, {">>", 8}, {">>>", 8},
      {"+", 9},  {"-", 9},   {"*", 10},         {"/", 10}, {"%", 10}};
  const auto found = kLevels.find(token.text);
  return found == kLevels.end() ? 0 : found->second;
}

Kind BinaryKind(std::string_view symbol) {
  if (symbol == "&&") return Kind::kAnd;
  if (symbol == "||") return Kind::kOr;
  return symbol.starts_with("==") || symbol.starts_with("!=") ? Kind::kEquality : Kind::kOther;
}

// `return expression`, or `if (expression) then else otherwise`.
struct Statement {
  bool returns = false;
  size_t expression = 0;
  std::vector<Statement> then;
  std::vector<Statement> otherwise;
};

// After a failure every token looks like the end, so the functions below just run out.
class Parser {
 public:
  explicit Parser(std::vector<Token> tokens) : tokens_(std::move(tokens)) {}

  StatusOr<Script> Run() {
    script_.result = Peek().text == "{" ? ParseBody() : ParseParenthesized();
    if (Peek().kind != Token::Kind::kEnd) Fail();
    RETURN_IF_ERROR(status_);
    return std::move(script_);
  }

 private:
  // Counts one level of recursion.
  class Level {
   public:
    explicit Level(Parser& parser) : parser_(parser) {
      if (++parser_.depth_ <= limits::kNesting) return;
      parser_.status_.Update(
          Invalid("an expression is nested deeper than the limit of {} levels", limits::kNesting));
    }
    Level(const Level&) = delete;
    Level& operator=(const Level&) = delete;
    ~Level() { --parser_.depth_; }

   private:
    Parser& parser_;
  };

  const Token& Peek() const { return status_.ok() ? tokens_[at_] : tokens_.back(); }
  bool AtEnd() const { return Peek().kind == Token::Kind::kEnd; }
  void Fail() { status_.Update(NotUnderstood()); }

  bool Accept(std::string_view text) {
    if (Peek().text != text) return false;
    ++at_;
    return true;
  }

  void Expect(std::string_view text) {
    if (!Accept(text)) Fail();
  }

  std::string ExpectName() {
    if (Peek().kind == Token::Kind::kName) return std::string(tokens_[at_++].text);
    Fail();
    return "";
  }

  // The expression covers the tokens from `first` to the last one read.
  size_t Add(Kind kind, std::string_view value, std::vector<size_t> operands, size_t first) {
    const std::string_view last = tokens_[at_ > first ? at_ - 1 : first].text;
    script_.expressions.push_back({kind,
                                   std::string(value),
                                   std::move(operands),
                                   {tokens_[first].text.data(), last.data() + last.size()}});
    return script_.expressions.size() - 1;
  }

  size_t ParseBody() {
    const size_t first = at_;
    std::vector<Statement> statements;
    Expect("{");
    while (!AtEnd() && Peek().text != "}") {
      // Not in a branch, where the variable's value would depend on the path taken.
      if (Accept("var") || Accept("let") || Accept("const")) {
        ParseDeclarations();
      } else {
        ParseStatement(statements);
      }
    }
    Expect("}");
    return Returned(statements, Add(Kind::kName, "undefined", {}, first), first);
  }

  void ParseDeclarations() {
    do {
      const std::string name = ExpectName();
      Expect("=");
      const size_t value = ParseExpression();
      if (name == "inputs" || name == "self" || !locals_.emplace(name, value).second) Fail();
    } while (Accept(","));
  }

  void ParseStatement(std::vector<Statement>& statements) {
    const Level level(*this);
    if (Accept("{")) {
      while (!AtEnd() && Peek().text != "}") ParseStatement(statements);
      Expect("}");
    } else if (Accept("return")) {
      statements.push_back({.returns = true, .expression = ParseExpression()});
      Accept(";");
    } else if (Accept("if")) {
      Statement branch{.expression = ParseParenthesized()};
      ParseStatement(branch.then);
      if (Accept("else")) ParseStatement(branch.otherwise);
      statements.push_back(std::move(branch));
    } else {
      Expect(";");
    }
  }

  // What `statements` return, given that running off their end returns `rest`.
  size_t Returned(const std::vector<Statement>& statements, size_t rest, size_t first) {
    for (const Statement& statement : std::views::reverse(statements)) {
      if (statement.returns) {
        rest = statement.expression;
        continue;
      }
      const size_t then = Returned(statement.then, rest, first);
      const size_t otherwise = Returned(statement.otherwise, rest, first);
      rest = Add(Kind::kConditional, "?", {statement.expression, then, otherwise}, first);
    }
    return rest;
  }

  size_t ParseParenthesized() {
    Expect("(");
    const size_t inner = ParseExpression();
    Expect(")");
    return inner;
  }

  size_t ParseExpression() {
    const Level level(*this);
    const size_t first = at_;
    const size_t test = ParseBinary(1);
    if (!Accept("?")) return test;
    const size_t then = ParseExpression();
    Expect(":");
    const size_t otherwise = ParseExpression();
    return Add(Kind::kConditional, "?", {test, then, otherwise}, first);
  }

  size_t ParseBinary(int weakest) {
    const size_t first = at_;
    size_t left = ParseUnary();
    while (Precedence(Peek()) >= weakest) {
      const Token& symbol = tokens_[at_++];
      const size_t right = ParseBinary(Precedence(symbol) + 1);
      left = Add(BinaryKind(symbol.text), symbol.text, {left, right}, first);
      script_.expressions[left].operator_at =
          static_cast<size_t>(symbol.text.data() - tokens_[first].text.data());
    }
    return left;
  }

  size_t ParseUnary() {
    const size_t first = at_;
    const std::string_view symbol = Peek().text;
    if (!Accept("!") && !Accept("-") && !Accept("+") && !Accept("~") && !Accept("typeof"))
      return ParsePostfix();
    if (symbol == "-" && Peek().kind == Token::Kind::kNumber) {
      const std::string number = "-" + std::string(tokens_[at_++].text);
      return Add(Kind::kNumber, number, {}, first);
    }
    const Level level(*this);
    const size_t operand = ParseUnary();
    return Add(symbol == "!" ? Kind::kNot : Kind::kOther, symbol, {operand}, first);
  }

  size_t ParsePostfix() {
    const size_t first = at_;
    size_t object = ParsePrimary();
    for (;;) {
      if (Accept(".")) {
        const size_t name_at = at_;
        const size_t name = Add(Kind::kString, ExpectName(), {}, name_at);
        object = Add(Kind::kMember, ".", {object, name}, first);
      } else if (Accept("[")) {
        const size_t name = ParseExpression();
        Expect("]");
        object = Add(Kind::kMember, ".", {object, name}, first);
      } else if (Accept("(")) {
        object = Add(Kind::kCall, "()", ParseList({object}, ")"), first);
      } else {
        return object;
      }
    }
  }

  std::vector<size_t> ParseList(std::vector<size_t> items, std::string_view closer) {
    while (!AtEnd() && Peek().text != closer) {
      items.push_back(ParseExpression());
      if (!Accept(",")) break;
    }
    Expect(closer);
    return items;
  }

  size_t ParsePrimary() {
    const size_t first = at_;
    const Token& token = Peek();
    if (token.text == "(") return ParseParenthesized();
    if (Accept("[")) return Add(Kind::kOther, "[]", ParseList({}, "]"), first);
    if (Accept("function")) return ParseFunction(first);
    if (token.kind == Token::Kind::kEnd || token.kind == Token::Kind::kSymbol) {
      Fail();
      return 0;
    }
    ++at_;
    if (token.kind == Token::Kind::kString) return Add(Kind::kString, token.value, {}, first);
    if (token.kind == Token::Kind::kNumber) return Add(Kind::kNumber, token.text, {}, first);
    if (token.kind == Token::Kind::kPattern) return Add(Kind::kOther, token.text, {}, first);
    const auto local = locals_.find(std::string(token.text));
    return local != locals_.end() ? local->second : Add(Kind::kName, token.text, {}, first);
  }

  size_t ParseFunction(size_t first) {
    const Level level(*this);
    std::map<std::string, size_t> outer = locals_;
    std::vector<size_t> operands;
    Expect("(");
    while (Peek().kind == Token::Kind::kName) {
      const std::string name = ExpectName();
      operands.push_back(Add(Kind::kOther, "parameter " + name, {}, at_ - 1));
      locals_[name] = operands.back();
      Accept(",");
    }
    Expect(")");
    operands.push_back(ParseBody());
    locals_ = std::move(outer);
    return Add(Kind::kOther, "function", std::move(operands), first);
  }

  std::vector<Token> tokens_;
  size_t at_ = 0;
  size_t depth_ = 0;
  Status status_;
  std::map<std::string, size_t> locals_;
  Script script_;
};

}  // namespace

StatusOr<Script> ParseScript(std::string_view field) {
  field = Trim(field);
  if (!field.starts_with('$') || field.size() > kLongestScript) return NotUnderstood();
  std::optional<std::vector<Token>> tokens = Tokenize(field.substr(1));
  if (!tokens) return NotUnderstood();
  return Parser(*std::move(tokens)).Run();
}

}  // namespace wfsearch::cwl
