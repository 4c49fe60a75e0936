#include "indexer/languages/nextflow/project.h"

#include "common/base/limits.h"
#include "common/text/unicode.h"

namespace wfsearch::nextflow {
namespace {

bool IsPlugin(const Include& include) {
  return include.statement->child(0).text.starts_with("plugin/");
}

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

std::string UnitId(const Module& module, const Definition& definition) {
  if (definition.name.empty()) return module.path();
  return module.path() + "#" + Printable(Shorten(definition.name, limits::kNameBytes));
}

}  // namespace wfsearch::nextflow
