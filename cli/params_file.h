#pragma once

#include <string>

#include "common/base/status.h"

namespace wfsearch::cli {

// A JSON or YAML file of parameters, as a JSON object. In YAML 1.1, `no` is false.
StatusOr<std::string> ReadParamsFile(const std::string& path, bool is_older_yaml);

}  // namespace wfsearch::cli
