// What the variables of one template stand for. Each is a text.

#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <string_view>

#include "common/steps/term.h"
#include "indexer/languages/argo/resources.h"
#include "indexer/languages/argo/tasks.h"

namespace wfsearch::argo {

// A child workflow has parameters of its own, and a run has only one set of Globals. So every unit
// has this input, which users cannot set: null, or a map from the names of the child's parameters
// to lists of one value.
inline constexpr std::string_view kChildParameters = "(parameters of the child workflow)";

// Each input has a companion, which callers pass along with it: its value as `when` reads it
// without quotes. There 'a' is a, and a condition is true or false.
std::string BareName(std::string_view input);

class Scope {
 public:
  // `source` is null for what a resource does outside its templates.
  Scope(flow::Terms& terms, const Resource& resource, const Template* source);

  const Resource& resource() const { return resource_; }
  const Template* source() const { return source_; }
  const Value* item() const { return item_; }
  flow::Term child_parameters() const { return child_parameters_; }
  // How many loops are around the template's steps: one, if it is retried.
  uint32_t depth() const { return depth_; }
  bool HasInput(std::string_view name) const;
  // Whether `item` is surely a text in expr, where it keeps its type.
  bool ItemIsText(std::string_view path) const;

  flow::Term Variable(std::string_view path);
  // A parameter of the workflow. If it declares none of that name, this is `fallback`, if any.
  flow::Term Parameter(std::string_view name, flow::Term fallback = nullptr);
  // The text that the item in hand has for `path`, or null if only a run can tell.
  const Value* Item(std::string_view path) const;
  // Linked to nothing else, and fresh in every round of every loop.
  flow::Term Independent(std::string_view shown, flow::Domain::Type type);

  // Whoever installs a Helm chart may give it other values. These tell whether the step is there,
  // and whether the field has such a value in it.
  flow::Term IsInChart(const Value& step);
  bool IsFromChart(const Value& field) const;
  // `usual`, or `otherwise` if a value in the field is changed.
  flow::Term UnlessChartDiffers(const Value& field, flow::Term usual, flow::Term otherwise);

  // For a child workflow, outside its templates.
  void SetChildParameters(flow::Term map) { child_parameters_ = map; }
  // Null while nothing is known of the steps, as in a hook, which sees them as they run.
  void SetTasks(const Tasks* tasks) { tasks_ = tasks; }
  // Until the next call, `item` is this value, or if that is null, any item of `loop`.
  void SetItem(const Value* loop, const Value* item);

 private:
  bool IsTakenByHost(std::string_view path) const;
  flow::Term Shared(std::string_view path, uint32_t depth);
  flow::Term AnyItem(std::string_view path);

  flow::Terms& terms_;
  const Resource& resource_;
  const Template* source_;
  flow::Term child_parameters_;
  std::set<std::string_view> inputs_;
  uint32_t depth_ = 0;
  bool status_varies_ = false;
  const Tasks* tasks_ = nullptr;
  const Value* loop_ = nullptr;
  const Value* item_ = nullptr;
  std::map<std::string, flow::Term, std::less<>> unknowns_;
  std::map<std::string, flow::Term, std::less<>> items_;
};

// Whether every template of the resource is retried, and those that it borrows.
bool RetriesAll(const Resource& resource);

}  // namespace wfsearch::argo
