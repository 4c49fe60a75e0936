#include "indexer/languages/galaxy/bodies.h"

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/galaxy/inputs.h"
#include "indexer/languages/galaxy/order.h"
#include "indexer/languages/galaxy/parameters.h"

namespace wfsearch::galaxy {
namespace {

using flow::Statement;
using flow::Term;
using js::Type;

constexpr uint64_t kAllInputs = ~uint64_t{0};

uint64_t BitOf(size_t step) { return uint64_t{1} << step % 64; }

class BodyBuilder {
 public:
  BodyBuilder(Context& context, const Workflow& workflow, flow::File& file)
      : context_(context),
        terms_(context.terms),
        workflow_(workflow),
        file_(file),
        here_(terms_.Unknown("here", 0)),
        once_(terms_, 0, here_),
        each_(terms_, 1, here_),
        blank_is_null_(once_.Unknown("an empty field is unset", {Type::kBoolean}).term),
        facts_(workflow.steps.size()) {}

  flow::Unit Build() {
    flow::Unit unit = workflow_.unit;
    unit.body.resize(facts_.size());
    std::vector<std::vector<size_t>> needs(facts_.size());
    for (size_t i = 0; i < needs.size(); ++i) {
      for (const auto& [name, link] : workflow_.steps[i].links) {
        for (const Source& source : link.sources) needs[i].push_back(source.step);
      }
      if (workflow_.steps[i].is_input()) unit.inputs.push_back(DeclareInput(once_, workflow_, i));
    }
    for (const size_t number : InOrder(needs)) unit.body[number] = StatementOf(number);
    for (const auto& [label, source] : workflow_.outputs) {
      const Traced output = ValueOf(source);
      summary_.outputs[label] = {{.type = output.value.type}, output.reach, output.is_input};
      if (!output.reach.many) unit.outputs[label] = output.value.term;
    }
    context_.summaries[&workflow_] = std::move(summary_);
    return unit;
  }

 private:
  struct Facts {
    bool is_known = false;  // Not yet, for a step in a cycle of connections.
    std::map<std::string, js::Value> inputs;
    std::map<std::string, Reach> reaches;  // Of each input.
    Reach all;
    Term runs = nullptr;
    Reach tested;  // By its own condition.
    const Summary* callee = nullptr;
    std::map<size_t, Reach> arguments;  // By the callee's input step.
    std::map<std::string, Traced> outputs;
  };

  js::Operations& For(const Reach& reach) { return reach.many ? each_ : once_; }
  Traced Anything(std::string_view shown) {
    return {{each_.Unknown(shown).term}, {true, kAllInputs}};
  }
  void Warn(const Step& step, std::string_view cause) {
    file_.warnings.push_back(fmt::format("{}:{}: {}", workflow_.path, step.line, cause));
  }

  Statement StatementOf(size_t number) {
    const Step& step = workflow_.steps[number];
    Facts& facts = facts_[number];
    for (const auto& [name, link] : step.links) {
      if (link.sources.empty() && link.default_value.is_null()) continue;
      const Traced traced = ValueOf(name, link);
      facts.inputs[name] = traced.value;
      facts.all.Add(facts.reaches[name] = traced.reach);
    }
    facts.runs = Condition(step, facts);
    flow::Call call{.number = static_cast<uint32_t>(number),
                    .label = step.label,
                    .keywords = step.keywords,
                    .software = step.software,
                    .tool = step.tool};
    Reach tested = facts.tested;
    if (step.kind == Step::Kind::kSubworkflow) {
      Connect(step, facts, call);
      tested.Add(Through(facts, facts.callee != nullptr ? facts.callee->tested : kAllInputs));
    }
    summary_.tested |= tested.inputs;
    facts.is_known = true;
    Statement statement = Statement::Of(std::move(call), step.line);
    if (!facts.runs->IsTrue()) statement = Statement::If(facts.runs, step.line, {statement});
    return tested.many ? Statement::Loop(step.line, {statement}) : statement;
  }

  Term Condition(const Step& step, Facts& facts) {
    if (step.when.empty()) return terms_.Boolean(true);
    js::Operations& operations = For(facts.all);
    const size_t guesses = operations.guesses();
    const auto input = [&](const std::string& name) -> std::optional<js::Value> {
      if (!facts.inputs.contains(name)) return std::nullopt;
      facts.tested.Add(facts.reaches.at(name));
      return facts.inputs.at(name);
    };
    // Galaxy 23.0 wrote this, and later versions still take it.
    const std::string when = step.when == "${inputs.when}" ? "$(inputs.when)" : step.when;
    const bool was_spent = context_.budget.IsSpent();
    StatusOr<js::Value> value = Invalid("'when' is not an expression");
    if (js::HasExpression(when)) value = js::Translate(when, {input}, operations, context_.budget);
    if (context_.budget.IsSpent() && !was_spent)
      Warn(step, "the file's expressions are too long; the rest are treated as unknown");
    if (!value.ok()) {
      Warn(step, Message(value.status()) + ", so the step counts as optional");
      value = operations.Unknown(when, {Type::kBoolean});
    }
    if (operations.guesses() != guesses) facts.tested = facts.all;
    return operations.Truthy(*value);
  }

  void Connect(const Step& step, Facts& facts, flow::Call& call) {
    const Workflow* callee = context_.library.CalleeOf(workflow_, step);
    if (callee == nullptr) {
      call.tool = FileStem(step.reference);
      return Warn(step, fmt::format("cannot read the subworkflow {}; its steps are left out",
                                    Quoted(step.reference)));
    }
    call.file = callee->path;
    call.unit = callee->unit.id;
    call.open = true;
    if (call.label.empty()) call.label = Shorten(callee->unit.title, limits::kIdBytes);
    if (context_.summaries.contains(callee)) facts.callee = &context_.summaries.at(callee);
    for (const auto& [name, value] : facts.inputs) {
      const Link& link = step.links.at(name);
      const std::optional<size_t> input = FindInput(*callee, name, link);
      if (!input) continue;
      const Reach& reach = facts.arguments[*input] = facts.reaches.at(name);
      call.arguments.push_back(ArgumentFor(For(reach), *callee, *input, link, value));
    }
  }

  // What the arguments for some of a callee's inputs are computed from.
  static Reach Through(const Facts& call, uint64_t inputs) {
    Reach reach;
    for (const auto& [input, its] : call.arguments) {
      if ((BitOf(input) & inputs) != 0) reach.Add(its);
    }
    return reach;
  }

  Traced ValueOf(const std::string& name, const Link& link) {
    // Several connections to one input may be merged into a collection.
    if (link.sources.size() > 1) return Anything(name);
    Traced traced = link.sources.empty() ? Traced{once_.Null()} : ValueOf(link.sources[0]);
    if (link.default_value.is_null()) return traced;
    const js::Value fallback = DefaultOf(once_, link.default_value, {}, name);
    traced.value =
        link.sources.empty() ? fallback : MaybeDefault(once_, traced.value, fallback, name);
    return traced;
  }

  Traced ValueOf(const Source& source) {
    const Step& step = workflow_.steps[source.step];
    Facts& facts = facts_[source.step];
    if (!facts.is_known) return Anything(source.output);
    const bool has_one = step.is_input() || GivesOneValue(step);
    const auto [place, added] = facts.outputs.try_emplace(has_one ? "" : source.output);
    if (added) {
      place->second = step.is_input()                         ? Input(source.step)
                      : step.kind == Step::Kind::kSubworkflow ? OutputOfCall(source, facts)
                                                              : OutputOfStep(source, facts);
    }
    return place->second;
  }

  Traced Input(size_t number) {
    const Step& step = workflow_.steps[number];
    const bool many = step.kind == Step::Kind::kCollection;
    js::Value value{terms_.Param(InputName(workflow_, number)), TypeNamed(step.type)};
    if (many)
      value.term =
          terms_.Select(once_.Defined(value), each_.Unknown(step.label).term, terms_.Null());
    return {value, {many, BitOf(number)}, true};
  }

  Traced OutputOfStep(const Source& source, const Facts& facts) {
    const Step& step = workflow_.steps[source.step];
    Reach reach = facts.all;
    reach.many |= !GivesOneValue(step);
    const js::Value value =
        OutputOfTool(For(reach), step, source.output, facts.inputs, blank_is_null_);
    return {{terms_.Select(facts.runs, value.term, terms_.Null()), value.type}, reach};
  }

  Traced OutputOfCall(const Source& source, const Facts& facts) {
    const Term output = terms_.Output(static_cast<uint32_t>(source.step), source.output);
    if (facts.callee == nullptr || !facts.callee->outputs.contains(source.output))
      return Anything(source.output);
    const Traced& inner = facts.callee->outputs.at(source.output);
    Reach reach = Through(facts, inner.reach.inputs);
    reach.many |= inner.reach.many;
    reach.Add(facts.tested);
    const Type& type = inner.value.type;
    const Term given = reach.many ? each_.Unknown(source.output, type).term : output;
    const Term skipped =
        inner.is_input ? For(reach).Unknown(source.output, type).term : terms_.Null();
    return {{terms_.Select(terms_.Present(output), given, skipped), type}, reach, inner.is_input};
  }

  Context& context_;
  flow::Terms& terms_;
  const Workflow& workflow_;
  flow::File& file_;
  Term here_;
  js::Operations once_;
  js::Operations each_;  // For what may differ from one element to the next.
  Term blank_is_null_;
  std::vector<Facts> facts_;
  Summary summary_;
};

}  // namespace

flow::Unit BuildUnit(Context& context, const Workflow& workflow, flow::File& file) {
  return BodyBuilder(context, workflow, file).Build();
}

}  // namespace wfsearch::galaxy
