#include <sqlite3.h>
#include <unistd.h>

#include <map>

#include "common/grammar/link.h"
#include "indexer/catalog/database.h"

namespace wfsearch {
namespace {

class SqliteRow : public Database::Row {
 public:
  explicit SqliteRow(sqlite3_stmt* statement) : statement_(statement) {}
  int64_t Integer(int column) const override { return sqlite3_column_int64(statement_, column); }
  std::string_view Bytes(int column) const override {
    const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_, column));
    return {bytes, static_cast<size_t>(sqlite3_column_bytes(statement_, column))};
  }

 private:
  sqlite3_stmt* statement_;
};

class Sqlite : public Database {
 public:
  Sqlite(sqlite3* connection, Path file)
      : connection_(connection, sqlite3_close), file_(std::move(file)) {}

  Status Run(const std::string& sql, std::initializer_list<Value> parameters,
             const OnRow& on_row) override {
    auto cached = statements_.find(sql);
    if (cached == statements_.end()) {
      sqlite3_stmt* prepared = nullptr;
      if (sqlite3_prepare_v2(connection_.get(), sql.c_str(), -1, &prepared, nullptr) != SQLITE_OK)
        return Failure();
      cached = statements_.try_emplace(sql, prepared, sqlite3_finalize).first;
    }
    sqlite3_stmt* statement = cached->second.get();
    int position = 0;
    for (const Value& value : parameters) {
      if (const auto* bytes = std::get_if<std::string_view>(&value)) {
        // A null pointer would bind NULL.
        sqlite3_bind_blob64(statement, ++position, bytes->empty() ? "" : bytes->data(),
                            bytes->size(), SQLITE_STATIC);
      } else {
        sqlite3_bind_int64(statement, ++position, std::get<int64_t>(value));
      }
    }
    int result = 0;
    while ((result = sqlite3_step(statement)) == SQLITE_ROW) {
      if (on_row) on_row(SqliteRow(statement));
    }
    const Status status = result == SQLITE_DONE ? OkStatus() : Failure();
    sqlite3_reset(statement);
    return status;
  }

  // The lock on the data folder already keeps other writers out.
  StatusOr<bool> TryLock() override { return true; }
  void Unlock() override {}

  StatusOr<std::unique_ptr<Database>> OpenSnapshot() const override {
    ASSIGN_OR_RETURN(std::unique_ptr<Database> other, OpenSqliteToRead(file_));
    RETURN_IF_ERROR(other->Run("BEGIN"));
    return other;
  }

  StatusOr<bool> HasTable(std::string_view name) override {
    bool found = false;
    RETURN_IF_ERROR(Run("SELECT 1 FROM sqlite_master WHERE name = CAST($1 AS TEXT)", {name},
                        [&](const Row&) { found = true; }));
    return found;
  }

  Status Failure() const {
    const int code = sqlite3_errcode(connection_.get());
    const bool damaged = code == SQLITE_CORRUPT || code == SQLITE_NOTADB;
    return Error(code == SQLITE_FULL ? Code::kResourceExhausted
                 : damaged           ? Code::kDataLoss
                                     : Code::kUnavailable,
                 "catalog {}: {}", file_.string(), sqlite3_errmsg(connection_.get()));
  }

 private:
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
  std::map<std::string, std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>> statements_;
  Path file_;
};

// `how` is the query of SQLite's URI.
StatusOr<std::unique_ptr<Database>> Connect(const Path& file, std::string_view how) {
  sqlite3* connection = nullptr;
  const std::string uri = fmt::format(
      "file://{}?{}", PercentEncoded(std::filesystem::absolute(file).string(), "/"), how);
  const int result = sqlite3_open_v2(
      uri.c_str(), &connection,
      SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_URI, nullptr);
  auto database = std::make_unique<Sqlite>(connection, file);
  if (result != SQLITE_OK) return database->Failure();
  sqlite3_busy_timeout(connection, 5000);
  return database;
}

}  // namespace

StatusOr<std::unique_ptr<Database>> OpenSqliteToRead(const Path& file) {
  // A reader needs the log's files, and makes them if it can. Only one that may write removes them.
  const bool has_log = access((file.string() + "-wal").c_str(), F_OK) == 0;
  const bool may_write =
      access(file.c_str(), W_OK) == 0 && access(file.parent_path().c_str(), W_OK) == 0;
  return Connect(file, has_log ? "mode=ro" : may_write ? "mode=rw" : "mode=ro&immutable=1");
}

StatusOr<std::unique_ptr<Database>> OpenSqlite(const Path& file) {
  ASSIGN_OR_RETURN(std::unique_ptr<Database> database, Connect(file, "mode=rwc"));
  // FULL syncs the log at each commit, so an acknowledged write survives a power cut.
  for (const char* pragma :
       {"PRAGMA page_size = 16384", "PRAGMA journal_mode = WAL", "PRAGMA synchronous = FULL",
        "PRAGMA journal_size_limit = 67108864", "PRAGMA temp_store = MEMORY"}) {
    RETURN_IF_ERROR(database->Run(pragma, {}, nullptr));
  }
  return database;
}

}  // namespace wfsearch
