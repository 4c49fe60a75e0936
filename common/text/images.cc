#include "common/text/images.h"

#include <re2/re2.h>

#include "common/text/unicode.h"

namespace wfsearch {

// Docker's rule: the first part is a registry if it has a dot or a port, or is localhost.
ImageName::ImageName(std::string_view reference) {
  static const RE2 kImage(
      R"((?s)(?:\w+://)?(?:([^/]*[.:][^/]*|localhost)/)?(.*?)(?:(?::|%3a)([^/:@]*))?(?:@([^/]*))?)");
  RE2::FullMatch(AsciiLower(Trim(reference)), kImage, &registry, &path, &tag, &digest);
  if (registry.ends_with("docker.io")) {
    registry = "docker.io";
    if (path.starts_with("library/")) path.erase(0, path.find('/') + 1);
  }
}

}  // namespace wfsearch
