#include "indexer/import/argo/conditions.h"

#include <algorithm>
#include <set>

#include "common/text/unicode.h"

namespace wfsearch::argo {
namespace {

using flow::Constant;
using flow::Guard;
using flow::Subject;
using Kind = Expression::Kind;

constexpr size_t kLongestText = 200;
constexpr size_t kLongestExpansion = 1024;

// Whether `path` is `root`, or a member of it.
bool Within(std::string_view path, std::string_view root) {
  return path.starts_with(root) && (path.size() == root.size() || path[root.size()] == '.');
}

// Others, such as now() and sprig.randInt(), may give a new value at each call.
bool IsPure(std::string_view function) {
  static const std::set<std::string_view> kPure = {
      "abs",        "asFloat",    "asInt",    "atoi",   "contains", "default",    "empty",
      "float",      "fromJSON",   "fromJson", "has",    "hasKey",   "hasPrefix",  "hasSuffix",
      "int",        "join",       "jsonpath", "len",    "lower",    "regexMatch", "replace",
      "split",      "splitList",  "string",   "toJSON", "toJson",   "toString",   "trim",
      "trimPrefix", "trimSuffix", "upper"};
  if (function.starts_with("sprig.")) function.remove_prefix(function.find('.') + 1);
  return kPure.contains(function);
}

// Whether govaluate reads these characters, left bare, as something other than a string.
bool LooksTyped(std::string_view text) {
  return text == "true" || text == "false" ||
         (!text.empty() && text.find_first_not_of("-.0123456789") == std::string_view::npos);
}

// What a lone tag holds, quoted or not. Anything else stands for itself.
const Expression& Untagged(const Expression& value) {
  const bool is_tag = value.kind == Kind::kPasted || value.kind == Kind::kQuoted;
  return is_tag && value.operands.size() == 1 ? value.operands.front() : value;
}

Constant ConstantOf(const Expression& constant) {
  if (constant.kind == Kind::kNumber) return Constant::Number(constant.text);
  if (constant.kind == Kind::kBoolean) return Constant::Boolean(constant.text == "true");
  return Constant::String(constant.text);
}

std::string Shown(std::string_view text) {
  std::string line;
  for (const char c : Trim(text)) {
    const bool space = c == ' ' || c == '\n' || c == '\t' || c == '\r';
    if (!space || !line.ends_with(' ')) line += space ? ' ' : c;
  }
  return Shorten(line, kLongestText);
}

}  // namespace

std::optional<std::string> Scope::DefaultOf(std::string_view variable) const {
  for (const auto& [prefix, defaults] :
       {std::pair<std::string_view, const Defaults*>("workflow.parameters.", parameters),
        std::pair<std::string_view, const Defaults*>("inputs.parameters.", &inputs)}) {
    if (defaults == nullptr || !variable.starts_with(prefix)) continue;
    const auto found = defaults->find(variable.substr(prefix.size()));
    if (found != defaults->end()) return found->second;
  }
  return std::nullopt;
}

std::optional<std::string> Scope::Expand(std::string_view text,
                                         const std::optional<std::string>& gap) const {
  if (text.size() > kLongestExpansion) return std::nullopt;
  std::string expanded;
  for (const Token& part : SplitTags(text)) {
    const std::optional<std::string> value =
        part.kind == Token::Kind::kTag ? DefaultOf(part.content) : std::string(part.content);
    if (!value && !gap) return std::nullopt;
    expanded += value.value_or(gap.value_or(""));
    if (expanded.size() > kLongestExpansion) return std::nullopt;
  }
  return expanded;
}

StatusOr<Guard> Conditions::When(std::string_view text) {
  ++conditions_;
  if (Trim(text).empty()) return Guard();
  const StatusOr<Expression> condition = Parse(text, Dialect::kWhen);
  if (condition.ok()) return Test(*condition);
  if (condition.status().code() == Code::kResourceExhausted) return condition.status();
  return Guard::Truthy(Independent(text));
}

Subject Conditions::Independent(std::string_view text) {
  return {.key = fmt::format("?{}", unknowns_++), .text = Shown(text), .depth = UINT32_MAX};
}

Subject Conditions::PerAttempt(std::string_view text) {
  Subject subject = Independent(text);
  subject.depth = scope_.retried ? 1 : 0;
  return subject;
}

Subject Conditions::BindVariable(const std::string& path) {
  Subject subject{.key = fmt::format("${}:{}", path.size(), path), .text = Shown(path)};
  if (Within(path, "item")) {
    // Each step has items of its own.
    subject.key += fmt::format("@{}", conditions_);
    subject.depth = UINT32_MAX;
  } else if (Within(path, "steps") || Within(path, "tasks")) {
    subject.depth = scope_.retried ? 1 : 0;
  } else if (Within(path, "workflow")) {
    const bool outcome = path == "workflow.status" || path == "workflow.failures";
    if (path == "workflow" || path == "workflow.duration" || Within(path, "workflow.outputs") ||
        (outcome && scope_.status_varies))
      return Independent(path);
  } else if (!Within(path, "inputs")) {
    return Independent(path);
  }
  if (const std::optional<std::string> value = scope_.DefaultOf(path))
    subject.default_value = Constant::String(*value);
  return subject;
}

// The key spells out the tree, so spacing, quotes and ways to select a member do not matter.
Subject Conditions::Bind(const Expression& value) {
  if (value.kind == Kind::kVariable) return BindVariable(value.text);
  if (value.kind == Kind::kCall && !IsPure(value.text)) return Independent(value.source);
  Subject subject{
      .key = fmt::format("({} {}:{}", static_cast<int>(value.kind), value.text.size(), value.text),
      .text = Shown(value.source)};
  for (const Expression& operand : value.operands) {
    const Subject part = Bind(operand);
    subject.key += " " + part.key;
    subject.depth = std::max(subject.depth, part.depth);
  }
  subject.key += ")";
  return subject;
}

Guard Conditions::Test(const Expression& condition) {
  if (condition.kind == Kind::kBoolean) return Guard::Always(condition.text == "true");
  if (condition.kind == Kind::kPasted) return Test(condition.operands.front());
  if (condition.kind == Kind::kVariable)
    return Guard::Equals(Bind(condition), Constant::Boolean(true));
  if (condition.Is("!")) return Guard::Not(Test(condition.operands.front()));
  if (condition.Is("&&") || condition.Is("||")) {
    const bool all = condition.Is("&&");
    Guard guard = Guard::Always(all);
    for (const Expression& operand : condition.operands)
      guard = all ? Guard::And(guard, Test(operand)) : Guard::Or(guard, Test(operand));
    return guard;
  }
  if (condition.kind == Kind::kOperation && condition.operands.size() == 2)
    return Compare(condition);
  return Guard::Truthy(Bind(condition));
}

Guard Conditions::Compare(const Expression& comparison) {
  const Expression& first = comparison.operands.front();
  const Expression& second = comparison.operands.back();
  if (comparison.Is("==")) return Equality(first, second);
  if (comparison.Is("!=")) return Guard::Not(Equality(first, second));
  if (comparison.Is("!~")) return Guard::Not(Relation(first, "=~", second));
  if (comparison.Is(">=")) return Guard::Not(Relation(first, "<", second));
  if (comparison.Is("<=")) return Guard::Not(Relation(first, ">", second));
  if (comparison.Is("in") && second.kind == Kind::kList &&
      Untagged(first).kind == Kind::kVariable) {
    Guard any = Guard::Always(false);
    for (const Expression& item : second.operands) any = Guard::Or(any, Equality(first, item));
    return any;
  }
  return Relation(first, comparison.text, second);
}

Guard Conditions::Equality(const Expression& left, const Expression& right) {
  if (left.is_constant() && right.is_constant()) {
    // Two constants are more often a blank that some other tool fills in than a real test.
    return Relation(left, "==", right);
  }
  if (right.is_constant()) return EqualsConstant(left, right);
  if (left.is_constant()) return EqualsConstant(right, left);
  return Relation(left, "==", right);
}

// Parameters are text, but `{{x}} == 1` holds for 1.0, and `{{x}} == 'true'` not for true. So only
// comparisons that come down to the text itself share the variable's subject.
Guard Conditions::EqualsConstant(const Expression& value, const Expression& constant) {
  const Expression& inner = Untagged(value);
  const bool pasted = value.kind == Kind::kPasted;
  const bool is_string = constant.kind == Kind::kString;
  const bool by_text =
      pasted ? constant.kind == Kind::kBoolean || (is_string && !LooksTyped(constant.text))
             : is_string;
  Subject subject = Bind(inner);
  // An item may be of any type, which printing it hides.
  const bool is_text = inner.kind == Kind::kVariable && !Within(inner.text, "item");
  if (!by_text || (!is_text && &inner == &value)) {
    subject.key +=
        fmt::format(" as {} {}", static_cast<int>(value.kind), static_cast<int>(constant.kind));
  }
  if (!by_text && subject.default_value) {
    subject.default_value = pasted && constant.kind == Kind::kNumber
                                ? std::optional(Constant::Number(subject.default_value->value))
                                : std::nullopt;
  }
  return Guard::Equals(std::move(subject), ConstantOf(constant));
}

Guard Conditions::Relation(const Expression& left, std::string_view symbol,
                           const Expression& right) {
  Subject first = Bind(left);
  Subject second = Bind(right);
  std::string text = fmt::format("{} {} {}", first.text, symbol, second.text);
  if (symbol == ">" || (symbol == "==" && second.key < first.key)) std::swap(first, second);
  if (symbol == ">") symbol = "<";
  return Guard::Truthy({.key = fmt::format("[{} {} {}]", symbol, first.key, second.key),
                        .text = std::move(text),
                        .depth = std::max(first.depth, second.depth)});
}

}  // namespace wfsearch::argo
