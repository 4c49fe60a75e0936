#include "cli/output.h"

#include <fmt/core.h>
#include <google/protobuf/util/json_util.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cmath>
#include <cstdlib>
#include <iostream>
#include <numbers>

#include "cli/json_writer.h"
#include "common/text/unicode.h"

namespace wfsearch::cli {

bool UseColour() {
  static const bool kUse = [] {
    const char* no_colour = std::getenv("NO_COLOR");
    const char* terminal = std::getenv("TERM");
    return isatty(STDOUT_FILENO) != 0 && (no_colour == nullptr || *no_colour == 0) &&
           (terminal == nullptr || std::string_view(terminal) != "dumb");
  }();
  return kUse;
}

std::string Styled(std::string_view text, Style style) {
  if (style == Style::kPlain || !UseColour()) return Printable(text);
  return fmt::format("\x1b[{}m{}\x1b[0m",
                     style == Style::kStrong  ? "1"
                     : style == Style::kFaint ? "2"
                                              : "1;32",
                     Printable(text));
}

size_t TerminalWidth() {
  constexpr size_t kUsual = 120;
  constexpr size_t kNarrowest = 40;
  winsize size{};
  const bool is_known = ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  return is_known ? std::max<size_t>(size.ws_col, kNarrowest) : kUsual;
}

void PrintLine(std::string_view line) { std::cout << line << '\n'; }

void PrintJson(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;
  std::string json;
  if (message.GetDescriptor()->file()->name() == "wfsearch/v1/searcher.proto") {
    AppendJson(message, json);
  } else if (!google::protobuf::util::MessageToJsonString(message, &json, options).ok()) {
    std::cout.setstate(std::ios::failbit);
  }
  // Flushed, for a program that reads each answer before it writes the next query.
  std::cout << json << '\n' << std::flush;
}

void PrintProblem(std::string_view kind, std::string_view message) {
  ShowActivity("");
  std::cerr << kind << ": " << Printable(message) << '\n';
}

std::string Counted(size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string FormatScore(double log_score) {
  if (log_score > -700) return fmt::format("{:.3g}", std::exp(log_score));
  const double digits = log_score / std::numbers::ln10;
  return fmt::format("{:.3g}e{:.0f}", std::pow(10, digits - std::floor(digits)),
                     std::floor(digits));
}

void ShowActivity(std::string_view doing) {
  static const bool kIsTerminal = isatty(STDERR_FILENO) != 0;
  static std::string shown;
  if (!kIsTerminal || doing == shown) return;
  shown = doing;
  std::cerr << "\r\x1b[K" + Shorten(Printable(doing), TerminalWidth() - 1);
}

ProgressBar::ProgressBar(uint64_t total, uint64_t least) : total_(total), enabled_(total > least) {}

ProgressBar::~ProgressBar() { ShowActivity(""); }

void ProgressBar::Show(uint64_t done, std::string_view doing) {
  if (!enabled_) return;
  constexpr uint64_t kWidth = 30;
  const uint64_t filled = std::min(done, total_) * kWidth / total_;
  ShowActivity(fmt::format("[{:#<{}}{:<{}}] {:3}% {}", "", filled, "", kWidth - filled,
                           std::min(done, total_) * 100 / total_, doing));
}

}  // namespace wfsearch::cli
