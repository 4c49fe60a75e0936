// The scripts of a source tree, and what ties them together: includes and configuration.

#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "indexer/import/guard.h"
#include "indexer/import/nextflow/syntax.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::nextflow {

// Assigned expressions by dotted name, such as "params.aligner" and "manifest.name".
using Settings = std::map<std::string, const Node*>;

struct Module {
  Status status;
  Script script;
  std::string root;  // The folder of its pipeline: empty, or ending in a slash.
  Settings params;   // Its own `params.x = ...`.
  std::multimap<std::string, const Definition*> definitions;
  std::multimap<std::string, const Include*> includes;  // By alias.
};

// What a name in a script stands for.
struct Target {
  std::string name;  // As defined, not the alias.
  const Module* module = nullptr;
  const Definition* definition = nullptr;  // Null if the include cannot be followed.
  bool sets_params = false;
};

class Project {
 public:
  explicit Project(const SourceTree& tree);

  const std::map<std::string, Module>& modules() const { return modules_; }
  // More than one for an overloaded function, or a name included in both arms of an `if`.
  const std::vector<Target>& Resolve(const Module& module, const std::string& name);
  std::vector<std::string> IncludeWarnings(const Module& module);

  struct Config {
    Settings settings;
    std::vector<std::string> warnings;
  };
  const Config& ConfigOf(const Module& module);
  std::optional<flow::Constant> DefaultOf(const Module& module, const std::string& dotted_name);

 private:
  struct ConfigWalk {
    const std::string& root;
    Config& config;
    std::set<std::string> seen;
  };

  const Module& Load(const std::string& path, Module& module);
  std::string RootOf(const std::string& path) const;
  const Module* Locate(const Module& from, const Include& include) const;
  void ReadConfig(const std::string& path, const std::string& prefix, size_t depth,
                  ConfigWalk& walk);
  void ReadConfigBlock(const std::string& path, const Node& block, const std::string& prefix,
                       size_t depth, ConfigWalk& walk);

  const SourceTree& tree_;
  std::map<std::string, Module> modules_;
  std::map<std::string, Module> config_files_;
  std::map<std::string, Config> configs_;  // By root.
  std::map<std::pair<const Module*, std::string>, std::vector<Target>> targets_;
  size_t include_depth_ = 0;
};

std::string UnitId(const Module& module, const Definition& definition);

}  // namespace wfsearch::nextflow
