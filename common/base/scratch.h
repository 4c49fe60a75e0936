#pragma once

#include <cstdlib>
#include <cstring>
#include <memory>

#include "common/base/files.h"

namespace wfsearch {

// A new folder, which goes with all that is in it when this does.
class ScratchFolder {
 public:
  // Within `parent`, or else the system's folder for temporary files.
  static StatusOr<std::unique_ptr<ScratchFolder>> Make(Path parent = "") {
    std::error_code error;
    if (parent.empty()) parent = std::filesystem::temp_directory_path(error);
    if (error) return Invalid("there is no folder for temporary files: {}", error.message());
    RETURN_IF_ERROR(MakeDirectory(parent));
    std::string name = std::filesystem::absolute(parent) / "wfsearch-XXXXXX";
    if (mkdtemp(name.data()) == nullptr)
      return Invalid("cannot make a folder in {}: {}", parent.string(), strerror(errno));
    return std::make_unique<ScratchFolder>(name);
  }

  explicit ScratchFolder(Path path) : path_(std::move(path)) {}
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const Path& path() const { return path_; }

 private:
  Path path_;
};

}  // namespace wfsearch
