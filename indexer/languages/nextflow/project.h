// The scripts of a source tree, and the includes that tie them together.

#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "indexer/languages/nextflow/syntax.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::nextflow {

// A script or a configuration file.
struct Module {
  const std::string& path() const { return script.path; }
  bool IsEntry() const { return definitions.contains("") || script.is_dsl1; }

  Status status;
  Script script;
  std::multimap<std::string, const Definition*> definitions;
  std::multimap<std::string, const Include*> includes;  // By alias, but for those of plugins.
  std::map<std::string, int> times_changed;             // By variable: in how many places it is.
  std::set<std::string> bound;                          // The channels that `bind` adds items to.
  std::set<std::string> changed_by_others;  // Those that a function or workflow may change.
};

// What a name in a script stands for.
struct Target {
  std::string name;  // As defined, not the alias.
  const Module* module = nullptr;
  const Definition* definition = nullptr;  // Null if the include cannot be followed.
  // The `include` or process, in the script that uses the name. It may stand under a condition.
  const Node* statement = nullptr;
  std::string path;  // What that include's path is for this target, if it is relative.
  bool has_hidden_params = false;  // It came through a further include with addParams.
};

class Project {
 public:
  // The text that the configuration in `root` gives a parameter by default.
  using ParamText =
      std::function<std::optional<std::string>(const std::string& root, const std::string& name)>;

  Project(const SourceTree& tree, ParamText param_text);

  const SourceTree& tree() const { return tree_; }
  const Module& Load(const std::string& path);
  // The folder of the script's pipeline: empty, or ending in a slash.
  const std::string& RootOf(const Module& module);
  // More than one for an overloaded function, or a name included in both arms of an `if`.
  const std::vector<Target>& Resolve(const Module& module, const std::string& name);
  std::vector<std::string> IncludeWarnings(const Module& module);
  // Whether a workflow may change the list or map that it takes at this position.
  bool MayChangeInput(const Target& workflow, size_t position);

 private:
  using Texts = std::vector<std::string>;
  using Sources = std::vector<std::pair<const Module*, std::string>>;  // Each with its path's text.

  static std::string FolderOf(const std::string& path) {
    return path.substr(0, path.rfind('/') + 1);
  }
  std::string FindRoot(const Module& module);

  // changes.cc
  static void NoteChanges(Module& module);

  // includes.cc
  Texts TextsOf(const Module& module, const Node& node, size_t& work);
  Texts TextsOfName(const Module& module, const std::string& name, size_t& work);
  Texts PathsOf(const Module& module, const Node& path);
  const Sources& Locate(const Module& from, const Node& include);
  const Module* ScriptAt(const std::optional<std::string>& base);
  std::vector<Target> Follow(const Module& module, const std::string& name,
                             std::set<std::pair<const Module*, std::string>>& seen);

  const SourceTree& tree_;
  ParamText param_text_;
  SourceCache<std::string, Module> modules_;
  SourceCache<const Module*, std::string> roots_;
  SourceCache<const Node*, Sources> sources_;
  SourceCache<std::pair<const Module*, std::string>, std::vector<Target>> targets_;
  SourceCache<std::pair<const Definition*, size_t>, bool> changes_input_;
};

// In a path, these stand for the folder of the script that is run, and of the file in hand.
inline constexpr std::string_view kProjectFolder = "/$projectDir";
inline constexpr std::string_view kOwnFolder = "/$moduleDir";
// The one of those that a variable names, or nothing.
std::string_view FolderNamed(std::string_view variable);
// Where such a path points, when written in the file `from`.
std::optional<std::string> ResolveIn(const std::string& project, const std::string& from,
                                     std::string_view path);

std::string UnitId(const Module& module, const Definition& definition);

}  // namespace wfsearch::nextflow
