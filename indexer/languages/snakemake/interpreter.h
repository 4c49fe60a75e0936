// Follows a Snakefile from top to bottom as Snakemake loads it, for all configurations at once, and
// notes the condition under which each rule comes to exist. Nothing is run; see heap.h.
//
// The members are in a file for each job: statements.cc, expressions.cc, builtins.cc, methods.cc,
// directives.cc and includes.cc.

#pragma once

#include <deque>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "common/base/one_of.h"
#include "indexer/languages/snakemake/config.h"
#include "indexer/languages/snakemake/operations.h"
#include "indexer/languages/snakemake/project.h"

namespace wfsearch::snakemake {

struct Module;

struct Scope {
  Module* module = nullptr;
  Scope* outer = nullptr;
  Term guard = nullptr;  // When it was entered.
  std::map<std::string, Ref, std::less<>> names;
  std::map<std::string, Scope*, std::less<>> shared;  // Its `global` and `nonlocal` names.
};

struct Rule {
  // A list of its arguments. Null if the rule lacks the directive.
  Ref Get(const std::string& directive) const {
    const auto found = directives.find(directive);
    return found == directives.end() ? nullptr : found->second;
  }

  std::string name;
  Term exists = nullptr;
  const Script* script = nullptr;
  const Node* node = nullptr;  // For a rule of a module that cannot be read, the `use`.
  Scope* scope = nullptr;
  std::map<std::string, Ref> directives;
  Term prefix = nullptr;    // That its module puts before its files.
  bool can_lead = false;    // It is not in an included file, so it may be the default target.
  bool is_changed = false;  // By a `use`, in name or otherwise.

  bool is_unread() const { return node->kind != Node::Kind::kRule; }
};

// The entry file, or that of a `module`, with all that it includes.
struct Module {
  struct Declared {
    Rule directives;
    std::map<Term, const Module*> loaded;  // By guard.
  };

  Scope scope;
  bool has_given_config = false;
  bool config_is_global = false;  // After globals().update(config).
  bool has_unseen_names = false;
  size_t depth = 0;  // Of the include in hand.
  std::map<std::string, Term> included;
  std::vector<Rule> rules;
  std::multimap<std::string, Declared> modules;
  std::map<std::string, Ref> constraints;
  Ref pathvars = nullptr;
  std::map<std::string, Ref> outside;  // What it knows only by name.
};

inline bool IsChangingMethod(std::string_view name) {
  return IsOneOf(name, {"append", "extend", "insert", "add", "update", "pop", "popitem", "remove",
                        "discard", "clear", "setdefault", "sort", "reverse", "set", "read"});
}

struct Failure {
  Term when;
  const Script* script;
  uint32_t line;
  Term message;  // May be null.
};

class Interpreter {
 public:
  Interpreter(Project& project, flow::Terms& terms, std::string entry);
  Interpreter(const Interpreter&) = delete;
  Interpreter& operator=(const Interpreter&) = delete;

  // False if it takes too much work. Some of the rules are then missing.
  bool Load();
  // The rule as it reads with nothing around it.
  Rule ReadAlone(const Script& script, const Node& rule);

  const std::vector<Rule>& rules() const { return modules_.front().rules; }
  const std::vector<Failure>& failures() const { return failures_; }
  const std::vector<std::string>& warnings() const { return warnings_; }
  const std::set<std::string>& files() const { return files_; }
  const Settings& settings() const { return settings_; }
  Heap& heap() { return heap_; }
  Project& project() { return project_; }

  // These are for after loading. What a function asks of checkpoints is added to `asked`.
  Ref CallInput(const Rule& rule, Ref function, Ref wildcards, std::vector<Item>& asked);
  // The commands that a `run:` block gives to `shell`.
  std::vector<Term> CommandsOf(const Rule& rule);
  // With what each `<name>` in it stands for.
  Term WithPathvars(const Rule& rule, Term path);
  // What `{field}` stands for in a command, or null.
  Ref FieldOf(const Rule& rule, std::string_view field);

 private:
  // A call of a function, or a comprehension.
  struct Frame {
    std::vector<Item> returns;
    Ref yields = nullptr;
    Term broken = nullptr;  // Of the innermost loop; null outside one.
    Term continued = nullptr;
    size_t exits = 0;  // Of any kind.
    size_t leaps = 0;  // Those that leave more than a loop.
  };

  // statements.cc
  void Run(const Node& node);
  void Dispatch(const Node& node);
  void If(const Node& node);
  void Loop(const Node* target, const std::vector<Item>& items, const Node* test, const Node& body);
  void Try(const Node& node);
  void MayRaise(const Node& node);
  void Raise(uint32_t line, Term when, Term message = nullptr);
  void Assign(const Node& target, Ref value);
  void Bind(const std::string& name, Ref value);
  void Update(const Node& node);
  void SpoilRoot(const Node& target);
  void Forget();

  // expressions.cc
  Ref Evaluate(const Node& node);
  Ref Compute(const Node& node);
  Ref Lookup(const std::string& name);
  Ref Imported(const std::string& name);
  Ref Operate(const Node& node);
  Ref Collect(std::span<const Node* const> nodes);
  Ref Attribute(Ref object, const std::string& name);
  Ref Slice(Ref whole, const Node& node);
  Ref Call(Ref callee, Ref arguments, const Node& node);
  Ref CallFunction(Ref function, Ref arguments, const Node& node);
  Ref Unknown(const Node& node, Origin origin = Origin::kCode);
  // Null if there is none.
  Ref Argument(Ref arguments, size_t place, std::string_view name = "");

  // builtins.cc. The first three give null for a name that is not theirs.
  Ref PythonFunction(std::string_view name, Ref arguments, const Node& node);
  Ref PathFunction(std::string_view name, Ref arguments, const Node& node);
  Ref SnakemakeFunction(std::string_view name, Ref arguments, const Node& node);
  Ref CallImported(const std::string& name, Ref arguments, const Node& node);
  Ref Expand(Ref arguments);
  void MergeInto(Ref target, Ref source, size_t depth);

  // methods.cc
  Ref Method(Ref object, const std::string& name, Ref arguments, const Node& node);
  Ref MappingMethod(Ref object, std::string_view name, Ref arguments);
  Ref ListMethod(Ref object, std::string_view name, Ref arguments);
  Ref TextMethod(Term text, std::string_view name, Ref arguments);

  // directives.cc
  void Directive(const Node& node);
  Rule ReadRule(const Node& node, Rule rule);
  void AddRule(Rule rule);
  Ref RuleNamed(const std::string& name);
  void Use(const Node& node);
  const Module* LoadModule(Module::Declared& declared);
  Module& NewModule(Ref config);
  void LoadConfig(const Node& node);
  std::optional<std::string> FindConfig(const std::string& name);
  void LoadProfile();
  void Validate(Ref config, Ref schema);

  // includes.cc
  // The files that `name` may stand for, each with its condition. Warns if there is none.
  std::vector<std::pair<Term, std::string>> FindScripts(Ref name, const Node& node);
  void Include(const std::string& path, uint32_t line);
  void AddUncalledRules(const Script& script);
  void Warn(uint32_t line, std::string_view what);

  Module& module() { return *scope_->module; }

  Project& project_;
  flow::Terms& terms_;
  Heap heap_;
  Settings settings_;
  std::string entry_;
  std::string workdir_;
  std::deque<Module> modules_;
  std::deque<Scope> scopes_;
  std::vector<Failure> failures_;
  std::vector<std::string> warnings_;
  std::set<std::string> files_;
  std::set<const Node*> called_;                // The bodies of the functions that were followed.
  std::map<const Node*, const Script*> homes_;  // Of functions.

  bool is_loading_ = false;
  const Script* script_ = nullptr;   // That of the code in hand.
  const Script* loading_ = nullptr;  // Paths are relative to this one.
  std::vector<const Script*> open_;
  Scope* scope_ = nullptr;
  Frame frame_;
  Term* raised_ = nullptr;  // Of the innermost `try`.
  size_t depth_ = 0;
  std::vector<const Node*> calls_;  // The functions and modules in hand.
  std::vector<Item>* asked_ = nullptr;
  std::vector<Term>* commands_ = nullptr;
};

}  // namespace wfsearch::snakemake
