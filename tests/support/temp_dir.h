#pragma once

#include <cstdlib>
#include <stdexcept>
#include <string>

#include "common/base/files.h"

namespace wfsearch {

class TempDir {
 public:
  TempDir() {
    std::string name = std::filesystem::temp_directory_path() / "wfsearch-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot create " + name);
    path_ = name;
  }
  TempDir(const TempDir&) = delete;
  TempDir& operator=(const TempDir&) = delete;
  ~TempDir() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const Path& path() const { return path_; }

 private:
  Path path_;
};

// For tests and benchmarks, where a failure should end the run.
inline void Must(const Status& status) {
  if (!status.ok()) throw std::runtime_error(status.ToString());
}

template <typename T>
T Must(StatusOr<T> result) {
  Must(result.status());
  return *std::move(result);
}

}  // namespace wfsearch
