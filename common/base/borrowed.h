#pragma once

#include <exception>
#include <memory>
#include <vector>

namespace wfsearch {

// Working memory that a thread keeps from one query to the next, so that it is neither allocated
// nor cold. It is as its last user left it. That user calls Drop if it has grown too large to keep.
template <typename Memory>
class Borrowed {
 public:
  Borrowed() {
    if (auto& spares = Spares(); spares.empty()) {
      memory_ = std::make_unique<Memory>();
    } else {
      memory_ = std::move(spares.back());
      spares.pop_back();
    }
  }
  Borrowed(const Borrowed&) = delete;
  Borrowed& operator=(const Borrowed&) = delete;
  ~Borrowed() {
    constexpr size_t kMostSpares = 16;
    // After an exception, its user may not have put it in order.
    if (!memory_ || std::uncaught_exceptions() > 0) return;
    if (auto& spares = Spares(); spares.size() < kMostSpares) spares.push_back(std::move(memory_));
  }

  Memory& operator*() const { return *memory_; }
  Memory* operator->() const { return memory_.get(); }
  void Drop() { memory_.reset(); }

 private:
  static std::vector<std::unique_ptr<Memory>>& Spares() {
    thread_local std::vector<std::unique_ptr<Memory>> spares;
    return spares;
  }

  std::unique_ptr<Memory> memory_;
};

}  // namespace wfsearch
