#include "indexer/languages/argo/targets.h"

#include "indexer/languages/argo/manifests.h"
#include "indexer/languages/argo/tags.h"

namespace wfsearch::argo {
namespace {

using flow::Term;

// For one file. Each name costs a search of the source.
constexpr size_t kMostNames = 1000;
constexpr size_t kMostCandidates = 20'000;
constexpr size_t kSearchCost = kMostCandidates / kMostNames;
// A template's name that more resources have, such as "main", says nothing of which is meant.
constexpr size_t kMostHolders = 16;

}  // namespace

bool Targets::Afford(size_t candidates, uint32_t line) {
  if ((candidates_ += candidates) <= kMostCandidates) return true;
  Warn(file_, path_, line,
       fmt::format("computed names and lists have more candidates than the limit of {}",
                   kMostCandidates));
  return false;
}

const Resource* Targets::Resolve(const Value& reference, const std::string& name,
                                 const Resource& from) {
  if (HasTags(name)) return nullptr;
  if (sought_.size() < kMostNames) sought_.insert(name);
  if (sought_.contains(name)) return resources_.Resolve(reference, name, from.path);
  Warn(file_, path_, 1,
       fmt::format("it refers to more WorkflowTemplates than the limit of {}", kMostNames));
  return nullptr;
}

Spellings::Texts Targets::Spelled(const std::string& text, const Resource& from, uint32_t line) {
  return Afford(1, line) ? from.spellings.Complete(text, candidates_) : Spellings::Texts();
}

std::set<std::string> Targets::Candidates(const Value& reference, Term name, const Resource& from,
                                          uint32_t line) {
  if (name->constant) return {name->text};
  if (!Afford(kSearchCost, line)) return {};
  std::set<std::string> names = Spelled(reference["name"].text, from, line);
  std::erase_if(names, HasTags);
  const std::string& wanted = reference["template"].text;
  if (wanted.empty() || HasTags(wanted)) return names;
  std::vector<std::string> holders;
  for (const std::string& holder : resources_.Holders(wanted)) {
    if (holders.size() <= kMostHolders && holder != from.name &&
        !SameText(terms_, name, terms_.Text(holder))->IsFalse() &&
        Resolve(reference, holder, from) != nullptr)
      holders.push_back(holder);
  }
  if (holders.size() <= kMostHolders) names.insert(holders.begin(), holders.end());
  return names;
}

std::vector<Target> Targets::Referred(const Value& reference, Expressions& expressions,
                                      uint32_t line) {
  const Resource& from = expressions.scope().resource();
  const std::string& written = reference["name"].text;
  const Term name = expressions.Text(written);
  std::vector<Target> targets;
  for (const std::string& candidate : Candidates(reference, name, from, line)) {
    const Term chosen = SameText(terms_, name, terms_.Text(candidate));
    if (!chosen->IsFalse())
      targets.push_back({chosen, Resolve(reference, candidate, from), nullptr, candidate});
  }
  if (targets.empty()) targets = {{.condition = terms_.Boolean(true), .resource_name = written}};
  for (const Target& target : targets) {
    if (target.resource != nullptr) continue;
    Warn(file_, path_, line,
         fmt::format("cannot find the {}WorkflowTemplate '{}'",
                     reference["clusterScope"].text == "true" ? "Cluster" : "",
                     Brief(target.resource_name)));
  }
  return targets;
}

std::vector<Target> Targets::Named(const Resource& owner, const std::string& name,
                                   Expressions& expressions, uint32_t line) {
  const Term value = expressions.Text(name);
  std::vector<Target> targets;
  if (!value->constant && Afford(owner.named.size(), line)) {
    const Scope& scope = expressions.scope();
    const Spellings::Texts spelled = Spelled(name, scope.resource(), line);
    for (const auto& [candidate, found] : owner.named) {
      // Any template may be meant, but starting afresh is not assumed without a sign of it.
      const bool restarts =
          found == scope.source() || (&owner == &scope.resource() && scope.source() != nullptr &&
                                      candidate == (*owner.spec)["entrypoint"].text);
      const Term chosen = SameText(terms_, value, terms_.Text(candidate));
      if (!chosen->IsFalse() && (!restarts || spelled.contains(candidate)))
        targets.push_back({chosen, &owner, found, owner.name, candidate});
    }
    if (!targets.empty()) return targets;
  }
  const std::string& wanted = value->constant ? value->text : name;
  const Template* found = owner.Find(wanted);
  if (found == nullptr) {
    Warn(file_, path_, line,
         fmt::format("'{}' has no template '{}'", Brief(owner.name), Brief(wanted)));
  }
  return {{terms_.Boolean(true), &owner, found, owner.name, wanted}};
}

std::vector<Target> Targets::Of(const Value& caller, const Resource& owner,
                                Expressions& expressions, uint32_t line) {
  if (const Value& reference = caller["templateRef"]; reference.is_map()) {
    const std::string& name = reference["template"].text;
    std::vector<Target> targets;
    for (Target& library : Referred(reference, expressions, line)) {
      if (library.resource == nullptr) {
        const Term value = expressions.Text(name);
        library.name = value->constant ? value->text : name;
        targets.push_back(std::move(library));
        continue;
      }
      for (Target& target : Named(*library.resource, name, expressions, line)) {
        target.condition = terms_.And(library.condition, target.condition);
        targets.push_back(std::move(target));
      }
    }
    return targets;
  }
  if (const auto own = owner.inlined.find(&caller); own != owner.inlined.end())
    return {{terms_.Boolean(true), &owner, own->second, owner.name, own->second->name}};
  if (const std::string& name = caller["template"].text; !name.empty())
    return Named(owner, name, expressions, line);
  Warn(file_, path_, line, "a step has no template, templateRef or inline");
  return {{terms_.Boolean(true), &owner}};
}

const Template* Targets::Written(const Value& step, const Resource& owner) {
  if (const Value& reference = step["templateRef"]; reference.is_map()) {
    const Resource* library = Resolve(reference, reference["name"].text, owner);
    return library != nullptr ? library->Find(reference["template"].text) : nullptr;
  }
  const auto own = owner.inlined.find(&step);
  return own != owner.inlined.end() ? own->second : owner.Find(step["template"].text);
}

std::vector<const Template*> Targets::Starts(const Resource& workflow) {
  const Value& reference = (*workflow.spec)["workflowTemplateRef"];
  const Resource* base =
      reference.is_map() ? Resolve(reference, reference["name"].text, workflow) : &workflow;
  std::vector<const Template*> starts;
  if (base == nullptr) return starts;
  for (const std::string_view key : {"entrypoint", "onExit"}) {
    const Value& own = (*workflow.spec)[key];
    if (const Template* start = base->Find((own.is_null() ? (*base->spec)[key] : own).text))
      starts.push_back(start);
  }
  return starts;
}

}  // namespace wfsearch::argo
