#include "indexer/catalog/postgres.h"

#include <endian.h>
#include <libpq-fe.h>
#include <poll.h>

#include <cstring>
#include <map>
#include <vector>

#include "common/text/unicode.h"

namespace wfsearch {
namespace {

using Result = std::unique_ptr<PGresult, void (*)(PGresult*)>;

constexpr Oid kBytea = 17;
constexpr Oid kBigint = 20;
constexpr int kBinary = 1;

class PostgresRow : public Database::Row {
 public:
  PostgresRow(const PGresult* result, int row) : result_(result), row_(row) {}
  int64_t Integer(int column) const override {
    uint64_t value = 0;
    std::memcpy(&value, PQgetvalue(result_, row_, column),
                std::min(sizeof value, Bytes(column).size()));
    return static_cast<int64_t>(be64toh(value));
  }
  std::string_view Bytes(int column) const override {
    return {PQgetvalue(result_, row_, column),
            static_cast<size_t>(PQgetlength(result_, row_, column))};
  }

 private:
  const PGresult* result_;
  int row_;
};

class Postgres : public Database {
 public:
  Postgres(std::string url, std::chrono::milliseconds timeout)
      : url_(std::move(url)), timeout_ms_(static_cast<int>(timeout.count())) {}

  Status Run(const std::string& sql, std::initializer_list<Value> parameters,
             const OnRow& on_row) override {
    // Only TryLock connects, since a new connection does not have the lock.
    if (!Connected()) return Error(Code::kUnavailable, "the connection to PostgreSQL is lost");
    std::vector<uint64_t> integers;
    integers.reserve(parameters.size());
    std::vector<Oid> types;
    std::vector<const char*> values;
    std::vector<int> lengths;
    for (const Value& value : parameters) {
      const auto* bytes = std::get_if<std::string_view>(&value);
      types.push_back(bytes != nullptr ? kBytea : kBigint);
      lengths.push_back(static_cast<int>(bytes != nullptr ? bytes->size() : sizeof(uint64_t)));
      if (bytes != nullptr) {
        values.push_back(bytes->empty() ? "" : bytes->data());
      } else {
        values.push_back(reinterpret_cast<const char*>(
            &integers.emplace_back(htobe64(std::get<int64_t>(value)))));
      }
    }
    const auto count = static_cast<int>(values.size());
    if (!prepared_.contains(sql)) {
      std::string name = fmt::format("s{}", prepared_.size());
      RETURN_IF_ERROR(
          Await(PQsendPrepare(connection_.get(), name.c_str(), sql.c_str(), count, types.data()))
              .status());
      prepared_[sql] = std::move(name);
    }
    const std::vector<int> formats(count, kBinary);
    ASSIGN_OR_RETURN(
        const Result result,
        Await(PQsendQueryPrepared(connection_.get(), prepared_[sql].c_str(), count, values.data(),
                                  lengths.data(), formats.data(), kBinary)));
    for (int row = 0; on_row && row < PQntuples(result.get()); ++row)
      on_row(PostgresRow(result.get(), row));
    return OkStatus();
  }

  StatusOr<bool> TryLock() override {
    // After a failure there is no telling what state the session is in.
    if (std::exchange(failed_, false) || !Connected()) {
      RETURN_IF_ERROR(Connect());
    }
    bool locked = false;
    RETURN_IF_ERROR(
        Run("SELECT pg_try_advisory_lock(hashtext('wfsearch'), hashtext(coalesce(current_schema(), "
            "'')))::int::bigint",
            {}, [&](const Row& row) { locked = row.Integer(0) != 0; }));
    return locked;
  }

  void Unlock() override { connection_.reset(); }

  StatusOr<std::unique_ptr<Database>> OpenSnapshot() const override {
    auto other = std::make_unique<Postgres>(url_, std::chrono::milliseconds(timeout_ms_));
    RETURN_IF_ERROR(other->Connect());
    // It holds no lock that a writer needs, and whoever reads an export may be slow.
    for (const char* sql : {"SET idle_in_transaction_session_timeout = 0",
                            "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"})
      RETURN_IF_ERROR(other->Run(sql, {}, nullptr));
    return other;
  }

  StatusOr<bool> HasTable(std::string_view name) override {
    bool found = false;
    RETURN_IF_ERROR(Run("SELECT 1 WHERE to_regclass(convert_from($1, 'UTF8')) IS NOT NULL", {name},
                        [&](const Row&) { found = true; }));
    return found;
  }

 private:
  bool Connected() const { return connection_ && PQstatus(connection_.get()) == CONNECTION_OK; }

  Status Connect() {
    // These notice a dead peer within about 20 seconds. The URL comes last, and so overrides them.
    const char* const keys[] = {"connect_timeout",
                                "keepalives_idle",
                                "keepalives_interval",
                                "tcp_user_timeout",
                                "application_name",
                                "dbname",
                                nullptr};
    const char* const values[] = {"5",          "5",    "5", "20000", "wfsearch-indexer",
                                  url_.c_str(), nullptr};
    connection_.reset();
    connection_.reset(PQconnectdbParams(keys, values, 1));
    prepared_.clear();
    if (!Connected())
      return Error(Code::kUnavailable, "cannot connect to PostgreSQL: {}",
                   Trim(PQerrorMessage(connection_.get())));
    PQsetNoticeProcessor(connection_.get(), [](void*, const char*) {}, nullptr);
    PQsetnonblocking(connection_.get(), 1);
    // The server must notice a dead or frozen writer too, to free the lock; and must not
    // acknowledge early.
    const std::string settings = fmt::format(
        "SET tcp_keepalives_idle = 5; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = "
        "3; "
        "SELECT set_config(name, '{}', false) FROM pg_settings WHERE name IN "
        "('idle_session_timeout', 'idle_in_transaction_session_timeout', 'tcp_user_timeout'); "
        "SELECT set_config('synchronous_commit', 'on', false) "
        "WHERE current_setting('synchronous_commit') = 'off'",
        timeout_ms_);
    return Await(PQsendQuery(connection_.get(), settings.c_str())).status();
  }

  // The last result of what was just sent. libpq's own calls would wait for ever.
  StatusOr<Result> Await(int was_sent) {
    PGconn* connection = connection_.get();
    Result last(nullptr, PQclear);
    while (was_sent != 0) {
      const int unsent = PQflush(connection);
      if (unsent == 0 && PQisBusy(connection) == 0) {
        PGresult* next = PQgetResult(connection);
        if (next == nullptr) break;
        last.reset(next);
        continue;
      }
      pollfd wanted{PQsocket(connection),
                    static_cast<int16_t>(unsent > 0 ? POLLIN | POLLOUT : POLLIN)};
      const int ready = unsent < 0 ? 1 : poll(&wanted, 1, timeout_ms_);
      if (ready != 0 && unsent >= 0 && PQconsumeInput(connection) != 0) continue;
      const Status lost =
          ready == 0
              ? Error(Code::kUnavailable, "PostgreSQL has not answered for {} ms", timeout_ms_)
              : Error(Code::kUnavailable, "PostgreSQL: {}", Trim(PQerrorMessage(connection)));
      connection_.reset();
      return lost;
    }
    RETURN_IF_ERROR(Check(last));
    return last;
  }

  Status Check(const Result& result) {
    if (const ExecStatusType outcome = PQresultStatus(result.get());
        outcome == PGRES_COMMAND_OK || outcome == PGRES_TUPLES_OK)
      return OkStatus();
    failed_ = true;
    const char* state = PQresultErrorField(result.get(), PG_DIAG_SQLSTATE);
    const char* message = PQresultErrorField(result.get(), PG_DIAG_MESSAGE_PRIMARY);
    const bool disk_full = state != nullptr && std::string_view(state) == "53100";
    return Error(disk_full ? Code::kResourceExhausted : Code::kUnavailable, "PostgreSQL: {}",
                 Trim(message != nullptr ? message : PQerrorMessage(connection_.get())));
  }

  std::string url_;
  int timeout_ms_;
  std::unique_ptr<PGconn, void (*)(PGconn*)> connection_{nullptr, PQfinish};
  std::map<std::string, std::string> prepared_;
  bool failed_ = false;
};

}  // namespace

StatusOr<std::unique_ptr<Database>> OpenPostgres(const std::string& url,
                                                 std::chrono::milliseconds timeout) {
  const bool has_scheme = url.starts_with("postgresql://") || url.starts_with("postgres://");
  // With a bare @ or / in it, part of the password would be taken for the host, and be logged.
  const size_t last_at = url.rfind('@');
  const bool is_clear =
      last_at == std::string::npos || url.find_first_of("@/", url.find("://") + 3) == last_at;
  PQconninfoOption* parsed =
      has_scheme && is_clear ? PQconninfoParse(url.c_str(), nullptr) : nullptr;
  if (parsed == nullptr)
    return Invalid(
        "the catalog is not a valid postgresql:// URL; write @ and / in a password as %40 and %2F");
  PQconninfoFree(parsed);
  return std::make_unique<Postgres>(url, timeout);
}

}  // namespace wfsearch
