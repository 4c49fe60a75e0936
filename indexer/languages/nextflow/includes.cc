// Follows includes to the scripts and definitions that they name.

#include <array>
#include <span>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/nextflow/project.h"

namespace wfsearch::nextflow {

using Kind = Node::Kind;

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

// Where a parameter ends the path, users may name any script of that folder.
Project::Texts Project::PathsOf(const Module& module, const Node& path) {
  constexpr size_t kMostScripts = 32;
  size_t work = 0;
  Texts texts = TextsOf(module, path, work);
  const auto is_param = [](const Node* part) { return DottedName(*part).starts_with("params."); };
  const auto param = std::ranges::find_if(path.children, is_param);
  if ((path.kind != Kind::kTemplate && !path.Is(Kind::kOperator, "+")) ||
      param == path.children.end())
    return texts;
  std::array<std::string, 2> ends;
  for (auto part = path.children.begin(); part != path.children.end(); ++part) {
    if (part == param) continue;
    if ((*part)->kind != Kind::kPiece && (*part)->kind != Kind::kString) return texts;
    ends[part < param ? 0 : 1] += (*part)->text;
  }
  const auto& [before, after] = ends;
  const std::string folder = FolderOf(before);
  const std::string suffix = after.ends_with(".nf") ? after : after + ".nf";
  const std::optional<std::string> like = ResolvePath(module.path(), folder + "any.nf");
  for (const std::string& file : like ? tree_.Siblings(*like) : Texts()) {
    const std::string text = folder + std::string(FileName(file));
    if (file != module.path() && text.starts_with(before) && text.ends_with(suffix) &&
        texts.size() < kMostScripts)
      texts.push_back(text.substr(0, text.size() - suffix.size()) + after);
  }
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

const Project::Sources& Project::Locate(const Module& from, const Node& include) {
  return sources_.Get(&include, [&](Sources& modules) {
    for (const std::string& text : PathsOf(from, include.child(0))) {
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
      if (module != nullptr &&
          std::ranges::count(modules, module, &Sources::value_type::first) == 0)
        modules.emplace_back(module, text.starts_with('.') ? text : "");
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
    for (const auto& [source, path] : Locate(module, *include.statement)) {
      for (Target& target : Follow(*source, include.name, seen)) {
        const Node* inner = std::exchange(target.statement, include.statement);
        target.has_hidden_params |= inner != nullptr && inner->children.size() > 1;
        target.path = path;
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
  std::map<std::string_view, std::set<const Node*>> lost;  // By alias.
  for (const Include& include : module.script.includes) {
    const auto [place, added] = lost.try_emplace(include.alias);
    if (added) {
      for (const Target& target : Resolve(module, include.alias)) {
        if (target.definition == nullptr) place->second.insert(target.statement);
      }
    }
    if (!place->second.contains(include.statement)) continue;
    const Sources& sources = Locate(module, *include.statement);
    if (sources.empty()) tree_.NoteGap();
    const std::string_view cause = sources.empty()                 ? "the file is not found"
                                   : sources[0].first->status.ok() ? "the file does not define it"
                                                                   : "the file is refused";
    const Node& path = include.statement->child(0);
    warnings.push_back(fmt::format("{}:{}: cannot include {} from {}: {}", module.path(), path.line,
                                   Printable(include.name), Printable(TextOf(path)), cause));
  }
  return warnings;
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

}  // namespace wfsearch::nextflow
