#pragma once

#include <string>
#include <string_view>

namespace wfsearch {

// A reference to a container image, in lower case.
struct ImageName {
  explicit ImageName(std::string_view reference);

  std::string registry;  // Empty if it names none.
  std::string path;      // Such as biocontainers/samtools.
  std::string tag;
  std::string digest;
};

}  // namespace wfsearch
