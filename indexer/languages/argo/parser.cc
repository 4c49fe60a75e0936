#include "indexer/languages/argo/parser.h"

#include <algorithm>
#include <map>

#include "common/base/limits.h"
#include "common/text/unicode.h"

namespace wfsearch::argo {
namespace {

using Kind = Expression::Kind;

// Bounds the work that one condition can cause.
constexpr size_t kLongestCondition = 16384;

enum Level : uint8_t { kNoOperator, kChoice, kOr, kAnd, kComparison, kSum, kProduct, kPrefix };

struct Operator {
  std::string_view name;
  Level level = kNoOperator;
};

Operator InfixOf(const Token& token, Dialect dialect) {
  static const std::map<std::string_view, Level> kLevels = {
      {"?", kChoice},      {"||", kOr},         {"&&", kAnd},        {"==", kComparison},
      {"!=", kComparison}, {"<", kComparison},  {"<=", kComparison}, {">", kComparison},
      {">=", kComparison}, {"=~", kComparison}, {"!~", kComparison}, {"+", kSum},
      {"-", kSum},         {"*", kProduct},     {"/", kProduct},     {"%", kProduct},
      {"**", kProduct}};
  const std::string_view text = token.source;
  if (const auto found = kLevels.find(text); found != kLevels.end()) return {text, found->second};
  if (dialect != Dialect::kDepends && (text == "in" || text == "IN")) return {"in", kComparison};
  if (dialect == Dialect::kWhen && text == "??") return {text, kChoice};
  if (dialect != Dialect::kExpr) return {};
  if (text == "??") return {text, kPrefix};
  if (text == "or") return {"||", kOr};
  if (text == "and") return {"&&", kAnd};
  if (text == "not" || text == "matches" || text == "contains" || text == "startsWith" ||
      text == "endsWith")
    return {text, kComparison};
  return {};
}

Status TooDeep() {
  return Error(Code::kResourceExhausted, "a condition is nested deeper than the limit of {} levels",
               limits::kNesting);
}

Status Adopt(Expression& parent, Expression child) {
  parent.height = std::max(parent.height, child.height + 1);
  parent.operands.push_back(std::move(child));
  return parent.height > limits::kNesting ? TooDeep() : OkStatus();
}

// Makes `inner` the first operand of a new expression, which takes its place.
Status Wrap(Expression& inner, Kind kind, std::string_view text) {
  Expression outer{.kind = kind, .text = std::string(text), .source = inner.source};
  RETURN_IF_ERROR(Adopt(outer, std::move(inner)));
  inner = std::move(outer);
  return OkStatus();
}

StatusOr<Expression> ParseTag(const Token& tag) {
  if (tag.content.starts_with('=')) return Parse(tag.content.substr(1), Dialect::kExpr);
  return Expression{
      .kind = Kind::kVariable, .text = std::string(tag.content), .source = tag.content};
}

StatusOr<Expression> ParseString(std::string_view content, Dialect dialect) {
  // An escape would give one value two spellings.
  if (content.find('\\') != std::string_view::npos) {
    Expression escaped{.text = std::string(content)};
    if (dialect == Dialect::kWhen && content.find("{{") != std::string_view::npos)
      return Invalid("a string has both escapes and tags");
    RETURN_IF_ERROR(Wrap(escaped, Kind::kOperation, "unescape"));
    return escaped;
  }
  if (dialect != Dialect::kWhen || content.find("{{") == std::string_view::npos)
    return Expression{.text = std::string(content)};
  Expression quoted{.kind = Kind::kQuoted};
  for (const Token& token : SplitTags(content)) {
    Expression part{.text = std::string(token.content)};
    if (token.kind == Token::Kind::kTag) {
      ASSIGN_OR_RETURN(part, ParseTag(token));
    }
    RETURN_IF_ERROR(Adopt(quoted, std::move(part)));
  }
  return quoted;
}

Expression ParseWord(std::string_view word, Dialect dialect) {
  Kind kind = dialect == Dialect::kWhen ? Kind::kString : Kind::kVariable;
  if (dialect != Dialect::kDepends && (word == "true" || word == "false")) kind = Kind::kBoolean;
  if (dialect == Dialect::kExpr && word == "nil") kind = Kind::kNil;
  return {.kind = kind, .text = std::string(word)};
}

// Precedence climbing.
class Parser {
 public:
  Parser(std::vector<Token> tokens, Dialect dialect)
      : tokens_(std::move(tokens)), dialect_(dialect) {}

  StatusOr<Expression> Run() {
    ASSIGN_OR_RETURN(Expression whole, Binary(kChoice, 0));
    if (Peek().kind != Token::Kind::kEnd) return Unexpected();
    return whole;
  }

 private:
  const Token& Peek() const { return tokens_[next_]; }
  bool Accept(std::string_view symbol) {
    if (Peek().source != symbol) return false;
    ++next_;
    return true;
  }
  Status Expect(std::string_view symbol) { return Accept(symbol) ? OkStatus() : Unexpected(); }
  Status Unexpected() const {
    if (Peek().kind == Token::Kind::kEnd) return Invalid("it ends too soon");
    return Invalid("unexpected '{}'", Printable(Shorten(Peek().source, 40)));
  }
  std::string_view Since(size_t first) const {
    return {tokens_[first].source.begin(), tokens_[next_ - 1].source.end()};
  }

  Status AddOperand(Expression& parent, int level, size_t depth) {
    ASSIGN_OR_RETURN(Expression operand, Binary(level, depth + 1));
    return Adopt(parent, std::move(operand));
  }

  Status AddItems(Expression& parent, std::string_view closer, size_t depth) {
    while (!Accept(closer)) {
      RETURN_IF_ERROR(AddOperand(parent, kChoice, depth));
      if (!Accept(",")) return Expect(closer);
    }
    return OkStatus();
  }

  StatusOr<Expression> Binary(int lowest, size_t depth) {
    if (depth > limits::kNesting) return TooDeep();
    const size_t first = next_;
    ASSIGN_OR_RETURN(Expression left, Unary(depth));
    while (InfixOf(Peek(), dialect_).level >= lowest) {
      RETURN_IF_ERROR(Infix(left, depth));
      left.source = Since(first);
    }
    return left;
  }

  Status Infix(Expression& left, size_t depth) {
    const bool negated = Accept("not");  // As in `a not in b`.
    const auto [name, level] = InfixOf(Peek(), dialect_);
    if (negated && level != kComparison) return Unexpected();
    ++next_;
    if (!left.Is(name) || (level != kOr && level != kAnd)) {
      RETURN_IF_ERROR(Wrap(left, Kind::kOperation, name));
    }
    if (name == "?") {
      RETURN_IF_ERROR(AddOperand(left, kChoice, depth));
      RETURN_IF_ERROR(Expect(":"));
    }
    RETURN_IF_ERROR(AddOperand(left, name == "?" ? kChoice : level + 1, depth));
    return negated ? Wrap(left, Kind::kOperation, "!") : OkStatus();
  }

  StatusOr<Expression> Unary(size_t depth) {
    const size_t first = next_;
    const bool is_not = Accept("!") || (dialect_ == Dialect::kExpr && Accept("not"));
    if (!is_not && !Accept("-")) return Postfix(depth);
    Expression prefix{.kind = Kind::kOperation, .text = is_not ? "!" : "negative"};
    RETURN_IF_ERROR(AddOperand(prefix, kPrefix, depth));
    if (!is_not && prefix.operands.front().kind == Kind::kNumber)
      prefix = {.kind = Kind::kNumber, .text = "-" + prefix.operands.front().text};
    prefix.source = Since(first);
    return prefix;
  }

  StatusOr<Expression> Postfix(size_t depth) {
    const size_t first = next_;
    ASSIGN_OR_RETURN(Expression value, Primary(depth));
    if (tokens_[first].source != "(") value.source = Since(first);
    while (dialect_ == Dialect::kExpr) {
      if (Accept("(")) {
        RETURN_IF_ERROR(Call(value, depth));
      } else if (Accept(".") || Accept("?.")) {
        if (Peek().kind != Token::Kind::kWord) return Unexpected();
        RETURN_IF_ERROR(Select(value, {.text = std::string(tokens_[next_++].content)}));
      } else if (Accept("[")) {
        ASSIGN_OR_RETURN(Expression index, Binary(kChoice, depth + 1));
        RETURN_IF_ERROR(Expect("]"));
        RETURN_IF_ERROR(Select(value, std::move(index)));
      } else {
        break;
      }
      value.source = Since(first);
    }
    return value;
  }

  Status Call(Expression& callee, size_t depth) {
    if (callee.kind == Kind::kVariable) {
      callee.kind = Kind::kCall;
    } else {
      RETURN_IF_ERROR(Wrap(callee, Kind::kCall, ""));
    }
    return AddItems(callee, ")", depth);
  }

  static Status Select(Expression& value, Expression member) {
    if (value.kind == Kind::kVariable && member.kind == Kind::kString) {
      value.text += "." + member.text;
      return OkStatus();
    }
    RETURN_IF_ERROR(Wrap(value, Kind::kOperation, "[]"));
    return Adopt(value, std::move(member));
  }

  StatusOr<Expression> Primary(size_t depth) {
    if (Peek().source == "(" || Peek().source == "[") return Bracketed(depth);
    const Token& token = Peek();
    if (token.kind == Token::Kind::kSymbol || token.kind == Token::Kind::kEnd) return Unexpected();
    ++next_;
    if (token.kind == Token::Kind::kWord) return ParseWord(token.content, dialect_);
    if (token.kind == Token::Kind::kString) return ParseString(token.content, dialect_);
    if (token.kind == Token::Kind::kNumber)
      return Expression{.kind = Kind::kNumber, .text = std::string(token.content)};
    ASSIGN_OR_RETURN(Expression pasted, ParseTag(token));
    RETURN_IF_ERROR(Wrap(pasted, Kind::kPasted, ""));
    return pasted;
  }

  // govaluate writes its lists in parentheses.
  StatusOr<Expression> Bracketed(size_t depth) {
    const size_t first = next_++;
    const bool round = tokens_[first].source == "(";
    Expression list{.kind = Kind::kList};
    RETURN_IF_ERROR(AddItems(list, round ? ")" : "]", depth));
    if (round && list.operands.size() == 1) return std::move(list.operands.front());
    list.source = Since(first);
    return list;
  }

  std::vector<Token> tokens_;
  Dialect dialect_;
  size_t next_ = 0;
};

}  // namespace

StatusOr<Expression> Parse(std::string_view text, Dialect dialect) {
  if (text.size() > kLongestCondition)
    return Invalid("it is longer than the limit of {} bytes", kLongestCondition);
  ASSIGN_OR_RETURN(std::vector<Token> tokens, Tokenize(text, dialect));
  return Parser(std::move(tokens), dialect).Run();
}

}  // namespace wfsearch::argo
