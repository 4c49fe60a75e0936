#include "cli/intake/trs.h"

#include <absl/strings/strip.h>

#include <algorithm>
#include <set>

#include "cli/intake/archive.h"
#include "common/base/bytes.h"
#include "common/base/limits.h"
#include "common/base/one_of.h"
#include "common/grammar/link.h"
#include "common/text/unicode.h"
#include "common/text/versions.h"
#include "indexer/languages/documents/document.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::cli {
namespace {

constexpr size_t kMostPages = 100'000;
constexpr size_t kLongestName = 120;  // In characters, which is within the limit in bytes.

std::string Tidy(const Value& text) {
  return Printable(Shorten(Trim(text.text), kLongestName)).substr(0, limits::kIdBytes / 2);
}

// Empty if it has none that is read.
std::string TypeOf(const Value& version) {
  for (const Value& type : version["descriptor_type"].items) {
    if (IsOneOf(type.text, {"CWL", "WDL", "NFL", "GALAXY", "GXFORMAT2", "SMK"})) return type.text;
  }
  return "";
}

// Dockstore knows a version by its name, and WorkflowHub by a number.
bool GoesByName(const Value& tool, const Value& version) {
  return version["id"].text.starts_with(tool["id"].text + ":") || version["id"].is_null();
}

// Branches come and go, so releases are preferred to them.
bool IsNewer(const Value& tool, const Value& left, const Value& right) {
  if (!GoesByName(tool, left)) return IsLater(left["id"].text, right["id"].text);
  const std::string& first = left["name"].text;
  const std::string& second = right["name"].text;
  if (IsRelease(first) != IsRelease(second)) return IsRelease(first);
  const auto is_tip = [](const std::string& name) { return !IsLaterVersion("", name); };
  if (IsRelease(first) || is_tip(first) != is_tip(second)) return IsLaterVersion(first, second);
  return IsLater(left["meta_version"].text, right["meta_version"].text);
}

// The member that a list of files calls `primary`. That list may start in the member's own folder.
std::string FindPrimary(const Tree& tree, const std::string& primary, const Value& listed) {
  std::pair<size_t, std::string> best;
  for (const auto& [path, file] : tree.files) {
    if (FileName(path) != FileName(primary)) continue;
    std::set<std::string> explained;
    for (const Value& other : listed.items) {
      const std::string named = ResolvePath(path, other["path"].text).value_or("");
      if (tree.files.contains(named)) explained.insert(named);
    }
    size_t fit = 2 * explained.size() + (path == primary ? 2 : 1);
    if (primary.find('/') != std::string::npos && ("/" + primary).ends_with("/" + path))
      fit = SIZE_MAX;
    if (fit > best.first) best = {fit, path};
  }
  return best.second;
}

}  // namespace

Registry::Registry(const Url& url, Downloader& downloader)
    : address_(url.Shown()), host_(url.host), downloader_(downloader) {
  while (address_.ends_with('/')) address_.pop_back();
  address_ = std::string(absl::StripSuffix(address_, "/tools"));
}

Registry::Listing Registry::List(bool all_versions, const std::function<void(size_t)>& on_page) {
  Listing listing;
  std::set<std::string> sources;
  const auto add = [&](const Value& tool, const Value& version) {
    const std::string& id = tool["id"].text;
    const bool by_name = GoesByName(tool, version);
    const std::string key = version[by_name ? "name" : "id"].text;
    const std::string pipeline =
        Printable(Shorten(host_ + "/" + std::string(absl::StripPrefix(id, "#workflow/")), 250));
    Entry entry{
        .shown = Printable(id + (all_versions ? " " + key : "")),
        .source = pipeline + (all_versions ? "@" + Printable(Shorten(key, 60)) : ""),
        .files = fmt::format("{}/tools/{}/versions/{}/{}/files", address_, PercentEncoded(id),
                             PercentEncoded(key), TypeOf(version)),
        .origin = {.pipeline = pipeline,
                   .version = by_name || IsRelease(version["name"].text) ? Tidy(version["name"])
                                                                         : Tidy(version["id"]),
                   .title = Tidy(tool["name"]),
                   .description = Shorten(tool["description"].text, limits::kProseBytes / 4),
                   .registry = address_}};
    for (const Value* place : {&tool["url"], &version["url"]}) {
      if (entry.origin.link.empty() && CheckLink(place->text).ok()) entry.origin.link = place->text;
    }
    for (const Value& author :
         version["author"].is_list() ? version["author"].items : std::vector{version["author"]}) {
      if (!Tidy(author).empty() && entry.origin.authors.size() < limits::kLabels)
        entry.origin.authors.push_back(Tidy(author));
    }
    // WorkflowHub has no time of change, but never changes a version.
    entry.origin.revision =
        Hex(Hash(entry.origin.Encode() + entry.files +
                 (version["meta_version"].is_null() ? tool : version)["meta_version"].text));
    if (sources.insert(entry.source).second) listing.entries.push_back(std::move(entry));
  };
  const auto read_page = [&](std::string& address) -> Status {
    ASSIGN_OR_RETURN(const Downloader::Page page, downloader_.Get(address, "application/json"));
    ASSIGN_OR_RETURN(const Value tools, ParseJson("the answer", page.body));
    if (!tools.is_list()) return Invalid("the answer is not a list of tools");
    for (const Value& tool : tools.items) {
      const Value& kind = tool["toolclass"]["name"];
      if (tool["id"].text.empty() || (!kind.is_null() && AsciiLower(kind.text) != "workflow"))
        continue;
      std::vector<const Value*> versions;
      for (const Value& version : tool["versions"].items) {
        if (!TypeOf(version).empty()) versions.push_back(&version);
      }
      if (!all_versions && !versions.empty())
        versions = {*std::ranges::min_element(versions, [&](const Value* left, const Value* right) {
          return IsNewer(tool, *left, *right);
        })};
      listing.unreadable += versions.empty() ? 1 : 0;
      for (const Value* version : versions) add(tool, *version);
    }
    address.clear();
    if (page.next_page.empty()) return OkStatus();
    ASSIGN_OR_RETURN(address, downloader_.Follow(page.address, page.next_page));
    return OkStatus();
  };
  std::set<std::string> seen;
  for (std::string address = address_ + "/tools?toolClass=Workflow";
       !address.empty() && listing.status.ok();) {
    const bool is_new = seen.insert(address).second && seen.size() <= kMostPages;
    if (const Status status = is_new ? read_page(address) : Invalid("its pages never end");
        !status.ok())
      listing.status = Error(status.code(), "cannot list {}, at page {}: {}", address_, seen.size(),
                             Message(status));
    on_page(listing.entries.size());
  }
  return listing;
}

StatusOr<Tree> Registry::Fetch(const Entry& entry) {
  ASSIGN_OR_RETURN(const Downloader::Page list, downloader_.Get(entry.files, "application/json"));
  ASSIGN_OR_RETURN(const Value listed, ParseJson("its list of files", list.body));
  ASSIGN_OR_RETURN(const Downloader::Page zip,
                   downloader_.Get(entry.files + "?format=zip", "application/zip"));
  Tree tree{.shown = entry.shown,
            .source = entry.source,
            .prefix = entry.source + "/",
            .origin = entry.origin};
  RETURN_IF_ERROR(AddArchiveBytes(zip.body, tree));
  for (const Value& file : listed.items) {
    if (file["file_type"].text == "PRIMARY_DESCRIPTOR")
      tree.origin->entry = FindPrimary(tree, file["path"].text, listed);
  }
  // The version that is indexed already is better than a broken one.
  if (tree.files.contains(tree.origin->entry)) {
    RETURN_IF_ERROR(tree.ReadAlone(tree.origin->entry).status);
  }
  if (tree.files.empty() &&
      std::ranges::all_of(tree.unsent, [](const auto& one) { return one.second.refusal.ok(); }))
    return Invalid("it has no workflow file");
  return tree;
}

}  // namespace wfsearch::cli
