#include "indexer/catalog/postgres.h"

#include <endian.h>
#include <libpq-fe.h>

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
  explicit Postgres(std::string url) : url_(std::move(url)) {}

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
      RETURN_IF_ERROR(Check(
          {PQprepare(connection_.get(), name.c_str(), sql.c_str(), count, types.data()), PQclear}));
      prepared_[sql] = std::move(name);
    }
    const std::vector<int> formats(count, kBinary);
    const Result result(PQexecPrepared(connection_.get(), prepared_[sql].c_str(), count,
                                       values.data(), lengths.data(), formats.data(), kBinary),
                        PQclear);
    RETURN_IF_ERROR(Check(result));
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
    // The server must notice a dead writer too, to free the lock; and must not acknowledge early.
    return Check({PQexec(connection_.get(),
                         "SET tcp_keepalives_idle = 5; SET tcp_keepalives_interval = 5; SET "
                         "tcp_keepalives_count = 3; "
                         "SELECT set_config('synchronous_commit', 'on', false) WHERE "
                         "current_setting('synchronous_commit') = 'off'"),
                  PQclear});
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
  std::unique_ptr<PGconn, void (*)(PGconn*)> connection_{nullptr, PQfinish};
  std::map<std::string, std::string> prepared_;
  bool failed_ = false;
};

}  // namespace

StatusOr<std::unique_ptr<Database>> OpenPostgres(const std::string& url) {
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
  return std::make_unique<Postgres>(url);
}

}  // namespace wfsearch
