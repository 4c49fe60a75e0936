#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <thread>
#include <vector>

namespace wfsearch {

// Calls work(0) ... work(count - 1), starting them in that order, on several threads.
template <typename Work>
void ParallelFor(size_t count, const Work& work) {
  constexpr size_t kMostThreads = 16;
  std::atomic<size_t> next = 0;
  const auto run = [&] {
    for (size_t i = next++; i < count; i = next++) work(i);
  };
  static const size_t kCores = std::thread::hardware_concurrency();
  const size_t threads = std::min({kCores, kMostThreads, count});
  std::vector<std::jthread> others;
  for (size_t i = 1; i < threads; ++i) others.emplace_back(run);
  run();
}

}  // namespace wfsearch
