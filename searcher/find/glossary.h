// A table of abbreviations: the common ones of the life sciences, and those that a site adds.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/files.h"
#include "common/base/status.h"

namespace wfsearch {

class Glossary {
 public:
  static const Glossary& Common();
  // The common ones, and those of the file unless its path is empty.
  static StatusOr<Glossary> Load(const Path& path);

  // A line is `SHORT = long form`, a comment that starts with '#', or empty.
  Status Add(std::string_view name, std::string_view text);
  // The ends of the keys that start with `prefix`, which is one of Abbreviation's.
  std::span<const std::string> Find(const std::string& prefix) const;

 private:
  absl::flat_hash_map<std::string, std::vector<std::string>> ends_;
};

}  // namespace wfsearch
