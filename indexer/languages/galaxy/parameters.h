// Parameter values, and the tools that compute one from others. Galaxy workflows use those for
// every comparison and negation, because the editor writes no condition but `$(inputs.when)`.

#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "indexer/languages/galaxy/model.h"
#include "indexer/languages/javascript/operations.h"

namespace wfsearch::galaxy {

namespace js = javascript;

// Always with null, which a skipped step can give to anything.
js::Type TypeNamed(std::string_view name);

// A value of the file as a parameter of that type. Nothing if it is null, or not certain.
std::optional<js::Value> Constant(js::Operations& operations, const Value& value,
                                  const js::Type& type);

// Whether the tool gives single values for single values. Any other may give a collection, and a
// workflow file does not say whether it does.
bool GivesOneValue(const Step& step);

// The output of a tool step that runs with these inputs. `blank_is_null` is whether Galaxy takes
// an empty field for an unset one, which depends on its version.
js::Value OutputOfTool(js::Operations& operations, const Step& step, std::string_view output,
                       const std::map<std::string, js::Value>& inputs, flow::Term blank_is_null);

}  // namespace wfsearch::galaxy
