#include "cli/intake/trs.h"

#include <absl/strings/str_split.h>
#include <absl/strings/strip.h>

#include <set>

#include "common/base/bytes.h"
#include "common/base/limits.h"
#include "common/grammar/link.h"
#include "common/text/unicode.h"
#include "common/text/versions.h"

namespace wfsearch::cli {
namespace {

constexpr size_t kMostPages = 100'000;
constexpr size_t kLongestName = 120;  // In characters, which is within the limit in bytes.

std::string Tidy(std::string_view text) {
  return Printable(Shorten(Trim(text), kLongestName)).substr(0, limits::kIdBytes / 2);
}

std::string NameOf(const TrsVersion& version) {
  return Tidy(IsRelease(version.name) ? version.name : version.key);
}

// Dockstore's ids are #workflow/HOST/OWNER/REPOSITORY[/NAME].
std::optional<Url> RepositoryOf(const TrsTool& tool, const TrsVersion& version) {
  const std::vector<std::string> id = absl::StrSplit(tool.id, '/');
  if (!tool.id.starts_with(kDockstoreMark) || id.size() < 4) return std::nullopt;
  return Url{.scheme = "https",
             .host = AsciiLower(id[1]),
             .path = "/" + PercentEncoded(id[2]) + "/" + PercentEncoded(id[3]),
             .fragment = version.name};
}

}  // namespace

Registry::Registry(const Url& url, bool all_versions, Downloader& downloader)
    : url_(url), address_(url.Shown()), all_versions_(all_versions), downloader_(downloader) {
  while (address_.ends_with('/')) address_.pop_back();
  address_ = std::string(absl::StripSuffix(address_, "/tools"));
}

std::string Registry::AddressOf(const TrsTool& tool, const TrsVersion& version) const {
  return fmt::format("{}/tools/{}/versions/{}/{}", address_, PercentEncoded(tool.id),
                     PercentEncoded(version.key), version.type);
}

// For a person. By the specification, a `url` is that of the JSON.
std::string Registry::PageOf(const TrsTool& tool, const TrsVersion& version) const {
  for (const std::string& link : {version.url, tool.url}) {
    const bool is_json =
        link.starts_with(address_ + "/tools/") ||
        (link.find("/ga4gh/") != std::string::npos && link.find("/tools/") != std::string::npos);
    if (!link.empty() && !is_json && CheckLink(link).ok()) return link;
  }
  if (!tool.id.starts_with(kDockstoreMark)) return "";
  const std::string page = fmt::format("{}/workflows/{}:{}", url_.Server(),
                                       PercentEncoded(tool.id.substr(kDockstoreMark.size()), "/"),
                                       PercentEncoded(version.name, "/"));
  return CheckLink(page).ok() ? page : "";
}

RegistryEntry Registry::EntryOf(const TrsTool& tool, const TrsVersion& version) const {
  const std::string name =
      tool.id.substr(tool.id.starts_with(kDockstoreMark) ? kDockstoreMark.size() : 0);
  const std::string pipeline = Printable(Shorten(url_.host + "/" + name, 250));
  RegistryEntry entry{
      .shown = Printable(tool.id + (all_versions_ ? " " + version.key : "")),
      .source = pipeline + (all_versions_ ? "@" + Printable(Shorten(version.key, 60)) : ""),
      .address = AddressOf(tool, version),
      .repository = RepositoryOf(tool, version),
      .changes_unannounced = version.changed.empty() && !version.is_frozen,
      // WorkflowHub gives the newest version's descriptors, whichever is asked for.
      .has_descriptors = !version.is_numbered || &version == &tool.Newest(),
      .origin = {.link = PageOf(tool, version),
                 .pipeline = pipeline,
                 .version = NameOf(version),
                 .title = Tidy(tool.name),
                 .description = Shorten(tool.description, limits::kProseBytes / 4),
                 .registry = address_}};
  for (const std::string& author : version.authors) {
    if (!Tidy(author).empty() && entry.origin.authors.size() < limits::kLabels)
      entry.origin.authors.push_back(Tidy(author));
  }
  entry.origin.revision = Hex(Hash(entry.origin.Encode() + entry.address + version.changed));
  return entry;
}

std::vector<RegistryEntry> Registry::EntriesOf(const TrsTool& tool) const {
  std::vector<RegistryEntry> entries;
  if (!all_versions_ && !tool.versions.empty()) entries.push_back(EntryOf(tool, tool.Newest()));
  for (const TrsVersion& version : tool.versions) {
    if (all_versions_) {
      entries.push_back(EntryOf(tool, version));
    } else if (NameOf(version) != entries[0].origin.version) {
      entries[0].others[NameOf(version)] = AddressOf(tool, version);
    }
  }
  return entries;
}

Registry::Listing Registry::ListBy(size_t page_size, const std::function<void(size_t)>& on_page) {
  Listing listing;
  std::set<std::string> ids;
  const auto read_page = [&](std::string& address) -> Status {
    ASSIGN_OR_RETURN(const Downloader::Page page, downloader_.Get(address, "application/json"));
    ASSIGN_OR_RETURN(const std::vector<TrsTool> tools, ReadTools(page.body, /*is_one=*/false));
    for (const TrsTool& tool : tools) {
      listing.unreadable += tool.versions.empty() ? 1 : 0;
      for (RegistryEntry& entry : EntriesOf(tool)) {
        if (ids.insert(entry.source).second) listing.entries.push_back(std::move(entry));
      }
    }
    address.clear();
    if (page.next_page.empty()) return OkStatus();
    ASSIGN_OR_RETURN(address, downloader_.Follow(page.address, page.next_page));
    return OkStatus();
  };
  std::set<std::string> seen;
  for (std::string address =
           fmt::format("{}/tools?toolClass=Workflow&limit={}", address_, page_size);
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

// It starts over for smaller pages, since an offset may count pages.
Registry::Listing Registry::List(const std::function<void(size_t)>& on_page) {
  for (size_t page_size = 100;; page_size /= 10) {
    Listing listing = ListBy(page_size, on_page);
    if (!absl::IsOutOfRange(listing.status) || page_size == 1) return listing;
  }
}

StatusOr<std::vector<RegistryEntry>> Registry::LookUp(const std::string& pipeline) {
  const std::string name = pipeline.substr(std::min(pipeline.size(), url_.host.size() + 1));
  for (const std::string& id : {std::string(kDockstoreMark) + name, name}) {
    const StatusOr<Downloader::Page> page =
        downloader_.Get(address_ + "/tools/" + PercentEncoded(id), "application/json");
    if (absl::IsNotFound(page.status()) || absl::IsPermissionDenied(page.status()) ||
        absl::IsFailedPrecondition(page.status()))
      continue;
    RETURN_IF_ERROR(page.status());
    ASSIGN_OR_RETURN(const std::vector<TrsTool> tools, ReadTools(page->body, /*is_one=*/true));
    if (!tools.empty()) return EntriesOf(tools[0]);
  }
  return std::vector<RegistryEntry>();
}

}  // namespace wfsearch::cli
