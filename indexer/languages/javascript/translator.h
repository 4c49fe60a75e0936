// Turns the expressions of CWL and Galaxy into terms. Nothing is run: an `if` becomes a Select, and
// a call of a function becomes its body.

#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "common/base/status.h"
#include "indexer/languages/javascript/operations.h"
#include "indexer/languages/javascript/syntax.h"

namespace wfsearch::javascript {

// Functions that any expression may call, such as those of an `expressionLib`.
class Library {
 public:
  // Takes the functions that `source` declares. It must outlive this.
  void Add(std::string_view source);
  const Node* Find(std::string_view name) const;

 private:
  size_t bytes_ = 0;
  std::deque<Script> scripts_;
  std::map<std::string, const Node*, std::less<>> functions_;
};

struct Scope {
  // A member of `inputs`, or nothing if that is not known.
  std::function<std::optional<Value>(const std::string& name)> input;
  std::optional<Value> self;
  const Library* library = nullptr;
};

// The work that may be spent on the expressions of one file. Past it they are unknown.
struct Budget {
  // In proportion, since a few short functions can call each other without end.
  explicit Budget(size_t file_bytes)
      : steps(static_cast<int64_t>(std::min<size_t>(10'000 + 8 * file_bytes, 2'000'000))) {}

  bool IsSpent() const { return steps < 0; }

  int64_t steps;  // Each term that is made is one too.
};

// The value of a field that may hold $(expression) and ${body}, alone or among other text. What is
// not understood is unknown. Fails only past the nesting limit.
StatusOr<Value> Translate(std::string_view field, const Scope& scope, Operations& operations,
                          Budget& budget);

// Whether a field is more than plain text.
bool HasExpression(std::string_view field);

}  // namespace wfsearch::javascript
