// What a catalog stores.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "common/grammar/grammar.h"

namespace wfsearch {

struct StoredGrammar {
  // `grammar` must be normalized. `source` is empty for one that was put directly.
  static StoredGrammar Of(const Grammar& grammar, std::string source);

  std::string id;
  std::string source;
  std::string file;
  uint64_t etag = 0;  // The hash of `bytes`.
  std::string bytes;
  // Copies from `bytes`, to plan a write without decoding. The catalog leaves them empty.
  std::vector<std::string> reuses;
  uint32_t line = 0;
};

struct StoredFile {
  std::string path;
  std::string content;
  Labels labels;
  uint64_t hash = 0;  // Of content and labels.
};

struct StoredSource {
  std::string name;
  std::string prefix;
  Labels labels;
  uint64_t generation = 0;  // Of its last change; serves as its etag.
};

// One atomic write to one namespace.
struct Change {
  std::string space;
  std::vector<StoredGrammar> puts;
  std::vector<std::string> deletes;

  std::optional<StoredSource> source;  // Set if the rest are.
  std::vector<const StoredFile*> files;
  std::vector<std::string> deleted_files;
  bool delete_source = false;

  bool empty() const { return puts.empty() && deletes.empty() && !source; }
};

}  // namespace wfsearch
