#include "indexer/import/cwl/conditions.h"

#include <optional>
#include <set>

#include "common/base/limits.h"
#include "indexer/import/cwl/evaluator.h"

namespace wfsearch::cwl {
namespace {

std::optional<Literal> LiteralOf(const Value& value) {
  // A literal is copied for each use, and nobody compares against a long one.
  if (!value.is_scalar() || value.text.size() > limits::kIdBytes) return std::nullopt;
  if (value.type == Value::Type::kBoolean) return Literal::Boolean(value.is_true());
  return value.is_string() ? Literal::String(value.text) : Literal::Number(value.text);
}

Type TypeNamed(std::string_view name) {
  if (name == "boolean") return Type::kBoolean;
  if (name == "string" || name == "enum") return Type::kString;
  if (name == "int" || name == "long" || name == "float" || name == "double") return Type::kNumber;
  return Type::kUnknown;
}

struct DeclaredType {
  Type type = Type::kUnknown;
  bool optional = false;
  bool open = true;  // Nothing is promised, not even that the value is not null.
};

DeclaredType ReadType(Salad& salad, const Place& place) {
  DeclaredType declared;
  std::set<Type> types;
  bool any = false;
  for (const Place& option : salad.Items(place)) {
    std::string_view name = option->is_map() ? salad.Get(option, "type")->text : option->text;
    if (name.empty() || name == "null") {
      declared.optional = true;
      continue;
    }
    if (name.ends_with('?')) {
      declared.optional = true;
      name.remove_suffix(1);
    }
    any |= name == "Any";
    types.insert(TypeNamed(name));
  }
  if (types.size() == 1) declared.type = *types.begin();
  declared.open = any || types.empty();
  return declared;
}

// The `loop` of the CWL 1.3 drafts, or cwltool's extension that came before it.
bool Loops(Salad& salad, const Place& step) {
  for (const Member& requirement : salad.Members(salad.Get(step, "requirements"), "class")) {
    if (requirement.name.ends_with("Loop")) return true;
  }
  return !salad.Get(step, "loop")->is_null();
}

// Fields that can hold an expression are plain strings if they do not.
Term EvaluateField(Salad& salad, const Place& field, const Scope& scope, Keys& keys) {
  const bool plain = field->text.find_first_of("$\\\n") == std::string::npos;
  if (const std::optional<Literal> literal = LiteralOf(*field); literal && plain)
    return Term::Of(*literal);
  StatusOr<Term> term = Evaluate(field->text, scope, keys);
  if (term.ok()) return *std::move(term);
  salad.Refuse(field.line, Message(term.status()));
  return {};
}

std::optional<Term> Find(const std::map<std::string, Term>& terms, const std::string& name) {
  const auto found = terms.find(name);
  return found == terms.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace

Conditions::Conditions(Salad& salad, const Place& workflow)
    : salad_(salad), prefix_(std::string(Fragment(salad.Get(workflow, "id")->text)) + "/") {
  for (const Member& input : salad_.Members(salad_.Get(workflow, "inputs"), "id")) {
    const Term term = Declare(input);
    inputs_.insert_or_assign(std::string(ShortName(input.name)), term);
    inputs_.insert_or_assign("#" + std::string(Fragment(input.name)), term);
  }
}

flow::Node Conditions::Wrap(const Place& step, flow::Node node) {
  const auto only = [&node] {
    std::vector<flow::Node> children;
    children.push_back(std::move(node));
    return children;
  };
  const Place scatter = salad_.Get(step, "scatter");
  const Place when = salad_.Get(step, "when");
  const bool loops = Loops(salad_, step);
  const bool repeats = loops || !salad_.Items(scatter).empty();
  std::optional<Term> condition;
  if (!when->is_null()) condition = When(step, when, loops);

  if (condition && condition->varies)
    node = flow::Node::Guarded(IsTruthy(*condition), when.line, only());
  if (repeats) node = flow::Node::Loop(scatter.line, only());
  if (condition && !condition->varies)
    node = flow::Node::Guarded(IsTruthy(*condition), when.line, only());
  return node;
}

// The order is the specification's: source, linkMerge, pickValue, default, scatter, valueFrom.
Term Conditions::When(const Place& step, const Place& when, bool loops) {
  std::set<std::string_view> scattered;
  for (const Place& name : salad_.Items(salad_.Get(step, "scatter")))
    scattered.insert(ShortName(name->text));
  const bool repeats = loops || !scattered.empty();
  if (when->type != Value::Type::kBoolean && when->text.find('$') == std::string::npos) {
    salad_.Warn(when.line, "'when' is not an expression, so the step counts as optional");
    return Unknown(when->text.empty() ? "when" : when->text, repeats, keys_);
  }

  std::map<std::string, Term> bound;
  std::map<std::string, Place> value_from;
  for (const Member& input : salad_.Members(salad_.Get(step, "in"), "id")) {
    const std::string name(ShortName(input.name));
    const bool varies = loops || scattered.contains(name);
    bound[name] = varies ? Unknown("inputs." + name, true, keys_) : Bind(input);
    if (const Place field = salad_.Get(input.place, "valueFrom"); !field->is_null())
      value_from[name] = field;
  }

  // One valueFrom does not see the result of another. Only those that `when` reads are evaluated.
  Scope before{.input = [&](const std::string& name) { return Find(bound, name); },
               .repeats = repeats};
  std::map<std::string, Term> computed;
  const auto after = [&](const std::string& name) {
    const auto field = value_from.find(name);
    if (field == value_from.end()) return Find(bound, name);
    if (!computed.contains(name)) {
      before.self = Find(bound, name);
      computed[name] = EvaluateField(salad_, field->second, before, keys_);
    }
    return Find(computed, name);
  };
  return EvaluateField(salad_, when, {.input = after, .repeats = repeats}, keys_);
}

Term Conditions::Bind(const Member& input) {
  const Place& place = input.place;
  const auto unknown = [&] {
    return Unknown("inputs." + std::string(ShortName(input.name)), false, keys_);
  };
  if (!salad_.Get(place, "$mixin")->is_null()) return unknown();
  const Place sources = place->is_map() ? salad_.Get(place, "source") : place;
  const Place default_value = salad_.Get(place, "default");
  const std::optional<Literal> fallback = LiteralOf(*default_value);
  if (salad_.Items(sources).empty()) return fallback ? Term::Of(*fallback) : unknown();

  Term source = Merge(place, sources);
  if (default_value->is_null() || !source.may_be_null) return source;
  if (!fallback) return unknown();
  return {.key = keys_.For(fmt::format("default {} {}", source.key, fallback->constant.value)),
          .text = source.text,
          .type = source.type == fallback->type ? source.type : Type::kUnknown,
          .may_be_null = false,
          .may_be_undefined = false,
          .source = std::make_shared<const Term>(source),
          .fallback = *fallback};
}

Term Conditions::Merge(const Place& input, const Place& sources) {
  const std::string& link_merge = salad_.Get(input, "linkMerge")->text;
  const std::string& pick_value = salad_.Get(input, "pickValue")->text;
  // Runners differ on whether a list of one source gives a list, so that is a value of its own.
  if (!sources->is_list() && link_merge.empty() && pick_value.empty()) return Source(sources->text);
  std::string description =
      fmt::format("merge {} {} {}", sources->is_list(), link_merge, pick_value);
  std::string names;
  for (const Place& item : salad_.Items(sources)) {
    const Term source = Source(item->text);
    description += '\n' + source.key;
    names += (names.empty() ? "" : ", ") + source.text;
  }
  return {.key = keys_.For(description),
          .text = Excerpt(pick_value.empty() ? fmt::format("[{}]", names)
                                             : fmt::format("{}({})", pick_value, names)),
          .may_be_undefined = false};
}

Term Conditions::Source(std::string_view reference) {
  std::string_view name = Fragment(reference);
  if (name.size() < reference.size()) {
    if (std::optional<Term> input = Find(inputs_, "#" + std::string(name)))
      return *std::move(input);
    if (name.starts_with(prefix_)) name.remove_prefix(prefix_.size());
  }
  if (std::optional<Term> input = Find(inputs_, std::string(name))) return *std::move(input);
  return {.key = keys_.For("output " + std::string(name)),
          .text = Excerpt(name),
          .may_be_undefined = false};
}

Term Conditions::Declare(const Member& input) {
  const Place& place = input.place;
  const DeclaredType declared =
      ReadType(salad_, place->is_map() ? salad_.Get(place, "type") : place);
  const Place default_value = salad_.Get(place, "default");
  Term term{.key = keys_.Unique(),
            .text = Excerpt(ShortName(input.name)),
            .type = declared.type,
            .may_be_null = (declared.optional || declared.open) && default_value->is_null(),
            .may_be_undefined = false,
            .default_value = LiteralOf(*default_value)};
  if (declared.optional && default_value->is_null()) term.default_value = Literal::Null();
  if (term.default_value && !term.may_be_null && term.default_value->type != term.type)
    term.type = Type::kUnknown;
  return term;
}

}  // namespace wfsearch::cwl
