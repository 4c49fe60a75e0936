// Takes in the stream of an ImportFiles call.

#pragma once

#include <atomic>

#include "common/base/limits.h"
#include "common/rpc/client_stream.h"
#include "common/rpc/gate.h"
#include "indexer/sources/importer.h"

namespace wfsearch {

// An import's part of the memory that all imports in progress may hold.
class Reservation {
 public:
  explicit Reservation(std::atomic<size_t>& all) : all_(all) {}
  ~Reservation() { all_ -= bytes_; }

  size_t bytes() const { return bytes_; }
  Status Add(size_t bytes) {
    constexpr size_t kMost = 2 * limits::kImportBytes;
    bytes_ += bytes;
    if ((all_ += bytes) <= kMost) return OkStatus();
    return Error(Code::kResourceExhausted,
                 "the imports in progress are past the limit of {} MiB; try again",
                 kMost / limits::kMiB);
  }

 private:
  std::atomic<size_t>& all_;
  size_t bytes_ = 0;
};

// Fails unless the stream ends cleanly.
StatusOr<ImportRequest> ReadImport(const Gate::Call& call, Reservation& held, ClientStream stream);

}  // namespace wfsearch
