#include "indexer/languages/cwl/steps.h"

#include <set>

#include "indexer/languages/cwl/keywords.h"
#include "indexer/languages/cwl/links.h"

namespace wfsearch::cwl {
namespace {

using flow::Statement;
using flow::Term;
using js::Type;
using Values = std::map<std::string, js::Value>;

constexpr size_t kLongestUnrolled = 16;

std::optional<js::Value> Find(const Values& values, const std::string& name) {
  const auto found = values.find(name);
  return found == values.end() ? std::nullopt : std::optional(found->second);
}

const Port* InputOf(const Step& step, const std::string& name) {
  if (step.callee == nullptr) return nullptr;
  const auto found = step.callee->inputs.find(name);
  return found == step.callee->inputs.end() ? nullptr : &found->second;
}

// One item of a scattered input.
js::Value ItemOf(js::Operations& operations, const js::Value& list, const std::string& name) {
  const std::vector<Term>& items = list.term->operands;
  const Type type = list.type.Is(Type::kList) ? list.type.Item() : Type();
  if (list.term->kind != flow::TermNode::Kind::kList || items.empty() ||
      items.size() > kLongestUnrolled)
    return {operations.Unknown("inputs." + name, type).term, type};
  js::Value item{items.back(), type};
  for (size_t i = items.size() - 1; i-- > 0;) {
    const std::string shown = fmt::format("inputs.{} is item {}", name, i + 1);
    item =
        operations.Choose(operations.Unknown(shown, {Type::kBoolean}).term, {items[i], type}, item);
  }
  return item;
}

class StepReader {
 public:
  StepReader(Context& context, const Process& workflow)
      : context_(context),
        salad_(context.salad),
        terms_(context.terms),
        workflow_(workflow),
        library_(context.LibraryOf(workflow)),
        here_(terms_.Unknown("here", 0)),
        takes_defaults_early_(terms_.Unknown("the runner applies a tool's defaults before 'when'",
                                             0, Type{Type::kBoolean}.ToDomain())) {}

  void Run(flow::Unit& unit) {
    std::vector<Step> steps;
    std::vector<flow::Call> calls;
    for (const auto& [id, place] : salad_.Members(salad_.Get(workflow_.place, "steps"), "id")) {
      flow::Call& call = calls.emplace_back(flow::Call{
          .number = static_cast<uint32_t>(steps.size()), .label = std::string(ShortName(id))});
      AddKeyword(Field::kLabel, salad_.Get(place, "label")->text, call.keywords);
      AddDescription(salad_, place, call.keywords);
      steps.push_back({.id = id,
                       .place = place,
                       .callee = Link(place, call),
                       .scatters = !salad_.Items(salad_.Get(place, "scatter")).empty(),
                       .loops = Loops(place)});
    }
    Links links(context_, workflow_, steps);
    for (size_t i = 0; i < steps.size(); ++i)
      unit.body.push_back(StatementOf(steps[i], std::move(calls[i]), links));
    for (const auto& [name, port] : workflow_.outputs) {
      if (port.place->is_map() && !salad_.Get(port.place, "outputSource")->is_null())
        unit.outputs[name] = links.Into(port.place, "outputSource").term;
    }
  }

 private:
  // The `loop` of the CWL 1.3 drafts, or cwltool's extension that came before it.
  bool Loops(const Place& step) {
    for (const Member& requirement : salad_.Members(salad_.Get(step, "requirements"), "class")) {
      if (requirement.name.ends_with("Loop")) return true;
    }
    return !salad_.Get(step, "loop")->is_null();
  }

  const Process* Link(const Place& step, flow::Call& call) {
    const Place run = RunOf(salad_, step);
    const Process* callee = nullptr;
    if (run->is_string() && !run->text.empty()) {
      const auto [file, fragment] = SplitReference(run->text);
      const bool by_file = (fragment.empty() || fragment == "main") && !file.empty();
      call.tool = NameIn(by_file ? file : fragment);
      const StatusOr<const Process*> found =
          context_.outlines.Resolve(context_.outline, run, run->text);
      callee = found.value_or(nullptr);
      if (!found.ok()) {
        salad_.Warn(run.line, fmt::format("'{}' {}, so it is known by name only", Shown(run->text),
                                          Message(found.status())));
      }
    } else if (context_.outline.by_value.contains(run.value)) {
      callee = context_.outline.by_value.at(run.value);
      call.tool = callee->name;
    } else {
      salad_.Warn(run.line, fmt::format("step '{}' has no process to 'run'", Shown(call.label)));
    }
    // Lowering takes a label that equals the tool's name to be said already.
    if (call.label == call.tool) AddKeyword(Field::kLabel, call.label, call.keywords);
    if (callee == nullptr) return nullptr;
    call.file = callee->file;
    call.unit = callee->id;
    return callee;
  }

  // The order is the specification's: source, linkMerge, pickValue, default, scatter, valueFrom.
  Values Bind(const Step& step, Links& links, js::Operations& operations, js::Scope scope) {
    std::multiset<std::string_view> scattered;
    for (const Place& name : salad_.Items(salad_.Get(step.place, "scatter")))
      scattered.insert(ShortName(name->text));
    Values bound;
    std::map<std::string, Place> computed;
    for (const Member& input : salad_.Members(salad_.Get(step.place, "in"), "id")) {
      const std::string name(ShortName(input.name));
      js::Value value = links.Into(input.place, "source");
      if (const std::optional<js::Value> fallback = ReadDefault(salad_, terms_, input))
        value = operations.OrElse(value, *fallback);
      // The reference runner does this, and the specification does not.
      if (const Port* port = InputOf(step, name); port != nullptr && port->default_value) {
        const js::Value early = operations.OrElse(value, *port->default_value);
        if (early.term != value.term)
          value = operations.Choose(takes_defaults_early_, early, value);
      }
      for (size_t i = scattered.count(name); i > 0; --i) value = ItemOf(operations, value, name);
      if (step.loops) value = {operations.Unknown("inputs." + name).term};
      value.type = WithContents(salad_, input.place, value.type);
      bound[name] = std::move(value);
      if (const Place field = salad_.Get(input.place, "valueFrom"); !field->is_null())
        computed[name] = field;
    }
    // One valueFrom does not see the result of another.
    Values values = bound;
    scope.input = [&](const std::string& name) { return Find(bound, name); };
    for (const auto& [name, field] : computed) {
      scope.self = bound.at(name);
      const js::Value value = context_.Evaluate(field, scope, operations);
      values[name] = {value.term, value.type, nullptr, value.defined, value.truth};
    }
    return values;
  }

  Statement StatementOf(const Step& step, flow::Call call, Links& links) {
    const bool repeats = step.scatters || step.loops;
    js::Operations operations(terms_, repeats ? 1 : 0, here_);
    // Runners differ on whose library a step with one of its own gets.
    const bool has_library =
        !Requirement(salad_, step.place, "InlineJavascriptRequirement")->is_null();
    js::Scope scope{.library = has_library ? nullptr : &library_};
    const Values values = Bind(step, links, operations, scope);
    for (const auto& [name, value] : values) {
      if (const Port* port = InputOf(step, name))
        call.arguments.push_back({name, ArgumentOf(value, *port, operations)});
    }
    Statement statement = Statement::Of(std::move(call), step.place.line);
    if (const Place when = salad_.Get(step.place, "when"); !when->is_null()) {
      scope.input = [&](const std::string& name) { return Find(values, name); };
      statement = Statement::If(Condition(when, scope, operations), when.line, {statement});
    }
    if (repeats) statement = Statement::Loop(salad_.Get(step.place, "scatter").line, {statement});
    return statement;
  }

  Term ArgumentOf(const js::Value& value, const Port& port, js::Operations& operations) {
    // The runner fills in the members of a file that an expression makes up.
    const bool is_made_up = port.type.May(Type::kFile) && value.type.May(Type::kRecord) &&
                            (value.term->kind == flow::TermNode::Kind::kMap || value.truth);
    Term term = value.term;
    if (is_made_up) {
      const Term file = operations.Unknown(ShortName(port.id), port.type.NotNull()).term;
      term = terms_.Select(operations.Defined(value), file, terms_.Null());
    }
    return port.default_value
               ? terms_.Select(operations.Defined(value), term, port.default_value->term)
               : term;
  }

  Term Condition(const Place& when, const js::Scope& scope, js::Operations& operations) {
    if (when->type == Value::Type::kBoolean || js::HasExpression(when->text))
      return operations.Truthy(context_.Evaluate(when, scope, operations, /*is_condition=*/true));
    salad_.Warn(when.line, "'when' is not an expression, so the step counts as optional");
    return operations.Unknown(when->text.empty() ? "when" : when->text, {Type::kBoolean}).term;
  }

  Context& context_;
  Salad& salad_;
  flow::Terms& terms_;
  const Process& workflow_;
  js::Library library_;
  Term here_;
  Term takes_defaults_early_;
};

}  // namespace

void ReadSteps(Context& context, const Process& workflow, flow::Unit& unit) {
  StepReader(context, workflow).Run(unit);
}

}  // namespace wfsearch::cwl
