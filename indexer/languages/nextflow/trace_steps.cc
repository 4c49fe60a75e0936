// Calls of processes and workflows, and their outputs.

#include <utility>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/nextflow/channels.h"
#include "indexer/languages/nextflow/groovy.h"
#include "indexer/languages/nextflow/pipeline.h"
#include "indexer/languages/nextflow/process.h"
#include "indexer/languages/nextflow/programs.h"
#include "indexer/languages/nextflow/tracer.h"

namespace wfsearch::nextflow {
namespace {

using TermKind = flow::TermNode::Kind;

// The second operand ties it to this loop, or all that take one channel would get the same item.
flow::Term ItemOf(flow::Terms& terms, flow::Term input, uint32_t depth) {
  return terms.Pure(flow::Operator::kEach, {input, terms.Item("an item", depth)});
}

}  // namespace

// It runs once for each item, if every input has items and its `when:` holds.
Cell* Tracer::RunProcess(const Target& target, const Node& where, flow::Call call,
                         const Cells& arguments) {
  const uint32_t number = call.number;
  for (const Term value : TermsOf(arguments)) {
    if (!terms_.Present(value)->IsTrue())
      call.arguments.push_back({.value = value, .required = true});
  }
  Release(arguments, where, /*is_deferred=*/true);
  const Node& body = *target.definition->body;
  const Nodes inputs = Section(body, "input");
  const bool is_plain = inputs.size() == arguments.size();
  for (size_t i = 0; is_plain && i < inputs.size(); ++i) {
    if (!inputs[i]->Is(Kind::kCall, "each") || IsChannel(TermOf(arguments[i]))) continue;
    const Term has_items = IsNoEmptyList(terms_, TermOf(arguments[i]));
    call.arguments.push_back({.value = NewChannel(terms_, has_items), .required = true});
  }
  bool varies = false;
  for (const auto& [place, name] : TestsOf(body).inputs) {
    const Term item = is_plain ? ItemOf(terms_, TermOf(arguments[place]), loops_ + 1)
                               : terms_.Unknown(name, loops_ + 1);
    call.arguments.push_back({name, item});
    varies |= !item->constant;
  }
  const Term when = When(target, where, call.label, arguments);
  const uint32_t line = LineOf(where);
  flow::Statement step = flow::Statement::Of(std::move(call), line);
  if (!when->IsTrue()) step = flow::Statement::If(when, line, {std::move(step)});
  if (!when->constant || varies) step = flow::Statement::Loop(line, {std::move(step)});
  statements_.push_back(std::move(step));

  const Term outputs = NewChannel(terms_, terms_.Present(terms_.Output(number, "")));
  outputs_[outputs] = {number, target.definition};
  return New(outputs);
}

Tracer::Term Tracer::When(const Target& target, const Node& where, const std::string& label,
                          const Cells& arguments) {
  const Node& body = *target.definition->body;
  const Nodes section = WhenSection(body);
  if (section.empty() || !Spend(where)) return terms_.Boolean(true);
  const Nodes inputs = Section(body, "input");
  const uint32_t line = std::exchange(frame_.call_line, LineOf(where));
  const Context context = ContextOf(target);
  frame_.call_line = line;
  const Term outer =
      std::exchange(task_when_, terms_.Configured(ProcessKey(target.name, label, LabelsOf(body))));
  Term when = terms_.Boolean(true);
  // A task changes nothing outside itself, and runs no steps.
  Collect([&] {
    heap_.Try([&] {
      const uint64_t deferred = std::exchange(deferred_, heap_.Now());
      ++loops_;
      when = Truth(terms_, TermOf(InFrame(context, where, [&] {
                     for (size_t i = 0; i < inputs.size(); ++i) {
                       const Node& input = *inputs[i];
                       ForEachNode(input, [&](const Node& name) {
                         if (name.kind == Kind::kName && name.text != "params" && Spend(name))
                           Declare(name, Unknown(name));
                       });
                       if (inputs.size() == arguments.size() && input.children.size() == 1 &&
                           (input.Is(Kind::kCall, "val") ||
                            (input.kind == Kind::kDeclare && !input.text.starts_with("Path"))))
                         Declare(input.child(0), New(ItemOf(terms_, TermOf(arguments[i]), loops_)));
                     }
                     return Block(section);
                   })));
      --loops_;
      deferred_ = deferred;
    });
  });
  task_when_ = outer;
  return when;
}

Cell* Tracer::RunWorkflow(const Target& target, const Node& where, flow::Call call,
                          const Cells& arguments) {
  const Node& body = *target.definition->body;
  const Nodes inputs = Section(body, "take");
  const Cells values = arguments.size() == inputs.size() ? arguments : Spread(arguments);
  Release(arguments, where, /*is_deferred=*/true);
  for (size_t i = 0; values.size() == inputs.size() && i < inputs.size(); ++i) {
    call.arguments.push_back(
        {Printable(Shorten(DeclaredName(*inputs[i]), limits::kNameBytes)), TermOf(values[i])});
  }
  std::vector<flow::Argument> changed_params = ChangedParams(*target.module);
  for (size_t i = 0; i < call.arguments.size(); ++i) {
    if (!IsChannel(values[i]->term) && project_.MayChangeInput(target, i))
      Change(values[i], "", {});
  }
  if (const std::vector<flow::Argument>* overrides = Overrides(target)) call.overrides = *overrides;
  for (flow::Argument& param : changed_params) {
    if (std::ranges::count(call.overrides, param.name, &flow::Argument::name) == 0)
      call.overrides.push_back(std::move(param));
  }
  const uint32_t number = call.number;
  flow::Statement step = flow::Statement::Of(std::move(call), LineOf(where));
  // Its errors may be caught, and in a loop they rule out nothing.
  if (catches_ > 0) step = flow::Statement::Loop(LineOf(where), {std::move(step)});
  statements_.push_back(std::move(step));
  if (script_scopes_.contains(target.module)) ForgetSharedVariables(*target.module);

  std::vector<Term> entries;
  for (const std::string& name : EmittedNames(body))
    entries.insert(entries.end(), {terms_.Text(name), terms_.Output(number, name)});
  if (entries.empty()) return Unknown(where);
  const Term outputs = entries.size() == 2 ? entries[1] : terms_.Map(entries);
  outputs_[outputs] = {number, target.definition};
  return New(outputs);
}

// Several outputs that are passed as one argument fill as many inputs.
Tracer::Cells Tracer::Spread(const Cells& arguments) {
  Cells values;
  for (Cell* argument : arguments) {
    const auto found = outputs_.find(argument->term);
    size_t count = 1;
    if (found != outputs_.end()) {
      const Definition& definition = *found->second.definition;
      count = Section(*definition.body,
                      definition.kind == Definition::Kind::kProcess ? "output" : "emit")
                  .size();
    }
    work_ += count;
    for (size_t i = 0; i < count && work_ < kMostWork; ++i)
      values.push_back(count == 1 ? argument
                                  : Member(argument, terms_.Number(static_cast<double>(i))));
  }
  return values;
}

// `whole[key]`, where the whole may be the outputs of a call. Looks into so many `arms` of it.
Tracer::Term Tracer::OutputOf(Term whole, Term key, int& arms) {
  const auto found = outputs_.find(whole);
  if (found != outputs_.end() && key->constant && key->height == 1) {
    const auto [call, definition] = found->second;
    const std::string name =
        key->kind == TermKind::kText ? key->text : fmt::format("{}", key->number);
    if (definition->kind == Definition::Kind::kProcess)
      return NewChannel(terms_, terms_.Present(terms_.Output(call, name)));
    const std::vector<std::string> names = EmittedNames(*definition->body);
    for (size_t i = 0; i < names.size(); ++i) {
      if (name == names[i] || name == std::to_string(i)) return terms_.Output(call, names[i]);
    }
  }
  const bool holds_channels =
      whole->kind == TermKind::kMap && key->kind == TermKind::kNumber && key->number >= 0 &&
      2 * key->number + 1 < static_cast<double>(whole->operands.size()) &&
      IsChannel(whole->operands[1]) && whole->operands[0]->kind == TermKind::kText;
  if (holds_channels) return whole->operands[2 * static_cast<size_t>(key->number) + 1];
  if (whole->kind != TermKind::kSelect || --arms < 0)
    return terms_.Pure(flow::Operator::kIndex, {whole, key});
  const Term yes = OutputOf(whole->operands[1], key, arms);
  return terms_.Select(whole->operands[0], yes, OutputOf(whole->operands[2], key, arms));
}

}  // namespace wfsearch::nextflow
