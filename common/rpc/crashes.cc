#include "common/rpc/crashes.h"

#include <absl/debugging/failure_signal_handler.h>
#include <absl/debugging/symbolize.h>
#include <mimalloc.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <string_view>

// A build with sanitizers has their allocator.
#pragma weak mi_register_error

namespace wfsearch {
namespace {

std::atomic<bool> is_out_of_memory = false;

// Log cannot be used, since it allocates and locks. `cause` needs no escaping.
void LogLastWords(std::string_view cause) {
  constexpr std::string_view kStart = R"({"level":"error","message":"crashed","cause":")";
  std::array<char, 256> line;
  char* end = line.data();
  for (const std::string_view piece : {kStart, cause.substr(0, 100), std::string_view("\"}\n")})
    end = std::ranges::copy(piece, end).out;
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, line.data(), end - line.data());
}

}  // namespace

void ReportCrashes() {
  absl::InitializeSymbolizer("");
  absl::FailureSignalHandlerOptions options;
  // A sanitizer's report says more.
  options.call_previous_handler = true;
  options.writerfn = [](const char* text) {
    // Of its lines, the first is like "*** SIGBUS received at ...".
    if (const std::string_view line = text != nullptr ? text : ""; line.starts_with("*** "))
      LogLastWords(is_out_of_memory ? "out of memory" : line.substr(4, line.find(" at ") - 4));
  };
  absl::InstallFailureSignalHandler(options);
  // When `new` fails, mimalloc aborts, and calls no handler but this.
  if (&mi_register_error == nullptr) return;
  mi_register_error(
      [](int error, void* /*unused*/) {
        if (error == ENOMEM) is_out_of_memory = true;
      },
      nullptr);
}

}  // namespace wfsearch
