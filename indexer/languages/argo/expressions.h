// Turns the texts and conditions of one template into terms.

#pragma once

#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "common/steps/term.h"
#include "indexer/languages/argo/comparisons.h"
#include "indexer/languages/argo/parser.h"
#include "indexer/languages/argo/scope.h"

namespace wfsearch::argo {

// What is not understood becomes an unknown of its own.
class Expressions {
 public:
  Expressions(flow::Terms& terms, Scope& scope) : terms_(terms), scope_(scope) {}

  Scope& scope() const { return scope_; }

  // Fails only on nesting past the limit.
  StatusOr<flow::Term> When(std::string_view text);
  // The text with its tags replaced.
  flow::Term Text(std::string_view text);
  // That value as `when` reads it; see BareName.
  flow::Term Bare(std::string_view text);
  // `value` as Bare gives it, if it has the text `written`.
  flow::Term BareIf(flow::Term value, std::string_view written);

 private:
  flow::Term Join(const std::vector<flow::Term>& parts);
  flow::Term Variable(std::string_view path);
  Typed Translate(const Expression& expression);
  Typed Paste(const Expression& tag);
  Typed Operation(const Expression& operation);
  flow::Term Test(const Expression& test, const std::vector<Typed>& operands);
  Typed Arithmetic(const Expression& operation, const std::vector<Typed>& operands);
  Typed Call(const Expression& call);
  Typed Opaque(std::string_view name, const std::vector<Typed>& operands);
  std::vector<Typed> Operands(const Expression& expression);

  flow::Terms& terms_;
  Scope& scope_;
  bool in_item_ = false;  // An item may hold tags, but not itself.
};

}  // namespace wfsearch::argo
