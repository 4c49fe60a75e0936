// A workflow's input steps, as its users and its callers see them.

#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "indexer/languages/galaxy/parameters.h"

namespace wfsearch::galaxy {

// As Galaxy's API takes it: its label, or failing that its number.
std::string InputName(const Workflow& workflow, size_t number);
flow::Input DeclareInput(js::Operations& operations, const Workflow& workflow, size_t number);

// The input step of `callee` that a caller's link leads to.
std::optional<size_t> FindInput(const Workflow& callee, const std::string& name, const Link& link);
flow::Argument ArgumentFor(js::Operations& operations, const Workflow& callee, size_t number,
                           const Link& link, js::Value value);

// A default that is not null. It is unknown if it is a file or a list.
js::Value DefaultOf(js::Operations& operations, const Value& written, const js::Type& type,
                    std::string_view name);
// Versions of Galaxy differ on whether a default replaces a null that comes by a connection.
js::Value MaybeDefault(js::Operations& operations, const js::Value& value,
                       const js::Value& fallback, std::string_view name);

}  // namespace wfsearch::galaxy
