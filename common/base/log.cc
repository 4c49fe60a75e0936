#include "common/base/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include "common/text/unicode.h"

namespace wfsearch {
namespace {

spdlog::logger& Logger() {
  static spdlog::logger& logger = *[] {
    auto* made = new spdlog::logger("wfsearch", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    made->set_pattern(R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})",
                      spdlog::pattern_time_type::utc);
    made->set_level(spdlog::level::warn);
    return made;
  }();
  return logger;
}

spdlog::level::level_enum Convert(Level level) {
  return static_cast<spdlog::level::level_enum>(spdlog::level::debug + static_cast<int>(level));
}

void AppendField(std::string_view name, std::string_view value, std::string& line) {
  line.append(line.empty() ? "\"" : ",\"").append(name).append("\":\"");
  for (const char c : Printable(Shorten(value, 2000))) {
    if (c == '"' || c == '\\') line += '\\';
    line += c;
  }
  line += '"';
}

}  // namespace

void SetLogLevel(Level level) { Logger().set_level(Convert(level)); }

bool IsLogged(Level level) { return Logger().should_log(Convert(level)); }

void Log(Level level, std::string_view message,
         std::initializer_list<std::pair<std::string_view, std::string_view>> fields) {
  if (!IsLogged(level)) return;
  std::string line;
  AppendField("message", message, line);
  for (const auto& [name, value] : fields) AppendField(name, value, line);
  Logger().log(Convert(level), spdlog::string_view_t(line));
}

}  // namespace wfsearch
