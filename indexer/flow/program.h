// The program that every reader produces, whatever the language. A reader resolves names and knows
// its language's operators. What excludes what is for indexer/analysis to work out.

#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "common/grammar/grammar.h"
#include "common/steps/parameter_type.h"
#include "common/steps/show.h"
#include "common/steps/term.h"

namespace wfsearch::flow {

// An input of a unit, or a setting of the whole run.
struct Input {
  std::string name;   // As the engine takes it.
  std::string shown;  // As conditions show it, if that differs.
  // Null if there is none, so that every run must give a value. It may use other inputs.
  Term default_value = nullptr;
  Domain domain;
  bool fixed = false;  // Always its default: users cannot set it.
  bool held = false;   // Users can set it, but no run of the grammar does.
  // The rest are only told to users.
  steps::ParameterType type = steps::ParameterType::kUnknown;  // If the domain does not say.
  std::vector<Term> choices;                                   // Likewise.
  std::string description;
  std::string pattern;    // A regular expression that a text must have a match of.
  bool is_needed = true;  // If it has no default. Otherwise only some runs miss it.
};

// A package that a step has at hand.
struct Software {
  std::string name;
  std::string version;      // Empty unless it is pinned.
  std::string declared_in;  // In words, such as "conda".
  bool is_main = false;     // The step is there to run it.
};

// A workflow's own grammar takes its inputs to be there, and stands in for it after a retreat. So
// a reader either passes nothing absent to a workflow, or lets absence only take steps away.
struct Argument {
  std::string name;  // Of the callee's input. Only a required argument may do without.
  Term value = nullptr;
  bool required = false;  // The call does not run if the value is absent.
};

struct Call {
  uint32_t number = 0;  // For Terms::Output. Distinct among the calls of a unit that it names.
  std::string label;    // What the workflow calls this step. Shown in trees, and searchable.
  std::vector<Keyword> keywords;
  std::vector<Software> software;  // Besides that of its unit.
  // What it runs: the unit with this id, in this file. If there is none, or its file is refused,
  // it runs a tool with nothing but the name `tool`; if that is empty too, nothing.
  std::string file;
  std::string unit;
  std::string tool;
  std::vector<Argument> arguments;
  // Users may set the inputs that it leaves out, as LABEL.NAME. Otherwise those keep their
  // defaults, or are unknown.
  bool open = false;
  // Globals that have these values in the callee and in all that it calls. One without a name
  // makes every other Global unknown there.
  std::vector<Argument> overrides;
};

// Order does not matter: a term may use the output of a call that comes later.
struct Statement {
  enum class Kind : uint8_t { kCall, kIf, kLoop, kFail };

  static Statement Of(Call call, uint32_t line) {
    return {.kind = Kind::kCall, .line = line, .call = std::move(call)};
  }
  static Statement If(Term condition, uint32_t line, std::vector<Statement> body,
                      std::vector<Statement> otherwise = {}) {
    return {.kind = Kind::kIf,
            .line = line,
            .condition = condition,
            .body = std::move(body),
            .otherwise = std::move(otherwise)};
  }
  // In a tool: a program that its command runs only under a condition.
  static Statement Branch(Term condition, uint32_t line, std::string program) {
    return If(condition, line, {Of({.keywords = {{Field::kTool, std::move(program)}}}, line)});
  }
  // The body may run many times, with other values for the Unknowns of its depth.
  static Statement Loop(uint32_t line, std::vector<Statement> body) {
    return {.kind = Kind::kLoop, .line = line, .body = std::move(body)};
  }
  // No run that gets here counts. In a loop this rules out nothing, since the loop may be empty.
  static Statement Fail(uint32_t line, Term message = nullptr) {
    return {.kind = Kind::kFail, .line = line, .message = message};
  }
  // For Unit::checks.
  static Statement Check(Term fails, uint32_t line, Term message) {
    return {.kind = Kind::kFail, .line = line, .condition = fails, .message = message};
  }

  Kind kind = Kind::kCall;
  uint32_t line = 0;
  std::string file;  // Where it is written, if that is not its unit's file.
  Call call;
  Term condition = nullptr;
  Term message = nullptr;  // Of a Fail, in the workflow's own words. May be null.
  std::vector<Statement> body;
  std::vector<Statement> otherwise;
};

struct Unit;

// The settings of a whole run. Those of the entry hold in all that it calls, from any file.
struct Globals {
  struct Override {
    Term condition;
    Term value;
  };

  virtual ~Globals() = default;
  // Terms::Configured(key) in a run of `entry`, below the calls with these labels, is the value of
  // the last of these whose condition holds, or else null. Called from several threads.
  virtual std::vector<Override> Configure(std::string_view /*key*/, const Unit& /*entry*/,
                                          std::span<const std::string_view> /*labels*/) const {
    return {};
  }

  std::map<std::string, Input, std::less<>> inputs;
  // The next four are for step tables alone. This has those whose default is not one value.
  std::map<std::string, Input, std::less<>> described;
  // By name: what it is, unless it is given, under a profile or other settings. The last wins.
  std::map<std::string, std::vector<Override>, std::less<>> changes;
  std::vector<std::string> profiles;
  bool lacks_part = false;  // A file that is not at hand may set those that nothing declares.
  bool complete = false;    // One that is not declared is null by default, rather than unknown.
  bool configures = false;  // Whether Configure can give anything.
};

// A workflow, subworkflow or tool: one grammar.
struct Unit {
  std::string id;     // The file's path, or the path, '#' and a name. Unique.
  std::string title;  // Shown only: to be searched it must be among the keywords too.
  uint32_t line = 1;
  bool is_module = false;
  std::vector<Keyword> keywords;  // A tool has its name as Field::kTool. The path is added for it.
  std::vector<Software> software;
  About about;                                       // As far as the file itself tells.
  std::vector<Input> inputs;                         // A Param that is not listed has no default.
  std::map<std::string, Term, std::less<>> outputs;  // One that is not listed is unknown.
  std::shared_ptr<const Globals> globals;            // For when it is the entry. May be null.
  std::vector<Statement> body;                       // Nested at most limits::kNesting deep.
  // What else makes a run fail, such as a null that is used as a file. The grammar keeps such runs.
  std::vector<Statement> checks;
};

// What a reader made of one file. Messages start with "path:line: ".
struct File {
  std::string language;  // Becomes the label `language`.
  Dialect dialect = Dialect::kMethods;
  Status status;  // Not OK if the file is refused.
  std::vector<Unit> units;
  std::vector<std::string> warnings;
};

using Files = std::map<std::string, File>;  // By path.

// Visits every statement of `body`, outer ones first.
template <typename Visit>
void ForEachStatement(const std::vector<Statement>& body, const Visit& visit) {
  for (const Statement& statement : body) {
    visit(statement);
    ForEachStatement(statement.body, visit);
    ForEachStatement(statement.otherwise, visit);
  }
}

}  // namespace wfsearch::flow
