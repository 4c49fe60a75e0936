#include "indexer/import/guard.h"

#include <fmt/core.h>

#include <atomic>
#include <charconv>

namespace wfsearch::flow {

Constant Constant::Number(const std::string& written) {
  double number = 0;
  const char* end = written.data() + written.size();
  if (std::from_chars(written.data(), end, number).ptr != end) return {written, written};
  return {fmt::format("{}", number + 0.0), written, number != 0};
}

Guard Guard::Always(bool value) {
  static const Guard kTrue(Node{Kind::kTrue});
  static const Guard kFalse(Node{Kind::kFalse});
  return value ? kTrue : kFalse;
}

Guard Guard::Truthy(Subject subject) { return Guard({Kind::kTruthy, std::move(subject)}); }

Guard Guard::Defined(Subject subject) { return Guard({Kind::kDefined, std::move(subject)}); }

Guard Guard::Equals(Subject subject, Constant constant) {
  if (!constant.defined) return Not(Defined(std::move(subject)));
  return Guard({Kind::kEquals, std::move(subject), std::move(constant)});
}

Guard Guard::Not(const Guard& operand) {
  if (operand.kind() == Kind::kTrue || operand.kind() == Kind::kFalse)
    return Always(operand.kind() == Kind::kFalse);
  return operand.kind() == Kind::kNot ? operand.operands().front() : Combine(Kind::kNot, {operand});
}

Guard Guard::And(const Guard& left, const Guard& right) {
  if (left.kind() == Kind::kFalse || right.kind() == Kind::kTrue) return left;
  if (left.kind() == Kind::kTrue || right.kind() == Kind::kFalse) return right;
  return Combine(Kind::kAnd, {left, right});
}

Guard Guard::Or(const Guard& left, const Guard& right) {
  if (left.kind() == Kind::kTrue || right.kind() == Kind::kFalse) return left;
  if (left.kind() == Kind::kFalse || right.kind() == Kind::kTrue) return right;
  return Combine(Kind::kOr, {left, right});
}

Guard Guard::Combine(Kind kind, std::vector<Guard> operands) {
  // Declarations that build on each other can double a formula at each line. Past this size it
  // becomes an unknown of its own, which also bounds every recursion over formulas.
  constexpr size_t kLargest = 1000;
  size_t size = 1;
  for (const Guard& operand : operands) size += operand.node_->size;
  if (size <= kLargest) return Guard({.kind = kind, .operands = std::move(operands), .size = size});
  static std::atomic<uint64_t> unknowns = 0;
  return Truthy(
      {.key = fmt::format("\n{}", unknowns++), .text = "a long condition", .depth = UINT32_MAX});
}

}  // namespace wfsearch::flow
