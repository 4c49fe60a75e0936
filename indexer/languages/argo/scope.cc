#include "indexer/languages/argo/scope.h"

#include <algorithm>

#include "common/text/unicode.h"
#include "indexer/languages/argo/tags.h"

namespace wfsearch::argo {
namespace {

using flow::Operator;
using flow::Term;
using Type = flow::Domain::Type;

std::string Shown(std::string_view text) {
  std::string line;
  for (const char c : Trim(text)) {
    const bool space = c == ' ' || c == '\n' || c == '\t' || c == '\r';
    if (!space || !line.ends_with(' ')) line += space ? ' ' : c;
  }
  return Shorten(Printable(line), 200);
}

}  // namespace

std::string BareName(std::string_view input) { return fmt::format("{} (bare)", input); }

bool RetriesAll(const Resource& resource) {
  const Value& spec = *resource.spec;
  return !spec["retryStrategy"].is_null() || !spec["templateDefaults"]["retryStrategy"].is_null();
}

Scope::Scope(flow::Terms& terms, const Resource& resource, const Template* source)
    : terms_(terms),
      resource_(resource),
      source_(source),
      child_parameters_(terms.Param(kChildParameters)) {
  const Value& spec = *resource.spec;
  status_varies_ = std::ranges::any_of(spec["hooks"].items,
                                       [](const Value& hook) { return hook.key != "exit"; });
  if (source == nullptr) return;
  for (const Value& input : (*source->value)["inputs"]["parameters"].items)
    inputs_.insert(input["name"].text);
  status_varies_ &=
      source->name != spec["onExit"].text && source->name != spec["hooks"]["exit"]["template"].text;
  const bool is_retried = RetriesAll(resource) || !(*source->value)["retryStrategy"].is_null();
  if (is_retried && source->runs_others()) depth_ = 1;
}

bool Scope::HasInput(std::string_view name) const {
  return inputs_.contains(name) && !IsTakenByHost(std::string(kInputPrefix).append(name));
}

// A template that submits a manifest replaces the tags that it knows, before the child sees them.
bool Scope::IsTakenByHost(std::string_view path) const {
  const std::optional<std::string_view> input = After(path, kInputPrefix);
  const std::optional<std::string_view> parameter = After(path, kWorkflowPrefix);
  for (const Template* host = resource_.host; host != nullptr; host = host->owner->host) {
    if ((input && FindParameter((*host->value)["inputs"], *input).is_map()) ||
        (parameter && FindParameter((*host->owner->spec)["arguments"], *parameter).is_map()))
      return true;
  }
  return false;
}

Term Scope::Variable(std::string_view path) {
  if (IsTakenByHost(path)) return Shared(path, 0);
  if (const auto name = After(path, kInputPrefix); name && HasInput(*name))
    return terms_.Param(*name);
  if (const auto name = After(path, kWorkflowPrefix); name && *name != "json")
    return Parameter(*name);
  if (Within(path, "item")) return AnyItem(path);
  if ((Within(path, "steps") || Within(path, "tasks")) && tasks_ != nullptr) {
    const Term unknown = Shared(path, depth_);
    const Term known = tasks_->Variable(path, unknown);
    return known != nullptr ? known : unknown;
  }
  const bool is_outcome = path == "workflow.status" || path == "workflow.failures";
  const bool varies = path == "workflow" || path == "workflow.duration" ||
                      Within(path, "workflow.outputs") || (is_outcome && status_varies_);
  if (Within(path, "inputs") || (Within(path, "workflow") && !varies)) return Shared(path, 0);
  return Independent(path, Type::kText);
}

Term Scope::Parameter(std::string_view name, Term fallback) {
  const std::string path = std::string(kWorkflowPrefix).append(name);
  const Term child = child_parameters_;
  const Term key = terms_.Text(name);
  // Each value is in a list, so that it is known to be there even if it is not known.
  const Term found = terms_.Pure(Operator::kIndex, {child, key});
  const Term in_child = terms_.Select(terms_.Pure(Operator::kTruthy, {found}),
                                      terms_.Pure(Operator::kIndex, {found, terms_.Number(0)}),
                                      fallback != nullptr ? fallback : Shared(path, 0));
  return terms_.Select(terms_.Pure(Operator::kTruthyScalar, {child}), in_child,
                       terms_.Global(name, Shown(path), fallback));
}

Term Scope::Independent(std::string_view shown, Type type) {
  return terms_.Unknown(Shown(shown), flow::Terms::kInnermost, {type, type == Type::kAny});
}

Term Scope::IsInChart(const Value& step) {
  const auto& switches = resource_.chart->switches;
  const auto found = switches.find(step.line);
  // What holds the whole template is no condition on its steps.
  if (found == switches.end() || found->second.line <= source_->value->line)
    return terms_.Boolean(true);
  const std::string& name = found->second.name;
  return terms_.Defined(terms_.Global(name, name, terms_.Null()));
}

bool Scope::IsFromChart(const Value& field) const {
  return field.is_scalar() && resource_.chart->blanks.contains(field.line);
}

Term Scope::UnlessChartDiffers(const Value& field, Term usual, Term otherwise) {
  if (!IsFromChart(field)) return usual;
  const std::string& name = resource_.chart->blanks.at(field.line);
  return terms_.Select(terms_.Defined(terms_.Global(name, name, terms_.Null())), otherwise, usual);
}

Term Scope::Shared(std::string_view path, uint32_t depth) {
  Term& term = unknowns_[std::string(path)];
  if (term == nullptr) term = terms_.Unknown(Shown(path), depth, {Type::kText, false});
  return term;
}

void Scope::SetItem(const Value* loop, const Value* item) {
  loop_ = loop;
  item_ = item;
  items_.clear();
}

const Value* Scope::Item(std::string_view path) const {
  if (item_ == nullptr || !Within(path, "item")) return nullptr;
  const Value& value = ItemMember(*item_, path);
  return value.is_scalar() ? &value : nullptr;
}

bool Scope::ItemIsText(std::string_view path) const {
  return Item(path) != nullptr && Item(path)->is_string();
}

Term Scope::AnyItem(std::string_view path) {
  Term& term = items_[std::string(path)];
  if (term != nullptr) return term;
  flow::Domain domain{Type::kText, false};
  const auto is_written_out = [&](const Value& item) {
    return ItemMember(item, path).is_scalar() && !HasTags(ItemMember(item, path).text);
  };
  if (loop_ != nullptr && loop_->is_list() && std::ranges::all_of(loop_->items, is_written_out)) {
    for (const Value& item : loop_->items)
      domain.choices.push_back(terms_.Text(TextOf(ItemMember(item, path))));
  }
  return term = terms_.Item(Shown(path), depth_ + 1, std::move(domain));
}

}  // namespace wfsearch::argo
