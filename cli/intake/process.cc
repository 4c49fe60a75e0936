#include "cli/intake/process.h"

#include <absl/strings/str_replace.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "common/text/unicode.h"

namespace wfsearch::cli {
namespace {

std::vector<char*> Pointers(const std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  for (const std::string& text : texts) pointers.push_back(const_cast<char*>(text.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

}  // namespace

StatusOr<std::unique_ptr<Process>> Process::Start(const std::vector<std::string>& arguments,
                                                  const std::vector<std::string>& environment,
                                                  const Path& input, const Path& errors) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0)
    return Invalid("cannot run {}: {}", arguments[0], strerror(errno));
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, input.c_str(), O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, errors.c_str(),
                                   O_WRONLY | O_CREAT | O_TRUNC, 0600);
  pid_t id = 0;
  const int error = posix_spawnp(&id, arguments[0].c_str(), &actions, nullptr,
                                 Pointers(arguments).data(), Pointers(environment).data());
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error == 0) return std::make_unique<Process>(id, fdopen(ends[0], "r"), errors);
  close(ends[0]);
  return Invalid("cannot run {}: {}", arguments[0], strerror(error));
}

Process::~Process() { Finish().IgnoreError(); }

bool Process::ReadUntil(char end, std::string& text) {
  text.clear();
  for (int c = 0; (c = getc_unlocked(output_)) != EOF; text += static_cast<char>(c)) {
    if (c == end) return true;
  }
  return false;
}

bool Process::Read(uint64_t size, std::string* text) {
  std::array<char, 65536> buffer;
  while (size > 0) {
    const size_t got = fread(buffer.data(), 1, std::min<uint64_t>(size, buffer.size()), output_);
    if (got == 0) return false;
    if (text != nullptr) text->append(buffer.data(), got);
    size -= got;
  }
  return true;
}

Status Process::Finish() {
  if (output_ == nullptr) return OkStatus();
  fclose(std::exchange(output_, nullptr));
  int status = 0;
  while (waitpid(id_, &status, 0) < 0 && errno == EINTR) continue;
  if (WIFEXITED(status) && WEXITSTATUS(status) == 0) return OkStatus();
  const std::string said = ReadFile(errors_).value_or("");
  return Invalid("{}",
                 absl::StrReplaceAll(std::string(Trim(said)),
                                     {{"fatal: ", ""}, {"\n\n", " "}, {"\r\n", " "}, {"\n", " "}}));
}

}  // namespace wfsearch::cli
