#include "indexer/languages/nextflow/project.h"

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/nextflow/groovy.h"

namespace wfsearch::nextflow {
namespace {

using Kind = Node::Kind;

bool IsPlugin(const Include& include) {
  return include.statement->child(0).text.starts_with("plugin/");
}

// The variable that an expression is a part of, or null.
const Node* VariableOf(const Node* node) {
  while (node->kind == Kind::kProperty || node->Is(Kind::kOperator, "[]")) node = node->children[0];
  return node->kind == Kind::kName ? node : nullptr;
}

// Calls `visit(variable, in_place)` for each place in `code` that changes a variable.
template <typename Visit>
void ForEachChange(const Node& code, const Visit& visit) {
  ForEachNode(code, [&](const Node& node) {
    const bool assigns = node.kind == Kind::kAssign || node.kind == Kind::kDeclare ||
                         node.Is(Kind::kOperator, "++") || node.Is(Kind::kOperator, "--");
    if (!assigns && !node.Is(Kind::kOperator, "<<") &&
        !(node.kind == Kind::kMethod && node.text != "set" && ChangesItsObject(node.text)))
      return;
    const Node& changed = node.child(0);
    for (const Node* target : changed.kind == Kind::kList ? changed.children : Nodes{&changed}) {
      if (const Node* variable = VariableOf(target))
        visit(variable->text, !assigns || variable != target);
    }
  });
}

void NoteChanges(Module& module) {
  std::set<std::string> declared;
  for (const Node* statement : module.script.top->children) {
    if (statement->kind == Kind::kDeclare) declared.insert(statement->child(0).text);
  }
  ForEachChange(*module.script.top,
                [&](const std::string& name, bool) { ++module.times_changed[name]; });
  for (const Definition& definition : module.script.definitions) {
    if (definition.kind == Definition::Kind::kProcess) continue;
    ForEachChange(*definition.body, [&](const std::string& name, bool in_place) {
      ++module.times_changed[name];
      // A workflow that assigns to any other variable of the script gets one of its own.
      if (in_place || definition.kind == Definition::Kind::kFunction || declared.contains(name))
        module.changed_by_others.insert(name);
    });
  }
}

std::string FolderOf(const std::string& path) { return path.substr(0, path.rfind('/') + 1); }

}  // namespace

Project::Project(const SourceTree& tree, ParamText param_text)
    : tree_(tree),
      param_text_(std::move(param_text)),
      modules_(tree),
      roots_(tree),
      sources_(tree),
      targets_(tree),
      changes_input_(tree) {}

const Module& Project::Load(const std::string& path) {
  return modules_.Get(path, [&](Module& module) {
    const StatusOr<std::string>& text = tree_.Read(path);
    module.script.path = path;
    module.status = text.ok() ? Parse(path, *text, module.script) : text.status();
    if (!module.status.ok()) return;
    for (const Definition& definition : module.script.definitions)
      module.definitions.emplace(definition.name, &definition);
    for (const Include& include : module.script.includes) {
      if (!IsPlugin(include)) module.includes.emplace(include.alias, &include);
    }
    NoteChanges(module);
  });
}

const std::string& Project::RootOf(const Module& module) {
  return roots_.Get(&module, [&](std::string& root) { root = FindRoot(module); });
}

// Modules and tests have configuration files too. So this prefers the nearest one with a manifest
// or a script to run beside it, then the nearest with params, then the outermost main.nf.
std::string Project::FindRoot(const Module& module) {
  std::optional<std::string> with_config;
  std::optional<std::string> with_main;
  for (std::string folder = module.path(); !folder.empty();) {
    folder = FolderOf(folder.substr(0, folder.size() - 1));
    const std::string config = folder + "nextflow.config";
    const bool has_main = tree_.Has(folder + "main.nf");
    if (tree_.Has(config) && (tree_.Mentions(config, "manifest") ||
                              (module.IsEntry() && folder == FolderOf(module.path())) ||
                              (has_main && Load(folder + "main.nf").IsEntry())))
      return folder;
    if (!with_config && tree_.Mentions(config, "params")) with_config = folder;
    if (has_main) with_main = folder;
  }
  return with_config.value_or(with_main.value_or(""));
}

// Those that the path of an include may be, as far as the script and the defaults tell.
Project::Texts Project::TextsOf(const Module& module, const Node& node, size_t& work) {
  constexpr size_t kMostWork = 500;
  if (++work > kMostWork || node.text.size() > limits::kIdBytes) return {};
  if (node.kind == Kind::kString || node.kind == Kind::kPiece) return {node.text};
  if (const std::string name = DottedName(node); !name.empty())
    return TextsOfName(module, name, work);
  Texts texts;
  if (node.kind == Kind::kTernary || node.Is(Kind::kOperator, "?:")) {
    for (const Node* arm : std::span(node.children).last(2))
      std::ranges::copy(TextsOf(module, *arm, work), std::back_inserter(texts));
  } else if (node.kind == Kind::kTemplate || node.Is(Kind::kOperator, "+")) {
    texts = {""};
    for (const Node* part : node.children) {
      const Texts ends = TextsOf(module, *part, work);
      for (const std::string& start : std::exchange(texts, {})) {
        for (const std::string& end : ends) {
          if (++work <= kMostWork && start.size() <= limits::kIdBytes) texts.push_back(start + end);
        }
      }
    }
  }
  return texts;
}

Project::Texts Project::TextsOfName(const Module& module, const std::string& name, size_t& work) {
  if (const std::string_view folder = FolderNamed(name); !folder.empty())
    return {std::string(folder)};
  if (name.starts_with("params.")) {
    if (std::optional<std::string> text =
            param_text_(RootOf(module), name.substr(name.find('.') + 1)))
      return {*std::move(text)};
  }
  Texts texts;
  work += module.script.top->source.size() / 4096;
  ForEachNode(*module.script.top, [&](const Node& node) {
    if ((node.Is(Kind::kAssign, "=") || node.kind == Kind::kDeclare) && node.children.size() == 2 &&
        DottedName(node.child(0)) == name)
      std::ranges::copy(TextsOf(module, node.child(1), work), std::back_inserter(texts));
  });
  return texts;
}

const Module* Project::ScriptAt(const std::optional<std::string>& base) {
  if (!base) return nullptr;
  const std::string main = base->empty() ? "main.nf" : *base + "/main.nf";
  for (const std::string& path : {*base + ".nf", *base, main, *base + ".NF"}) {
    if (Extension(path) == ".nf" && tree_.Has(path)) return &Load(path);
  }
  return nullptr;
}

const std::vector<const Module*>& Project::Locate(const Module& from, const Node& include) {
  return sources_.Get(&include, [&](std::vector<const Module*>& modules) {
    size_t work = 0;
    for (const std::string& text : TextsOf(from, include.child(0), work)) {
      const bool is_registered = !text.starts_with('.') && !text.starts_with('/');
      // A script that is run is in the project's folder, wherever its configuration is.
      const Module* module = ScriptAt(ResolveIn(FolderOf(from.path()), from.path(), text));
      if (is_registered
              ? module == nullptr
              : text.starts_with(kProjectFolder) && (module == nullptr || !from.IsEntry())) {
        const std::string path =
            is_registered ? fmt::format("{}/modules/{}", kProjectFolder, text) : text;
        for (const std::string& project : {RootOf(from), FolderOf(from.path())}) {
          module = ScriptAt(ResolveIn(project, from.path(), path));
          if (module != nullptr) break;
        }
      }
      if (module != nullptr && std::ranges::count(modules, module) == 0) modules.push_back(module);
    }
  });
}

// `seen` ends a cycle of includes.
std::vector<Target> Project::Follow(const Module& module, const std::string& name,
                                    std::set<std::pair<const Module*, std::string>>& seen) {
  std::vector<Target> targets;
  for (auto [it, end] = module.definitions.equal_range(name); it != end; ++it)
    targets.push_back({name, &module, it->second, it->second->statement});
  if (!module.includes.contains(name) || seen.size() >= limits::kNesting ||
      !seen.emplace(&module, name).second)
    return targets;
  for (auto [it, end] = module.includes.equal_range(name); it != end; ++it) {
    const Include& include = *it->second;
    const size_t before = targets.size();
    for (const Module* source : Locate(module, *include.statement)) {
      for (Target& target : Follow(*source, include.name, seen)) {
        const Node* inner = std::exchange(target.statement, include.statement);
        target.has_hidden_params |= inner != nullptr && inner->children.size() > 1;
        targets.push_back(std::move(target));
      }
    }
    if (targets.size() == before)
      targets.push_back({.name = include.name, .statement = include.statement});
  }
  return targets;
}

const std::vector<Target>& Project::Resolve(const Module& module, const std::string& name) {
  static const std::vector<Target> kNone;
  if (!module.definitions.contains(name) && !module.includes.contains(name)) return kNone;
  return targets_.Get({&module, name}, [&](std::vector<Target>& targets) {
    std::set<std::pair<const Module*, std::string>> seen;
    targets = Follow(module, name, seen);
  });
}

std::vector<std::string> Project::IncludeWarnings(const Module& module) {
  std::vector<std::string> warnings;
  for (const Include& include : module.script.includes) {
    if (std::ranges::none_of(Resolve(module, include.alias), [&](const Target& target) {
          return target.statement == include.statement && target.definition == nullptr;
        }))
      continue;
    const std::vector<const Module*>& sources = Locate(module, *include.statement);
    const std::string_view cause = sources.empty()           ? "the file is not found"
                                   : sources[0]->status.ok() ? "the file does not define it"
                                                             : "the file is refused";
    const Node& path = include.statement->child(0);
    warnings.push_back(fmt::format("{}:{}: cannot include {} from {}: {}", module.path(), path.line,
                                   Printable(include.name), Printable(TextOf(path)), cause));
  }
  return warnings;
}

// By its own statements, or by handing it to a function that changes something in place.
bool Project::MayChangeInput(const Target& workflow, size_t position) {
  return changes_input_.Get({workflow.definition, position}, [&](bool& changes) {
    const Node& body = *workflow.definition->body;
    const std::string& name = DeclaredName(*Section(body, "take")[position]);
    const auto note = [&](const Node& code, const std::string& wanted) {
      ForEachChange(code, [&](const std::string& variable, bool in_place) {
        changes |= in_place && variable == wanted;
      });
    };
    note(body, name);
    ForEachNode(body, [&](const Node& call) {
      for (size_t i = 0; call.kind == Kind::kCall && i < call.children.size(); ++i) {
        if (!call.child(i).Is(Kind::kName, name)) continue;
        for (const Target& target : Resolve(*workflow.module, call.text)) {
          if (target.definition == nullptr) continue;
          const Node* parameters = target.definition->parameters;
          const Nodes inputs = parameters != nullptr ? parameters->children
                                                     : Section(*target.definition->body, "take");
          if (i < inputs.size()) note(*target.definition->body, DeclaredName(*inputs[i]));
        }
      }
    });
  });
}

std::string_view FolderNamed(std::string_view variable) {
  if (IsOneOf(variable, {"projectDir", "baseDir", "workflow.projectDir", "launchDir"}))
    return kProjectFolder;
  return variable == "moduleDir" ? kOwnFolder : "";
}

std::optional<std::string> ResolveIn(const std::string& project, const std::string& from,
                                     std::string_view path) {
  if (path.starts_with(kProjectFolder))
    return ResolvePath(project + "main.nf", fmt::format(".{}", path.substr(kProjectFolder.size())));
  if (path.starts_with(kOwnFolder))
    return ResolvePath(from, fmt::format(".{}", path.substr(kOwnFolder.size())));
  return ResolvePath(from, path);
}

std::string UnitId(const Module& module, const Definition& definition) {
  if (definition.name.empty()) return module.path();
  return module.path() + "#" + Printable(Shorten(definition.name, limits::kNameBytes));
}

}  // namespace wfsearch::nextflow
