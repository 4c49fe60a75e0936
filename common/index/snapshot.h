// The whole index at one generation, and the place where the current one is published.

#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "common/index/index.h"

namespace wfsearch {

// Immutable once published. Readers keep it alive, and with it the mapped files.
struct Snapshot {
  std::string catalog;  // The identity of the catalog that it was built from.
  uint64_t generation = 0;
  std::map<std::string, std::shared_ptr<const Index>, std::less<>> namespaces;

  // Empty for a namespace that nothing was written to.
  const Index& In(std::string_view name) const;
};

class SnapshotHolder {
 public:
  using Pointer = std::shared_ptr<const Snapshot>;

  // Null until the first is published.
  Pointer Get() const;
  void Publish(Pointer snapshot);
  // The current snapshot, once it is `wanted` or the time is up.
  Pointer Await(const std::function<bool(const Pointer&)>& wanted,
                std::chrono::milliseconds patience) const;

 private:
  mutable std::mutex mutex_;
  mutable std::condition_variable published_;
  Pointer current_;
};

}  // namespace wfsearch
