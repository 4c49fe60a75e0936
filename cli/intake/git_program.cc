#include "cli/intake/git_program.h"

#include <unistd.h>

#include "common/base/one_of.h"

namespace wfsearch::cli {

Git::Git(std::unique_ptr<ScratchFolder> folder) : folder_(std::move(folder)) {
  for (char** variable = environ; *variable != nullptr; ++variable) {
    const std::string_view name(*variable, strcspn(*variable, "="));
    if (!IsOneOf(name, {"GIT_DIR", "GIT_WORK_TREE", "GIT_OBJECT_DIRECTORY", "GIT_COMMON_DIR",
                        "GIT_INDEX_FILE", "GIT_NAMESPACE", "GIT_ALLOW_PROTOCOL"}))
      environment_.emplace_back(*variable);
  }
  environment_.emplace_back("GIT_ALLOW_PROTOCOL=https:http:ssh:git:file");
  if (isatty(STDIN_FILENO) == 0) environment_.emplace_back("GIT_TERMINAL_PROMPT=0");
  if (const char* file = getenv("SSL_CERT_FILE");
      file != nullptr && *file != '\0' && getenv("GIT_SSL_CAINFO") == nullptr)
    environment_.push_back(std::string("GIT_SSL_CAINFO=") + file);
}

StatusOr<Git> Git::Make(const Path& scratch) {
  ASSIGN_OR_RETURN(std::unique_ptr<ScratchFolder> folder, ScratchFolder::Make(scratch));
  Git git(std::move(folder));
  RETURN_IF_ERROR(git.Run({"init", "--quiet", "--bare", "--template="}).status());
  return git;
}

StatusOr<std::unique_ptr<Process>> Git::Start(std::vector<std::string> arguments,
                                              std::string_view input) const {
  const Path& folder = folder_->path();
  RETURN_IF_ERROR(WriteFile(folder / "input", input));
  for (const char* setting :
       {"gc.auto=0", "maintenance.auto=false", "core.hooksPath=/dev/null", "core.fsmonitor=false",
        "core.excludesFile=/dev/null", "http.lowSpeedLimit=1", "http.lowSpeedTime=120"})
    arguments.insert(arguments.begin(), {"-c", setting});
  arguments.insert(arguments.begin(), {"git", "--git-dir=" + (folder / "git").string()});
  return Process::Start(arguments, environment_, folder / "input", folder / "errors");
}

StatusOr<std::string> Git::Run(std::vector<std::string> arguments) const {
  ASSIGN_OR_RETURN(const std::unique_ptr<Process> process, Start(std::move(arguments)));
  std::string line;
  process->ReadUntil('\n', line);
  process->Read(UINT64_MAX, nullptr);
  RETURN_IF_ERROR(process->Finish());
  return line;
}

}  // namespace wfsearch::cli
