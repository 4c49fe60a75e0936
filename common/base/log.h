// Structured logs: one JSON object to a line, on standard error.

#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

namespace wfsearch {

enum class Level : uint8_t { kDebug, kInfo, kWarning, kError };

// Less severe messages are dropped. Until this is called, only warnings and errors are written.
void SetLogLevel(Level level);
bool IsLogged(Level level);

void Log(Level level, std::string_view message,
         std::initializer_list<std::pair<std::string_view, std::string_view>> fields = {});

}  // namespace wfsearch
