// The source of truth: grammars, and the files they were read from. The index can always be built
// again from it. One set of SQL statements serves every Database.

#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "indexer/catalog/database.h"
#include "indexer/catalog/records.h"

namespace wfsearch {

// Thread-safe.
class Catalog {
 public:
  struct State {
    std::string identity;  // Random, and fixed when the catalog is created.
    uint64_t generation = 0;
  };

  struct SourceName {
    std::string space;
    std::string source;
  };

  explicit Catalog(std::unique_ptr<Database> database) : database_(std::move(database)) {}

  // Becomes the writer, deposing any other, and creates or migrates the tables. Gives
  // nothing while another writer is alive, and FAILED_PRECONDITION for a newer format.
  StatusOr<std::optional<State>> TakeOver();
  // Reads the state, and leaves the writer alone.
  StatusOr<State> Peek();
  // Lets another take over.
  void Resign();
  // Fails if the connection or the right to write is lost, or the catalog is not as this left it.
  Status CheckWriter();

  // Stores `change` durably as `generation`, which must be a later one. Commits nothing for a
  // deposed writer. After a failure the write may yet have happened: TakeOver again to learn.
  Status Commit(const Change& change, uint64_t generation);

  // The catalog as of one moment, only to be read. Writes go on beside it.
  StatusOr<std::unique_ptr<Catalog>> OpenSnapshot() const;

  StatusOr<std::vector<std::string>> Namespaces();

  // Without `with_bytes`, only ids, origins and etags are read.
  StatusOr<std::optional<StoredGrammar>> FindGrammar(std::string_view space, std::string_view id,
                                                     bool with_bytes);
  StatusOr<std::vector<StoredGrammar>> ListGrammars(std::string_view space, std::string_view after,
                                                    int64_t most, bool with_bytes);
  // Sorted.
  StatusOr<std::vector<std::string>> IdsOfFile(std::string_view space, std::string_view source,
                                               std::string_view path);

  StatusOr<std::optional<StoredSource>> FindSource(std::string_view space, std::string_view name);
  StatusOr<std::vector<StoredSource>> ListSources(std::string_view space, std::string_view after,
                                                  int64_t most);
  // Those that earlier readers read, and that these have not failed on.
  StatusOr<std::vector<SourceName>> OutdatedSources(int64_t readers);
  // Those that have unsent files, or that newer readers have failed on. Sorted.
  StatusOr<std::vector<std::string>> IncompleteSources(std::string_view space);

  StatusOr<std::optional<StoredFile>> FindFile(std::string_view space, std::string_view source,
                                               std::string_view path, bool with_content);
  // Without contents.
  StatusOr<std::vector<StoredFile>> ListFiles(std::string_view space, std::string_view source,
                                              std::string_view after, int64_t most);
  // Those that were not sent again since format 1, which kept only some of the files beside them.
  // Sorted.
  StatusOr<std::vector<std::string>> UnsentFiles(std::string_view space, std::string_view source);

  // Empty for a file that gave nothing and needs nothing.
  StatusOr<StoredReading> FindReading(std::string_view space, std::string_view source,
                                      std::string_view path);
  // By path, of the files that need anything.
  StatusOr<std::map<std::string, Needs>> ListNeeds(std::string_view space, std::string_view source);

 private:
  template <typename Record>
  StatusOr<std::vector<Record>> Select(const std::string& sql,
                                       std::initializer_list<Database::Value> parameters,
                                       Record (*read)(const Database::Row&));
  Status InTransaction(const std::function<Status()>& work);
  Status WriteSource(const Change& change, const StoredSource& source, int64_t generation);

  std::mutex mutex_;
  std::unique_ptr<Database> database_;
  State state_;  // As this left it.
  // A catalog, or another's lock. If it then vanishes, a restore is under way.
  bool has_met_ = false;
  int64_t epoch_ = -1;  // Rises with each TakeOver; only its holder can commit.
};

}  // namespace wfsearch
