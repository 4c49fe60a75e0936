#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <utility>

#include "common/base/status.h"

namespace wfsearch {

// Bounds the work of one request. Work is counted in steps, not time, so a refusal does not
// depend on load. Once the budget has run out it stays out, and partial results must be dropped.
class Budget {
 public:
  // A step is a few nanoseconds, so this is about a second.
  static constexpr int64_t kDefaultSteps = 400'000'000;

  // `interrupted` is polled now and then; anything but OK stops the work.
  explicit Budget(int64_t steps = kDefaultSteps, std::function<Status()> interrupted = nullptr)
      : limit_(steps),
        next_check_(std::min(steps, kCheckEvery)),
        interrupted_(std::move(interrupted)) {}

  // False once the work must stop.
  bool Spend(size_t steps) {
    spent_ += static_cast<int64_t>(steps);
    if (spent_ <= next_check_) [[likely]]
      return true;
    return Check();
  }

  // Asks now whether the work should stop.
  Status Poll() {
    Check();
    return status_;
  }

  bool ok() const { return status_.ok(); }
  const Status& status() const { return status_; }
  int64_t spent() const { return spent_; }
  int64_t left() const { return limit_ - spent_; }

 private:
  static constexpr int64_t kCheckEvery = 200'000;

  [[gnu::cold, gnu::noinline]] bool Check() {
    if (ok() && interrupted_) status_ = interrupted_();
    if (ok() && spent_ > limit_) {
      status_ =
          Error(Code::kResourceExhausted,
                "the query needs more than the work budget of {} steps; use fewer terms", limit_);
    }
    next_check_ = ok() ? std::min(limit_, spent_ + kCheckEvery) : -1;
    return ok();
  }

  int64_t limit_;
  int64_t spent_ = 0;
  int64_t next_check_;
  std::function<Status()> interrupted_;
  Status status_;
};

}  // namespace wfsearch
