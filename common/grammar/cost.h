// Costs are -log2(probability) in 64-bit fixed point. Integers add exactly and in any order, so
// a ranking never depends on how it was computed, and no product underflows to zero.

#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace wfsearch {

using Cost = int64_t;
// For whole trees, which can have exponentially many rules.
__extension__ using TreeCost = __int128;

// The cost of probability 1/2. A run of 100,000 rules is then still right to 1e-7.
inline constexpr Cost kHalving = Cost{1} << 40;
// Sums stop here, at a score of 2^-2,097,152: such a run still matches, and ranks last.
inline constexpr Cost kMaxCost = Cost{1} << 61;
// No such run.
inline constexpr Cost kNever = kMaxCost + 1;

inline Cost Add(Cost a, Cost b) { return std::min(a + b, kMaxCost); }
inline Cost CostOf(double probability) { return std::llround(-std::log2(probability) * kHalving); }
inline double Log2Of(TreeCost cost) { return static_cast<double>(-cost) / kHalving; }
inline double LogOf(Cost cost) { return Log2Of(cost) * std::numbers::ln2; }
inline double ScoreOf(Cost cost) { return std::exp2(Log2Of(cost)); }

}  // namespace wfsearch
