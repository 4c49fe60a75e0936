#include "indexer/languages/nextflow/config.h"

#include <set>

#include "common/base/limits.h"
#include "common/steps/json.h"
#include "common/steps/substitute.h"
#include "common/text/unicode.h"
#include "indexer/languages/nextflow/about.h"
#include "indexer/languages/nextflow/groovy.h"
#include "indexer/languages/nextflow/tracer.h"

namespace wfsearch::nextflow {
namespace {

using flow::Term;
using Kind = Node::Kind;
using TermKind = flow::TermNode::Kind;

// A scope with more entries is a table, such as that of reference genomes. Users pick its rows.
constexpr size_t kMostNestedParams = 64;
constexpr size_t kMostWork = 200'000;
constexpr size_t kMostRules = 2'000;

// A parameter, or a scope of them.
struct Entry {
  size_t Count() const {
    size_t count = value != nullptr ? 1 : 0;
    for (const auto& [name, entry] : entries) count += entry.Count();
    return count;
  }

  Term value = nullptr;
  std::map<std::string, Entry> entries;
};

class ConfigReader {
 public:
  ConfigReader(Project& project, const std::string& root, flow::Terms& terms)
      : project_(project), root_(root), terms_(terms), is_unread_(terms.Boolean(false)) {}

  Config Run() {
    const std::string path = root_ + "nextflow.config";
    config_.exists = project_.tree().Has(path);
    File(path, {.condition = terms_.Boolean(true)});
    for (const auto& [name, entry] : params_.entries) AddParams(name, entry);
    AddChanges();
    if (!config_.when_rules.empty() && !is_unread_->IsFalse()) {
      config_.when_rules.push_back({.selects = WhenRule::Selects::kByName,
                                    .pattern = "(.*)",
                                    .condition = is_unread_,
                                    .value = terms_.Unknown("ext.when", flow::Terms::kInnermost)});
    }
    if (work_ > kMostWork || config_.when_rules.size() > kMostRules) {
      // A rule that was not read may let a process run that another rules out.
      config_.when_rules.clear();
      config_.warnings.push_back(path +
                                 ":1: the configuration is too long, so not all of it is used");
    }
    return std::move(config_);
  }

 private:
  struct Place {
    const Module* file = nullptr;
    Tracer* tracer = nullptr;
    std::vector<std::string> scopes;
    WhenRule selector;
    Term condition = nullptr;  // Under which it is read.
    bool is_default = true;    // That holds unless a setting is changed.
    bool is_profile = false;
    size_t depth = 0;
  };
  // What is assigned in a row, under one condition.
  struct Layer {
    Term condition;
    bool is_default;
    bool is_profile;
    Entry params;
  };

  void File(const std::string& path, Place place) {
    if (!project_.tree().Has(path) || !open_.insert(path).second) return;
    place.file = &project_.Load(path);
    if (place.file->status.ok()) {
      Tracer tracer(project_, *place.file, terms_, work_);
      place.tracer = &tracer;
      Block(*place.file->script.top, place);
    } else {
      config_.warnings.push_back(Message(place.file->status) + "; its defaults are not used");
    }
    open_.erase(path);
  }

  void Block(const Node& block, Place place) {
    if (++place.depth >= limits::kNesting) return;
    std::string_view label;
    for (const Node* statement : block.children) {
      work_ += 1 + place.scopes.size() / 4;
      if (work_ > kMostWork) return;
      Statement(*statement, place, label);
      label = statement->kind == Kind::kLabel ? statement->text : std::string_view();
    }
  }

  void Statement(const Node& node, const Place& place, std::string_view label) {
    if (node.Is(Kind::kAssign, "=")) {
      Assignment(node, place);
    } else if (node.kind == Kind::kBlock) {
      Block(node, place);
    } else if (node.kind == Kind::kSwitch) {
      Switch(node, place);
    } else if (node.kind == Kind::kTry) {
      Block(node.child(0), place);
    } else if (node.kind == Kind::kIf) {
      If(node, place);
    } else if (node.Is(Kind::kCall, "includeConfig") && node.children.size() == 1) {
      Include(place.tracer->ConfigValue(node.child(0)), place);
    } else if (node.kind != Kind::kDeclare &&
               node.children.size() == (node.kind == Kind::kMethod ? 2 : 1) &&
               node.children.back()->kind == Kind::kClosure) {
      Scope(node, place, label);
    } else if (node.kind != Kind::kLabel) {
      if (node.kind == Kind::kDeclare) variables_.insert(DeclaredName(node));
      place.tracer->RunInConfig(node, place.condition);
    }
  }

  // name { ... }, or after `withName:`, 'pattern' { ... }
  void Scope(const Node& node, Place place, std::string_view label) {
    const std::string name =
        node.kind == Kind::kMethod && node.text == "call" ? node.child(0).text : node.text;
    if (!label.empty()) {
      using enum WhenRule::Selects;
      place.selector = {label == "withLabel" ? kByLabel : kByName, name};
    } else if (place.scopes.size() == 1 && place.scopes[0] == "profiles") {
      const Term profiles =
          terms_.Pure(flow::Operator::kTokenize, {ProfileTerm(terms_), terms_.Text(",")});
      place = Under(terms_.Pure(flow::Operator::kContains, {profiles, terms_.Text(name)}), place);
      place.scopes.clear();
      place.is_profile = true;
      config_.profiles.insert(Shorten(name, limits::kNameBytes));
    } else {
      if (node.kind == Kind::kMethod && node.text != "call")
        place.scopes = PathOf(node.child(0), place);
      place.scopes.push_back(name);
    }
    Block(node.children.back()->child(1), std::move(place));
  }

  static std::vector<std::string> PathOf(const Node& node, const Place& place) {
    std::vector<std::string> path =
        node.kind == Kind::kProperty ? PathOf(node.child(0), place) : place.scopes;
    path.push_back(node.text);
    return path;
  }

  void Assignment(const Node& node, const Place& place) {
    const std::vector<std::string> path = PathOf(node.child(0), place);
    if (path[0] == "params") {
      if (path.size() < limits::kNesting)
        SetParam(std::span(path).subspan(1), place.tracer->ConfigValue(node.child(1)), place);
    } else if (path[0] == "manifest" && path.size() == 2 && place.is_default) {
      config_.manifest[path[1]] = node.child(1).kind == Kind::kString ? node.child(1).text : "";
      if (path[1] == "contributors") config_.manifest[path[1]] = ContributorsIn(node.child(1));
    } else if (path[0] == "process" && path.size() > 1 && path[1] == "ext") {
      When(path, node.child(1), place);
    } else if (const std::string name = PathOf(node.child(0), {})[0];
               path.size() == 1 || variables_.contains(name)) {
      variables_.insert(name);
      place.tracer->RunInConfig(node, place.condition);
    }
  }

  void SetParam(std::span<const std::string> path, Term value, const Place& place) {
    if (path.empty()) {
      for (size_t i = 0; value->kind == TermKind::kMap && i < value->operands.size(); i += 2) {
        if (value->operands[i]->kind == TermKind::kText)
          SetParam({&value->operands[i]->text, 1}, value->operands[i + 1], place);
      }
      return;
    }
    // In a scope, what a value is made from is no longer a setting. That may be the scope itself,
    // so this comes before the new entry is made.
    if (path.size() > 1) value = AsShipped(value);
    if (path.size() == 1) value = WithEarlierValue(ParamName(path[0]), value);
    if (layers_.empty() || layers_.back().condition != place.condition)
      layers_.push_back({place.condition, place.is_default, place.is_profile});
    for (Entry* entry : {&layers_.back().params, place.is_default ? &params_ : nullptr}) {
      if (entry == nullptr) continue;
      for (const std::string& name : path) entry = &entry->entries[ParamName(name)];
      *entry = {value};
    }
  }

  // As in `params.x = params.x ?: 'a'`.
  Term WithEarlierValue(const std::string& name, Term value) {
    return flow::Substitution(terms_, [&](Term part) -> Term {
      if (part->kind != TermKind::kGlobal || part->text != name) return nullptr;
      const auto earlier = params_.entries.find(name);
      return earlier != params_.entries.end() ? TermOf(earlier->second) : terms_.Null();
    })(value);
  }

  void When(std::span<const std::string> path, const Node& value, const Place& place) {
    const Node* when = path.size() == 3 && path[2] == "when" ? &value : nullptr;
    for (const Node* pair : value.children) {
      if (path.size() == 2 && pair->kind == Kind::kPair && pair->child(0).text == "when")
        when = pair->children[1];
    }
    if (when == nullptr) return;
    WhenRule& rule = config_.when_rules.emplace_back(place.selector);
    rule.condition = place.condition;
    rule.value = place.tracer->ConfigValue(*when);
  }

  void If(const Node& node, Place place) {
    for (size_t i = 0; i < node.children.size(); i += 2) {
      if (i + 1 == node.children.size()) return Block(node.child(i), std::move(place));
      const Term holds = Truth(terms_, place.tracer->ConfigValue(node.child(i)));
      Block(node.child(i + 1), Under(holds, place));
      place = Under(terms_.Not(holds), place);
    }
  }

  void Switch(const Node& node, const Place& place) {
    const Term subject = place.tracer->ConfigValue(node.child(0));
    Term unmatched = terms_.Boolean(true);
    Term falling = terms_.Boolean(false);
    for (size_t i = 1; i + 1 < node.children.size() && ++work_ <= kMostWork; i += 2) {
      Term matches = terms_.Boolean(node.child(i).children.empty());
      for (const Node* label : node.child(i).children) {
        const Term known = IsCase(terms_, subject, place.tracer->ConfigValue(*label));
        matches = terms_.Or(
            matches, known != nullptr ? known : Truth(terms_, terms_.Unknown(TextOf(*label), 0)));
      }
      const Term entered = terms_.Or(falling, terms_.And(unmatched, matches));
      unmatched = terms_.And(unmatched, terms_.Not(matches));
      const Node* last = node.children[i + 1];
      Block(*last, Under(entered, place));
      while (last->kind == Kind::kBlock && !last->children.empty()) last = last->children.back();
      falling = last->kind == Kind::kJump ? terms_.Boolean(false) : entered;
    }
  }

  void Include(Term path, Place place) {
    if (++work_ > kMostWork || ++place.depth >= limits::kNesting) return;
    if (path->kind == TermKind::kSelect) {
      Include(path->operands[1], Under(path->operands[0], place));
      Include(path->operands[2], Under(terms_.Not(path->operands[0]), place));
    } else if (const Term usual = AsShipped(path); usual->kind == TermKind::kText) {
      const std::optional<std::string> file = ResolveIn(root_, place.file->path(), usual->text);
      if (!file || !project_.tree().Has(*file))
        return void(config_.lacks_part |= !place.is_profile);
      const Term is_usual = terms_.Equal(path, usual);
      File(*file, Under(is_usual, place));
      is_unread_ = terms_.Or(is_unread_, terms_.And(place.condition, terms_.Not(is_usual)));
    }
  }

  Place Under(Term condition, Place place) {
    place.condition = terms_.And(place.condition, condition);
    place.is_default = place.is_default && AsShipped(condition)->IsTrue();
    return place;
  }

  // With the defaults that have been read so far.
  Term AsShipped(Term term, size_t depth = 0) {
    constexpr size_t kDeepest = 8;
    return flow::Substitution(terms_, [&](Term part) -> Term {
      if (++work_ > kMostWork) return part;
      if (part->kind != TermKind::kGlobal) return nullptr;
      const auto found = params_.entries.find(part->text);
      if (found == params_.entries.end())
        return part->operands.empty() ? terms_.Null() : part->operands[0];
      return depth < kDeepest ? AsShipped(TermOf(found->second), depth + 1) : part;
    })(term);
  }

  Term TermOf(const Entry& entry) {
    if (entry.entries.empty()) return entry.value;
    std::vector<Term> parts;
    for (const auto& [name, inner] : entry.entries)
      parts.insert(parts.end(), {terms_.Text(name), TermOf(inner)});
    return terms_.Map(std::move(parts));
  }

  void AddParams(const std::string& name, const Entry& entry) {
    const bool is_table = entry.Count() > kMostNestedParams;
    config_.params[name] = {.name = name, .default_value = TermOf(entry), .held = is_table};
    if (is_table) return;
    for (const auto& [key, inner] : entry.entries) AddParams(ParamName(name + "." + key), inner);
  }

  // A profile wins over what is not in one, wherever that stands.
  void AddChanges() {
    std::ranges::stable_sort(layers_, {}, &Layer::is_profile);
    for (const Layer& layer : layers_) {
      for (const auto& [name, entry] : layer.params.entries) AddChange(name, entry, layer);
    }
    std::set<std::string_view> picking;
    flow::TermWalk()(is_unread_, [&](Term part) {
      if (part->kind == TermKind::kGlobal) picking.insert(part->text);
      return true;
    });
    for (const auto& [name, input] : config_.params) {
      if (is_unread_->IsFalse() || picking.contains(name)) continue;
      config_.changes[name].push_back(
          {is_unread_, terms_.Unknown("what another configuration file gives params." + name, 0)});
    }
    std::erase_if(config_.changes,
                  [](const auto& changes) { return changes.second.back().condition->IsTrue(); });
  }

  void AddChange(const std::string& name, const Entry& entry, const Layer& layer) {
    std::vector<flow::Globals::Override>& changes = config_.changes[name];
    const auto usual = config_.params.find(name);
    const bool is_declared = usual != config_.params.end();
    Term value = TermOf(entry);
    if (is_declared && !entry.entries.empty())
      value = steps::LaidOver(terms_, usual->second.default_value, value);
    // Its default holds only under a condition.
    if (changes.empty() && layer.is_default)
      changes.push_back({terms_.Boolean(true), terms_.Null()});
    changes.push_back({layer.condition, value});
    if (is_declared && usual->second.held) return;
    for (const auto& [key, inner] : entry.entries)
      AddChange(ParamName(name + "." + key), inner, layer);
  }

  Project& project_;
  const std::string& root_;
  flow::Terms& terms_;
  Term is_unread_;  // When a setting picks another file, which may turn any process on.
  Config config_;
  Entry params_;
  std::vector<Layer> layers_;
  std::set<std::string> open_;
  std::set<std::string> variables_;
  size_t work_ = 0;
};

}  // namespace

Config ReadConfig(Project& project, const std::string& root, flow::Terms& terms) {
  return ConfigReader(project, root, terms).Run();
}

}  // namespace wfsearch::nextflow
