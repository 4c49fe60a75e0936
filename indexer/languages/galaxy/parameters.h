// Parameter values, and the tool that maps one to another. Galaxy workflows use it for every
// comparison and negation, because the editor writes no condition but `$(inputs.when)`.

#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "indexer/languages/documents/document.h"

namespace wfsearch::galaxy {

inline constexpr std::string_view kMapTool = "map_param_value";
inline constexpr std::string_view kMapInput = "input_param_type|input_param";

// Values are held as text. These two are not UTF-8, so no workflow can spell them.
inline constexpr std::string_view kUnset = "\xfe";
inline constexpr std::string_view kAnyOther = "\xff";

enum class Type : uint8_t { kUnknown, kText, kInteger, kFloat, kBoolean };

Type TypeNamed(std::string_view name);
// One spelling for equal values. Nothing if `text` is not of that type, or is very long.
std::optional<std::string> Spelling(std::string_view text, Type type);

struct Mapping {
  enum class Unmapped : uint8_t { kInput, kDefault, kFail };

  // Nothing unless the tool's state says all that it does.
  static std::optional<Mapping> Of(const Value& state);
  // Nothing if the job fails.
  std::optional<std::string_view> Apply(std::string_view value) const;

  Type from = Type::kText;
  Type to = Type::kText;
  std::map<std::string, std::string, std::less<>> cases;
  Unmapped unmapped = Unmapped::kInput;
  std::string default_value;
};

}  // namespace wfsearch::galaxy
