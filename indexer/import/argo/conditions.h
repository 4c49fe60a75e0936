// Turns the `when` of a step into a guard.

#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "common/base/status.h"
#include "indexer/import/argo/parser.h"
#include "indexer/import/guard.h"

namespace wfsearch::argo {

// By parameter name. No value if only a run can tell.
using Defaults = std::map<std::string, std::optional<std::string>, std::less<>>;

// What the variables of one template stand for.
struct Scope {
  std::optional<std::string> DefaultOf(std::string_view variable) const;
  // `text` with each tag replaced by its default. If one has none, `gap` stands in for it, and
  // without a `gap` there is no result.
  std::optional<std::string> Expand(std::string_view text,
                                    const std::optional<std::string>& gap = {}) const;

  const Defaults* parameters = nullptr;  // The workflow's.
  Defaults inputs;
  bool retried = false;        // The template's body is in a loop.
  bool status_varies = false;  // It may be running while workflow.status changes.
};

// Makes the guards of one template.
class Conditions {
 public:
  explicit Conditions(const Scope& scope) : scope_(scope) {}

  // What is not understood becomes a subject of its own. Fails only on nesting past the limit.
  StatusOr<flow::Guard> When(std::string_view text);
  // A subject that no other is linked to, and that may differ in every round of every loop.
  flow::Subject Independent(std::string_view text);
  // Likewise, but it has one value in each attempt at the template.
  flow::Subject PerAttempt(std::string_view text);

 private:
  flow::Subject Bind(const Expression& value);
  flow::Subject BindVariable(const std::string& path);
  flow::Guard Test(const Expression& condition);
  flow::Guard Compare(const Expression& comparison);
  flow::Guard Equality(const Expression& left, const Expression& right);
  flow::Guard EqualsConstant(const Expression& value, const Expression& constant);
  flow::Guard Relation(const Expression& left, std::string_view symbol, const Expression& right);

  const Scope& scope_;
  size_t conditions_ = 0;
  size_t unknowns_ = 0;
};

}  // namespace wfsearch::argo
