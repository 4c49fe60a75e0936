#pragma once

#include <string>

#include "common/base/status.h"

namespace wfsearch::cli {

// A JSON or YAML file of parameters, as a JSON object.
StatusOr<std::string> ReadParamsFile(const std::string& path);

}  // namespace wfsearch::cli
