#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <vector>

namespace wfsearch::bench {

template <typename Work>
double Micros(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start)
      .count();
}

class Sample {
 public:
  void Add(double value) { values_.push_back(value); }
  size_t size() const { return values_.size(); }

  double Quantile(double share) const {
    if (values_.empty()) return 0;
    std::vector<double> sorted = values_;
    std::ranges::sort(sorted);
    return sorted[std::min(sorted.size() - 1,
                           static_cast<size_t>(share * static_cast<double>(sorted.size())))];
  }
  double median() const { return Quantile(0.5); }
  double p99() const { return Quantile(0.99); }

 private:
  std::vector<double> values_;
};

// The ratio of the medians, then each side's median and 99th percentile.
inline std::string Compare(const Sample& one, const Sample& other) {
  const auto number = [](double value) {
    return value < 10 ? fmt::format("{:.2g}", value) : fmt::format("{:.0f}", value);
  };
  return fmt::format("**{}** ({}/{}; {}/{})", number(one.median() / other.median()),
                     number(one.median()), number(one.p99()), number(other.median()),
                     number(other.p99()));
}

}  // namespace wfsearch::bench
