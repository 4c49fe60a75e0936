// The little that the catalog needs from a SQL database.

#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <variant>

#include "common/base/files.h"
#include "common/base/status.h"

namespace wfsearch {

// Used by one thread at a time.
class Database {
 public:
  // Strings are bytes, stored and compared as such whatever the database's locale.
  using Value = std::variant<int64_t, std::string_view>;

  class Row {
   public:
    virtual ~Row() = default;
    virtual int64_t Integer(int column) const = 0;
    virtual std::string_view Bytes(int column) const = 0;
  };
  using OnRow = std::function<void(const Row&)>;

  virtual ~Database() = default;

  // `sql` is a literal in the program, with parameters $1, $2, ... in order of first use.
  virtual Status Run(const std::string& sql, std::initializer_list<Value> parameters,
                     const OnRow& on_row) = 0;
  Status Run(const std::string& sql, std::initializer_list<Value> parameters = {}) {
    return Run(sql, parameters, nullptr);
  }

  // Tries to become the only writer, connecting again if need be. The right lasts as long as the
  // connection does.
  virtual StatusOr<bool> TryLock() = 0;
  virtual void Unlock() = 0;

  // Another connection, which reads all as of one moment and holds up no write. Any thread may
  // call this.
  virtual StatusOr<std::unique_ptr<Database>> OpenSnapshot() const = 0;

  virtual StatusOr<bool> HasTable(std::string_view name) = 0;
};

StatusOr<std::unique_ptr<Database>> OpenSqlite(const Path& file);
// It changes no file, leaves none behind, and works in a folder that cannot be written to.
StatusOr<std::unique_ptr<Database>> OpenSqliteToRead(const Path& file);

}  // namespace wfsearch
