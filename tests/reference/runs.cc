#include "tests/reference/runs.h"

#include <algorithm>
#include <ranges>
#include <set>

#include "common/steps/substitute.h"

namespace wfsearch::reference {
namespace {

using flow::Statement;
using flow::Term;
using Kind = flow::TermNode::Kind;

ToolSet BitOf(const std::string& tool) { return ToolSet{1} << std::stoi(tool.substr(1)); }

bool Note(Runs& runs, ToolSet tools, int changes) {
  const auto [place, added] = runs.try_emplace(tools, changes);
  return added || changes < std::exchange(place->second, std::min(place->second, changes));
}

// Thrown when a run needs a setting that has no value yet.
struct Undecided {
  std::string name;
  const flow::Input* input;
};

struct TooMany {};

struct State {
  ToolSet tools = 0;
  std::map<uint32_t, std::map<std::string, Term>> outputs;  // Of the calls that ran.
  friend auto operator<=>(const State&, const State&) = default;
};
using States = std::set<State>;

struct Frame {
  const flow::Unit* unit;
  const flow::Call* call = nullptr;
  std::string scope;
  std::map<std::string, Term> arguments;
  std::map<Term, Term> unknowns;
  uint32_t depth = 0;
  bool in_loop = false;
};

class Interpreter {
 public:
  Interpreter(const flow::Files& files, const std::string& entry, flow::Terms& terms,
              const Universe& universe, RunOptions options)
      : terms_(terms), universe_(universe), options_(options) {
    for (const auto& [path, file] : files) {
      for (const flow::Unit& unit : file.units) units_[unit.id] = &unit;
    }
    entry_ = units_.at(entry);
  }

  void TryAll(int changes, Runs& runs) {
    try {
      for (const Frame& frame : WithUnknowns({entry_}, entry_->body)) {
        for (const State& state : Execute(entry_->body, frame, {}))
          Note(runs, state.tools, changes);
      }
    } catch (const Undecided& setting) {
      if (options_.met != nullptr) options_.met->emplace(setting.name, setting.input);
      const bool has_default = setting.input->default_value != nullptr;
      std::vector<Term> values = universe_(setting.input->domain);
      if (options_.fixed != nullptr && has_default) values.clear();
      if (has_default) values.push_back(nullptr);
      if (options_.fixed != nullptr && options_.fixed->contains(setting.name))
        values = {options_.fixed->at(setting.name)};
      for (const Term value : values) {
        settings_[setting.name] = value;
        TryAll(changes + (has_default && value != nullptr ? 1 : 0), runs);
      }
      settings_.erase(setting.name);
    }
  }

 private:
  // The frame with every choice of the unknowns of its depth.
  std::vector<Frame> WithUnknowns(const Frame& frame, const std::vector<Statement>& body) const {
    std::vector<Frame> frames = {frame};
    flow::TermWalk walk;
    const auto visit = [&](Term part) {
      if (part->kind != Kind::kUnknown || part->depth != frame.depth) return true;
      for (const Frame& before : std::exchange(frames, {})) {
        for (const Term value : universe_(*part->domain))
          frames.emplace_back(before).unknowns[part] = value;
      }
      return true;
    };
    flow::ForEachStatement(body, [&](const Statement& statement) {
      if (statement.condition != nullptr) walk(statement.condition, visit);
      for (const flow::Argument& argument : statement.call.arguments) walk(argument.value, visit);
    });
    for (const auto& [name, value] : frame.unit->outputs) walk(value, visit);
    return frames;
  }

  Term Setting(const std::string& name, const flow::Input& input, const Frame& frame) {
    if (!settings_.contains(name)) throw Undecided{name, &input};
    return settings_[name] != nullptr ? settings_[name] : Value(input.default_value, frame, {});
  }

  Term Value(Term term, const Frame& frame, const State& state) {
    if (term->kind == Kind::kUnknown) return frame.unknowns.at(term);
    if (term->kind == Kind::kGlobal)
      return Setting(term->text, entry_->globals->inputs.at(term->text), frame);
    if (term->kind == Kind::kOutput) {
      const auto ran = state.outputs.find(term->index);
      if (ran == state.outputs.end()) return terms_.Absent();
      return ran->second.contains(term->text) ? ran->second.at(term->text) : terms_.Text("data");
    }
    if (term->kind == Kind::kParam) {
      if (frame.arguments.contains(term->text)) return frame.arguments.at(term->text);
      const flow::Input& input =
          *std::ranges::find(frame.unit->inputs, term->text, &flow::Input::name);
      return frame.call == nullptr || frame.call->open
                 ? Setting(frame.scope + input.name, input, frame)
                 : Value(input.default_value, frame, state);
    }
    std::vector<Term> operands;
    for (const Term operand : term->operands) operands.push_back(Value(operand, frame, state));
    return terms_.With(term, std::move(operands));
  }

  States Execute(const std::vector<Statement>& body, const Frame& frame, const State& start) {
    States states = {start};
    for (const Statement& statement : body) {
      for (const State& state : std::exchange(states, {}))
        states.merge(Execute(statement, frame, state));
    }
    return states;
  }

  States Execute(const Statement& statement, const Frame& frame, const State& state) {
    if (--steps_left_ < 0) throw TooMany();
    switch (statement.kind) {
      case Statement::Kind::kFail:
        return frame.in_loop && !options_.fails_in_loops ? States{state} : States();
      case Statement::Kind::kIf:
        return Execute(Value(statement.condition, frame, state)->IsTrue() ? statement.body
                                                                          : statement.otherwise,
                       frame, state);
      case Statement::Kind::kLoop:
        return Repeat(statement.body, frame, state);
      default:
        return Call(statement.call, frame, state);
    }
  }

  // Any number of rounds but none, each with any values.
  States Repeat(const std::vector<Statement>& body, Frame frame, const State& before) {
    ++frame.depth;
    frame.in_loop = true;
    State after = before;
    States unions;
    for (const Frame& round : WithUnknowns(frame, body)) {
      for (const State& state : Execute(body, round, before)) {
        State ran{state.tools, before.outputs};
        for (const auto& [call, outputs] : state.outputs)
          (options_.rounds_decide_outputs ? ran : after).outputs.try_emplace(call);
        for (State other : States(unions)) {
          other.tools |= ran.tools;
          other.outputs.insert(ran.outputs.begin(), ran.outputs.end());
          unions.insert(std::move(other));
        }
        unions.insert(std::move(ran));
      }
    }
    States states;
    for (const State& state : unions)
      states.insert({state.tools, (options_.rounds_decide_outputs ? state : after).outputs});
    return states;
  }

  States Call(const flow::Call& call, const Frame& frame, const State& state) {
    Frame callee{.call = &call, .scope = frame.scope + call.label + ".", .in_loop = frame.in_loop};
    for (const flow::Argument& argument : call.arguments) {
      const Term value = callee.arguments[argument.name] = Value(argument.value, frame, state);
      if (argument.required && value->kind == Kind::kAbsent) return {state};
    }
    State after = state;
    after.outputs.try_emplace(call.number);
    if (call.unit.empty()) return {{state.tools | BitOf(call.tool), after.outputs}};
    callee.unit = units_.at(call.unit);
    States states;
    for (const Frame& inner : WithUnknowns(callee, callee.unit->body)) {
      for (const State& end : Execute(callee.unit->body, inner, {state.tools})) {
        after.tools = end.tools;
        for (const auto& [name, value] : callee.unit->outputs)
          after.outputs[call.number][name] = Value(value, inner, end);
        states.insert(after);
      }
    }
    return states;
  }

  flow::Terms& terms_;
  const Universe& universe_;
  RunOptions options_;
  std::map<std::string, const flow::Unit*> units_;
  const flow::Unit* entry_;
  int steps_left_ = 20'000;
  Settings settings_;  // Null for one that is left at its default.
};

}  // namespace

Runs RunsOfProgram(const flow::Files& files, const std::string& entry, flow::Terms& terms,
                   const Universe& universe, RunOptions options) {
  Runs runs;
  try {
    Interpreter(files, entry, terms, universe, options).TryAll(0, runs);
  } catch (const TooMany&) {
    return {};
  }
  return runs;
}

Runs RunsOfGrammar(const std::map<std::string, Grammar>& grammars, const std::string& id) {
  const Grammar& grammar = grammars.at(id);
  std::vector<Runs> reused;
  for (const std::string& other : grammar.reuses) reused.push_back(RunsOfGrammar(grammars, other));
  std::vector<Runs> runs(grammar.variables.size());
  const auto runs_of = [&](Symbol symbol) {
    if (symbol.kind() == Symbol::kVariable) return runs[symbol.index()];
    if (symbol.kind() == Symbol::kReuse) return reused[symbol.index()];
    const Keyword& keyword = grammar.keywords[symbol.index()];
    return Runs{{keyword.field == Field::kTool ? BitOf(keyword.text) : 0, 0}};
  };
  for (bool grew = true; std::exchange(grew, false);) {
    for (const Rule& rule : std::views::reverse(grammar.rules)) {
      Runs body = {{0, rule.Weight() < 1 && !rule.condition.empty() ? 1 : 0}};
      for (const Symbol symbol : rule.body) {
        const Runs more = runs_of(symbol);
        for (const auto& [tools, changes] : std::exchange(body, {})) {
          for (const auto& [other, extra] : more) Note(body, tools | other, changes + extra);
        }
      }
      for (const auto& [tools, changes] : body) grew |= Note(runs[rule.head], tools, changes);
    }
  }
  return runs[grammar.start];
}

}  // namespace wfsearch::reference
