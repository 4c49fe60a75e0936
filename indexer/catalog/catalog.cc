#include "indexer/catalog/catalog.h"

#include "common/base/bytes.h"
#include "common/grammar/codec.h"

namespace wfsearch {
namespace {

using Row = Database::Row;

// Large values come last in a row, so that SQLite need not read them to reach the rest.
constexpr const char* kTables[] = {
    "CREATE TABLE wfsearch_grammars (space BYTEA NOT NULL, id BYTEA NOT NULL, source BYTEA NOT "
    "NULL, "
    "file BYTEA NOT NULL, etag BIGINT NOT NULL, body BYTEA NOT NULL, PRIMARY KEY (space, id))",
    "CREATE INDEX wfsearch_grammars_by_file ON wfsearch_grammars (space, source, file)",
    "CREATE TABLE wfsearch_sources (space BYTEA NOT NULL, name BYTEA NOT NULL, prefix BYTEA NOT "
    "NULL, "
    "labels BYTEA NOT NULL, generation BIGINT NOT NULL, PRIMARY KEY (space, name))",
    "CREATE TABLE wfsearch_files (space BYTEA NOT NULL, source BYTEA NOT NULL, path BYTEA NOT "
    "NULL, "
    "hash BIGINT NOT NULL, labels BYTEA NOT NULL, content BYTEA NOT NULL, PRIMARY KEY (space, "
    "source, path))"};

std::string SelectGrammars(bool with_bytes, std::string_view rest) {
  return fmt::format(
      "SELECT id, source, file, etag, {} FROM wfsearch_grammars WHERE space = $1 AND {}",
      with_bytes ? "body" : "''", rest);
}

std::string SelectFiles(bool with_content, std::string_view rest) {
  return fmt::format(
      "SELECT path, {}, labels, hash FROM wfsearch_files WHERE space = $1 AND source = $2 AND {}",
      with_content ? "content" : "''", rest);
}

StoredGrammar ReadGrammar(const Row& row) {
  return {std::string(row.Bytes(0)), std::string(row.Bytes(1)), std::string(row.Bytes(2)),
          static_cast<uint64_t>(row.Integer(3)), std::string(row.Bytes(4))};
}

StoredSource ReadSource(const Row& row) {
  return {std::string(row.Bytes(0)), std::string(row.Bytes(1)), DecodeLabels(row.Bytes(2)),
          static_cast<uint64_t>(row.Integer(3))};
}

StoredFile ReadStoredFile(const Row& row) {
  return {std::string(row.Bytes(0)), std::string(row.Bytes(1)), DecodeLabels(row.Bytes(2)),
          static_cast<uint64_t>(row.Integer(3))};
}

template <typename Record>
StatusOr<std::optional<Record>> First(StatusOr<std::vector<Record>> records) {
  RETURN_IF_ERROR(records.status());
  return records->empty() ? std::nullopt : std::optional(std::move(records->front()));
}

Status Deposed() { return Error(Code::kUnavailable, "another indexer has taken over the catalog"); }

}  // namespace

template <typename Record>
StatusOr<std::vector<Record>> Catalog::Select(const std::string& sql,
                                              std::initializer_list<Database::Value> parameters,
                                              Record (*read)(const Row&)) {
  const std::lock_guard lock(mutex_);
  std::vector<Record> records;
  RETURN_IF_ERROR(
      database_->Run(sql, parameters, [&](const Row& row) { records.push_back(read(row)); }));
  return records;
}

Status Catalog::InTransaction(const std::function<Status()>& work) {
  Status status = database_->Run("BEGIN");
  if (status.ok()) status = work();
  if (status.ok()) status = database_->Run("COMMIT");
  if (!status.ok()) database_->Run("ROLLBACK").IgnoreError();
  return status;
}

StatusOr<std::optional<Catalog::State>> Catalog::TakeOver() {
  const std::lock_guard lock(mutex_);
  ASSIGN_OR_RETURN(const bool locked, database_->TryLock());
  if (!locked) return std::nullopt;
  State state;
  RETURN_IF_ERROR(InTransaction([&]() -> Status {
    RETURN_IF_ERROR(
        database_->Run("CREATE TABLE IF NOT EXISTS wfsearch_meta (format BIGINT NOT NULL, identity "
                       "BYTEA NOT NULL, "
                       "generation BIGINT NOT NULL, epoch BIGINT NOT NULL)"));
    int64_t format = 0;
    RETURN_IF_ERROR(database_->Run("SELECT format FROM wfsearch_meta", {},
                                   [&](const Row& row) { format = row.Integer(0); }));
    if (format > kFormat) {
      return Error(Code::kFailedPrecondition,
                   "the catalog has format {}, and this version of wfsearch reads up to format {}",
                   format, kFormat);
    }
    if (format == 0) {
      for (const char* table : kTables) RETURN_IF_ERROR(database_->Run(table));
      RETURN_IF_ERROR(database_->Run("INSERT INTO wfsearch_meta VALUES ($1, $2, 0, 0)",
                                     {kFormat, RandomName()}));
    }
    return database_->Run(
        "UPDATE wfsearch_meta SET epoch = epoch + 1 RETURNING identity, generation, epoch", {},
        [&](const Row& row) {
          state = {std::string(row.Bytes(0)), static_cast<uint64_t>(row.Integer(1))};
          epoch_ = row.Integer(2);
        });
  }));
  return state;
}

Status Catalog::CheckWriter() {
  const std::lock_guard lock(mutex_);
  bool current = false;
  RETURN_IF_ERROR(database_->Run("SELECT epoch FROM wfsearch_meta", {},
                                 [&](const Row& row) { current = row.Integer(0) == epoch_; }));
  return current ? OkStatus() : Deposed();
}

Status Catalog::Commit(const Change& change, uint64_t generation) {
  const std::lock_guard lock(mutex_);
  const auto next = static_cast<int64_t>(generation);
  return InTransaction([&]() -> Status {
    // This locks the row too, so a takeover comes wholly before or after the write.
    bool current = false;
    RETURN_IF_ERROR(
        database_->Run("UPDATE wfsearch_meta SET generation = $1 WHERE generation = $1 - 1 AND "
                       "epoch = $2 RETURNING epoch",
                       {next, epoch_}, [&](const Row&) { current = true; }));
    if (!current) return Deposed();
    for (const std::string& id : change.deletes) {
      RETURN_IF_ERROR(database_->Run("DELETE FROM wfsearch_grammars WHERE space = $1 AND id = $2",
                                     {change.space, id}));
    }
    for (const StoredGrammar& grammar : change.puts) {
      RETURN_IF_ERROR(
          database_->Run("INSERT INTO wfsearch_grammars VALUES ($1, $2, $3, $4, $5, $6) ON "
                         "CONFLICT (space, id) DO UPDATE SET "
                         "source = excluded.source, file = excluded.file, etag = excluded.etag, "
                         "body = excluded.body",
                         {change.space, grammar.id, grammar.source, grammar.file,
                          static_cast<int64_t>(grammar.etag), grammar.bytes}));
    }
    return change.source ? WriteSource(change, *change.source, next) : OkStatus();
  });
}

Status Catalog::WriteSource(const Change& change, const StoredSource& source, int64_t generation) {
  for (const std::string& path : change.deleted_files) {
    RETURN_IF_ERROR(
        database_->Run("DELETE FROM wfsearch_files WHERE space = $1 AND source = $2 AND path = $3",
                       {change.space, source.name, path}));
  }
  for (const StoredFile* file : change.files) {
    RETURN_IF_ERROR(
        database_->Run("INSERT INTO wfsearch_files VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT "
                       "(space, source, path) DO UPDATE SET "
                       "hash = excluded.hash, labels = excluded.labels, content = excluded.content",
                       {change.space, source.name, file->path, static_cast<int64_t>(file->hash),
                        EncodeLabels(file->labels), file->content}));
  }
  if (change.delete_source)
    return database_->Run("DELETE FROM wfsearch_sources WHERE space = $1 AND name = $2",
                          {change.space, source.name});
  return database_->Run(
      "INSERT INTO wfsearch_sources VALUES ($1, $2, $3, $4, $5) ON CONFLICT (space, name) DO "
      "UPDATE SET "
      "prefix = excluded.prefix, labels = excluded.labels, generation = excluded.generation",
      {change.space, source.name, source.prefix, EncodeLabels(source.labels), generation});
}

StatusOr<std::vector<std::string>> Catalog::Namespaces() {
  return Select<std::string>(
      "SELECT space FROM wfsearch_grammars UNION SELECT space FROM wfsearch_sources ORDER BY space",
      {}, [](const Row& row) { return std::string(row.Bytes(0)); });
}

StatusOr<std::optional<StoredGrammar>> Catalog::FindGrammar(std::string_view space,
                                                            std::string_view id, bool with_bytes) {
  return First(Select(SelectGrammars(with_bytes, "id = $2"), {space, id}, ReadGrammar));
}

StatusOr<std::vector<StoredGrammar>> Catalog::ListGrammars(std::string_view space,
                                                           std::string_view after, int64_t most,
                                                           bool with_bytes) {
  return Select(SelectGrammars(with_bytes, "id > $2 ORDER BY id LIMIT $3"), {space, after, most},
                ReadGrammar);
}

StatusOr<std::vector<StoredGrammar>> Catalog::GrammarsOfFile(std::string_view space,
                                                             std::string_view source,
                                                             std::string_view path) {
  return Select(SelectGrammars(false, "source = $2 AND file = $3"), {space, source, path},
                ReadGrammar);
}

StatusOr<std::optional<StoredSource>> Catalog::FindSource(std::string_view space,
                                                          std::string_view name) {
  return First(
      Select("SELECT name, prefix, labels, generation FROM wfsearch_sources WHERE space = $1 AND "
             "name = $2",
             {space, name}, ReadSource));
}

StatusOr<std::vector<StoredSource>> Catalog::ListSources(std::string_view space,
                                                         std::string_view after, int64_t most) {
  return Select(
      "SELECT name, prefix, labels, generation FROM wfsearch_sources WHERE space = $1 AND name > "
      "$2 ORDER BY name LIMIT $3",
      {space, after, most}, ReadSource);
}

StatusOr<std::optional<StoredFile>> Catalog::FindFile(std::string_view space,
                                                      std::string_view source,
                                                      std::string_view path, bool with_content) {
  return First(
      Select(SelectFiles(with_content, "path = $3"), {space, source, path}, ReadStoredFile));
}

StatusOr<std::vector<StoredFile>> Catalog::ListFiles(std::string_view space,
                                                     std::string_view source,
                                                     std::string_view after, int64_t most) {
  return Select(SelectFiles(false, "path > $3 ORDER BY path LIMIT $4"),
                {space, source, after, most}, ReadStoredFile);
}

}  // namespace wfsearch
