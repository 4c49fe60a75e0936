// Shorthand for making and passing on absl::Status values.

#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>
#include <fmt/core.h>

#include <string>
#include <utility>

namespace wfsearch {

using Code = absl::StatusCode;
using absl::OkStatus;
using absl::Status;
using absl::StatusOr;

template <typename... Args>
Status Error(Code code, fmt::format_string<Args...> format, Args&&... args) {
  return {code, fmt::format(format, std::forward<Args>(args)...)};
}

template <typename... Args>
Status Invalid(fmt::format_string<Args...> format, Args&&... args) {
  return Error(Code::kInvalidArgument, format, std::forward<Args>(args)...);
}

inline std::string Message(const Status& status) { return std::string(status.message()); }

}  // namespace wfsearch

#define RETURN_IF_ERROR(expression)                                             \
  if (::wfsearch::Status returned_status = (expression); !returned_status.ok()) \
  return returned_status

#define WFSEARCH_JOIN_TOKENS(a, b) a##b
#define WFSEARCH_JOIN(a, b) WFSEARCH_JOIN_TOKENS(a, b)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define ASSIGN_OR_RETURN(target, expression)                                                    \
  auto WFSEARCH_JOIN(result_, __LINE__) = (expression);                                         \
  if (!WFSEARCH_JOIN(result_, __LINE__).ok()) return WFSEARCH_JOIN(result_, __LINE__).status(); \
  target = *std::move(WFSEARCH_JOIN(result_, __LINE__))
// NOLINTEND(bugprone-macro-parentheses)
