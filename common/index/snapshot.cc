#include "common/index/snapshot.h"

namespace wfsearch {

const Index& Snapshot::In(std::string_view name) const {
  static const Index kEmpty;
  const auto found = namespaces.find(name);
  return found == namespaces.end() ? kEmpty : *found->second;
}

SnapshotHolder::Pointer SnapshotHolder::Get() const {
  const std::lock_guard lock(mutex_);
  return current_;
}

void SnapshotHolder::Publish(Pointer snapshot) {
  {
    // Swapped, so that the old snapshot is unmapped outside the lock.
    const std::lock_guard lock(mutex_);
    current_.swap(snapshot);
  }
  published_.notify_all();
}

SnapshotHolder::Pointer SnapshotHolder::Await(const std::function<bool(const Pointer&)>& wanted,
                                              std::chrono::milliseconds patience) const {
  std::unique_lock lock(mutex_);
  published_.wait_for(lock, patience, [&] { return wanted(current_); });
  return current_;
}

}  // namespace wfsearch
