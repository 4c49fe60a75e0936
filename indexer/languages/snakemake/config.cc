#include "indexer/languages/snakemake/config.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <ranges>

#include "common/grammar/setting_name.h"
#include "indexer/languages/documents/schema_type.h"

namespace wfsearch::snakemake {
namespace {

constexpr size_t kDeepestKey = 16;

// Null if it is no map, or lacks the key.
Term Find(Term map, std::string_view key) {
  for (size_t i = map->kind == TermKind::kMap ? map->operands.size() : 0; i >= 2; i -= 2) {
    if (map->operands[i - 2]->kind == TermKind::kText && map->operands[i - 2]->text == key)
      return map->operands[i - 1];
  }
  return nullptr;
}

std::string Shown(const ConfigKey& key) {
  std::string shown = "config";
  for (const std::string& name : key.path) {
    const bool is_word =
        std::ranges::all_of(name, [](char c) { return absl::ascii_isalnum(c) || c == '_'; });
    shown += is_word ? "." + name : "['" + name + "']";
  }
  return shown;
}

// Follows references within the schema's own file.
const Value& Resolve(const Value& all, const Value& schema) {
  // NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): it is a part of `all`.
  if (!schema["$ref"].text.starts_with("#/")) return schema;
  const Value* found = &all;
  for (const std::string& part :
       std::vector<std::string>(absl::StrSplit(schema["$ref"].text.substr(2), '/')))
    found = &(*found)[part];
  return *found;
}

}  // namespace

Term ConstantOf(const Value& value, flow::Terms& terms) {
  if (value.is_null()) return terms.Null();
  if (value.type == Value::Type::kBoolean) return terms.Boolean(value.is_true());
  if (const auto number = value.type == Value::Type::kNumber ? NumberIn(value.text) : std::nullopt)
    return terms.Number(*number);
  if (const std::optional<bool> truth = OlderBooleanOf(value)) return terms.Boolean(*truth);
  if (value.is_scalar()) return terms.Text(value.text);
  std::vector<Term> parts;
  for (const Value& item : value.items) {
    if (value.is_map()) parts.push_back(terms.Text(item.key));
    parts.push_back(ConstantOf(item, terms));
  }
  return value.is_map() ? terms.Map(std::move(parts)) : terms.List(std::move(parts));
}

Config& Settings::NewConfig() { return *configs_.emplace_back(std::make_unique<Config>(*this)); }

std::shared_ptr<flow::Globals> Settings::Declare() const {
  auto globals = std::make_shared<flow::Globals>();
  globals->complete = true;
  for (const auto& [name, usual] : listed_)
    globals->described[name] = {.name = name, .default_value = usual};
  for (const auto& [name, use] : uses_) {
    flow::Input& told = globals->described[name];
    told = {.name = name,
            .default_value =
                use.usual != nullptr && use.usual->constant && use.usual->kind != TermKind::kAbsent
                    ? use.usual
                    : told.default_value,
            .domain = use.domain,
            .type = use.type,
            .description = use.description,
            .is_needed = use.is_needed};
    if (use.usual == nullptr || !use.is_uniform || !use.usual->constant) continue;
    const bool has_default = use.usual->kind != TermKind::kAbsent;
    if (has_default || !use.may_be_unset)
      (globals->inputs[name] = std::move(globals->described.extract(name).mapped())).default_value =
          has_default ? use.usual : nullptr;
  }
  return globals;
}

Config::Config(Settings& settings)
    : settings_(settings), root_(&settings.keys_.emplace_back(ConfigKey{.config = this})) {}

Ref Config::Whole() {
  return heap().New({.kind = Object::Kind::kConfig,
                     .term = heap().Unknown("config", Origin::kData),
                     .key = root_});
}

ConfigKey& Config::Child(ConfigKey& parent, const std::string& name) {
  ConfigKey*& child = parent.children[name];
  if (child == nullptr) {
    heap().Spend(4 + parent.path.size() + name.size() / 16);
    child = &settings_.keys_.emplace_back(ConfigKey{.config = this, .path = parent.path});
    child->path.push_back(name);
  }
  return *child;
}

void Config::ForEachKey(ConfigKey& top, const std::function<void(ConfigKey&)>& visit) {
  heap().Spend(1);
  visit(top);
  for (const auto& [name, child] : top.children) ForEachKey(*child, visit);
}

Term Config::DefaultOf(const ConfigKey& key) const {
  flow::Terms& terms = heap().terms();
  Term usual = terms.Absent();
  for (size_t place = 0; place < layers_.size() + (overrides_ != nullptr ? 1 : 0); ++place) {
    const Layer layer =
        place < layers_.size() ? layers_[place] : Layer{heap().True(), overrides_, false};
    Term given = layer.values;
    for (size_t i = 0; given != nullptr && i < key.path.size(); ++i) {
      heap().Spend(1 + given->operands.size() / 64);
      given = Find(given, key.path[i]);
    }
    if (given == nullptr) continue;
    if (given->kind == TermKind::kMap && usual->kind == TermKind::kMap) {
      std::vector<Term> both = (layer.is_weak ? given : usual)->operands;
      std::ranges::copy((layer.is_weak ? usual : given)->operands, std::back_inserter(both));
      heap().Spend(both.size() / 16);
      given = terms.Map(std::move(both));
    } else if (layer.is_weak) {
      given = terms.Select(terms.Equal(usual, terms.Absent()), given, usual);
    }
    usual = terms.Select(layer.when, given, usual);
  }
  return usual;
}

// Without a fallback, a run that leaves it unset stops.
Term Config::SettingOf(ConfigKey& key, Term fallback) {
  flow::Terms& terms = heap().terms();
  const Term usual = DefaultOf(key);
  const std::string name = JoinKeys(key.path);
  Settings::Use& use = settings_.uses_[name];
  use.is_uniform &= use.usual == nullptr || use.usual == usual;
  use.usual = usual;
  use.may_be_unset |= fallback != nullptr;
  use.is_needed |= fallback == nullptr && settings_.is_needing_ && heap().guard()->IsTrue();
  key.was_read = true;
  if (fallback == nullptr && usual == terms.Absent()) return terms.Global(name, Shown(key));
  return terms.Global(name, Shown(key),
                      terms.Select(terms.Equal(usual, terms.Absent()),
                                   fallback != nullptr ? fallback : terms.Null(), usual));
}

Ref Config::Get(Ref parent, const std::string& name, Ref fallback) {
  Config& config = *parent->key->config;
  Heap& heap = config.heap();
  if (parent->key->path.size() >= kDeepestKey) return heap.Of(heap.Unknown(name, Origin::kData));
  // What the parent falls back on has its own say.
  if (const Term whole = parent->term; whole->kind == TermKind::kGlobal &&
                                       !whole->operands.empty() &&
                                       config.DefaultOf(*parent->key)->kind == TermKind::kAbsent) {
    const Term other = whole->operands[0];
    if (const Term inner = Find(other, name); inner != nullptr || !other->constant) {
      const Ref given = heap.Of(
          inner != nullptr ? inner
                           : heap.terms().Pure(Operator::kIndex, {other, heap.terms().Text(name)}));
      fallback = fallback == nullptr
                     ? given
                     : heap.Choose(heap.Maybe(Shown(*parent->key) + " is set"), fallback, given);
    }
  }
  ConfigKey& key = config.Child(*parent->key, name);
  if (key.assigned != nullptr && heap.UnderGuard(key.assigned_when)->IsTrue()) return key.assigned;
  Term term = config.SettingOf(key, fallback != nullptr ? heap.TermOf(fallback) : nullptr);
  if (key.stale != nullptr) term = key.stale;
  if (key.holds_changes) term = heap.Unknown(Shown(key), Origin::kData);
  const Ref read = heap.New({.kind = Object::Kind::kConfig, .term = term, .key = &key});
  return key.assigned == nullptr ? read : heap.Choose(key.assigned_when, key.assigned, read);
}

Term Config::Has(Ref parent, const std::string& name) {
  Config& config = *parent->key->config;
  flow::Terms& terms = config.heap().terms();
  if (parent->key->path.size() >= kDeepestKey) return config.heap().Maybe(name);
  ConfigKey& key = config.Child(*parent->key, name);
  const Term setting = config.SettingOf(key, terms.Absent());
  Term has = setting->operands[0]->constant && setting->operands[0] != terms.Absent()
                 ? terms.Boolean(true)
                 : terms.Not(terms.Equal(setting, terms.Absent()));
  if (key.stale != nullptr || key.holds_changes) has = config.heap().Maybe(Shown(key) + " is set");
  return key.assigned == nullptr ? has : terms.Or(key.assigned_when, has);
}

void Config::Set(Ref parent, const std::string& name, Ref value) {
  Config& config = *parent->key->config;
  Heap& heap = config.heap();
  if (parent->key->path.size() >= kDeepestKey) return;
  ConfigKey& key = config.Child(*parent->key, name);
  const bool is_first = key.assigned == nullptr;
  key.assigned = is_first ? value : heap.Choose(heap.guard(), value, key.assigned);
  key.assigned_when = is_first ? heap.guard() : heap.terms().Or(key.assigned_when, heap.guard());
  ConfigKey* above = config.root_;
  for (const std::string& step : parent->key->path)
    (above = &config.Child(*above, step))->holds_changes = true;
}

// A configuration cannot take keys away from its defaults, so those are known.
std::vector<Item> Config::ItemsOf(Ref value) {
  constexpr size_t kMostKeys = 32;
  Heap& heap = value->key->config->heap();
  const Term usual = value->key->config->DefaultOf(*value->key);
  const Ref any = heap.Of(heap.ItemOf(value->term));
  if (usual->kind != TermKind::kMap || usual->operands.empty() ||
      usual->operands.size() > 2 * kMostKeys) {
    const Term has_any = heap.terms().Pure(Operator::kTruthy, {value->term});
    return {{heap.AsShipped(has_any)->IsFalse() ? has_any : heap.True(), any, nullptr, true}};
  }
  std::vector<Item> items;
  for (size_t i = 0; i < usual->operands.size(); i += 2) {
    const auto is_same = [&](const Item& item) { return item.value->term == usual->operands[i]; };
    if (std::ranges::none_of(items, is_same))
      items.push_back({heap.True(), heap.Of(usual->operands[i])});
  }
  const std::string more = Shown(*value->key) + " has more keys";
  items.push_back(
      {value->key->holds_changes ? heap.Maybe(more) : heap.Seldom(more), any, nullptr, true});
  return items;
}

Ref Config::ToChange(Ref value) {
  return value->key->changed = value->key->config->heap().List(ItemsOf(value));
}

// What was never read may as well have been so from the start, and stays a setting.
void Config::Spoil(Ref value) {
  Config& config = *value->key->config;
  Heap& heap = config.heap();
  const Term usual = config.DefaultOf(*value->key);
  const bool is_collection = usual->kind == TermKind::kList || usual->kind == TermKind::kMap;
  if (value->key != config.root_ && !is_collection && value->key->children.empty()) return;
  config.settings_.StopNeeding();
  config.ForEachKey(*value->key, [&](ConfigKey& key) {
    if (key.was_read || key.assigned != nullptr)
      key.stale = heap.Unknown(Shown(key), Origin::kData);
    if (key.assigned != nullptr)
      key.assigned_when = heap.terms().And(key.assigned_when, heap.Maybe(Shown(key) + " is kept"));
  });
}

Ref Config::Copy(Ref value) {
  Config& config = *value->key->config;
  Config& copy = config.settings_.NewConfig();
  copy.layers_ = config.layers_;
  copy.overrides_ = config.overrides_;
  const Ref result = config.heap().New(*value);
  config.ForEachKey(*config.root_, [&](ConfigKey& key) {
    ConfigKey* twin = copy.root_;
    for (const std::string& step : key.path) twin = &copy.Child(*twin, step);
    *twin = key;
    twin->config = &copy;
    twin->children.clear();
    if (&key == value->key) result->key = twin;
  });
  return result;
}

void Config::AddDefaults(Ref whole, Term defaults, bool is_weak) {
  Config& config = *whole->key->config;
  Heap& heap = config.heap();
  for (const std::string& step : std::views::reverse(whole->key->path))
    defaults = heap.terms().Map({heap.terms().Text(step), defaults});
  // A file that is loaded if it exists, or if nothing else is given, is loaded as shipped.
  config.layers_.push_back({heap.ForSomeData(heap.guard()), defaults, is_weak});
  std::vector<std::string> path;
  if (heap.guard()->IsTrue()) config.List(path, defaults);
  if (is_weak) return;
  // The file, and then the user's settings, are laid over what the code has assigned.
  config.ForEachKey(*whole->key, [&](ConfigKey& key) {
    if (key.assigned != nullptr)
      key.assigned_when = heap.terms().And(key.assigned_when, heap.Maybe(Shown(key) + " is kept"));
  });
}

// A long map is a table, whose rows are no parameters.
void Config::List(std::vector<std::string>& path, Term defaults) {
  constexpr size_t kMostListed = 500;
  constexpr size_t kMostKeys = 64;
  const bool has_keys =
      defaults->kind == TermKind::kMap && !defaults->operands.empty() &&
      (path.empty() || (path.size() < 4 && defaults->operands.size() <= 2 * kMostKeys));
  if (!has_keys && !path.empty()) settings_.listed_.try_emplace(JoinKeys(path), defaults);
  for (size_t i = 0;
       has_keys && i < defaults->operands.size() && settings_.listed_.size() < kMostListed;
       i += 2) {
    path.push_back(defaults->operands[i]->text);
    List(path, defaults->operands[i + 1]);
    path.pop_back();
  }
}

void Config::ApplySchema(Ref whole, const Value& schema) {
  const Term defaults = whole->key->config->ReadSchema(schema, schema, *whole->key);
  if (defaults != nullptr) AddDefaults(whole, defaults, /*is_weak=*/true);
}

// Notes the values that it allows, and gives its defaults, if it has any.
Term Config::ReadSchema(const Value& all, const Value& written, ConfigKey& key) {
  flow::Terms& terms = heap().terms();
  const Value& schema = Resolve(all, written);
  if (heap().guard()->IsTrue() && key.assigned == nullptr && key.stale == nullptr &&
      (schema["enum"].is_list() || schema["type"].text == "boolean")) {
    flow::Domain& domain = settings_.uses_[JoinKeys(key.path)].domain;
    domain = {schema["enum"].is_list() ? flow::Domain::Type::kAny : flow::Domain::Type::kBoolean,
              false};
    for (const Value& choice : schema["enum"].items) {
      domain.nullable |= choice.is_null();
      domain.choices.push_back(ConstantOf(choice, terms));
    }
  }
  if (!key.path.empty() && !schema["properties"].is_map()) {
    Settings::Use& use = settings_.uses_[JoinKeys(key.path)];
    use.type = SchemaType(schema);
    use.description = (written["description"].is_null() ? schema : written)["description"].text;
  }
  const Value& own = written["default"].is_null() ? schema["default"] : written["default"];
  std::vector<Term> members;
  for (const Value& property : schema["properties"].items) {
    if (key.path.size() >= kDeepestKey || !heap().Spend(2)) break;
    if (const Term usual = ReadSchema(all, property, Child(key, property.key)))
      members.insert(members.end(), {terms.Text(property.key), usual});
  }
  if (!own.is_null() && !own.is_map()) return ConstantOf(own, terms);
  // Defaults are filled in only below a key that is there.
  if (own.is_null() && (members.empty() || DefaultOf(key)->kind == TermKind::kAbsent) &&
      !key.path.empty())
    return nullptr;
  if (own.is_map())
    std::ranges::copy(ConstantOf(own, terms)->operands, std::back_inserter(members));
  return terms.Map(std::move(members));
}

}  // namespace wfsearch::snakemake
