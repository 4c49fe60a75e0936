// Snakemake's own statements: rules, modules and configuration files.

#include <absl/strings/str_replace.h>
#include <re2/re2.h>

#include <algorithm>
#include <array>

#include "common/base/one_of.h"
#include "common/text/unicode.h"
#include "indexer/languages/snakemake/interpreter.h"
#include "indexer/languages/snakemake/patterns.h"

namespace wfsearch::snakemake {
namespace {

using enum Node::Kind;
using Type = Object::Kind;

constexpr int64_t kLeastWork = 40'000;

bool Lists(const Node& list, const std::string& name) {
  return std::ranges::any_of(list.children, [&](const Node* one) { return one->text == name; });
}

// As `rules.x.output` counts them: each list is spread, and a name may stand for several files.
Ref Files(Heap& heap, Ref directive) {
  const Ref files = heap.List();
  files->name = "files";
  for (const Item& item : directive != nullptr ? directive->items : std::vector<Item>()) {
    if (item.value->kind != Type::kList || item.key != nullptr) {
      files->items.push_back(item);
    } else if (heap.Spend(item.value->items.size())) {
      std::ranges::copy(item.value->items, std::back_inserter(files->items));
    }
    files->is_unordered |= item.key != nullptr && item.value->kind == Type::kList;
  }
  return files;
}

}  // namespace

Interpreter::Interpreter(Project& project, flow::Terms& terms, std::string entry)
    : project_(project),
      terms_(terms),
      heap_(terms),
      settings_(heap_),
      entry_(std::move(entry)),
      workdir_(FolderOf(entry_)) {
  if (const std::string_view kUsual = "/workflow/"; ("/" + workdir_).ends_with(kUsual))
    workdir_.resize(workdir_.size() + 1 - kUsual.size());
  scope_ = &NewModule(settings_.NewConfig().Whole()).scope;
}

Module& Interpreter::NewModule(Ref config) {
  Module& module = modules_.emplace_back();
  module.scope = {.module = &module, .guard = heap_.guard(), .names = {{"config", config}}};
  return module;
}

bool Interpreter::Load() {
  heap_.Allow(kLeastWork);
  is_loading_ = true;
  LoadProfile();
  Include(entry_, 0);
  for (const auto& [path, when] : std::map(module().included))
    AddUncalledRules(project_.ScriptAt(path));
  is_loading_ = false;
  settings_.StopNeeding();
  heap_.set_guard(heap_.True());
  return heap_.left() >= 0;
}

Rule Interpreter::ReadAlone(const Script& script, const Node& rule) {
  heap_.Allow(kLeastWork / 20 + 100 * static_cast<int64_t>(rule.children.size()));
  script_ = loading_ = &script;
  return ReadRule(rule, {.name = rule.text, .script = &script, .node = &rule, .scope = scope_});
}

void Interpreter::Directive(const Node& node) {
  if (!is_loading_ || node.children.empty()) return;
  if (node.text == "include") {
    for (const auto& [when, path] : FindScripts(Evaluate(node.child(0)), node))
      heap_.When(when, [&, &path = path] { Include(path, node.line); });
  } else if (node.text == "configfile") {
    LoadConfig(node);
  } else if (node.text == "pathvars") {
    module().pathvars = Collect(node.children);
  } else if (node.text == "wildcard_constraints") {
    for (const Item& item : Collect(node.children)->items) {
      if (item.key != nullptr && item.key->IsText())
        module().constraints[item.key->term->text] = item.value;
    }
  }
}

// People also run it from the Snakefile's own folder, or from a repository's top. A file that users
// are to write starts as a copy of the one in config/, or of a template.
std::optional<std::string> Interpreter::FindConfig(const std::string& name) {
  const std::string bare(FileName(name));
  std::vector<std::string> names = {name, "config/" + bare};
  for (const std::string& folder : {FolderOf(name), std::string("config/")}) {
    for (const char* mark : {".template", "_template", ".example", "_example", ".default"})
      names.push_back(fmt::format("{}{}{}{}", folder, FileStem(name), mark, Extension(name)));
  }
  for (const std::string& candidate : names) {
    for (const std::string& from : {workdir_, loading_->path, FolderOf(entry_) + "../"}) {
      if (std::optional<std::string> path = project_.Find(from, candidate)) return path;
    }
  }
  return std::nullopt;
}

// Snakemake applies profiles/default unasked. Its `config` is a list of NAME=VALUE, or a map.
void Interpreter::LoadProfile() {
  std::optional<std::string> path;
  for (const std::string& from : {workdir_, entry_}) {
    for (const char* name : {"profiles/default/profile.yaml", "profiles/default/config.yaml"}) {
      if (!path) path = project_.Find(from, name);
    }
  }
  if (!path || !project_.DocumentAt(*path).ok()) return;
  std::vector<Term> entries;
  for (const Value& item : (*project_.DocumentAt(*path))["config"].items) {
    const size_t equals = item.key.empty() ? item.text.find('=') : std::string::npos;
    const StatusOr<std::vector<Value>> value = equals != std::string::npos
                                                   ? ParseYaml(*path, item.text.substr(equals + 1))
                                                   : std::vector{item};
    if (!value.ok() || value->empty()) continue;
    entries.push_back(terms_.Text(item.key.empty() ? item.text.substr(0, equals) : item.key));
    entries.push_back(ConstantOf(value->front(), terms_));
  }
  if (!entries.empty()) Config::Override(Lookup("config"), terms_.Map(std::move(entries)));
}

// A rule's own come first, then the configuration's, the workflow's and Snakemake's.
Term Interpreter::WithPathvars(const Rule& rule, Term path) {
  if (path->Is(Operator::kAdd) && heap_.Spend(1)) {
    const Term left = WithPathvars(rule, path->operands[0]);
    const Term right = WithPathvars(rule, path->operands[1]);
    return left == path->operands[0] && right == path->operands[1] ? path
                                                                   : Concat(heap_, left, right);
  }
  static const RE2 kFirst(R"((?s)(.*?)<([A-Za-z]\w*)>(.*))");
  std::array<std::string, 3> parts;
  if (path->kind != TermKind::kText || path->text.find('<') == std::string::npos ||
      rule.scope == nullptr ||
      !RE2::FullMatch(path->text, kFirst, &parts[0], &parts[1], &parts[2]) || !heap_.Spend(50))
    return path;
  const auto& [before, name, after] = parts;
  const auto among = [&](Ref given) {
    return given != nullptr ? Argument(given, SIZE_MAX, parts[1]) : nullptr;
  };
  Ref value = among(rule.Get("pathvars"));
  if (value == nullptr) {
    Ref usual = among(rule.scope->module->pathvars);
    if (usual == nullptr &&
        IsOneOf(name, {"results", "stats", "reports", "temp", "resources", "logs", "benchmarks"}))
      usual = heap_.Text(name);
    const Ref config = rule.scope->module->scope.names.at("config");
    if (usual == nullptr) usual = heap_.Of(heap_.Unknown("<" + name + ">", Origin::kCode));
    value =
        Index(heap_, Index(heap_, config, heap_.Text("pathvars"), heap_.New({.kind = Type::kDict})),
              heap_.Text(name), usual);
  }
  const Term middle = heap_.AsShipped(TextOf(heap_, value));
  const Term rest = middle->kind == TermKind::kText
                        ? WithPathvars(rule, terms_.Text(middle->text + after))
                        : Concat(heap_, middle, WithPathvars(rule, terms_.Text(after)));
  return Concat(heap_, terms_.Text(before), rest);
}

void Interpreter::LoadConfig(const Node& node) {
  const Ref config = Lookup("config");
  if (module().has_given_config) return;
  for (const auto& [when, pattern] :
       PatternsOf(heap_, heap_.AsShipped(heap_.TermOf(Evaluate(node.child(0)))))) {
    const std::optional<std::string> name = LiteralOf(pattern);
    const std::optional<std::string> path = name ? FindConfig(*name) : std::nullopt;
    if (!path) continue;
    const StatusOr<Value>& document = project_.DocumentAt(*path);
    if (!document.ok())
      warnings_.push_back(Message(document.status()) + "; its defaults are not used");
    if (!document.ok() || !document->is_map() || config->kind != Type::kConfig) continue;
    heap_.Spend(project_.tree().Read(*path)->size() / 256);
    heap_.When(when, [&] {
      Config::AddDefaults(config, ConstantOf(*document, terms_), /*is_weak=*/false);
    });
  }
}

void Interpreter::Validate(Ref config, Ref schema) {
  if (config->kind != Type::kConfig || !is_loading_) return;
  const std::optional<std::string> path =
      schema->IsText() ? project_.Find(loading_->path, schema->term->text) : std::nullopt;
  // An unseen schema may fill in what was found missing before.
  if (!path) return Config::Spoil(config);
  const StatusOr<Value>& document = project_.DocumentAt(*path);
  if (!document.ok())
    return warnings_.push_back(Message(document.status()) + "; its defaults are not used");
  heap_.Allow(heap_.left() + (files_.insert(*path).second && heap_.left() >= 0
                                  ? std::ssize(*project_.tree().Read(*path))
                                  : 0));
  Config::ApplySchema(config, *document);
}

Rule Interpreter::ReadRule(const Node& node, Rule rule) {
  for (const Node* directive : node.children) {
    if (directive->kind != kDirective || !IsOneOf(directive->text, {"name",
                                                                    "input",
                                                                    "output",
                                                                    "params",
                                                                    "log",
                                                                    "shell",
                                                                    "wrapper",
                                                                    "script",
                                                                    "notebook",
                                                                    "cwl",
                                                                    "conda",
                                                                    "container",
                                                                    "singularity",
                                                                    "envmodules",
                                                                    "default_target",
                                                                    "wildcard_constraints",
                                                                    "snakefile",
                                                                    "meta_wrapper",
                                                                    "config",
                                                                    "prefix",
                                                                    "replace_prefix",
                                                                    "benchmark",
                                                                    "pathvars",
                                                                    "workdir"}))
      continue;
    heap_.When(heap_.True(), [&] {
      const Ref arguments = Collect(directive->children);
      // A list that grows later is not what the rule was given.
      for (Item& item : arguments->items) {
        if (item.value->kind == Type::kList) item.value = heap_.New(*item.value);
      }
      // `use rule ... with` keeps the named params that it does not give.
      if (const Ref earlier = rule.Get(directive->text);
          earlier != nullptr && directive->text == "params") {
        for (const Item& item : earlier->items) {
          if (item.key != nullptr && item.key->IsText() &&
              Argument(arguments, SIZE_MAX, item.key->term->text) == nullptr)
            arguments->items.push_back(item);
        }
      }
      rule.directives[directive->text] = arguments;
    });
  }
  rule.exists = heap_.guard();
  if (const Ref name = rule.Get("name");
      name != nullptr && node.Directive("name") != nullptr && !name->items.empty()) {
    const Term text = heap_.AsShipped(heap_.TermOf(name->items[0].value));
    rule.name = text->kind == TermKind::kText ? text->text : "";
    rule.is_changed = true;
  }
  return rule;
}

void Interpreter::AddRule(Rule rule) {
  if (!heap_.Spend(10 + module().rules.size() / 32)) return;
  rule.exists = heap_.InSomeRound(rule.exists);
  rule.can_lead = module().depth == 1 &&
                  (rule.can_lead || rule.scope == nullptr || rule.scope->module == &module());
  // Blind rounds and repeated includes meet a rule again.
  const auto same = std::ranges::find_if(module().rules, [&](const Rule& other) {
    return other.node == rule.node && other.name == rule.name && other.exists == rule.exists &&
           heap_.is_blind();
  });
  if (same == module().rules.end() && !rule.exists->IsFalse())
    module().rules.push_back(std::move(rule));
}

Ref Interpreter::RuleNamed(const std::string& name) {
  Ref result = nullptr;
  heap_.Spend(module().rules.size() / 32);
  bool is_unread = false;
  for (const Rule& rule : module().rules) {
    is_unread |= rule.is_unread();
    if (rule.name != name || rule.is_unread()) continue;
    const Ref one = heap_.New({.kind = Type::kDict, .name = "rule"});
    for (const char* directive : {"input", "output", "params", "log"})
      one->items.push_back(
          {heap_.True(), Files(heap_, rule.Get(directive)), heap_.Text(directive)});
    result = result == nullptr ? one : heap_.Choose(rule.exists, one, result);
  }
  return result != nullptr
             ? result
             : heap_.Of(heap_.Unknown("rules." + name, is_unread ? Origin::kData : Origin::kCode));
}

// Null if its file cannot be read.
const Module* Interpreter::LoadModule(Module::Declared& declared) {
  constexpr size_t kDeepestModule = 8;
  const auto [place, is_new] = declared.loaded.try_emplace(heap_.guard());
  if (!is_new) return place->second;
  Ref file = declared.directives.Get("snakefile");
  if (const Ref folder = declared.directives.Get("workdir");
      file == nullptr && folder != nullptr && !folder->items.empty())
    file =
        heap_.List({{heap_.True(), heap_.Of(JoinPaths(heap_, heap_.TermOf(folder->items[0].value),
                                                      terms_.Text("Snakefile")))}});
  const Node& node = *declared.directives.node;
  if (file == nullptr || file->items.empty() || calls_.size() >= kDeepestModule) {
    Warn(node.line,
         fmt::format("the module '{}' is not among the files, so its rules are known only by name",
                     node.text));
    return nullptr;
  }
  const Script* const user = std::exchange(loading_, declared.directives.script);
  const std::vector<std::pair<Term, std::string>> scripts = FindScripts(file->items[0].value, node);
  loading_ = user;
  if (scripts.empty()) return nullptr;
  const Ref given = declared.directives.Get("config");
  const bool has_config = given != nullptr && !given->items.empty();
  // Without one, versions of Snakemake differ in whether it sees the user's settings.
  bool loads_config = false;
  ForEachNode(*project_.ScriptAt(scripts[0].second).top,
              [&](const Node& part) { loads_config |= part.Is(kDirective, "configfile"); });
  Module& module =
      NewModule(has_config     ? given->items[0].value
                : loads_config ? settings_.NewConfig().Whole()
                               : heap_.Of(heap_.Unknown(node.text + ".config", Origin::kData)));
  module.has_given_config = has_config;
  Scope* const outer = std::exchange(scope_, &module.scope);
  calls_.push_back(&node);
  for (const auto& [when, path] : scripts)
    heap_.When(when, [&, &path = path] { Include(path, node.line); });
  for (const auto& [path, when] : std::map(module.included))
    AddUncalledRules(project_.ScriptAt(path));
  calls_.pop_back();
  scope_ = outer;
  return place->second = &module;
}

void Interpreter::Use(const Node& node) {
  const Node& wanted = node.child(0);
  const Node& changes = node.child(2);
  // Since Snakemake 9 the module's name, and the start of the new names, may be in variables.
  const auto value_of = [&](const std::string& name) {
    const Ref value = heap_.Settle(Lookup(name));
    return value->IsText() ? value->term->text : name;
  };
  const std::string from = module().modules.contains(node.text) ? node.text : value_of(node.text);
  const bool is_computed = from != node.text && changes.text.ends_with('*');
  const std::string new_name =
      is_computed ? value_of(changes.text.substr(0, changes.text.size() - 1)) + "*" : changes.text;
  const auto add = [&](Rule rule, Term when, const Rule* declaration) {
    const Term exists = terms_.And(terms_.And(heap_.guard(), when), rule.exists);
    if (!changes.text.empty()) rule.name = absl::StrReplaceAll(new_name, {{"*", rule.name}});
    rule.is_changed |= !changes.children.empty() || (!changes.text.empty() && changes.text != "*");
    if (declaration != nullptr && declaration->Get("prefix") != nullptr &&
        !declaration->Get("prefix")->items.empty())
      rule.prefix = TextOf(heap_, declaration->Get("prefix")->items[0].value);
    if (declaration != nullptr && declaration->Get("replace_prefix") != nullptr)
      rule.directives["output"] =
          heap_.List({{heap_.True(), heap_.Of(heap_.Unknown("a moved file", Origin::kCode))}});
    rule = ReadRule(changes, std::move(rule));
    rule.exists = exists;
    AddRule(std::move(rule));
  };
  const auto add_unread = [&](Term when) {
    const Rule unread{.exists = heap_.True(), .script = script_, .node = &node};
    if (wanted.children.empty())
      AddRule({.name = node.text,
               .exists = terms_.And(heap_.guard(), when),
               .script = script_,
               .node = &node});
    for (const Node* name : wanted.children) {
      Rule rule = unread;
      rule.name = name->text;
      add(std::move(rule), when, nullptr);
    }
  };
  const auto add_from = [&](const std::vector<Rule>& rules, Term when, const Rule* declaration) {
    bool found = false;
    for (Rule rule : rules) {
      if ((!wanted.children.empty() && !Lists(wanted, rule.name)) ||
          Lists(node.child(1), rule.name))
        continue;
      found = true;
      // It then takes its place among the rules of this file.
      rule.can_lead |= declaration == nullptr || !wanted.children.empty();
      add(std::move(rule), when, declaration);
    }
    if (!found && !wanted.children.empty()) add_unread(when);
  };
  heap_.Spend(module().rules.size());
  if (node.text.empty()) {
    // The rule exists where this statement is reached, whichever arm has defined the other.
    return add_from(std::vector(module().rules), heap_.True(), nullptr);
  }
  const auto [first, end] = module().modules.equal_range(from);
  if (first == end) add_unread(heap_.True());
  for (auto at = first; at != end && heap_.Spend(1); ++at) {
    const Rule& declaration = at->second.directives;
    heap_.When(heap_.InSomeRound(declaration.exists), [&] {
      const Module* loaded = LoadModule(at->second);
      if (loaded == nullptr) return add_unread(heap_.True());
      heap_.Spend(loaded->rules.size());
      add_from(loaded->rules, heap_.True(), &declaration);
    });
  }
}

Ref Interpreter::CallInput(const Rule& rule, Ref function, Ref wildcards,
                           std::vector<Item>& asked) {
  asked_ = &asked;
  script_ = loading_ = rule.script;
  const Ref result = Call(function, heap_.List({{heap_.True(), wildcards}}), *rule.node);
  asked_ = nullptr;
  return result;
}

std::vector<Term> Interpreter::CommandsOf(const Rule& rule) {
  std::vector<Term> commands;
  const Node* run = rule.node->Directive("run");
  if (run == nullptr || rule.scope == nullptr) return commands;
  Scope& scope = scopes_.emplace_back(Scope{rule.scope->module, rule.scope, heap_.guard()});
  for (const char* name : {"input", "output", "wildcards", "threads", "resources", "log"})
    scope.names[name] = heap_.Of(heap_.Unknown(name, Origin::kData));
  scope.names["params"] = Files(heap_, rule.Get("params"));
  Scope* const outer = std::exchange(scope_, &scope);
  script_ = loading_ = rule.script;
  commands_ = &commands;
  heap_.When(heap_.True(), [&] { Run(run->child(0)); });
  commands_ = nullptr;
  scope_ = outer;
  return commands;
}

Ref Interpreter::FieldOf(const Rule& rule, std::string_view field) {
  if (rule.scope == nullptr) return nullptr;
  Ref value = nullptr;
  Scope* const outer = std::exchange(scope_, rule.scope);
  for (field = field.substr(0, field.find_first_of(":!")); !field.empty();) {
    const size_t end = std::min(field.find_first_of(".[]"), field.size());
    const std::string name(field.substr(0, end));
    field.remove_prefix(std::min(end + 1, field.size()));
    if (name.empty()) continue;
    value = value != nullptr                      ? Index(heap_, value, heap_.Text(name))
            : name == "params" || name == "input" ? Files(heap_, rule.Get(name))
                                                  : Lookup(name);
  }
  scope_ = outer;
  return value;
}

}  // namespace wfsearch::snakemake
