#pragma once

#include <cstdint>
#include <string_view>

namespace wfsearch::steps {

// The numbers are stored, and equal those of the API.
enum class ParameterType : uint8_t {
  kUnknown = 0,
  kBoolean = 1,
  kInteger = 2,
  kNumber = 3,
  kText = 4,
  kFile = 5,  // Or a folder.
  kList = 6,
  kRecord = 7,
};

// The setting whose value is the names of the chosen profiles, with commas between.
inline constexpr std::string_view kProfileSetting = "-profile";

}  // namespace wfsearch::steps
