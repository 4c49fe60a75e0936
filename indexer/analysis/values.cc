#include "indexer/analysis/values.h"

#include <algorithm>

#include "common/base/limits.h"
#include "common/steps/substitute.h"
#include "common/text/unicode.h"

namespace wfsearch::analysis {
namespace {

using flow::Operator;
using flow::Statement;
using flow::Term;
using Kind = flow::TermNode::Kind;

constexpr size_t kDeepest = 1200;

// A tool's names go after its call's label, as its settings do, which tells two calls of it apart.
std::string ShownFromOutside(const CallGraph& graph, const Frame& frame, const std::string& shown) {
  const flow::Call* call = frame.top->call;
  const bool is_name = shown.find_first_of(" (") == std::string::npos;
  return is_name && call != nullptr && graph[frame.unit].sites.empty() ? call->label + "." + shown
                                                                       : shown;
}

}  // namespace

Values::Values(const CallGraph& graph, uint32_t entry, int64_t budget, flow::Terms& terms,
               Subjects& subjects, Detail detail)
    : graph_(graph),
      globals_(graph[entry].unit->globals.get()),
      budget_(budget),
      terms_(terms),
      subjects_(subjects),
      detail_(detail),
      place_{graph[entry].path, graph[entry].unit->line} {
  Frame& frame = frames_.emplace_back(Frame{.unit = entry});
  frame.top = &frame;
}

Frame& Values::FrameAround(Frame& top, uint32_t site) {
  const std::vector<Site>& sites = graph_[top.unit].sites;
  uint32_t loop = sites[site].parent;
  while (loop != Site::kNone && sites[loop].statement->kind != Statement::Kind::kLoop)
    loop = sites[loop].parent;
  if (loop == Site::kNone) return top;
  if (const auto found = top.inner.find(loop); found != top.inner.end()) return *found->second;
  Frame& outer = FrameAround(top, loop);
  Frame& frame = frames_.emplace_back(Frame{.unit = top.unit,
                                            .top = &top,
                                            .outer = &outer,
                                            .loop = static_cast<uint32_t>(loops_.size()),
                                            .depth = outer.depth + 1});
  loops_.push_back({graph_[top.unit].PathOf(*sites[loop].statement), sites[loop].statement->line});
  return *(top.inner[loop] = &frame);
}

Frame& Values::CalleeFrame(Frame& top, uint32_t site) {
  if (const auto found = top.inner.find(site); found != top.inner.end()) return *found->second;
  const Site& where = graph_[top.unit].sites[site];
  const flow::Call& call = where.statement->call;
  Frame& caller = FrameAround(top, site);
  Frame& frame = frames_.emplace_back(
      Frame{.unit = where.callee,
            .caller = &caller,
            .call = &call,
            .loop = caller.loop,
            .scope = call.open ? Shorten(top.scope + call.label, limits::kIdBytes) + "." : ""});
  frame.top = &frame;
  return *(top.inner[site] = &frame);
}

Term Values::Runs(Frame& top, uint32_t site) {
  if (const auto [place, added] = top.reached.try_emplace(site); !added) {
    // A call that needs its own output is not valid, so anything may be said of it.
    return place->second != nullptr ? place->second : terms_.Boolean(true);
  }
  const LinkedUnit& unit = graph_[top.unit];
  const Site& where = unit.sites[site];
  Frame& frame = FrameAround(top, site);
  ++depth_;
  Term runs = terms_.Boolean(true);
  if (where.parent != Site::kNone) {
    runs = Runs(top, where.parent);
    const Statement& parent = *unit.sites[where.parent].statement;
    if (parent.kind == Statement::Kind::kIf && !runs->IsFalse()) {
      const Place outer = std::exchange(place_, {unit.PathOf(parent), parent.line});
      const Term holds = Evaluate(frame, parent.condition);
      if (!holds->constant) tests_.emplace_back(holds, place_);
      place_ = outer;
      runs = terms_.And(runs, where.in_otherwise ? terms_.Not(holds) : holds);
    }
  }
  const Place outer = std::exchange(place_, {unit.PathOf(*where.statement), where.statement->line});
  for (const flow::Argument& argument : where.statement->call.arguments) {
    if (argument.required && !runs->IsFalse())
      runs = terms_.And(runs, terms_.Present(Evaluate(frame, argument.value)));
  }
  place_ = outer;
  --depth_;
  return top.reached[site] = runs;
}

Term Values::Evaluate(Frame& frame, Term term) {
  // A term has one value in all the rounds of the loops that it does not vary in.
  Frame* home = &frame;
  while (home->depth > term->depth) home = home->outer;
  if (term->constant) home = &entry();
  if (const auto [place, added] = home->values.try_emplace(term); !added)
    return place->second != nullptr ? place->second : NewUnknown("a circular value", home->loop);
  Term value = nullptr;
  if ((--budget_ < 0 || depth_ > kDeepest) && !term->constant) {
    retreated_ = true;
    value = NewUnknown("a long expression", home->loop);
    if (!term->IsCondition()) {
      const Term is_there = NewUnknown("a long expression has a value", home->loop);
      value = terms_.Select(terms_.Pure(Operator::kTruthy, {is_there}), value, terms_.Absent());
    }
  } else {
    ++depth_;
    value = Dispatch(*home, term);
    --depth_;
  }
  return home->values[term] = value;
}

Term Values::Dispatch(Frame& frame, Term term) {
  switch (term->kind) {
    case Kind::kParam:
      return Param(frame, term);
    case Kind::kGlobal:
      return Global(frame, term);
    case Kind::kConfigured:
      return Configured(frame, term);
    case Kind::kOutput:
      return Output(frame, term);
    case Kind::kRefined:
      return Evaluate(frame, term->operands[detail_ == kExact ? 1 : 0]);
    case Kind::kUnknown:
      return NewUnknown(ShownFromOutside(graph_, frame, term->shown), frame.loop, *term->domain);
    default:
      return Compound(frame, term);
  }
}

Term Values::Compound(Frame& frame, Term term) {
  std::vector<Term> operands;
  operands.reserve(term->operands.size());
  for (const Term operand : term->operands) {
    operands.push_back(Evaluate(frame, operand));
    if (operands.size() > 1 || operands[0]->kind != Kind::kBoolean) continue;
    // What is not needed is not evaluated, and its calls are not looked into.
    const bool holds = operands[0]->IsTrue();
    if (term->kind == Kind::kSelect) return Evaluate(frame, term->operands[holds ? 1 : 2]);
    if (term->kind == (holds ? Kind::kOr : Kind::kAnd)) return operands[0];
  }
  if (term->Is(Operator::kEach)) return Each(frame, operands[0]);
  // The diagram knows how to put an item into a list.
  if (term->Is(Operator::kIsCase) && detail_ == kRough && !operands[0]->constant) {
    const auto subject = subjects_.find(operands[0]);
    const Term usual = subject != subjects_.end() ? subject->second.default_value : nullptr;
    if (usual == nullptr || (usual->kind != Kind::kText && usual->kind != Kind::kMap))
      return terms_.Pure(Operator::kContains, std::move(operands));
  }
  return terms_.With(term, std::move(operands));
}

Term Values::Param(Frame& top, Term term) {
  const flow::Input* input = graph_[top.unit].FindInput(term->text);
  if (top.call != nullptr) {
    if (const flow::Argument* argument = FindArgument(*top.call, term->text))
      return Evaluate(*top.caller, argument->value);
    if (!top.call->open && input != nullptr && input->default_value != nullptr)
      return Evaluate(top, input->default_value);
    if (!top.call->open) return NewUnknown(term->text, top.loop);
  }
  const bool has_label = input != nullptr && !input->shown.empty();
  return Setting(top.scope + term->text, top.scope + (has_label ? input->shown : term->text), input,
                 top, /*may_stream=*/true);
}

Term Values::Global(Frame& frame, Term term) {
  for (const Frame* top = frame.top; top->call != nullptr; top = top->caller->top) {
    const std::vector<flow::Argument>& overrides = top->call->overrides;
    const auto given = std::ranges::find(overrides, term->text, &flow::Argument::name);
    if (given != overrides.end()) return Evaluate(*top->caller, given->value);
    if (std::ranges::count(overrides, "", &flow::Argument::name) > 0)
      return NewUnknown(term->shown, top->loop);
  }
  const Term declared = Declared(frame, term);
  if (detail_ == kRough || globals_ == nullptr) return declared;
  const auto changes = globals_->changes.find(term->text);
  if (changes == globals_->changes.end()) return declared;
  Term usual = declared;
  for (const auto& [condition, value] : changes->second)
    usual = terms_.Select(Evaluate(entry(), condition), Evaluate(entry(), value), usual);
  Term& is_unset = is_unset_[term->text];
  if (is_unset == nullptr)
    is_unset =
        terms_.Equal(NewSubject(term->shown, 0, {term->text, terms_.Absent()}), terms_.Absent());
  return terms_.Select(is_unset, usual, declared);
}

// A Global as the user gives it, or else as its entry or its reader declares it.
Term Values::Declared(Frame& frame, Term term) {
  const flow::Input* input = nullptr;
  if (globals_ != nullptr) {
    const auto found = globals_->inputs.find(term->text);
    if (found != globals_->inputs.end()) input = &found->second;
  }
  const bool has_fallback = !term->operands.empty();
  const bool may_be_unset =
      input == nullptr && (has_fallback || (globals_ != nullptr && globals_->complete));
  const auto [place, added] = global_values_.try_emplace({term->text, may_be_unset});
  if (added && may_be_unset) {
    Subject subject{term->text, terms_.Absent()};
    subject.is_switch = has_fallback && term->operands[0]->kind == Kind::kBoolean;
    place->second = NewSubject(term->shown, 0, std::move(subject));
  } else if (added) {
    place->second = Setting(term->text, term->shown, input, entry(), /*may_stream=*/false);
  }
  if (place->second == nullptr) return NewUnknown("a circular value", 0);
  if (!may_be_unset) return place->second;
  if (detail_ == kExact && !has_fallback && globals_->lacks_part &&
      !globals_->described.contains(term->text) && !globals_->changes.contains(term->text)) {
    Term& elsewhere = set_elsewhere_[term->text];
    if (elsewhere == nullptr)
      elsewhere = NewUnknown(term->shown + ", which a configuration file elsewhere may set", 0);
    return UnlessUnset(place->second, elsewhere);
  }
  return UnlessUnset(place->second,
                     has_fallback ? Evaluate(frame, term->operands[0]) : terms_.Null());
}

Term Values::Setting(const std::string& name, const std::string& shown, const flow::Input* input,
                     Frame& frame, bool may_stream) {
  Subject subject{.setting = name, .may_stream = may_stream, .input = input};
  if (input == nullptr) return NewSubject(shown, 0, std::move(subject));
  subject.domain = Copy(input->domain);
  const Term usual =
      input->default_value != nullptr ? Evaluate(frame, input->default_value) : nullptr;
  if (usual != nullptr && (input->fixed || (input->held && detail_ == kRough))) {
    if (detail_ == kExact || !usual->constant || usual->kind != Kind::kMap ||
        usual->operands.empty())
      return usual;
    // A table keeps its name, for conditions to show.
    return NewSubject(shown, 0, {"", usual, {.nullable = false, .choices = {usual}}});
  }
  if (usual == nullptr || usual->constant) {
    subject.default_value = usual;
    return NewSubject(shown, 0, std::move(subject));
  }
  subject.default_value = terms_.Absent();
  return UnlessUnset(NewSubject(shown, 0, std::move(subject)), usual);
}

Term Values::UnlessUnset(Term subject, Term otherwise) {
  return terms_.Select(terms_.Equal(subject, terms_.Absent()), otherwise, subject);
}

Term Values::Configured(Frame& frame, Term term) {
  Term value = terms_.Null();
  if (globals_ == nullptr || !globals_->configures) return value;
  std::vector<std::string_view> labels;
  for (const Frame* top = frame.top; top->call != nullptr; top = top->caller->top)
    labels.push_back(top->call->label);
  std::ranges::reverse(labels);
  for (const auto& [condition, given] :
       globals_->Configure(term->text, *graph_[entry().unit].unit, labels))
    value = terms_.Select(Evaluate(frame, condition), Evaluate(frame, given), value);
  return value;
}

Term Values::Output(Frame& frame, Term term) {
  Frame& top = *frame.top;
  const std::optional<uint32_t> site = graph_[top.unit].FindCall(term->index);
  if (!site) return NewUnknown(term->text, frame.loop);
  const Site& where = graph_[top.unit].sites[*site];
  const std::string shown = where.statement->call.label + "." + term->text;

  // The outermost loop that is around the call but not around the use.
  Frame* left = nullptr;
  Frame* common = &FrameAround(top, *site);
  for (Frame* user = &frame; user != common;) {
    if (user->depth > common->depth) {
      user = user->outer;
    } else {
      left = std::exchange(common, common->outer);
    }
  }
  if (common != &frame) return Evaluate(*common, term);

  const Term runs = Runs(top, *site);
  if (runs->IsFalse()) return terms_.Absent();
  if (left != nullptr) {
    return terms_.Select(terms_.Some(left->loop, runs, frame.loop), NewUnknown(shown, frame.loop),
                         terms_.Absent());
  }
  Term value = nullptr;
  if (where.callee != Site::kNone && !graph_.InOneCycle(where.callee, top.unit)) {
    const auto& outputs = graph_[where.callee].unit->outputs;
    if (const auto found = outputs.find(term->text); found != outputs.end())
      value = Evaluate(CalleeFrame(top, *site), found->second);
  }
  return terms_.Select(runs, value != nullptr ? value : NewUnknown(shown, frame.loop),
                       terms_.Absent());
}

Term Values::Each(Frame& frame, Term value) {
  bool streams = false;
  flow::TermWalk()(value, [&](Term part) {
    --budget_;
    if (part->kind == Kind::kUnknown) {
      const auto subject = subjects_.find(part);
      streams |= subject == subjects_.end() || subject->second.setting.empty() ||
                 subject->second.may_stream;
    }
    return !streams;
  });
  return streams ? NewUnknown("an item", frame.loop) : value;
}

Term Values::NewSubject(std::string_view shown, uint32_t loop, Subject subject) {
  // The term's own domain stays open, since "not set" is one of its values.
  const Term term = terms_.Unknown(shown, loop);
  subject.place = place_;
  subjects_.emplace(term, std::move(subject));
  return term;
}

Term Values::NewUnknown(std::string_view shown, uint32_t loop, const flow::Domain& domain) {
  return NewSubject(shown, loop, {.domain = Copy(domain)});
}

flow::Domain Values::Copy(flow::Domain domain) {
  for (Term& choice : domain.choices) choice = Evaluate(entry(), choice);
  return domain;
}

}  // namespace wfsearch::analysis
