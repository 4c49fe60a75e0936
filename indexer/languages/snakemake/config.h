// The `config` of a Snakefile: each key that is read, at any depth, is a setting of the run. Its
// default comes from the configuration files and schemas that were loaded before it was read.

#pragma once

#include <deque>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "indexer/flow/program.h"
#include "indexer/languages/documents/document.h"
#include "indexer/languages/snakemake/heap.h"

namespace wfsearch::snakemake {

class Config;

struct ConfigKey {
  Config* config = nullptr;
  std::vector<std::string> path;
  std::map<std::string, ConfigKey*> children;
  Ref assigned = nullptr;  // By the workflow's code,
  Term assigned_when = nullptr;
  Ref changed = nullptr;  // or a list that it has become, by being changed in place.
  bool was_read = false;
  bool holds_changes = false;  // Something below it was assigned.
  Term stale = nullptr;        // Its value since unknown code may have changed it.
};

// What all the configs of one workflow share.
class Settings {
 public:
  explicit Settings(Heap& heap) : heap_(heap) {}

  Config& NewConfig();
  // From now on a key that is read may not be needed, or may have been filled in.
  void StopNeeding() { is_needing_ = false; }
  // A setting whose default was the same wherever it was read is declared with it.
  std::shared_ptr<flow::Globals> Declare() const;

 private:
  friend class Config;

  struct Use {
    Term usual = nullptr;  // Absent for none.
    bool is_uniform = true;
    bool may_be_unset = false;
    bool is_needed = false;  // Every run reads it as it loads.
    flow::Domain domain;
    steps::ParameterType type = steps::ParameterType::kUnknown;
    std::string description;
  };

  Heap& heap_;
  bool is_needing_ = true;
  std::map<std::string, Use> uses_;
  std::map<std::string, Term> listed_;  // The keys of configuration files, read by the code or not.
  std::deque<ConfigKey> keys_;
  std::vector<std::unique_ptr<Config>> configs_;
};

// The static functions take an object of kind kConfig.
class Config {
 public:
  explicit Config(Settings& settings);

  Ref Whole();

  // `config[name]`, or `config.get(name, fallback)`.
  static Ref Get(Ref parent, const std::string& name, Ref fallback = nullptr);
  static Term Has(Ref parent, const std::string& name);
  static void Set(Ref parent, const std::string& name, Ref value);
  static std::vector<Item> ItemsOf(Ref value);
  // The list that stands for it from now on.
  static Ref ToChange(Ref value);
  static void Spoil(Ref value);
  static Ref Copy(Ref value);

  // `defaults` is a map. Weak ones only fill in what is missing.
  static void AddDefaults(Ref whole, Term defaults, bool is_weak);
  // These lie over all defaults, as what a command line gives does.
  static void Override(Ref whole, Term values) { whole->key->config->overrides_ = values; }
  static void ApplySchema(Ref whole, const Value& schema);

 private:
  struct Layer {
    Term when;
    Term values;
    bool is_weak;
  };

  Heap& heap() const { return settings_.heap_; }
  ConfigKey& Child(ConfigKey& parent, const std::string& name);
  Term DefaultOf(const ConfigKey& key) const;
  Term SettingOf(ConfigKey& key, Term fallback);
  Term ReadSchema(const Value& all, const Value& written, ConfigKey& key);
  void List(std::vector<std::string>& path, Term defaults);
  void ForEachKey(ConfigKey& top, const std::function<void(ConfigKey&)>& visit);

  Settings& settings_;
  ConfigKey* root_;
  std::vector<Layer> layers_;
  Term overrides_ = nullptr;
};

// As YAML 1.1 has it, where `no` is false.
Term ConstantOf(const Value& value, flow::Terms& terms);

}  // namespace wfsearch::snakemake
