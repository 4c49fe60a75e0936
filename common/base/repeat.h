#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <thread>

#include "common/base/log.h"
#include "common/base/status.h"

namespace wfsearch {

// Runs `task` again and again, with a pause between, until the thread is destroyed. A failure is
// logged when it starts and when it ends, not each time. A long task should end when told to stop.
inline std::jthread Repeat(std::string what, std::chrono::milliseconds pause,
                           std::function<Status(const std::stop_token&)> task) {
  return std::jthread(
      [what = std::move(what), pause, task = std::move(task)](const std::stop_token& stop) {
        std::mutex mutex;
        std::condition_variable_any never;
        std::unique_lock lock(mutex);
        for (Status last; !stop.stop_requested();
             never.wait_for(lock, stop, pause, [] { return false; })) {
          const Status status = task(stop);
          if (status == last || stop.stop_requested()) continue;
          if (status.ok()) {
            Log(Level::kInfo, what + " again");
          } else {
            Log(Level::kWarning, "not " + what, {{"cause", Message(status)}});
          }
          last = status;
        }
      });
}

inline std::jthread Repeat(std::string what, std::chrono::milliseconds pause,
                           std::function<Status()> task) {
  return Repeat(std::move(what), pause,
                [task = std::move(task)](const std::stop_token&) { return task(); });
}

}  // namespace wfsearch
