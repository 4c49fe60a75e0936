// Text with JavaScript in it, as $(expression) or ${body}.

#pragma once

#include <string>
#include <string_view>

namespace wfsearch::javascript {

// With `replacement` for each of those. The text ends at one that is malformed.
std::string ReplaceExpressions(std::string_view text, std::string_view replacement);

}  // namespace wfsearch::javascript
