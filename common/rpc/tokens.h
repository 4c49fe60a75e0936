// Bearer tokens and their rights, from a file with lines of `TOKEN RIGHT[,RIGHT] [NAMESPACE...]`.

#pragma once

#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "common/base/files.h"

namespace wfsearch {

enum class Right : uint8_t { kRead, kWrite, kReplicate };

struct Grant {
  std::set<Right> rights;
  std::set<std::string> namespaces;  // All, if empty.
};

// Thread-safe.
class Tokens {
 public:
  explicit Tokens(Path file) : file_(std::move(file)) {}

  // On failure the tokens read before stay in force. No error quotes the file.
  Status Reload();
  // One for each line with this token.
  std::vector<std::shared_ptr<const Grant>> Find(std::string_view token) const;

 private:
  using Entries = std::vector<std::pair<std::string, std::shared_ptr<const Grant>>>;

  Path file_;
  mutable std::mutex mutex_;
  Entries entries_;
};

}  // namespace wfsearch
