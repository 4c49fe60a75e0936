// Text with {{tags}} in it, which Argo replaces as it runs.

#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "indexer/languages/documents/document.h"

namespace wfsearch::argo {

inline constexpr std::string_view kInputPrefix = "inputs.parameters.";
inline constexpr std::string_view kWorkflowPrefix = "workflow.parameters.";

bool HasTags(std::string_view text);
// Whether what follows the opening braces is an expression, or one of Argo's variables.
bool StartsArgoTag(std::string_view content);
// Whether `path` is `root`, or a member of it.
bool Within(std::string_view path, std::string_view root);
// What follows `prefix`, if `path` starts with that.
std::optional<std::string_view> After(std::string_view path, std::string_view prefix);
std::string TagOf(std::string_view prefix, std::string_view name = "");

// A tag for which `value` gives nothing is kept, without spaces around its content.
std::string ReplaceTags(std::string_view text,
                        const std::function<std::optional<std::string>(std::string_view)>& value);
std::string WithoutTags(std::string_view text);

// The text of a scalar, once Argo has passed it through JSON: a bare 1.50 is "1.5".
std::string TextOf(const Value& scalar);
// What a parameter or an argument is given, if that is written out.
std::optional<std::string> ValueOf(const Value& parameter);
// The entry of `holder.parameters` with this name, or a null value.
const Value& FindParameter(const Value& holder, std::string_view name);

// What `path`, which is "item" or such as "item.key", selects.
const Value& ItemMember(const Value& item, std::string_view path);

// A name as it goes into ids and messages.
std::string Brief(std::string_view name);

}  // namespace wfsearch::argo
