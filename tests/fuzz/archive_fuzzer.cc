// A libFuzzer target for zip and tar archives, from bytes to the files that would be sent.

#include <cstdlib>

#include "cli/intake/archive.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace wfsearch;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  cli::Tree tree;
  if (!cli::IsArchive(bytes) || !cli::AddArchiveBytes(bytes, tree).ok()) return 0;
  for (const auto& [path, file] : tree.files) {
    const bool leaves =
        path.starts_with('/') || ("/" + path + "/").find("/../") != std::string::npos;
    // A file with no content would be read from the disk.
    if (leaves || !file.content || file.content->size() != file.size) std::abort();
  }
  return 0;
}
