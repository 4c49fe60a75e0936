#include "indexer/sources/entries.h"

#include "common/base/bytes.h"
#include "common/base/limits.h"
#include "common/grammar/codec.h"
#include "common/grammar/validate.h"
#include "common/text/unicode.h"
#include "indexer/languages/documents/encoding.h"
#include "indexer/languages/nextflow/process.h"
#include "indexer/sources/file_kinds.h"

namespace wfsearch {
namespace {

Status CheckFile(const StoredFile& file) {
  RETURN_IF_ERROR(CheckName("path", file.path, limits::kIdBytes));
  if (ResolvePath("", file.path) != file.path)
    return Invalid("{}: a path must be relative, without . or .. or //", file.path);
  if (file.content.size() > limits::kFileBytes) {
    return Invalid("{}: larger than the file size limit of {} MiB", file.path,
                   limits::kFileBytes / limits::kMiB);
  }
  if (IsWorkflowName(file.path) && IsLfsPointer(file.content))
    return Invalid("{}:1: this is a Git LFS pointer, and not the file; run git lfs pull",
                   file.path);
  return OkStatus();
}

// How the request's version of a file differs from the stored one, if other files can tell.
std::optional<FileChange> ChangeOf(const std::string& path, const Entry& entry) {
  if (!entry.Accepted() || !IsLinked(path)) return std::nullopt;
  if (entry.kept != entry.stored.has_value()) return FileChange{path, true};
  if (entry.stored && entry.stored->hash != entry.offered->hash) return FileChange{path, false};
  return std::nullopt;
}

// Whether the catalog still has just what the file's last reading gave.
bool IsIntact(const Entry& entry) {
  return !entry.last.failed &&
         std::ranges::all_of(entry.last.ids, [&](const std::string& id) { return entry.Owns(id); });
}

}  // namespace

Status Entries::Collect(bool all) {
  all_ = all;
  for (StoredFile& file : request_.files) {
    Entry& entry = entries_[file.path];
    if (entry.offered != nullptr) return Invalid("the file {} is sent twice", Printable(file.path));
    file.hash = Hash(file.content) ^ Hash(EncodeLabels(file.labels)) * 3;
    entry.offered = &file;
    entry.refusal = CheckFile(file);
    entry.kept = entry.refusal.ok() && IsKept(file.path, file.content);
  }
  for (const std::string& path : request_.deleted_files) {
    if (entries_[path].offered != nullptr)
      return Invalid("the file {} is both sent and deleted", Printable(path));
    entries_[path].deleting = true;
  }
  if (all || request_.delete_other_files) {
    ASSIGN_OR_RETURN(const std::vector<StoredFile> stored,
                     catalog_.ListFiles(request_.space, request_.source, "", INT64_MAX));
    for (const StoredFile& file : stored) {
      Entry& entry = entries_[file.path];
      entry.deleting |= request_.delete_other_files && entry.offered == nullptr;
    }
  }
  std::vector<FileChange> changes;
  for (auto& [path, entry] : entries_) {
    RETURN_IF_ERROR(Load(path, entry));
    const std::optional<FileChange> change = ChangeOf(path, entry);
    if (change && !all && (change->comes_or_goes || ConcernsOthers(*entry.offered)))
      changes.push_back(*change);
    if (entry.Accepted()) files_.Replace(path, entry.Version());
    entry.stale = all || change || (entry.Accepted() && (!IsLinked(path) || !IsIntact(entry)));
  }
  if (changes.empty()) return OkStatus();
  ASSIGN_OR_RETURN(needs_, catalog_.ListNeeds(request_.space, request_.source));
  return Invalidate(changes);
}

// A new script or container in a module spares the analysis of every pipeline above it.
bool Entries::ConcernsOthers(const StoredFile& edited) const {
  if (Extension(edited.path) != ".nf") return true;
  const StatusOr<std::string> before = files_.StoredText(edited.path);
  const StatusOr<std::string> after = DecodeText(edited.path, edited.content);
  return !before.ok() || !after.ok() || !nextflow::CallersReadAlike(edited.path, *before, *after);
}

Status Entries::Load(const std::string& path, Entry& entry) {
  const std::string& space = request_.space;
  ASSIGN_OR_RETURN(entry.stored, catalog_.FindFile(space, request_.source, path, false));
  if (!entry.stored) return OkStatus();
  ASSIGN_OR_RETURN(entry.owned, catalog_.IdsOfFile(space, request_.source, path));
  if (IsLinked(path)) {
    ASSIGN_OR_RETURN(entry.last, catalog_.FindReading(space, request_.source, path));
  }
  return OkStatus();
}

StatusOr<Entry*> Entries::Touch(const std::string& path) {
  const auto [place, added] = entries_.try_emplace(path);
  if (added) {
    RETURN_IF_ERROR(Load(path, place->second));
  }
  return &place->second;
}

StatusOr<bool> Entries::MakeStale(const std::string& path) {
  ASSIGN_OR_RETURN(Entry* const entry, Touch(path));
  return entry->Version() != nullptr && !std::exchange(entry->stale, true);
}

Status Entries::Invalidate(const std::vector<FileChange>& changes) {
  const auto mentioned = [&](const std::string& path, const std::string& marker) {
    const auto has_marker = [&](const StatusOr<std::string>& text) {
      return text.ok() && text->find(marker) != std::string::npos;
    };
    const Entry& entry = entries_.at(path);
    return (entry.kept && has_marker(DecodeText(path, entry.offered->content))) ||
           (entry.stored && has_marker(files_.StoredText(path)));
  };
  for (const std::string& path : FindDependents(needs_, changes, mentioned)) {
    ASSIGN_OR_RETURN(Entry* const entry, Touch(path));
    entry->stale = true;
    entry->reading.reset();
  }
  return files_.status();
}

StatusOr<std::map<std::string, Status>> Entries::Read(const StoredSource& source) {
  std::vector<const StoredFile*> wanted;
  for (const auto& [path, entry] : entries_) {
    if (entry.stale && !entry.frozen && !entry.reading && entry.Version() != nullptr)
      wanted.push_back(entry.Version());
  }
  std::map<std::string, Status> causes;
  for (auto& [path, reading] : ReadFiles(files_, wanted, source)) {
    Entry& entry = entries_.at(path);
    if (IsLinked(path)) needs_[path] = std::move(reading.needs);
    // Only its looks made it a workflow, and it may be a template for one.
    if (!reading.status.ok() && !MayBeRead(path) && entry.owned.empty())
      reading = {.warnings = {Message(reading.status)}};
    if (reading.status.ok()) {
      entry.reading = std::move(reading);
    } else {
      causes[path] = reading.status;
    }
  }
  RETURN_IF_ERROR(files_.status());
  return causes;
}

Status Entries::Refuse(const std::map<std::string, Status>& causes) {
  std::vector<FileChange> undone;
  for (const auto& [path, cause] : causes) {
    if (const std::optional<FileChange> change = ChangeOf(path, entries_.at(path)))
      undone.push_back(*change);
  }
  for (const auto& [path, cause] : causes) {
    Entry& entry = entries_.at(path);
    // What has not changed may fail only for what has, and gets another try without that.
    if (!undone.empty() && IsLinked(path) && !ChangeOf(path, entry)) continue;
    entry.frozen = !entry.Accepted();
    entry.refusal.Update(cause);
    entry.reading.reset();
    entry.stale = all_ || IsLinked(path);
    files_.Revert(path);
  }
  return Invalidate(undone);
}

}  // namespace wfsearch
