#include "indexer/languages/wdl/expression_parser.h"

#include "common/base/limits.h"

namespace wfsearch::wdl {
namespace {

using Kind = Expression::Kind;
using Parsed = StatusOr<ExpressionId>;
using Operands = std::vector<ExpressionId>;

// 0 for what is not a binary operator.
int Precedence(const Token& token) {
  if (token.Is("||")) return 1;
  if (token.Is("&&")) return 2;
  if (token.Is("==") || token.Is("!=")) return 3;
  if (token.Is("<") || token.Is("<=") || token.Is(">") || token.Is(">=")) return 4;
  if (token.Is("+") || token.Is("-")) return 5;
  if (token.Is("*") || token.Is("/") || token.Is("%")) return 6;
  return token.Is("**") ? 7 : 0;
}

class ExpressionParser {
 public:
  ExpressionParser(Cursor& cursor, Document& document, size_t depth, size_t strings)
      : cursor_(cursor), document_(document), depth_(depth), strings_(strings) {}

  // Takes the operators that bind tighter than `floor`.
  Parsed Binary(int floor = 0) {
    const size_t start = cursor_.position();
    ASSIGN_OR_RETURN(ExpressionId left, Nested());
    while (Precedence(cursor_.Peek()) > floor) {
      const Token& sign = cursor_.Next();
      ASSIGN_OR_RETURN(const ExpressionId right, Binary(Precedence(sign)));
      left = Add(start, Kind::kBinary, sign.text, {left, right});
    }
    return left;
  }

 private:
  ExpressionId Add(size_t start, Kind kind, std::string_view word, Operands operands = {}) {
    document_.expressions.push_back({kind, std::string(word), std::move(operands),
                                     cursor_.TextSince(start), cursor_.LineOf(start)});
    return static_cast<ExpressionId>(document_.expressions.size() - 1);
  }

  // All unbounded recursion passes through here.
  Parsed Nested() {
    if (depth_ >= limits::kNesting) {
      return Error(Code::kOutOfRange, "{}:{}: nested deeper than the limit of {}", cursor_.path(),
                   cursor_.Peek().line, limits::kNesting);
    }
    ++depth_;
    Parsed parsed = Unary();
    --depth_;
    return parsed;
  }

  Parsed Unary() {
    const size_t start = cursor_.position();
    const Token& sign = cursor_.Peek();
    if (!cursor_.Take("!") && !cursor_.Take("-") && !cursor_.Take("+")) return Postfix();
    ASSIGN_OR_RETURN(const ExpressionId operand, Nested());
    return Add(start, Kind::kUnary, sign.text, {operand});
  }

  Parsed Postfix() {
    const size_t start = cursor_.position();
    ASSIGN_OR_RETURN(ExpressionId value, Primary());
    while (true) {
      if (cursor_.Take(".")) {
        ASSIGN_OR_RETURN(const std::string_view member, cursor_.Name());
        value = Add(start, Kind::kMember, member, {value});
      } else if (cursor_.Take("[")) {
        ASSIGN_OR_RETURN(const ExpressionId index, Binary());
        RETURN_IF_ERROR(cursor_.Expect("]"));
        value = Add(start, Kind::kBinary, "[", {value, index});
      } else {
        return value;
      }
    }
  }

  Parsed Primary() {
    const size_t start = cursor_.position();
    if (cursor_.Take("if")) return Conditional(start);
    if (cursor_.Take("[")) return List(start, Kind::kArray, "[", "]");
    if (cursor_.Take("{")) return List(start, Kind::kMap, "{", "}");
    if (cursor_.Take("(")) {
      ASSIGN_OR_RETURN(Operands items, Items(")"));
      return items.size() == 1 ? items[0] : Add(start, Kind::kPair, "(", std::move(items));
    }
    if (cursor_.Peek().is_string()) return String(start);
    if (cursor_.Peek().kind == Token::Kind::kNumber)
      return Add(start, Kind::kNumber, cursor_.Next().text);
    if (!cursor_.Peek().is_name()) return cursor_.Expected("an expression");
    const std::string_view name = cursor_.Next().text;
    if (cursor_.Take("(")) return List(start, Kind::kFunction, name, ")");
    if (cursor_.Take("{")) return Struct(start, name);
    return Add(start, Kind::kName, name);
  }

  Parsed Conditional(size_t start) {
    ASSIGN_OR_RETURN(const ExpressionId condition, Binary());
    RETURN_IF_ERROR(cursor_.Expect("then"));
    ASSIGN_OR_RETURN(const ExpressionId yes, Binary());
    RETURN_IF_ERROR(cursor_.Expect("else"));
    ASSIGN_OR_RETURN(const ExpressionId no, Binary());
    return Add(start, Kind::kIf, "if", {condition, yes, no});
  }

  Parsed String(size_t start) {
    const Token& token = cursor_.Next();
    const std::string_view value = token.value;
    if (token.exact && token.placeholders.empty()) return Add(start, Kind::kString, value);
    // The text of a placeholder is scanned once for each string around it.
    constexpr size_t kMostStrings = 8;
    if (strings_ >= kMostStrings) return Add(start, Kind::kUnknown, "");
    Operands parts;
    size_t done = 0;
    const auto add_text = [&](size_t end) {
      if (end > done) parts.push_back(Add(start, Kind::kString, value.substr(done, end - done)));
      done = end + 1;
    };
    for (const Placeholder& placeholder : token.placeholders) {
      add_text(placeholder.offset);
      const Parsed part = Inside(placeholder);
      if (part.status().code() == Code::kOutOfRange) return part;
      if (!part.ok()) document_.warnings.push_back(Message(part.status()));
      parts.push_back(part.ok() ? *part : Add(start, Kind::kUnknown, ""));
    }
    add_text(value.size());
    return Add(start, token.exact ? Kind::kTemplate : Kind::kInexact, value, std::move(parts));
  }

  Parsed Inside(const Placeholder& placeholder) {
    if (document_.expressions.size() > limits::kDocumentNodes) {
      return Error(Code::kOutOfRange, "{}:{}: more tokens than the limit of {}", cursor_.path(),
                   placeholder.line, limits::kDocumentNodes);
    }
    ASSIGN_OR_RETURN(const std::vector<Token> tokens,
                     Tokenize(cursor_.path(), placeholder, document_.version != Version::kDraft2));
    Cursor cursor(cursor_.path(), tokens, "the placeholder");
    return ExpressionParser(cursor, document_, depth_ + 1, strings_ + 1).OptionsAndValue();
  }

  Parsed OptionsAndValue() {
    Operands operands(1);
    while (cursor_.Peek().is_name() && cursor_.Peek(1).Is("=")) {
      const size_t start = cursor_.position();
      const std::string_view option = cursor_.Next().text;
      cursor_.Next();
      // In `sep="," [a, b]` the array is not an index.
      const size_t value_start = cursor_.position();
      ASSIGN_OR_RETURN(const ExpressionId value,
                       cursor_.Peek().is_string() ? String(value_start) : Nested());
      operands.push_back(Add(start, Kind::kOption, option, {value}));
    }
    ASSIGN_OR_RETURN(operands[0], Binary());
    if (!cursor_.AtEnd()) return cursor_.Expected("the end of the placeholder");
    return Add(0, Kind::kPlaceholder, "", std::move(operands));
  }

  // A map's keys and values alternate.
  StatusOr<Operands> Items(std::string_view close) {
    Operands items;
    while (!cursor_.Take(close)) {
      ASSIGN_OR_RETURN(const ExpressionId item, Binary());
      items.push_back(item);
      if (cursor_.Peek().Is(close) || (close == "}" && cursor_.Take(":"))) continue;
      if (!cursor_.Take(",")) return cursor_.Expected(fmt::format("',' or '{}'", close));
    }
    return items;
  }

  Parsed List(size_t start, Kind kind, std::string_view word, std::string_view close) {
    ASSIGN_OR_RETURN(Operands items, Items(close));
    return Add(start, kind, word, std::move(items));
  }

  Parsed Struct(size_t start, std::string_view type) {
    Operands members;
    while (!cursor_.Take("}")) {
      if (!cursor_.Peek().is_name() && !cursor_.Peek().is_string())
        return cursor_.Expected("a member's name");
      const size_t key = cursor_.position();
      const Token& name = cursor_.Next();
      members.push_back(Add(key, Kind::kString, name.is_string() ? name.value : name.text));
      RETURN_IF_ERROR(cursor_.Expect(":"));
      ASSIGN_OR_RETURN(const ExpressionId value, Binary());
      members.push_back(value);
      cursor_.Take(",");
    }
    return Add(start, Kind::kStruct, type, std::move(members));
  }

  Cursor& cursor_;
  Document& document_;
  size_t depth_;
  size_t strings_;  // Around the tokens.
};

}  // namespace

StatusOr<ExpressionId> ParseExpression(Cursor& cursor, Document& document) {
  return ExpressionParser(cursor, document, 0, 0).Binary();
}

}  // namespace wfsearch::wdl
