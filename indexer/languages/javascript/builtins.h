// The standard functions and methods that change nothing.

#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string_view>

#include "indexer/languages/javascript/operations.h"

namespace wfsearch::javascript {

// Each of these gives nothing for what it does not know, which may then have changed anything.

// `name` is such as "parseInt" or "Math.max".
std::optional<Value> CallFunction(Operations& operations, std::string_view name,
                                  std::span<const Value> arguments);
std::optional<Value> CallMethod(Operations& operations, const Value& object, std::string_view name,
                                std::span<const Value> arguments);

// Whether CallForEach knows the method.
bool TakesCallback(std::string_view name);
std::optional<Value> CallForEach(Operations& operations, const Value& list, std::string_view name,
                                 const std::function<Value(const Value&)>& callback);

// `written` is /pattern/flags.
Value PatternOf(Operations& operations, std::string_view written);

}  // namespace wfsearch::javascript
