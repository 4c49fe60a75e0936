// Runs git, with no hook and nothing that points it at another repository.

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "cli/intake/process.h"
#include "common/base/scratch.h"

namespace wfsearch::cli {

class Git {
 public:
  // It has a new, empty repository in a folder within `scratch`, which goes when it does.
  static StatusOr<Git> Make(const Path& scratch);

  // On that repository, unless the arguments start with another --git-dir.
  StatusOr<std::unique_ptr<Process>> Start(std::vector<std::string> arguments,
                                           std::string_view input = "") const;
  // The first line that it prints.
  StatusOr<std::string> Run(std::vector<std::string> arguments) const;

 private:
  explicit Git(std::unique_ptr<ScratchFolder> folder);

  std::unique_ptr<ScratchFolder> folder_;
  std::vector<std::string> environment_;
};

}  // namespace wfsearch::cli
