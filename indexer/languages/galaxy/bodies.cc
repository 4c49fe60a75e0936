#include "indexer/import/galaxy/bodies.h"

#include <algorithm>
#include <array>
#include <deque>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/import/galaxy/trace.h"
#include "indexer/import/galaxy/when.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::galaxy {
namespace {

using flow::Guard;
using flow::Node;

// These give single values for single values. Any other tool may give a collection, and a workflow
// file does not say whether it does.
constexpr auto kSingleValueTools =
    std::to_array<std::string_view>({kMapTool, "param_value_from_file", "pick_value",
                                     "compose_text_param", "calculate_numeric_param"});

// Numbers, each after those it needs. Those in or behind a cycle come last.
std::vector<size_t> InOrder(const std::vector<std::vector<size_t>>& needs) {
  std::vector<std::vector<size_t>> users(needs.size());
  std::vector<size_t> waiting(needs.size());
  std::vector<size_t> order;
  for (size_t i = 0; i < needs.size(); ++i) {
    for (const size_t need : needs[i]) users[need].push_back(i);
    waiting[i] = needs[i].size();
    if (waiting[i] == 0) order.push_back(i);
  }
  for (size_t next = 0; next < order.size(); ++next) {
    for (const size_t user : users[order[next]]) {
      if (--waiting[user] == 0) order.push_back(user);
    }
  }
  for (size_t i = 0; i < needs.size(); ++i) {
    if (waiting[i] > 0) order.push_back(i);
  }
  return order;
}

// What callers need to know of a workflow.
struct Summary {
  const Workflow* workflow = nullptr;
  bool done = false;  // Still false for a caller that it calls in turn.
  std::map<std::string, Trace> outputs;
  // By step: whether a guard here or below counts on that step giving one value.
  std::vector<bool> decides;
};

struct Program {
  std::map<std::string, Summary> summaries;  // By id.
  std::deque<Origin> origins;
};

class BodyBuilder {
 public:
  BodyBuilder(const Workflow& workflow, Program& program, flow::File& file)
      : workflow_(workflow),
        program_(program),
        file_(file),
        facts_(workflow.steps.size()),
        decides_(workflow.steps.size()) {}

  void Build() {
    std::vector<std::vector<size_t>> needs(workflow_.steps.size());
    for (size_t i = 0; i < needs.size(); ++i) {
      for (const auto& [name, link] : workflow_.steps[i].links) {
        for (const Source& source : link.sources) needs[i].push_back(source.step);
      }
    }
    const std::vector<size_t> order = InOrder(needs);
    for (const size_t number : order) Learn(number);

    flow::Unit unit = workflow_.unit;
    for (size_t i = 0; i < needs.size(); ++i) unit.body.push_back(NodeOf(i));
    file_.units.push_back(std::move(unit));

    for (size_t i = order.size(); i-- > 0;) {
      if (!decides_[order[i]]) continue;
      for (const size_t need : needs[order[i]]) decides_[need] = true;
    }
    Summary& summary = program_.summaries.at(workflow_.unit.id);
    for (const auto& [label, source] : workflow_.outputs) summary.outputs[label] = TraceOf(source);
    summary.decides = std::move(decides_);
    summary.done = true;
  }

 private:
  // The defaults are safe for a step that is read before it is learnt, as in a cycle.
  struct Facts {
    bool inputs_vary = true;
    std::optional<Trace> value;  // Of an input or a mapping.
    const Summary* callee = nullptr;
    std::map<size_t, Trace> arguments;  // By the callee's input step.
    bool chooses_anew = false;          // The callee is mapped over values that its guards test.
  };

  const Origin* Keep(Origin origin) {
    origin.number = program_.origins.size();
    origin.text = Shorten(origin.text, limits::kNameBytes);
    return &program_.origins.emplace_back(std::move(origin));
  }

  void Learn(size_t number) {
    const Step& step = workflow_.steps[number];
    Facts& facts = facts_[number];
    facts.inputs_vary =
        std::ranges::any_of(step.links, [&](const auto& link) { return Varies(link.second); });
    if (step.is_input()) {
      facts.value = {
          Keep({.step = number,
                .text = step.label.empty() ? fmt::format("input {}", number + 1) : step.label,
                .type = step.type,
                .default_value = step.default_value,
                .may_be_unset = step.optional,
                .varies = step.kind == Step::Kind::kCollection})};
    } else if (step.kind == Step::Kind::kSubworkflow) {
      LearnCall(step, facts);
    } else if (step.mapping && step.when.empty()) {
      if (const std::optional<Trace> input = TraceOf(step, std::string(kMapInput)))
        facts.value = input->Then(*step.mapping);
    }
  }

  void LearnCall(const Step& step, Facts& facts) {
    const auto found = program_.summaries.find(step.callee);
    if (found == program_.summaries.end()) return;
    const Summary& callee = found->second;
    if (!callee.done) {
      facts.chooses_anew = true;
      return;
    }
    facts.callee = &callee;
    for (const auto& [name, link] : step.links) {
      const std::optional<size_t> input = InputOf(*callee.workflow, name, link);
      if (input ? callee.decides[*input] : name != "when") {
        facts.chooses_anew |= Varies(link);
        for (const Source& source : link.sources) CountOn(*TraceOf(source).origin);
      }
      if (const std::optional<Trace> trace = TraceOf(step, name); input && trace)
        facts.arguments[*input] = *trace;
    }
  }

  static std::optional<size_t> InputOf(const Workflow& callee, const std::string& name,
                                       const Link& link) {
    const auto find = [&](const StepNumbers& numbers, const std::string& key) {
      const auto found = numbers.find(key);
      return found != numbers.end() && callee.steps[found->second].is_input()
                 ? std::optional(found->second)
                 : std::nullopt;
    };
    if (const std::optional<size_t> input = find(callee.by_label, name)) return input;
    return find(callee.by_id, link.inner_id.empty() ? name : link.inner_id);
  }

  void CountOn(const Origin& origin) {
    if (!origin.varies) decides_[origin.step] = true;
  }

  bool Varies(const Link& link) {
    // Several connections to one input may be merged into a collection.
    return link.sources.size() > 1 ||
           (!link.sources.empty() && TraceOf(link.sources.front()).origin->varies);
  }

  // Nothing unless the input always takes the value of one connection.
  std::optional<Trace> TraceOf(const Step& step, const std::string& input) {
    const auto link = step.links.find(input);
    if (link == step.links.end() || link->second.sources.size() != 1) return std::nullopt;
    Trace trace = TraceOf(link->second.sources.front());
    if (link->second.has_default && trace.origin->may_be_unset) return std::nullopt;
    return trace;
  }

  Trace TraceOf(const Source& source) {
    const Step& step = workflow_.steps[source.step];
    const Facts& facts = facts_[source.step];
    if (facts.value) return *facts.value;
    // A subworkflow that is skipped gives nulls instead.
    if (facts.callee != nullptr && step.when.empty()) {
      const auto output = facts.callee->outputs.find(source.output);
      if (output != facts.callee->outputs.end()) return Export(source.step, output->second);
    }
    const Origin*& origin = outputs_[{source.step, source.output}];
    if (origin == nullptr) {
      const bool single =
          std::ranges::find(kSingleValueTools, step.tool) != kSingleValueTools.end();
      origin = Keep({.step = source.step,
                     .text = OutputText(step, source.output),
                     .varies = facts.inputs_vary || !single});
    }
    return {origin};
  }

  static std::string OutputText(const Step& step, const std::string& output) {
    if (step.kind == Step::Kind::kSubworkflow) return output;
    if (!step.label.empty()) return step.label;
    return step.tool.empty() ? output : fmt::format("output of {}", step.tool);
  }

  // A value inside the subworkflow that step `call` runs, as seen from here.
  Trace Export(size_t call, const Trace& inner) {
    const Facts& facts = facts_[call];
    if (std::optional<Trace> outer = Substitute(facts, inner)) return *std::move(outer);
    const Origin*& origin = exports_[{call, inner.origin->number}];
    if (origin == nullptr) {
      Origin copy = *inner.origin;
      if (facts.arguments.contains(copy.step)) copy.default_value.reset();
      copy.step = call;
      copy.varies |= facts.inputs_vary;
      origin = Keep(std::move(copy));
    }
    return {origin, inner.mappings};
  }

  // `inner` in terms of the argument that the call gives for its origin.
  static std::optional<Trace> Substitute(const Facts& call, const Trace& inner) {
    const auto argument = call.arguments.find(inner.origin->step);
    if (argument == call.arguments.end()) return std::nullopt;
    std::optional<Trace> trace = argument->second;
    if (inner.origin->default_value && trace->origin->may_be_unset) return std::nullopt;
    for (const Mapping* mapping : inner.mappings) {
      if (trace) trace = trace->Then(*mapping);
    }
    return trace;
  }

  flow::Step StepOf(const Step& step) {
    flow::Step result{
        .label = step.label, .line = step.line, .keywords = step.keywords, .tool = step.tool};
    if (step.kind != Step::Kind::kSubworkflow) return result;
    if (const auto callee = program_.summaries.find(step.callee);
        callee != program_.summaries.end()) {
      result.unit = step.callee;
      if (result.label.empty())
        result.label = Shorten(callee->second.workflow->unit.title, limits::kIdBytes);
      return result;
    }
    result.tool = FileStem(step.reference);
    file_.warnings.push_back(
        fmt::format("{}:{}: cannot read the subworkflow {}; its steps are left out", workflow_.path,
                    step.line, Quoted(step.reference)));
    return result;
  }

  Node NodeOf(size_t number) {
    const Step& step = workflow_.steps[number];
    const auto looped = [&](Node node) { return Node::Loop(step.line, Only(std::move(node))); };
    const auto guarded = [&](const Guard& guard, Node node) {
      return Node::Guarded(guard, step.line, Only(std::move(node)));
    };
    Node node = Node::Of(StepOf(step));
    if (facts_[number].chooses_anew) node = looped(std::move(node));
    if (step.when.empty()) return node;

    const std::optional<Test> test = ParseWhen(step.when);
    std::optional<Trace> trace = test ? TraceOf(step, test->input) : std::nullopt;
    if (!test || !trace || (trace->type() != Type::kBoolean && trace->type() != Type::kUnknown)) {
      return guarded(Guard::Truthy({.key = fmt::format("step {}", number),
                                    .text = Shorten(WhenText(step.when), limits::kIdBytes)}),
                     std::move(node));
    }
    if (trace->origin->varies && step.kind == Step::Kind::kSubworkflow) {
      // A loop would let the subworkflow choose anew even where its arguments stay the same. So
      // test one element, picked for this step alone.
      Origin element = *trace->origin;
      element.varies = false;
      trace->origin = Keep(std::move(element));
      return guarded(trace->Is(test->wanted), std::move(node));
    }
    CountOn(*trace->origin);
    node = guarded(trace->Is(test->wanted), std::move(node));
    return trace->origin->varies ? looped(std::move(node)) : node;
  }

  static std::vector<Node> Only(Node node) {
    std::vector<Node> nodes;
    nodes.push_back(std::move(node));
    return nodes;
  }

  const Workflow& workflow_;
  Program& program_;
  flow::File& file_;
  std::vector<Facts> facts_;
  std::vector<bool> decides_;
  std::map<std::pair<size_t, std::string>, const Origin*> outputs_;  // By step and output.
  std::map<std::pair<size_t, size_t>, const Origin*> exports_;       // By step and inner origin.
};

}  // namespace

void AddUnits(const std::vector<Workflow>& workflows, flow::Files& files) {
  Program program;
  std::map<std::string, size_t> numbers;
  for (size_t i = 0; i < workflows.size(); ++i) {
    if (numbers.try_emplace(workflows[i].unit.id, i).second)
      program.summaries[workflows[i].unit.id].workflow = &workflows[i];
  }
  std::vector<std::vector<size_t>> calls(workflows.size());
  for (size_t i = 0; i < workflows.size(); ++i) {
    for (const Step& step : workflows[i].steps) {
      if (const auto callee = numbers.find(step.callee); callee != numbers.end())
        calls[i].push_back(callee->second);
    }
  }
  for (const size_t number : InOrder(calls)) {
    const Workflow& workflow = workflows[number];
    flow::File& file = files.at(workflow.path);
    if (numbers.at(workflow.unit.id) == number) {
      BodyBuilder(workflow, program, file).Build();
    } else {  // A path can hold '#', and so be the id of another file's module.
      file.status = Invalid("{}:{}: another file defines {} too", workflow.path, workflow.unit.line,
                            Quoted(workflow.unit.id));
    }
  }
}

}  // namespace wfsearch::galaxy
