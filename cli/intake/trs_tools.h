// What a registry's listing says of its tools, and which version of one is the newest.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"

namespace wfsearch::cli {

struct TrsVersion {
  std::string key;  // Dockstore knows a version by its name, and WorkflowHub by a number.
  bool is_numbered = false;
  std::string name;
  std::string type;
  std::string url;
  std::string changed;  // Empty if the registry does not say.
  bool is_frozen = false;
  std::vector<std::string> authors;
};

struct TrsTool {
  const TrsVersion& Newest() const;

  std::string id;
  std::string name;
  std::string description;
  std::string url;
  std::vector<TrsVersion> versions;  // Those in a language that is read.
};

inline constexpr std::string_view kDockstoreMark = "#workflow/";

// The workflows in a page of tools, or with `is_one` in the answer for a single tool.
StatusOr<std::vector<TrsTool>> ReadTools(const std::string& json, bool is_one);

}  // namespace wfsearch::cli
