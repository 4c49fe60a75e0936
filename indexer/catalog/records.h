// What a catalog stores.

#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"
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
  std::string audience;  // The labels that users gave it, each key and value ending in a zero.
};

struct StoredFile {
  std::string path;
  std::string content;
  Labels labels;
  uint64_t hash = 0;  // Of content and labels.
};

// What the reading of a file depends on, besides the file. Paths are kept as their hashes.
struct Needs {
  static StatusOr<Needs> Decode(std::string_view bytes);
  // Empty if it needs nothing.
  std::string Encode() const;

  std::vector<uint64_t> texts;        // What these files say.
  std::vector<uint64_t> names;        // Whether these exist.
  std::vector<uint64_t> calls;        // These, and all that they need.
  std::vector<std::string> searches;  // Which files have these markers.
  friend bool operator==(const Needs&, const Needs&) = default;
};

// What came of the last reading of a file, so that it need not be read to be reported on.
struct StoredReading {
  static StatusOr<StoredReading> Decode(std::string_view needs, std::string_view outcome);
  std::string EncodeOutcome() const;

  Needs needs;
  bool failed = false;  // Then `ids` are those of the last reading that did not.
  std::vector<std::string> ids;
  std::vector<std::string> warnings;
  friend bool operator==(const StoredReading&, const StoredReading&) = default;
};

// As the API's message of that name, with the source's place.
struct Origin {
  static Origin Decode(std::string_view bytes);
  std::string Encode() const;

  std::string link;
  std::string pipeline;
  std::string version;
  std::string entry;
  std::string title;
  std::string description;
  std::string registry;
  std::string revision;
  std::vector<std::string> authors;
  bool mute_prefix = false;
  bool incomplete = false;
  std::string place;
  friend bool operator==(const Origin&, const Origin&) = default;
};

struct StoredSource {
  std::string name;
  std::string prefix;
  Labels labels;
  uint64_t generation = 0;     // Of its last change; serves as its etag.
  int64_t readers = 0;         // The version that read it.
  int64_t failed_readers = 0;  // A later version that could not.
  Origin origin;
};

// One atomic write to one namespace.
struct Change {
  std::string space;
  std::vector<StoredGrammar> puts;
  std::vector<std::string> deletes;

  std::optional<StoredSource> source;  // Set if the rest are.
  std::vector<const StoredFile*> files;
  std::vector<std::string> deleted_files;
  std::map<std::string, StoredReading> readings;  // By path. An empty one is not stored.
  std::map<std::string, bool> unsent;             // By path; see Catalog::UnsentFiles.
  bool delete_source = false;
  bool keep_etag = false;  // Of the source.

  bool empty() const { return puts.empty() && deletes.empty() && !source; }
};

}  // namespace wfsearch
