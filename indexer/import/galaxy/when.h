// The JavaScript of a step's `when`. It is never evaluated.

#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace wfsearch::galaxy {

// The step runs if its input of this name has this value.
struct Test {
  std::string input;
  bool wanted = true;
};

// Nothing unless the expression is one input, negated or compared with true or false.
std::optional<Test> ParseWhen(std::string_view expression);

// The expression without the `$(` and `)` around it.
std::string_view WhenText(std::string_view expression);

}  // namespace wfsearch::galaxy
