#pragma once

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>

#include <csignal>
#include <iterator>
#include <sstream>
#include <thread>

#include "tests/support/temp_dir.h"

namespace wfsearch::bench {

// One of the programs that lie beside this one, or else one on the PATH. Its output goes to `log`.
class Process {
 public:
  Process(const Path& log, std::vector<std::string> words) : log_(log) {
    if (words[0].starts_with("wfsearch"))
      words[0] = std::filesystem::canonical("/proc/self/exe").parent_path() / words[0];
    std::vector<char*> argv;
    for (std::string& word : words) argv.push_back(word.data());
    argv.push_back(nullptr);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(),
                                     O_WRONLY | O_CREAT | O_TRUNC, 0644);
    posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
    const int error = posix_spawnp(&id_, argv[0], &actions, nullptr, argv.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0) throw std::runtime_error("cannot start " + words[0]);
  }
  ~Process() {
    if (id_ != 0 && kill(id_, SIGKILL) == 0) waitpid(id_, nullptr, 0);
  }

  // Gives its output.
  std::string Finish() {
    int status = 0;
    waitpid(std::exchange(id_, 0), &status, 0);
    if (status != 0) throw std::runtime_error(Must(ReadFile(log_)));
    return Must(ReadFile(log_));
  }

  std::string Address(std::string_view before = R"("listening","address":")") const {
    for (int tries = 0; tries < 1000;
         ++tries, std::this_thread::sleep_for(std::chrono::milliseconds(10))) {
      const std::string log = Must(ReadFile(log_));
      if (const size_t at = log.find(before); at != std::string::npos)
        return log.substr(at + before.size(),
                          log.find_first_of("\"/", at + before.size()) - at - before.size());
    }
    throw std::runtime_error(Must(ReadFile(log_)));
  }

  std::string Facts(const char* file) const {
    return Must(ReadFile(fmt::format("/proc/{}/{}", id_, file)));
  }
  double Megabytes(const std::string& field) const {
    const std::string status = Facts("status");
    return std::stod(status.substr(status.find(field) + field.size())) * 1024 / 1e6;
  }
  // Its processor time, coarsely enough that idling seldom changes it.
  std::string Ticks() const {
    std::istringstream in(Facts("stat"));
    const std::vector<std::string> fields{std::istream_iterator<std::string>(in), {}};
    return std::to_string((std::stol(fields.at(13)) + std::stol(fields.at(14))) / 4);
  }

 private:
  Path log_;
  pid_t id_ = 0;
};

}  // namespace wfsearch::bench
