#include "cli/intake/trs_tools.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <simdjson.h>

#include <algorithm>

#include "common/base/one_of.h"
#include "common/text/unicode.h"
#include "common/text/versions.h"
#include "common/text/words.h"

namespace wfsearch::cli {
namespace {

using Json = simdjson::simdjson_result<simdjson::dom::element>;

// Empty unless it is a string or a number.
std::string TextOf(const Json& json) {
  if (json.is_string()) return std::string(json.get_string().value_unsafe());
  return json.is_number() ? simdjson::minify(json.value_unsafe()) : "";
}

// Anything else is a list of one.
std::vector<Json> ItemsOf(const Json& json) {
  if (!json.is_array()) return {json};
  std::vector<Json> items;
  const simdjson::dom::array array = json.get_array().value_unsafe();
  for (simdjson::dom::element item : array) items.emplace_back(std::move(item));  // NOLINT
  return items;
}

void AddVersion(const Json& json, const std::string& tool_changed, TrsTool& tool) {
  const std::string id = TextOf(json["id"]);
  TrsVersion version{.is_numbered = !id.empty() && !id.starts_with(tool.id + ":"),
                     .name = TextOf(json["name"]),
                     .url = TextOf(json["url"]),
                     .changed = TextOf(json["meta_version"])};
  version.key = version.is_numbered ? id : version.name;
  if (version.changed.empty()) version.changed = tool_changed;
  version.is_frozen = json["is_production"].is_bool() && json["is_production"].get_bool().value();
  for (const Json& author : ItemsOf(json["author"])) version.authors.push_back(TextOf(author));
  for (const Json& type : ItemsOf(json["descriptor_type"])) {
    version.type = TextOf(type);
    if (IsOneOf(version.type, {"CWL", "WDL", "NFL", "GALAXY", "GXFORMAT2", "SMK"}))
      return tool.versions.push_back(std::move(version));
  }
}

// Dockstore does not tell tags from branches, so it goes by their names.
struct Standing {
  enum Kind : uint8_t { kBranch, kTip, kNumber, kWorded, kPrerelease, kRelease, kOwnRelease };

  Standing(const TrsTool& tool, std::string_view name) : release(name) {
    // A repository of many pipelines tags each apart, as in Optimus_v5.8.0.
    const std::vector<std::string> id = absl::StrSplit(tool.id, '/');
    const std::string own = id.size() > 4 && id[3] != id[4] ? Letters(id[4]) : "";
    const size_t cut = name.find_last_of("_-/@");
    if (cut != std::string_view::npos && !own.empty() && Letters(name.substr(0, cut)) == own &&
        IsRelease(name.substr(cut + 1))) {
      release.remove_prefix(cut + 1);
      kind = kOwnRelease;
    } else if (!IsRelease(name)) {
      kind = IsTip(name) ? kTip : kBranch;
    } else if (std::ranges::all_of(name, absl::ascii_isdigit)) {
      kind = kNumber;  // It may be an issue's.
    } else if (std::ranges::count_if(name.substr(0, 2), absl::ascii_isalpha) == 2) {
      kind = kWorded;  // As release-2.0, which is often the branch that prepares one.
    } else {
      kind = IsPrerelease(name) ? kPrerelease : kRelease;
    }
  }

  Kind kind;
  std::string_view release;
};

}  // namespace

const TrsVersion& TrsTool::Newest() const {
  return *std::ranges::min_element(versions, [&](const TrsVersion& left, const TrsVersion& right) {
    if (left.is_numbered) return IsLater(left.key, right.key);
    const Standing first(*this, left.name);
    const Standing second(*this, right.name);
    if (first.kind != second.kind) return first.kind > second.kind;
    return first.kind > Standing::kTip ? IsLaterVersion(first.release, second.release)
                                       : IsLater(left.changed, right.changed);
  });
}

// A page may have more values than ParseJson takes.
StatusOr<std::vector<TrsTool>> ReadTools(const std::string& json, bool is_one) {
  simdjson::dom::parser parser;
  const Json page = parser.parse(json);
  if (page.error() != simdjson::SUCCESS)
    return Invalid("the answer is not JSON: {}", simdjson::error_message(page.error()));
  if (is_one ? !page.is_object() : !page.is_array())
    return Invalid("the answer is not {}", is_one ? "a tool" : "a list of tools");
  std::vector<TrsTool> tools;
  for (const Json& item : ItemsOf(page)) {
    TrsTool tool{TextOf(item["id"]), TextOf(item["name"]), TextOf(item["description"]),
                 TextOf(item["url"])};
    if (tool.id.empty() ||
        !IsOneOf(AsciiLower(TextOf(item["toolclass"]["name"])), {"", "workflow"}))
      continue;
    for (const Json& version : ItemsOf(item["versions"]))
      AddVersion(version, TextOf(item["meta_version"]), tool);
    tools.push_back(std::move(tool));
  }
  return tools;
}

}  // namespace wfsearch::cli
