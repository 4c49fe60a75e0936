#include "indexer/languages/javascript/translator.h"

#include <algorithm>

#include "common/text/unicode.h"
#include "indexer/languages/javascript/parser.h"
#include "indexer/languages/javascript/walker.h"

namespace wfsearch::javascript {
namespace {

constexpr size_t kNowhere = std::string_view::npos;
constexpr size_t kLargestLibrary = 262'144;

size_t FindExpression(std::string_view field) {
  for (size_t at = field.find('$'); at != kNowhere; at = field.find('$', at + 1)) {
    if (field.substr(at + 1, 1) == "(" || field.substr(at + 1, 1) == "{") return at;
  }
  return kNowhere;
}

std::string_view Shown(std::string_view field) {
  if (!field.starts_with("$(") || !field.ends_with(')')) return field;
  return Trim(field.substr(2, field.size() - 3));
}

// Among other text, a value is written as JSON, but a string without its quotes.
Value Interpolated(Operations& operations, const Value& value) {
  const bool is_plain = value.type.Is(Type::kText | Type::kBoolean) ||
                        (value.type.Is(Type::kNumber) && value.type.whole);
  return is_plain ? operations.ToText({value.term, value.type})
                  : operations.Unknown("a value as JSON", {Type::kText});
}

}  // namespace

void Library::Add(std::string_view source) {
  if ((bytes_ += source.size()) > kLargestLibrary) return;
  StatusOr<Script> script = ParseStatements(source);
  if (!script.ok()) return;
  for (const Node* statement : script->function->parts.back()->parts) {
    const bool is_let = statement->kind == Node::Kind::kLet;
    if (!is_let && statement->kind != Node::Kind::kAssign) continue;
    const Node* value = statement->parts.back();
    functions_[(is_let ? statement : statement->parts[0])->value] =
        value->kind == Node::Kind::kFunction ? value : nullptr;
  }
  scripts_.push_back(*std::move(script));
}

const Node* Library::Find(std::string_view name) const {
  const auto found = functions_.find(name);
  return found == functions_.end() ? nullptr : found->second;
}

bool HasExpression(std::string_view field) { return FindExpression(field) != kNowhere; }

StatusOr<Value> Translate(std::string_view field, const Scope& scope, Operations& operations,
                          Budget& budget) {
  if (!HasExpression(field)) return operations.Text(field);
  const std::string_view whole = Trim(field);
  Value text = operations.Text("");
  for (std::string_view rest = whole; !rest.empty();) {
    const size_t start = std::min(FindExpression(rest), rest.size());
    const std::string_view plain = rest.substr(0, start);
    // Versions of CWL differ on escapes.
    if (plain.find('\\') != kNowhere || budget.IsSpent()) return operations.Unknown(Shown(whole));
    if (!plain.empty()) text = operations.Binary("+", text, operations.Text(plain));
    if (start == rest.size()) break;

    const StatusOr<Script> script = ParseBracket(rest.substr(start + 1));
    if (script.status().code() == Code::kUnimplemented) return operations.Unknown(Shown(whole));
    RETURN_IF_ERROR(script.status());
    const Value value = Walk(*script->function, scope, operations, budget);
    if (script->length + 1 == whole.size()) return value;
    text = operations.Binary("+", text, Interpolated(operations, value));
    rest.remove_prefix(start + 1 + script->length);
  }
  // Engines differ on whether the blanks around it stay.
  return whole == field ? text : operations.Unknown(whole, {Type::kText});
}

}  // namespace wfsearch::javascript
