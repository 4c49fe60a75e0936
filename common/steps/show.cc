#include "common/steps/show.h"

#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "common/text/unicode.h"

namespace wfsearch::flow {
namespace {

using Kind = TermNode::Kind;

constexpr size_t kLongest = 200;

// By Operator. Those that are not words stand between their operands.
constexpr auto kNames = std::to_array<std::string_view>(
    {"isPresent", "",           "",         "==",         "<",           "<=",
     "contains",  "startsWith", "endsWith", "matches",    "find",        "isCase",
     "",          "toString",   "toNumber", "length",     "toLowerCase", "toUpperCase",
     "trim",      "replace",    "split",    "split",      "tokenize",    "join",
     "get",       "+",          "-",        "*",          "intersect",   "collect",
     "findAll",   "each",       "split",    "replaceAll", "typeOf",      ""});
static_assert(kNames.size() == static_cast<size_t>(Operator::kOpaque) + 1);

std::string_view NameOf(Term term) {
  return term->op == Operator::kOpaque ? term->text : kNames[static_cast<size_t>(term->op)];
}

bool IsWord(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](char c) {
    return absl::ascii_isalnum(c) || c == '_' || c == '.';
  });
}

bool IsInfix(Term term) {
  return term->kind == Kind::kPure && term->operands.size() == 2 && !IsWord(NameOf(term));
}

class Writer {
 public:
  explicit Writer(Dialect dialect) : dialect_(dialect) {}

  std::string Finish() const { return Shorten(Printable(text_), kLongest); }

  void Operand(Term term) {
    while (term->Is(Operator::kTruthy) || term->Is(Operator::kTruthyScalar))
      term = term->operands[0];
    const bool is_loose =
        term->kind == Kind::kUnknown
            ? dialect_ != Dialect::kForm && term->shown.find_first_of(" <>=&|") != std::string::npos
            : IsInfix(term) || term->kind == Kind::kSelect ||
                  (term->kind == Kind::kNot && term->operands[0]->Is(Operator::kEqual)) ||
                  term->kind == Kind::kAnd || term->kind == Kind::kOr;
    if (is_loose) text_ += '(';
    Write(term);
    if (is_loose) text_ += ')';
  }

  void Write(Term term) {
    // Written out, a term can be exponentially larger than it is.
    if (text_.size() > 4 * kLongest) return;
    switch (term->kind) {
      case Kind::kAbsent:
        text_ += "nothing";
        break;
      case Kind::kNull:
        text_ += dialect_ == Dialect::kFunctions ? "None" : "null";
        break;
      case Kind::kBoolean:
        text_ += term->IsTrue() ? "true" : "false";
        break;
      case Kind::kNumber:
        text_ += fmt::format("{}", term->number);
        break;
      case Kind::kText:
        Text(term->text);
        break;
      case Kind::kList:
      case Kind::kMap:
        text_ += '[';
        Operands(term, 0, ", ");
        text_ += ']';
        break;
      case Kind::kRefined:
        Write(term->operands[0]);
        break;
      case Kind::kElement:
        text_ += "it";
        break;
      case Kind::kSelect:
        Operand(term->operands[0]);
        text_ += " ? ";
        Operands(term, 1, " : ");
        break;
      case Kind::kNot:
        if (term->operands[0]->Is(Operator::kEqual)) return Operands(term->operands[0], 0, " != ");
        text_ += '!';
        Operand(term->operands[0]);
        break;
      case Kind::kAnd:
      case Kind::kOr:
      case Kind::kSome:
        Operands(term, 0, term->kind == Kind::kAnd ? " && " : " || ");
        break;
      case Kind::kPure:
        Pure(term);
        break;
      default:
        text_ += term->shown.empty() ? term->text : term->shown;
    }
  }

 private:
  void Text(const std::string& text) {
    const bool is_bare = dialect_ == Dialect::kForm && !text.empty();
    const std::string_view quote = is_bare ? "" : dialect_ == Dialect::kFunctions ? "\"" : "'";
    text_ += fmt::format("{0}{1}{0}", quote, Shorten(text, kLongest));
  }

  void Operands(Term term, size_t first, std::string_view glue) {
    for (size_t i = first; i < term->operands.size() && text_.size() <= 4 * kLongest; ++i) {
      if (i > first) text_ += term->kind == Kind::kMap && i % 2 == 1 ? ": " : glue;
      glue == ", " ? Write(term->operands[i]) : Operand(term->operands[i]);
    }
  }

  void Pure(Term term) {
    const std::string_view name = NameOf(term);
    if (name.empty() && term->operands.size() == 1) return Write(term->operands[0]);
    if (IsInfix(term)) return Operands(term, 0, fmt::format(" {} ", name));
    if (term->Is(Operator::kIndex)) {
      const Term key = term->operands[1];
      Operand(term->operands[0]);
      if (key->kind == Kind::kText && IsWord(key->text)) {
        text_ += "." + key->text;
      } else {
        text_ += '[';
        Write(key);
        text_ += ']';
      }
      return;
    }
    const bool is_method = dialect_ != Dialect::kFunctions && !term->operands.empty();
    if (is_method) {
      Operand(term->operands[0]);
      text_ += '.';
    }
    const bool has_body = term->Is(Operator::kCollect) || term->Is(Operator::kFilter);
    text_ += fmt::format("{}{}", name, has_body ? " { " : "(");
    Operands(term, is_method ? 1 : 0, ", ");
    text_ += has_body ? " }" : ")";
  }

  Dialect dialect_;
  std::string text_;
};

}  // namespace

std::string Show(Term term, Dialect dialect) {
  Writer writer(dialect);
  writer.Write(term);
  return writer.Finish();
}

std::string ShowOperand(Term term, Dialect dialect) {
  Writer writer(dialect);
  writer.Operand(term);
  return writer.Finish();
}

}  // namespace wfsearch::flow
