#include "indexer/import/wdl/guards.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <span>

#include "common/base/limits.h"
#include "indexer/import/wdl/scopes.h"
#include "indexer/import/wdl/term.h"

namespace wfsearch::wdl {
namespace {

using flow::Constant;
using flow::Guard;
using flow::Subject;
using Kind = Expression::Kind;

// Terms are copied freely, so anything larger is opaque.
constexpr size_t kMostCases = 16;
constexpr size_t kLongestText = 400;

std::string TextOf(const Expression& expression) {
  if (expression.text.size() > kLongestText)
    return fmt::format("the expression at line {}", expression.line);
  std::string text;
  for (const char c : expression.text) {
    const bool space = static_cast<unsigned char>(c) <= ' ';
    if (!space || !text.ends_with(' ')) text += space ? ' ' : c;
  }
  return text;
}

std::optional<Constant> Literal(const Expression& expression) {
  const std::string& word = expression.word;
  if (expression.kind == Kind::kString && word.size() <= kLongestText)
    return Constant::String(word);
  if (expression.kind == Kind::kNumber) {
    constexpr size_t kExactDigits = 15;
    const bool decimal = word.size() == 1 || word[0] != '0' || word[1] == '.';
    if (decimal && word.size() <= kExactDigits) return Constant::Number(word);
  }
  if (expression.kind != Kind::kName) return std::nullopt;
  if (word == "true" || word == "false") return Constant::Boolean(word == "true");
  return word == "None" ? std::optional(Constant::Null()) : std::nullopt;
}

std::optional<double> NumberOf(const std::optional<Constant>& constant) {
  if (!constant) return std::nullopt;
  double number = 0;
  const char* end = constant->text.data() + constant->text.size();
  if (std::from_chars(constant->text.data(), end, number).ptr != end) return std::nullopt;
  return number;
}

bool UsesVariables(const Document& document, ExpressionId root) {
  for (std::vector<ExpressionId> open = {root}; !open.empty();) {
    const Expression& expression = document.expressions[open.back()];
    open.pop_back();
    if (expression.kind == Kind::kName && !Literal(expression)) return true;
    open.insert(open.end(), expression.operands.begin(), expression.operands.end());
  }
  return false;
}

class Evaluator {
 public:
  Evaluator(const Document& document, const Definition& workflow, const Names& enums)
      : document_(document), workflow_(workflow), enums_(enums), scopes_(workflow) {}

  Guards Run() {
    for (BlockId id = 0; id < workflow_.blocks.size(); ++id) {
      const bool arm = workflow_.blocks[id].kind == Block::Kind::kArm;
      guards_.by_block.push_back(arm ? ArmOf(id).entered : Guard());
    }
    return std::move(guards_);
  }

 private:
  struct Arm {
    Guard entered;
    Guard passed;  // Neither it nor an earlier arm is entered.
    uint32_t depth = 0;
  };

  // Keys are numbers, so that they stay short however expressions build on each other.
  std::string Key(const std::string& meaning) {
    return keys_.try_emplace(meaning, std::to_string(keys_.size())).first->second;
  }

  Subject Derived(std::string_view operation, std::span<const Term> operands, std::string text) {
    Subject subject{.text = std::move(text)};
    std::string meaning;
    for (const Term& operand : operands) {
      meaning += operand.whole.key + ",";
      subject.depth = std::max(subject.depth, operand.whole.depth);
    }
    subject.key = Key(fmt::format("{}:{}", meaning, operation));
    return subject;
  }

  // A value that has nothing to do with any other, and may differ in each round.
  Term Fresh(std::string text, BlockId block) {
    const Subject subject{.key = Key(fmt::format("fresh {}", keys_.size())),
                          .text = std::move(text),
                          .depth = workflow_.blocks[block].loops};
    return {subject, Opaque(subject)};
  }

  Term FromConstant(const Constant& constant) {
    return {{.key = Key("constant " + constant.text), .text = constant.text}, Known(constant)};
  }

  bool TooDeep(uint32_t line) {
    if (depth_ < limits::kNesting) return false;
    if (!guards_.too_deep_line) guards_.too_deep_line = line;
    return true;
  }

  Arm ArmOf(BlockId id) {
    if (const auto found = arms_.find(id); found != arms_.end()) return found->second;
    const Block& block = workflow_.blocks[id];
    const auto unknown = [&] {
      return IsTrue(Fresh(fmt::format("the condition at line {}", block.line), id).cases);
    };
    // Stands in while the arm is worked out, in case its condition depends on its contents.
    Arm& arm = arms_[id] = {unknown(), unknown(), block.loops};
    if (TooDeep(block.line)) return arm;
    ++depth_;
    const Arm before = block.previous_arm ? ArmOf(*block.previous_arm) : Arm();
    const Term condition = block.expression ? Evaluate(*block.expression, block.parent)
                                            : FromConstant(Constant::Boolean(true));
    --depth_;
    const Guard holds = IsTrue(condition.cases);
    arm = {Guard::And(before.passed, holds), Guard::And(before.passed, Guard::Not(holds)),
           std::max(before.depth, condition.whole.depth)};
    return arm;
  }

  Term Evaluate(ExpressionId id, BlockId block) {
    const Expression& expression = document_.expressions[id];
    if (const std::optional<Constant> literal = Literal(expression)) return FromConstant(*literal);
    if (TooDeep(expression.line)) return Fresh(TextOf(expression), block);
    ++depth_;
    Term term = expression.kind == Kind::kName ? Lookup(expression.word, block)
                                               : Operation(expression, block);
    --depth_;
    if (expression.kind == Kind::kName) term.whole.text = expression.word;
    if (term.cases.size() > kMostCases) term.cases = Opaque(term.whole);
    return term;
  }

  Term Lookup(std::string_view name, BlockId from) {
    const Binding* binding = scopes_.Find(name, from);
    if (binding == nullptr) {
      Subject subject{.key = Key(fmt::format("unbound {} {}", from, name)),
                      .text = std::string(name),
                      .depth = workflow_.blocks[from].loops};
      return {subject, Opaque(subject)};
    }
    const std::vector<BlockId> between = scopes_.Between(from, binding->block);
    return between.empty() ? ValueOf(*binding) : SeenFromOutside(*binding, between);
  }

  // Outside a scatter a value is an array. Outside an arm it is None unless the arm is entered.
  Term SeenFromOutside(const Binding& binding, const std::vector<BlockId>& between) {
    Subject whole{.key = Key(fmt::format("outside {} {}", between.front(), binding.name)),
                  .text = std::string(binding.name)};
    const uint32_t loops = workflow_.blocks[workflow_.blocks[between.front()].parent].loops;
    if (workflow_.blocks[binding.block].loops > loops) {
      whole.depth = loops;
      return {whole, Opaque(whole)};
    }
    const Term inside = ValueOf(binding);
    whole.depth = inside.whole.depth;
    Guard entered;
    for (const BlockId id : between) {
      const Arm arm = ArmOf(id);
      entered = Guard::And(entered, arm.entered);
      whole.depth = std::max(whole.depth, arm.depth);
    }
    return {whole, Choose(entered, inside.cases, Known(Constant::Null()))};
  }

  Term ValueOf(const Binding& binding) {
    if (const auto found = values_.find(&binding); found != values_.end()) return found->second;
    // An item, a call or an input stays this unknown. For the rest it breaks any cycle.
    Term& term = values_[&binding] = Fresh(std::string(binding.name), binding.block);
    const Declaration* declaration = binding.declaration;
    if (declaration == nullptr) return term;
    std::optional<Term> value;
    if (declaration->value) value = Evaluate(*declaration->value, binding.block);
    if (value && !CanBeSet(*declaration)) return term = *std::move(value);
    if (value) {
      term.whole.default_value = DefaultOf(value->cases);
    } else if (declaration->optional) {
      term.whole.default_value = Constant::Null();
    }
    term.cases = {{.subject = term.whole,
                   .maybe_none = declaration->optional,
                   .maybe_boolean = declaration->type == "Boolean"}};
    return term;
  }

  // Without an input section, as in draft-2, a declaration that is computed from nothing else is a
  // default that users may override.
  bool CanBeSet(const Declaration& declaration) const {
    if (workflow_.has_input_section) return declaration.in_input_section;
    return declaration.optional || !declaration.value ||
           !UsesVariables(document_, *declaration.value);
  }

  Term Operation(const Expression& expression, BlockId block) {
    if (const std::optional<Constant> choice = EnumChoice(expression, block))
      return FromConstant(*choice);
    const bool makes_file =
        expression.kind == Kind::kFunction && expression.word.starts_with("write_");
    if (expression.kind == Kind::kUnknown || makes_file) return Fresh(TextOf(expression), block);
    const bool selects = IsSelection(expression);
    const Expression& holder = selects ? document_.expressions[expression.operands[0]] : expression;
    std::vector<Term> operands;
    operands.reserve(holder.operands.size());
    for (const ExpressionId id : holder.operands) operands.push_back(Evaluate(id, block));
    // An interpolated string is told apart by its source, as its word lacks the placeholders.
    const std::string operation =
        fmt::format("{} {} {}", static_cast<int>(expression.kind), selects,
                    expression.kind == Kind::kTemplate ? expression.text : expression.word);
    const Subject whole = Derived(operation, operands, TextOf(expression));
    if (expression.kind == Kind::kFunction && expression.word == "length")
      lengths_.insert(whole.key);
    return {whole, selects ? SelectFirst(operands, whole) : Apply(expression, operands, whole)};
  }

  std::optional<Constant> EnumChoice(const Expression& expression, BlockId block) const {
    if (expression.kind != Kind::kMember) return std::nullopt;
    const Expression& type = document_.expressions[expression.operands[0]];
    if (type.kind != Kind::kName || !enums_.contains(type.word) ||
        scopes_.Find(type.word, block) != nullptr) {
      return std::nullopt;
    }
    return Constant{.value = expression.word, .text = type.word + "." + expression.word};
  }

  // select_first([a, b, ...])
  bool IsSelection(const Expression& expression) const {
    if (expression.kind != Kind::kFunction || expression.word != "select_first" ||
        expression.operands.size() != 1) {
      return false;
    }
    const Expression& list = document_.expressions[expression.operands[0]];
    return list.kind == Kind::kArray && !list.operands.empty();
  }

  static Cases SelectFirst(std::span<const Term> items, const Subject& whole) {
    Cases cases = items.back().cases;
    for (size_t i = items.size() - 1; i-- > 0;) {
      Cases present = items[i].cases;
      std::erase_if(present,
                    [](const auto& each) { return each.constant && !each.constant->defined; });
      for (Term::Case& each : present) each.maybe_none = false;
      cases = Choose(IsDefined(items[i].cases), present, cases);
      if (cases.size() > kMostCases) return Opaque(whole);
    }
    return cases;
  }

  Cases Apply(const Expression& expression, std::span<const Term> operands, const Subject& whole) {
    const std::string& word = expression.word;
    switch (expression.kind) {
      case Kind::kUnary:
        return word == "!" ? Boolean(Guard::Not(IsTrue(operands[0].cases))) : Opaque(whole);
      case Kind::kBinary:
        return Binary(word, operands[0], operands[1], whole);
      case Kind::kIf:
        return Choose(IsTrue(operands[0].cases), operands[1].cases, operands[2].cases);
      case Kind::kMember:
        return Member(operands[0].cases, word, whole);
      case Kind::kFunction:
        if (word == "defined" && operands.size() == 1) return Boolean(IsDefined(operands[0].cases));
        return Opaque(whole);
      default:
        return Opaque(whole);
    }
  }

  // The outputs of a call that did not run are None.
  Cases Member(Cases cases, const std::string& name, const Subject& whole) {
    for (Term::Case& each : cases) {
      if (each.constant && each.constant->defined) return Opaque(whole);
      if (each.constant) continue;
      each = {.when = each.when,
              .subject = {.key = Key(fmt::format("member {} {}", each.subject.key, name)),
                          .text = whole.text,
                          .depth = each.subject.depth}};
    }
    return cases;
  }

  Cases Binary(std::string_view sign, const Term& left, const Term& right, const Subject& whole) {
    if (sign == "&&") return Boolean(Guard::And(IsTrue(left.cases), IsTrue(right.cases)));
    if (sign == "||") return Boolean(Guard::Or(IsTrue(left.cases), IsTrue(right.cases)));
    if (sign == "==") return Boolean(Equal(left, right));
    if (sign == "!=") return Boolean(Guard::Not(Equal(left, right)));
    const auto text = [&](std::string_view strict) {
      return fmt::format("{} {} {}", left.whole.text, strict, right.whole.text);
    };
    if (sign == "<") return Boolean(Less(left, right, whole.text));
    if (sign == ">") return Boolean(Less(right, left, whole.text));
    if (sign == ">=") return Boolean(Guard::Not(Less(left, right, text("<"))));
    if (sign == "<=") return Boolean(Guard::Not(Less(right, left, text(">"))));
    return Opaque(whole);
  }

  Guard Equal(const Term& left, const Term& right) {
    if (const auto constant = ConstantOf(right.cases)) return IsEqual(left.cases, *constant);
    if (const auto constant = ConstantOf(left.cases)) return IsEqual(right.cases, *constant);
    const bool ordered = left.whole.key < right.whole.key;
    Subject subject = Derived("equal", {{ordered ? left : right, ordered ? right : left}},
                              fmt::format("{} == {}", left.whole.text, right.whole.text));
    const std::optional<Constant> a = DefaultOf(left.cases);
    const std::optional<Constant> b = DefaultOf(right.cases);
    if (a && b) subject.default_value = Constant::Boolean(Same(*a, *b));
    return Guard::Truthy(std::move(subject));
  }

  Guard Less(const Term& small, const Term& large, std::string text) {
    // A length is never negative, so these say whether it is zero.
    const Constant zero = Constant::Number("0");
    if (lengths_.contains(large.whole.key) && NumberOf(ConstantOf(small.cases)) == 0.0)
      return Guard::Not(IsEqual(large.cases, zero));
    if (lengths_.contains(small.whole.key) && NumberOf(ConstantOf(large.cases)) == 1.0)
      return IsEqual(small.cases, zero);
    Subject subject = Derived("less", {{small, large}}, std::move(text));
    const std::optional<double> a = NumberOf(DefaultOf(small.cases));
    const std::optional<double> b = NumberOf(DefaultOf(large.cases));
    if (a && b) subject.default_value = Constant::Boolean(*a < *b);
    return Guard::Truthy(std::move(subject));
  }

  const Document& document_;
  const Definition& workflow_;
  const Names& enums_;
  Scopes scopes_;
  Guards guards_;
  size_t depth_ = 0;
  std::map<std::string, std::string> keys_;
  std::set<std::string> lengths_;  // The keys of calls of length().
  std::map<const Binding*, Term> values_;
  std::map<BlockId, Arm> arms_;
};

}  // namespace

Guards FindGuards(const Document& document, const Definition& workflow, const Names& enums) {
  return Evaluator(document, workflow, enums).Run();
}

}  // namespace wfsearch::wdl
