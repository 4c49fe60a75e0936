#include "indexer/catalog/catalog.h"

#include <algorithm>

#include "common/grammar/codec.h"
#include "indexer/catalog/schema.h"

namespace wfsearch {
namespace {

using Row = Database::Row;
using Pair = std::pair<std::string, std::string>;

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

std::string SelectSources(std::string_view rest) {
  return fmt::format(
      "SELECT name, prefix, labels, generation, readers, failed_readers, origin "
      "FROM wfsearch_sources WHERE space = $1 AND {}",
      rest);
}

std::string ReadName(const Row& row) { return std::string(row.Bytes(0)); }
Pair ReadPair(const Row& row) { return {std::string(row.Bytes(0)), std::string(row.Bytes(1))}; }

StoredGrammar ReadGrammar(const Row& row) {
  return {std::string(row.Bytes(0)), std::string(row.Bytes(1)), std::string(row.Bytes(2)),
          static_cast<uint64_t>(row.Integer(3)), std::string(row.Bytes(4))};
}

StoredSource ReadSource(const Row& row) {
  return {std::string(row.Bytes(0)),
          std::string(row.Bytes(1)),
          DecodeLabels(row.Bytes(2)),
          static_cast<uint64_t>(row.Integer(3)),
          row.Integer(4),
          row.Integer(5),
          Origin::Decode(row.Bytes(6))};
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

Status Deposed() {
  return Error(Code::kUnavailable,
               "another indexer has taken over the catalog, or it was restored");
}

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
  has_met_ |= !locked;
  if (!locked) return std::nullopt;
  const Status status = InTransaction([&]() -> Status {
    RETURN_IF_ERROR(MigrateCatalog(*database_, !has_met_));
    return database_->Run(
        "UPDATE wfsearch_meta SET epoch = epoch + 1 RETURNING identity, generation, epoch", {},
        [&](const Row& row) {
          state_ = {std::string(row.Bytes(0)), static_cast<uint64_t>(row.Integer(1))};
          epoch_ = row.Integer(2);
        });
  });
  if (!status.ok()) database_->Unlock();
  RETURN_IF_ERROR(status);
  has_met_ = true;
  return state_;
}

StatusOr<Catalog::State> Catalog::Peek() {
  ASSIGN_OR_RETURN(
      const std::vector<State> rows,
      Select<State>("SELECT identity, generation FROM wfsearch_meta", {}, [](const Row& row) {
        return State{std::string(row.Bytes(0)), static_cast<uint64_t>(row.Integer(1))};
      }));
  if (rows.empty()) return Error(Code::kDataLoss, "wfsearch_meta has no row");
  return rows.front();
}

void Catalog::Resign() {
  const std::lock_guard lock(mutex_);
  database_->Unlock();
}

Status Catalog::CheckWriter() {
  const std::lock_guard lock(mutex_);
  bool current = false;
  RETURN_IF_ERROR(database_->Run(
      "SELECT epoch FROM wfsearch_meta WHERE identity = $1 AND generation = $2 AND epoch = $3",
      {state_.identity, static_cast<int64_t>(state_.generation), epoch_},
      [&](const Row&) { current = true; }));
  return current ? OkStatus() : Deposed();
}

Status Catalog::Commit(const Change& change, uint64_t generation) {
  const std::lock_guard lock(mutex_);
  const auto next = static_cast<int64_t>(generation);
  Status status = InTransaction([&]() -> Status {
    // This locks the row too, so a takeover comes wholly before or after the write.
    bool current = false;
    RETURN_IF_ERROR(
        database_->Run("UPDATE wfsearch_meta SET generation = $1 "
                       "WHERE identity = $2 AND generation = $3 AND epoch = $4 RETURNING epoch",
                       {next, state_.identity, static_cast<int64_t>(state_.generation), epoch_},
                       [&](const Row&) { current = true; }));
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
  if (status.ok()) state_.generation = generation;
  return status;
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
  for (const auto& [path, reading] : change.readings) {
    RETURN_IF_ERROR(
        reading == StoredReading()
            ? database_->Run(
                  "DELETE FROM wfsearch_readings WHERE space = $1 AND source = $2 AND path = $3",
                  {change.space, source.name, path})
            : database_->Run("INSERT INTO wfsearch_readings VALUES ($1, $2, $3, $4, $5) "
                             "ON CONFLICT (space, source, path) DO UPDATE SET "
                             "needs = excluded.needs, outcome = excluded.outcome",
                             {change.space, source.name, path, reading.needs.Encode(),
                              reading.EncodeOutcome()}));
  }
  for (const auto& [path, is_unsent] : change.unsent) {
    RETURN_IF_ERROR(database_->Run(
        is_unsent ? "INSERT INTO wfsearch_unsent VALUES ($1, $2, $3)"
                  : "DELETE FROM wfsearch_unsent WHERE space = $1 AND source = $2 AND path = $3",
        {change.space, source.name, path}));
  }
  if (change.delete_source)
    return database_->Run("DELETE FROM wfsearch_sources WHERE space = $1 AND name = $2",
                          {change.space, source.name});
  return database_->Run(
      "INSERT INTO wfsearch_sources VALUES ($1, $2, $3, $4, $5, $6, $7, $8) "
      "ON CONFLICT (space, name) DO UPDATE SET "
      "prefix = excluded.prefix, labels = excluded.labels, generation = excluded.generation, "
      "readers = excluded.readers, failed_readers = excluded.failed_readers, "
      "origin = excluded.origin",
      {change.space, source.name, source.prefix, EncodeLabels(source.labels),
       change.keep_etag ? static_cast<int64_t>(source.generation) : generation, source.readers,
       source.failed_readers, source.origin.Encode()});
}

StatusOr<std::unique_ptr<Catalog>> Catalog::OpenSnapshot() const {
  ASSIGN_OR_RETURN(std::unique_ptr<Database> database, database_->OpenSnapshot());
  return std::make_unique<Catalog>(std::move(database));
}

StatusOr<std::vector<std::string>> Catalog::Namespaces() {
  return Select(
      "SELECT space FROM wfsearch_grammars UNION SELECT space FROM wfsearch_sources ORDER BY space",
      {}, ReadName);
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

StatusOr<std::vector<std::string>> Catalog::IdsOfFile(std::string_view space,
                                                      std::string_view source,
                                                      std::string_view path) {
  // With ORDER BY, SQLite would go through all the namespace's ids.
  ASSIGN_OR_RETURN(
      std::vector<std::string> ids,
      Select("SELECT id FROM wfsearch_grammars WHERE space = $1 AND source = $2 AND file = $3",
             {space, source, path}, ReadName));
  std::ranges::sort(ids);
  return ids;
}

StatusOr<std::optional<StoredSource>> Catalog::FindSource(std::string_view space,
                                                          std::string_view name) {
  return First(Select(SelectSources("name = $2"), {space, name}, ReadSource));
}

StatusOr<std::vector<StoredSource>> Catalog::ListSources(std::string_view space,
                                                         std::string_view after, int64_t most) {
  return Select(SelectSources("name > $2 ORDER BY name LIMIT $3"), {space, after, most},
                ReadSource);
}

StatusOr<std::vector<Catalog::SourceName>> Catalog::OutdatedSources(int64_t readers) {
  return Select<SourceName>(
      "SELECT space, name FROM wfsearch_sources WHERE readers < $1 AND failed_readers < $1",
      {readers}, [](const Row& row) {
        return SourceName{std::string(row.Bytes(0)), std::string(row.Bytes(1))};
      });
}

StatusOr<std::vector<std::string>> Catalog::IncompleteSources(std::string_view space) {
  return Select(
      "SELECT source FROM wfsearch_unsent WHERE space = $1 UNION "
      "SELECT name FROM wfsearch_sources WHERE space = $1 AND failed_readers > 0 ORDER BY 1",
      {space}, ReadName);
}

StatusOr<std::vector<std::string>> Catalog::UnsentFiles(std::string_view space,
                                                        std::string_view source) {
  return Select("SELECT path FROM wfsearch_unsent WHERE space = $1 AND source = $2 ORDER BY path",
                {space, source}, ReadName);
}

StatusOr<StoredReading> Catalog::FindReading(std::string_view space, std::string_view source,
                                             std::string_view path) {
  ASSIGN_OR_RETURN(const std::vector<Pair> rows,
                   Select("SELECT needs, outcome FROM wfsearch_readings "
                          "WHERE space = $1 AND source = $2 AND path = $3",
                          {space, source, path}, ReadPair));
  return rows.empty() ? StoredReading() : StoredReading::Decode(rows[0].first, rows[0].second);
}

StatusOr<std::map<std::string, Needs>> Catalog::ListNeeds(std::string_view space,
                                                          std::string_view source) {
  ASSIGN_OR_RETURN(const std::vector<Pair> rows,
                   Select("SELECT path, needs FROM wfsearch_readings "
                          "WHERE space = $1 AND source = $2 AND length(needs) > 0",
                          {space, source}, ReadPair));
  std::map<std::string, Needs> needs;
  for (const auto& [path, bytes] : rows) {
    ASSIGN_OR_RETURN(needs[path], Needs::Decode(bytes));
  }
  return needs;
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
