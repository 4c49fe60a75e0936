#pragma once

#include <sys/types.h>

#include <cstdio>
#include <memory>
#include <string>
#include <vector>

#include "common/base/files.h"

namespace wfsearch::cli {

// Another program, started with no shell, whose output is read as it comes.
class Process {
 public:
  // It reads the file `input`, and writes its complaints to the file `errors`.
  static StatusOr<std::unique_ptr<Process>> Start(const std::vector<std::string>& arguments,
                                                  const std::vector<std::string>& environment,
                                                  const Path& input, const Path& errors);
  Process(pid_t id, FILE* output, Path errors)
      : id_(id), output_(output), errors_(std::move(errors)) {}
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  // False at the end of the output.
  bool ReadUntil(char end, std::string& text);
  // Adds so many bytes to `text`, or drops them if it is null.
  bool Read(uint64_t size, std::string* text);
  // Waits. Unless it succeeded, gives its complaints.
  Status Finish();

 private:
  pid_t id_;
  FILE* output_;
  Path errors_;
};

}  // namespace wfsearch::cli
