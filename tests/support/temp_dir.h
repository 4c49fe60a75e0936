#pragma once

#include <stdexcept>
#include <string>

#include "common/base/scratch.h"

namespace wfsearch {

// For tests and benchmarks, where a failure should end the run.
inline void Must(const Status& status) {
  if (!status.ok()) throw std::runtime_error(status.ToString());
}

template <typename T>
T Must(StatusOr<T> result) {
  Must(result.status());
  return *std::move(result);
}

class TempDir {
 public:
  const Path& path() const { return folder_->path(); }

 private:
  std::unique_ptr<ScratchFolder> folder_ = Must(ScratchFolder::Make());
};

}  // namespace wfsearch
