#include "indexer/languages/wdl/expressions.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <utility>
#include <vector>

#include "common/base/limits.h"

namespace wfsearch::wdl {
namespace {

using flow::Operator;
using flow::Term;
using Form = Expression::Kind;
using Kind = Type::Kind;

const Declaration* FindMember(const Type& type, std::string_view name) {
  if (type.definition == nullptr) return nullptr;
  const auto found = std::ranges::find(type.definition->members, name, &Declaration::name);
  return found == type.definition->members.end() ? nullptr : &*found;
}

// Whether it has a select_first that does not end with a literal.
bool MayFindNone(const Document& document, const Expression& root) {
  for (std::vector<const Expression*> open = {&root}; !open.empty();) {
    const Expression& expression = *open.back();
    open.pop_back();
    for (const ExpressionId id : expression.operands) open.push_back(&document.expressions[id]);
    if (expression.kind != Form::kFunction || expression.word != "select_first" ||
        expression.operands.size() != 1)
      continue;
    const Expression& array = *open.back();
    if (array.kind != Form::kArray || array.operands.empty()) return true;
    const Expression& last = document.expressions[array.operands.back()];
    if (last.kind != Form::kString && last.kind != Form::kNumber && last.text != "true" &&
        last.text != "false")
      return true;
  }
  return false;
}

}  // namespace

bool Context::Enter(uint32_t line) {
  if (depth >= limits::kNesting) {
    if (!too_deep_line) too_deep_line = line;
    return false;
  }
  ++depth;
  return true;
}

Operations Expressions::On(const Expression& expression) const {
  Site site = site_;
  if (&expression != declared_) site.text = expression.text;
  return {context_.terms, site};
}

std::vector<Value> Expressions::Operands(const Expression& expression) {
  std::vector<Value> values;
  values.reserve(expression.operands.size());
  for (const ExpressionId operand : expression.operands) values.push_back(Translate(operand));
  return values;
}

Value Expressions::Translate(ExpressionId id) {
  if (!context_.Enter(At(id).line)) return On(At(id)).Unknown();
  Value value = Build(At(id));
  context_.Leave();
  return value;
}

Value Expressions::TranslateIf(Term condition, ExpressionId id) {
  return When(when_ != nullptr ? context_.terms.And(when_, condition) : nullptr).Translate(id);
}

void Expressions::NoteNoneFound(const Expression& call, const Value& array) {
  if (when_ == nullptr || site_.in_placeholder || array.term->kind != flow::TermNode::Kind::kList)
    return;
  flow::Terms& terms = context_.terms;
  Term fails = when_;
  for (const Term item : array.term->operands)
    fails = terms.And(fails, terms.Not(On(call).IsDefined({item, array.type.Part(0)})));
  if (!fails->IsFalse()) context_.none_found.push_back({&call, block_, fails});
}

// The type that is wanted decides what the parts of a literal are turned into.
Value Expressions::TranslateAs(ExpressionId id, const Type& type, bool or_none) {
  if (context_.Enter(At(id).line)) {
    const Value literal = BuildAs(At(id), type);
    context_.Leave();
    if (literal.term != nullptr) return {literal.term, or_none ? type.Optional(false) : type};
  }
  const Value value = Translate(id);
  // What is unknown in a declaration goes by the declaration's name.
  Value result =
      Operations(context_.terms, site_)
          .Convert(value, type.Optional(type.optional || (or_none && value.type.optional)));
  if (or_none) result.type.optional = value.type.optional;
  return result;
}

// The term is null if the type makes no difference to the parts.
Value Expressions::BuildAs(const Expression& expression, const Type& type) {
  const std::vector<ExpressionId>& parts = expression.operands;
  flow::Terms& terms = context_.terms;
  const bool is_map = expression.kind == Form::kMap && parts.size() % 2 == 0;
  if (type.Is(Kind::kStruct) && (is_map || expression.kind == Form::kStruct))
    return Struct(expression, type);
  if (!(is_map && type.Is(Kind::kMap)) &&
      !(expression.kind == Form::kArray && type.Is(Kind::kArray)))
    return {};
  std::vector<Term> items;
  items.reserve(parts.size());
  for (size_t i = 0; i < parts.size(); ++i)
    items.push_back(TranslateAs(parts[i], type.Part(is_map ? i % 2 : 0)).term);
  return {is_map ? terms.Map(std::move(items)) : terms.List(std::move(items)), type};
}

Value Expressions::Build(const Expression& expression) {
  flow::Terms& terms = context_.terms;
  const Operations operations = On(expression);
  switch (expression.kind) {
    case Form::kName:
      return Name(expression);
    case Form::kNumber:
      return Number(expression);
    case Form::kString:
      return {terms.Text(expression.word), Type::Of(Kind::kString)};
    case Form::kTemplate:
    case Form::kInexact:
      return Template(expression);
    case Form::kPlaceholder:
      return Placeholder(expression);
    case Form::kMember:
      return Member(expression);
    case Form::kUnary:
      return operations.Unary(expression.word, Translate(expression.operands[0]));
    case Form::kBinary:
      return Chain(expression);
    case Form::kIf: {
      const Term holds = operations.IsTrue(Translate(expression.operands[0]));
      const Value yes = TranslateIf(holds, expression.operands[1]);
      return operations.Choose(holds, yes, TranslateIf(terms.Not(holds), expression.operands[2]));
    }
    case Form::kFunction: {
      const std::vector<Value> operands = Operands(expression);
      if (expression.word == "value" && operands.size() == 1 && operands[0].type.Is(Kind::kEnum))
        return ValueOfChoice(expression, operands[0]);
      if (expression.word == "select_first" && operands.size() == 1)
        NoteNoneFound(expression, operands[0]);
      return operations.Function(expression.word, operands);
    }
    case Form::kArray:
      return operations.Array(Operands(expression));
    case Form::kPair: {
      const std::vector<Value> sides = Operands(expression);
      if (sides.size() != 2) return operations.Unknown();
      return {terms.Map({terms.Text("left"), sides[0].term, terms.Text("right"), sides[1].term}),
              Type::Of(Kind::kPair, {sides[0].type, sides[1].type})};
    }
    case Form::kMap:
      return Map(expression);
    case Form::kStruct:
      if (expression.word == "object") return operations.Unknown(Type::Of(Kind::kAny));
      return Struct(expression, context_.library.Resolve(source_, TypeName{expression.word}));
    default:
      return operations.Unknown();
  }
}

Value Expressions::Name(const Expression& name) {
  flow::Terms& terms = context_.terms;
  if (name.word == "true" || name.word == "false")
    return {terms.Boolean(name.word == "true"), Type::Of(Kind::kBoolean)};
  // Before 1.1, None is a name like any other.
  std::optional<Value> value = names_ ? names_->Variable(name.word, block_) : std::nullopt;
  if (value) return *std::move(value);
  if (name.word == "None") return {terms.Null(), Type::Of(Kind::kNone).Optional()};
  return names_ ? names_->Undeclared(name.word, block_) : On(name).Unknown();
}

Value Expressions::Number(const Expression& number) {
  constexpr double kLargestExact = 9e15;
  const std::string& word = number.word;
  const bool is_float = !word.starts_with("0x") && word.find_first_of(".eE") != std::string::npos;
  const Type type = Type::Of(is_float ? Kind::kFloat : Kind::kInt);
  double value = 0;
  const char* end = word.data() + word.size();
  const auto [stop, error] = std::from_chars(word.data(), end, value);
  // Engines differ on whether a leading zero means octal.
  const bool is_decimal = is_float || word.size() == 1 || word[0] != '0';
  if (stop == end && error == std::errc() && is_decimal && (is_float || value < kLargestExact))
    return {context_.terms.Number(value), type};
  return On(number).Opaque("number", {{Value{context_.terms.Text(word)}}}, type);
}

// `a || b || c ...` leans left, and may be of any length.
Value Expressions::Chain(const Expression& last) {
  std::vector<const Expression*> links = {&last};
  while (At(links.back()->operands[0]).kind == Form::kBinary)
    links.push_back(&At(links.back()->operands[0]));
  Value value = Translate(links.back()->operands[0]);
  for (; !links.empty(); links.pop_back()) {
    const Expression& link = *links.back();
    Term is_needed = context_.terms.Boolean(true);
    if (link.word == "&&") is_needed = On(link).IsTrue(value);
    if (link.word == "||") is_needed = context_.terms.Not(On(link).IsTrue(value));
    value = On(link).Binary(link.word, value, TranslateIf(is_needed, link.operands[1]));
  }
  return value;
}

Value Expressions::Member(const Expression& member) {
  flow::Terms& terms = context_.terms;
  const Expression& holder = At(member.operands[0]);
  if (holder.kind == Form::kName) {
    if (names_ != nullptr) {
      if (std::optional<Value> output = names_->Output(holder.word, member.word, block_))
        return *std::move(output);
    }
    if (names_ == nullptr || !names_->Variable(holder.word, block_)) {
      const Type type = context_.library.Resolve(source_, TypeName{holder.word});
      if (type.Is(Kind::kEnum) && FindMember(type, member.word) != nullptr)
        return {terms.Text(member.word), type};
    }
  }
  const Value whole = Translate(member.operands[0]);
  if (whole.type.Is(Kind::kEnum)) return On(member).Unknown();
  Type type;
  if (whole.type.Is(Kind::kPair)) type = whole.type.Part(member.word == "left" ? 0 : 1);
  if (const Declaration* declaration = FindMember(whole.type, member.word))
    type = context_.library.Resolve(*whole.type.source, declaration->type);
  const Term term = terms.Pure(Operator::kIndex, {whole.term, terms.Text(member.word)});
  return On(member).Typed(term, type.Optional(type.optional || whole.type.optional));
}

Value Expressions::Template(const Expression& string) {
  const Type type = Type::Of(Kind::kString);
  std::vector<Value> parts = Operands(string);
  if (string.kind == Form::kInexact) {
    parts.push_back({context_.terms.Text(string.text)});
    return On(string).Opaque("string", parts, type);
  }
  Term text = parts.front().term;
  for (size_t i = 1; i < parts.size(); ++i)
    text = context_.terms.Pure(Operator::kAdd, {text, parts[i].term});
  return {text, type};
}

Value Expressions::Placeholder(const Expression& placeholder) {
  flow::Terms& terms = context_.terms;
  const Operations operations = On(placeholder);
  // Since 1.2 an error that None causes, as in select_first, leaves a placeholder empty.
  if (source_.document.version == Version::kSince12 && MayFindNone(source_.document, placeholder))
    return operations.Unknown(Type::Of(Kind::kString));
  const bool was_inside = std::exchange(site_.in_placeholder, true);
  const Value value = Translate(placeholder.operands[0]);
  site_.in_placeholder = was_inside;
  std::map<std::string_view, Value> options;
  for (size_t i = 1; i < placeholder.operands.size(); ++i) {
    const Expression& option = At(placeholder.operands[i]);
    options[option.word] = Translate(option.operands[0]);
  }
  const auto text_of = [&](std::string_view option) {
    return options.contains(option) ? operations.Text(options[option]) : terms.Text("");
  };
  Term text = operations.Text(value);
  if (options.contains("sep")) text = operations.Function("sep", {{options["sep"], value}}).term;
  if (options.contains("true") || options.contains("false"))
    text = terms.Select(operations.IsTrue(value), text_of("true"), text_of("false"));
  return {terms.Select(operations.IsDefined(value), text, text_of("default")),
          Type::Of(Kind::kString)};
}

Value Expressions::Map(const Expression& map) {
  const std::vector<Value> parts = Operands(map);
  if (parts.size() % 2 != 0) return On(map).Unknown();
  std::array<std::vector<Value>, 2> columns;
  for (size_t i = 0; i < parts.size(); ++i) columns[i % 2].push_back(parts[i]);
  const Value keys = On(map).Array(columns[0]);
  const Value values = On(map).Array(columns[1]);
  if (keys.term->operands.size() + values.term->operands.size() != parts.size())
    return On(map).Unknown();  // One was too tall.
  std::vector<Term> entries;
  entries.reserve(parts.size());
  for (size_t i = 0; i < parts.size(); ++i)
    entries.push_back((i % 2 == 0 ? keys : values).term->operands[i / 2]);
  return {context_.terms.Map(std::move(entries)),
          Type::Of(Kind::kMap, {keys.type.Part(0), values.type.Part(0)})};
}

// A member that is left out is null, as it is for any key that a map lacks.
Value Expressions::Struct(const Expression& literal, const Type& type) {
  std::vector<Term> entries;
  for (size_t i = 0; i < literal.operands.size(); i += 2) {
    const Expression& key = At(literal.operands[i]);
    const Declaration* member = key.kind == Form::kString ? FindMember(type, key.word) : nullptr;
    if (member == nullptr) return On(literal).Unknown(type.Optional(false));
    entries.push_back(context_.terms.Text(key.word));
    const Type wanted = context_.library.Resolve(*type.source, member->type);
    entries.push_back(TranslateAs(literal.operands[i + 1], wanted).term);
  }
  return {context_.terms.Map(std::move(entries)), type};
}

Value Expressions::ValueOfChoice(const Expression& call, const Value& choice) {
  constexpr size_t kMostChoices = 100;
  flow::Terms& terms = context_.terms;
  const std::vector<Declaration>& members = choice.type.definition->members;
  if (members.empty() || members.size() > kMostChoices) return On(call).Unknown();
  // Values are literals. Anything else could name this enum again.
  const auto is_literal = [&](const Declaration& member) {
    if (!member.value) return true;
    const Expression& value = choice.type.source->document.expressions[*member.value];
    return value.operands.empty() && (member.type.word.empty() || member.type.word == "String" ||
                                      member.type.word == "Int" || member.type.word == "Boolean");
  };
  if (!std::ranges::all_of(members, is_literal)) return On(call).Unknown();
  Value result;
  for (const Declaration& member : members) {
    const Term name = terms.Text(member.name);
    const Value value = member.value ? In(*choice.type.source).Translate(*member.value)
                                     : Value{name, Type::Of(Kind::kString)};
    result = result.term == nullptr
                 ? value
                 : On(call).Choose(terms.Equal(choice.term, name), value, result);
  }
  return result;
}

}  // namespace wfsearch::wdl
