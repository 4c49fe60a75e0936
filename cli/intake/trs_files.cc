#include "cli/intake/trs_files.h"

#include <algorithm>

#include "cli/intake/archive.h"
#include "cli/intake/git.h"
#include "cli/intake/members.h"
#include "common/base/bytes.h"
#include "common/grammar/link.h"
#include "indexer/languages/documents/document.h"

namespace wfsearch::cli {
namespace {

bool IsPrimary(const Value& file) { return file["file_type"].text == "PRIMARY_DESCRIPTOR"; }

// The member that a list of files calls primary. That list may start in the member's own folder.
std::string FindPrimary(const Tree& tree, const Value& listed) {
  const auto file = std::ranges::find_if(listed.items, IsPrimary);
  if (file == listed.items.end()) return "";
  const std::string& primary = (*file)["path"].text;
  std::pair<size_t, std::string> best;
  for (const auto& [path, member] : tree.files) {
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

StatusOr<std::string> GetDescriptor(const std::string& address, Downloader& downloader) {
  ASSIGN_OR_RETURN(const Downloader::Page page, downloader.Get(address, "application/json"));
  ASSIGN_OR_RETURN(const Value wrapper, ParseJson("a descriptor", page.body));
  if (!wrapper["content"].is_string()) return Error(Code::kNotFound, "a descriptor has no content");
  return wrapper["content"].text;
}

Status AddDescriptors(const RegistryEntry& entry, const Value& listed, Downloader& downloader,
                      Tree& tree) {
  Members members;
  for (const Value& file : listed.items) {
    const std::string& written = file["path"].text;
    const std::string path =
        ResolvePath("", written.substr(std::min(written.find_first_not_of('/'), written.size())))
            .value_or("");
    if (path.empty() || !(MayBeRead(path) || file["file_type"].text.ends_with("DESCRIPTOR")) ||
        !members.Wants(path, 0))
      continue;
    StatusOr<std::string> content = GetDescriptor(
        entry.address + "/descriptor" + (IsPrimary(file) ? "" : "/" + PercentEncoded(written)),
        downloader);
    if (absl::IsNotFound(content.status()) && !IsPrimary(file)) content = "";
    RETURN_IF_ERROR(content.status());
    if (!members.WantsRest(path, *content, content->size())) continue;
    if (content->empty()) {
      members.Drop(path);
    } else {
      RETURN_IF_ERROR(members.Add(path, *std::move(content)));
    }
  }
  return members.MoveInto(tree, /*unwrap=*/false);
}

Status AddFiles(const RegistryEntry& entry, const Value& listed, Downloader& downloader,
                Tree& tree) {
  const StatusOr<Downloader::Page> zip =
      downloader.Get(entry.address + "/files?format=zip", "application/zip");
  Status status = zip.ok() ? AddArchiveBytes(zip->body, tree) : zip.status();
  if (status.ok() || !entry.has_descriptors || absl::IsUnavailable(status) ||
      absl::IsResourceExhausted(status))
    return status;
  const Status singly = AddDescriptors(entry, listed, downloader, tree);
  return absl::IsNotFound(singly) ? status : singly;
}

class TreeStore : public NotingStore {
 public:
  TreeStore(const Tree& tree, std::vector<std::string> listed)
      : NotingStore(std::move(listed)), tree_(tree) {}
  bool Has(const std::string& path) const override { return tree_.files.contains(path); }

 private:
  StatusOr<std::string> Bytes(const std::string& path) const override { return tree_.Read(path); }

  const Tree& tree_;
};

// Reads the workflow whose primary file this is, with all that it refers to.
NotingStore::Notes ReadFromPrimary(const Tree& tree, const std::string& primary) {
  // Dockstore knows a Nextflow pipeline by its configuration.
  const bool is_config = Extension(primary) == ".config";
  const std::string folder = primary.substr(0, primary.rfind('/') + 1);
  std::vector<std::string> starts;
  std::vector<std::string> listed;
  for (const auto& [path, file] : tree.files) {
    const bool is_beside = path == folder + std::string(FileName(path));
    const bool starts_here = is_config ? is_beside && Extension(path) == ".nf" : path == primary;
    if (starts_here) starts.push_back(path);
    if (starts_here || MayBeSnakemake(path)) listed.push_back(path);
  }
  return TreeStore(tree, listed).ReadAll(starts);
}

// A repository may hold many pipelines, so only what this one reads is taken.
Status Complete(const Url& url, const Value& listed, const Path& scratch, Tree& tree) {
  Tree all;
  RETURN_IF_ERROR(AddRepository(url, "", scratch, all));
  const std::string primary =
      all.files.contains(tree.origin->entry) ? tree.origin->entry : FindPrimary(all, listed);
  if (primary.empty()) return Invalid("it lacks the primary descriptor");
  NotingStore::Notes notes = ReadFromPrimary(all, primary);
  notes.read.insert(primary);
  std::erase_if(all.files, [&](const auto& file) {
    return !notes.read.contains(file.first) && !tree.files.contains(file.first);
  });
  tree.files = std::move(all.files);
  tree.unsent.clear();
  tree.present.clear();
  for (const auto& [path, file] : tree.files) tree.present.insert(path);
  tree.origin->entry = primary;
  tree.origin->incomplete = notes.has_gap;
  return OkStatus();
}

}  // namespace

StatusOr<EntryFiles> FetchEntry(const RegistryEntry& entry, bool may_use_repository,
                                const Path& scratch, Downloader& downloader) {
  ASSIGN_OR_RETURN(const Downloader::Page list,
                   downloader.Get(entry.address + "/files", "application/json"));
  ASSIGN_OR_RETURN(const Value listed, ParseJson("its list of files", list.body));
  EntryFiles files{{.shown = entry.shown,
                    .source = entry.source,
                    .prefix = entry.source + "/",
                    .spare_prefixes = {entry.source + "~/"},
                    .origin = entry.origin}};
  Tree& tree = files.tree;
  Origin& origin = *tree.origin;
  RETURN_IF_ERROR(AddFiles(entry, listed, downloader, tree));
  origin.entry = FindPrimary(tree, listed);
  const NotingStore::Notes notes = ReadFromPrimary(tree, origin.entry);
  // The version that is indexed already is better than a broken one.
  for (const auto& [path, reading] : notes.readings) {
    if (path == origin.entry || FileName(path) == "main.nf") {
      RETURN_IF_ERROR(reading.status);
    }
  }
  origin.incomplete = notes.has_gap;
  if ((notes.has_gap || notes.readings.empty()) && may_use_repository && entry.repository)
    files.repository = Complete(*entry.repository, listed, scratch, tree);
  if (tree.files.empty() &&
      std::ranges::all_of(tree.unsent, [](const auto& one) { return one.second.refusal.ok(); }))
    return Invalid("it has no workflow file");
  for (const auto& [path, file] : tree.files) {
    if (entry.changes_unannounced)
      origin.revision = Hex(Hash(origin.revision + path + Hex(Hash(file.content.value_or("")))));
  }
  return files;
}

}  // namespace wfsearch::cli
