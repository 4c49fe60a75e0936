#include "indexer/languages/cwl/links.h"

#include <algorithm>
#include <ranges>

namespace wfsearch::cwl {

using flow::Operator;
using flow::Term;
using js::Type;

Links::Links(Context& context, const Process& workflow, const std::vector<Step>& steps)
    : salad_(context.salad),
      terms_(context.terms),
      operations_(context.terms, 0, nullptr),
      workflow_(workflow),
      steps_(steps) {
  for (uint32_t number = 0; number < steps.size(); ++number)
    numbers_[ShortName(steps[number].id)] = number;
}

js::Value Links::Into(const Place& sink, std::string_view field) {
  std::vector<js::Value> sources;
  for (const Place& reference : salad_.Items(sink->is_map() ? salad_.Get(sink, field) : sink))
    sources.push_back(Source(reference));
  if (sources.empty()) return operations_.Null();
  const std::string& merge = salad_.Get(sink, "linkMerge")->text;
  const std::string& pick = salad_.Get(sink, "pickValue")->text;
  const bool are_single =
      std::ranges::none_of(sources, [](const js::Value& one) { return one.type.May(Type::kList); });
  if (merge.empty() && sources.size() == 1) return PickFromList(sources[0], pick);
  if (merge == "merge_flattened" && !are_single) return PickFromList(Flatten(sources), pick);
  return Pick(sources, pick);
}

js::Value Links::Source(const Place& reference) {
  if (std::optional<js::Value> value = Find(reference->text)) return *std::move(value);
  const auto [place, added] = unknowns_.try_emplace("?" + reference->text);
  if (added) {
    place->second = {terms_.Unknown(Shown(Fragment(reference->text)), 0)};
    salad_.Warn(reference.line,
                fmt::format("the source '{}' names no input or step", Shown(reference->text)));
  }
  return place->second;
}

// A reference is "input" or "step/output", perhaps after the ids of what lies around them.
std::optional<js::Value> Links::Find(std::string_view reference) {
  const std::string_view path = Fragment(reference);
  const std::string_view name = ShortName(path);
  const std::string_view owner = path.substr(0, std::max(path.size() - name.size(), size_t{1}) - 1);
  const auto input = workflow_.inputs.find(name);
  const auto step = owner.empty() ? numbers_.end() : numbers_.find(ShortName(owner));
  // A step may have the name of its workflow.
  const bool is_input = input != workflow_.inputs.end() &&
                        (step == numbers_.end() || Fragment(input->second.id) == path ||
                         (owner == workflow_.scope && path != reference));
  if (is_input) return js::Value{terms_.Param(name), input->second.type};
  if (step != numbers_.end()) return OutputOf(step->second, name);
  return std::nullopt;
}

js::Value Links::OutputOf(uint32_t number, std::string_view name) {
  const Step& step = steps_[number];
  Type type;
  if (step.callee != nullptr) {
    const auto port = step.callee->outputs.find(name);
    if (port != step.callee->outputs.end()) type = port->second.type.OrNull();
  }
  if (!step.scatters && !step.loops)
    return {terms_.NullIfAbsent(terms_.Output(number, name)), type};
  const std::string shown = fmt::format("{}.{}", ShortName(step.id), name);
  const auto [place, added] = unknowns_.try_emplace(shown);
  if (added) {
    // A scatter gives a list even if every round is skipped.
    const bool nests = salad_.Get(step.place, "scatterMethod")->text == "nested_crossproduct";
    type = step.loops ? Type() : Type::ListOf(nests ? Type() : type);
    place->second = {terms_.Unknown(Shown(shown), 0, type.ToDomain()), type};
    if (!step.loops && !nests)
      has_values_[place->second.term] = terms_.Present(terms_.Output(number, name));
  }
  return place->second;
}

js::Value Links::Flatten(const std::vector<js::Value>& sources) {
  Term all = nullptr;
  Type item{0};
  for (const js::Value& source : sources) {
    Term part = terms_.List({source.term});
    if (source.type.Is(Type::kList)) {
      part = terms_.Select(operations_.Defined(source), source.term, terms_.List({terms_.Null()}));
      item = Type::Either(item, source.type.Item().OrNull());
    } else if (source.type.May(Type::kList)) {
      part = terms_.Opaque("flatten", {source.term});
      item = Type();
    } else {
      item = Type::Either(item, source.type);
    }
    all = all == nullptr ? part : terms_.Pure(Operator::kAdd, {all, part});
  }
  return {all, Type::ListOf(item)};
}

// Where a pick would fail the run, this gives the first value, or null.
js::Value Links::Pick(const std::vector<js::Value>& sources, std::string_view method) {
  const js::Value list = operations_.List(sources);
  if (method.empty()) return {list.term, list.type};
  if (method == "all_non_null") {
    Term kept = terms_.List({});
    for (const js::Value& source : sources) {
      const Term one =
          terms_.Select(operations_.Defined(source), terms_.List({source.term}), terms_.List({}));
      kept = terms_.Pure(Operator::kAdd, {kept, one});
    }
    return {kept, Type::ListOf(list.type.Item().NotNull())};
  }
  js::Value first = sources.back();
  for (const js::Value& source : sources | std::views::reverse | std::views::drop(1))
    first = operations_.OrElse(source, first);
  return first;
}

js::Value Links::PickFromList(const js::Value& list, std::string_view method) {
  if (method.empty()) return list;
  // Runners differ on whether what is no list is wrapped in one.
  if (!list.type.May(Type::kList) && method != "all_non_null") return list;
  if (!list.type.Is(Type::kList)) return {terms_.Opaque(method, {list.term})};
  Term kept = terms_.Pure(Operator::kFilter, {list.term, terms_.Defined(terms_.Element())});
  if (const auto ran = has_values_.find(list.term); ran != has_values_.end())
    kept = terms_.Select(ran->second, kept, terms_.List({}));
  if (method == "all_non_null") return {kept, Type::ListOf(list.type.Item().NotNull()).OrNull()};
  return {terms_.Pure(Operator::kIndex, {kept, terms_.Number(0)}), list.type.Item().OrNull()};
}

}  // namespace wfsearch::cwl
