#include "indexer/languages/snakemake/project.h"

namespace wfsearch::snakemake {

const Script& Project::ScriptAt(const std::string& path) {
  return scripts_.Get(path, [&](Script& script) {
    const StatusOr<std::string>& text = tree_.Read(path);
    script.status = text.status();
    if (text.ok()) Parse(path, *text, script);
  });
}

const StatusOr<Value>& Project::DocumentAt(const std::string& path) {
  return documents_.Get(path, [&](StatusOr<Value>& document) {
    const StatusOr<std::string>& text = tree_.Read(path);
    StatusOr<std::vector<Value>> all = text.ok() ? ParseYaml(path, *text) : text.status();
    if (!all.ok()) return void(document = all.status());
    document = all->empty() ? Value() : std::move(all->front());
  });
}

std::optional<std::string> Project::Find(const std::string& from,
                                         std::string_view reference) const {
  const bool is_absolute = reference.starts_with(std::string(kTop) + "/");
  std::optional<std::string> path =
      is_absolute ? ResolvePath("", "./" + std::string(reference.substr(kTop.size())))
                  : ResolvePath(from, reference);
  return path && tree_.Has(*path) ? path : std::nullopt;
}

}  // namespace wfsearch::snakemake
