// Writing for people and for programs. Users' text reaches a terminal only through Styled.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "common/base/status.h"

namespace google::protobuf {
class Message;
}

namespace wfsearch::cli {

enum class Style : uint8_t { kPlain, kStrong, kFaint, kMatch };

// Whether standard output is a terminal, and NO_COLOR is not set.
bool UseColour();
// Makes `text` harmless, and colours it if UseColour.
std::string Styled(std::string_view text, Style style = Style::kPlain);

// In characters. If standard output is not a terminal, that of a wide one.
size_t TerminalWidth();

void PrintLine(std::string_view line);
void PrintJson(const google::protobuf::Message& message);
// Prints a response as JSON, or else with `for_people`. A failed call is passed on.
template <typename Response, typename ForPeople>
Status PrintResponse(const StatusOr<Response>& response, bool json, const ForPeople& for_people) {
  RETURN_IF_ERROR(response.status());
  if (json) {
    PrintJson(*response);
  } else {
    for_people(*response);
  }
  return OkStatus();
}

void PrintProblem(std::string_view kind, std::string_view message);

// "1 file", "2 files".
std::string Counted(size_t count, std::string_view noun);
// Stays readable where the number itself has underflowed.
std::string FormatScore(double log_score);

// Says what is going on, on standard error and only on a terminal. It stays until more is printed.
void ShowActivity(std::string_view doing);

// Drawn on standard error, only on a terminal and only for work that takes a while.
class ProgressBar {
 public:
  explicit ProgressBar(uint64_t total, uint64_t least = 1 << 20);
  ~ProgressBar();
  void Show(uint64_t done, std::string_view doing);

 private:
  uint64_t total_;
  bool enabled_;
};

}  // namespace wfsearch::cli
