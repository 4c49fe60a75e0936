#include "indexer/import/nextflow/project.h"

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/import/nextflow/values.h"

namespace wfsearch::nextflow {
namespace {

using Kind = Node::Kind;

constexpr size_t kMostTargets = 16;

bool IsPlugin(const Include& include) { return include.source->text.starts_with("plugin/"); }

bool IsAssignment(const Node& node) {
  return node.Is(Kind::kAssign, "=") || (node.kind == Kind::kDeclare && node.children.size() == 2);
}

// The block of `name { ... }`, or null.
const Node* ScopeOf(const Node& node) {
  const bool is_scope =
      node.kind == Kind::kCall && node.children.size() == 1 && node.child(0).kind == Kind::kClosure;
  return is_scope ? &node.child(0).child(1) : nullptr;
}

// The first assignment in a script wins.
void CollectParams(const Node& block, const std::string& prefix, Settings& params) {
  for (const Node* statement : block.children) {
    if (IsAssignment(*statement)) {
      const std::string name = prefix + DottedName(statement->child(0));
      if (name.starts_with("params.")) params.try_emplace(name, &statement->child(1));
    } else if (const Node* scope = ScopeOf(*statement); scope && statement->text == "params") {
      CollectParams(*scope, "params.", params);
    }
  }
}

// The path that a string names, which may start with $projectDir or the like.
std::optional<std::string> PathOf(const Node& node, const std::string& from,
                                  const std::string& root) {
  if (node.text.size() > limits::kIdBytes) return std::nullopt;
  if (node.kind == Kind::kString) return ResolvePath(from, node.text);
  const size_t slash = node.text.find('/');
  if (node.kind != Kind::kTemplate || slash == std::string::npos || !node.text.starts_with('$'))
    return std::nullopt;
  std::string variable = node.text.substr(0, slash);
  std::erase_if(variable, [](char c) { return c == '$' || c == '{' || c == '}'; });
  const std::string rest = "." + node.text.substr(slash);
  if (variable == "moduleDir") return ResolvePath(from, rest);
  if (IsOneOf(variable, {"projectDir", "baseDir", "workflow.projectDir", "launchDir"}))
    return ResolvePath(root + "main.nf", rest);
  return std::nullopt;
}

}  // namespace

Project::Project(const SourceTree& tree) : tree_(tree) {
  for (const std::string& path : tree.Paths()) {
    if (Extension(path) != ".nf") continue;
    Module& module = modules_[path];
    if (!Load(path, module).status.ok()) continue;
    module.root = RootOf(path);
    CollectParams(*module.script.top, "", module.params);
    for (const Definition& definition : module.script.definitions)
      module.definitions.emplace(definition.name, &definition);
    for (const Include& include : module.script.includes) {
      if (!IsPlugin(include)) module.includes.emplace(include.alias, &include);
    }
  }
}

const Module& Project::Load(const std::string& path, Module& module) {
  const StatusOr<std::string>& text = tree_.Read(path);
  module.status = text.ok() ? Parse(path, *text, module.script) : text.status();
  return module;
}

// Modules and tests have configuration files too. So this prefers the nearest folder whose
// nextflow.config has a manifest, then the nearest with params, then the outermost main.nf.
std::string Project::RootOf(const std::string& path) const {
  std::optional<std::string> with_config;
  std::optional<std::string> with_main;
  for (std::string folder = path; !folder.empty();) {
    folder.pop_back();
    folder.resize(folder.rfind('/') + 1);
    const std::string config = folder + "nextflow.config";
    if (tree_.Mentions(config, "manifest")) return folder;
    if (!with_config && tree_.Mentions(config, "params")) with_config = folder;
    if (tree_.Has(folder + "main.nf")) with_main = folder;
  }
  return with_config.value_or(with_main.value_or(""));
}

const Module* Project::Locate(const Module& from, const Include& include) const {
  const std::optional<std::string> base = PathOf(*include.source, from.script.path, from.root);
  if (!base) return nullptr;
  const std::string main = base->empty() ? "main.nf" : *base + "/main.nf";
  for (const std::string& path : {*base + ".nf", *base, main, *base + ".NF"}) {
    if (const auto found = modules_.find(path); found != modules_.end()) return &found->second;
  }
  return nullptr;
}

const std::vector<Target>& Project::Resolve(const Module& module, const std::string& name) {
  // Entered before it is filled, which ends a cycle of includes.
  const auto [place, added] = targets_.try_emplace({&module, name});
  if (!added || include_depth_ >= limits::kNesting) return place->second;
  std::vector<Target> targets;
  const auto add = [&](Target target) {
    const bool known = std::ranges::any_of(targets, [&](const Target& other) {
      return other.definition == target.definition && other.name == target.name;
    });
    if (!known && targets.size() < kMostTargets) targets.push_back(std::move(target));
  };
  for (auto [it, end] = module.definitions.equal_range(name); it != end; ++it)
    add({name, &module, it->second});
  ++include_depth_;
  for (auto [it, end] = module.includes.equal_range(name); it != end; ++it) {
    const Include& include = *it->second;
    const Module* source = Locate(module, include);
    if (source == nullptr || Resolve(*source, include.name).empty()) {
      add({include.name});
      continue;
    }
    for (Target target : Resolve(*source, include.name)) {
      target.sets_params |= include.sets_params;
      add(std::move(target));
    }
  }
  --include_depth_;
  return place->second = std::move(targets);
}

std::vector<std::string> Project::IncludeWarnings(const Module& module) {
  std::vector<std::string> warnings;
  for (const Include& include : module.script.includes) {
    if (IsPlugin(include)) continue;
    const Module* source = Locate(module, include);
    if (source != nullptr &&
        std::ranges::any_of(Resolve(*source, include.name), &Target::definition))
      continue;
    const std::string_view cause = source == nullptr     ? "the file is not found"
                                   : source->status.ok() ? "the file does not define it"
                                                         : "the file is refused";
    warnings.push_back(fmt::format("{}:{}: cannot include {} from {}: {}", module.script.path,
                                   include.source->line, Printable(include.name),
                                   Printable(TextOf(*include.source)), cause));
  }
  return warnings;
}

const Project::Config& Project::ConfigOf(const Module& module) {
  const auto [place, added] = configs_.try_emplace(module.root);
  if (added) {
    ConfigWalk walk{module.root, place->second};
    ReadConfig(module.root + "nextflow.config", "", 0, walk);
  }
  return place->second;
}

void Project::ReadConfig(const std::string& path, const std::string& prefix, size_t depth,
                         ConfigWalk& walk) {
  if (!tree_.Has(path) || !walk.seen.insert(path).second) return;
  const auto [place, added] = config_files_.try_emplace(path);
  const Module& file = added ? Load(path, place->second) : place->second;
  if (file.status.ok()) {
    ReadConfigBlock(path, *file.script.top, prefix, depth, walk);
  } else {
    walk.config.warnings.push_back(Message(file.status) + "; its defaults are not used");
  }
}

// The last assignment wins. Profiles and conditional settings are not defaults.
void Project::ReadConfigBlock(const std::string& path, const Node& block, const std::string& prefix,
                              size_t depth, ConfigWalk& walk) {
  if (depth >= limits::kNesting || prefix.size() > limits::kIdBytes) return;
  for (const Node* statement : block.children) {
    if (statement->Is(Kind::kAssign, "=")) {
      walk.config.settings[prefix + DottedName(statement->child(0))] = &statement->child(1);
    } else if (statement->kind == Kind::kTry) {
      ReadConfigBlock(path, statement->child(0), prefix, depth + 1, walk);
    } else if (const Node* scope = ScopeOf(*statement)) {
      if (!prefix.empty() || IsOneOf(statement->text, {"params", "manifest"}))
        ReadConfigBlock(path, *scope, prefix + statement->text + ".", depth + 1, walk);
    } else if (statement->Is(Kind::kCall, "includeConfig") && statement->children.size() == 1) {
      if (const std::optional<std::string> included = PathOf(statement->child(0), path, walk.root))
        ReadConfig(*included, prefix, depth + 1, walk);
    }
  }
}

std::optional<flow::Constant> Project::DefaultOf(const Module& module,
                                                 const std::string& dotted_name) {
  const auto main = modules_.find(module.root + "main.nf");
  const Settings& inherited = main != modules_.end() ? main->second.params : module.params;
  // A script with an entry workflow is run by itself, so main.nf has no say.
  const bool is_entry = module.definitions.contains("");
  for (const Settings* settings :
       {&ConfigOf(module).settings, is_entry ? &module.params : &inherited, &module.params}) {
    if (const auto found = settings->find(dotted_name); found != settings->end())
      return ConstantOf(*found->second);
  }
  return std::nullopt;
}

std::string UnitId(const Module& module, const Definition& definition) {
  if (definition.name.empty()) return module.script.path;
  return module.script.path + "#" + Printable(Shorten(definition.name, limits::kNameBytes));
}

}  // namespace wfsearch::nextflow
