// How a restore knows its own unfinished work. It takes many writes, so each of its namespaces has
// an empty source, labelled with the export's hash, from before the first until after the last.

#pragma once

#include <map>
#include <string>

#include "cli/connection.h"

namespace wfsearch::cli {

Status DeleteSourceIfAny(Connection& connection, const std::string& space, std::string_view name);

class RestoreMarks {
 public:
  static constexpr std::string_view kSource = "wfsearch-unfinished-restore";

  RestoreMarks(Connection& connection, std::string hash)
      : connection_(connection), hash_(std::move(hash)) {}

  // Call it first, for each namespace to be restored.
  Status Read(const std::string& space);
  bool Had(const std::string& space) const { return had_.at(space); }
  // Only marks were left to remove.
  bool is_finished() const { return is_finished_; }

  Status Begin();
  Status Finish();

 private:
  Status Write(const std::string& space, const char* state);

  Connection& connection_;
  std::string hash_;
  std::map<std::string, bool> had_;
  bool is_finished_ = false;
};

}  // namespace wfsearch::cli
