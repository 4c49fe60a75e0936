#include "indexer/sources/source_files.h"

#include "indexer/languages/documents/encoding.h"
#include "indexer/sources/file_kinds.h"

namespace wfsearch {

bool SourceFiles::Has(const std::string& path) const {
  if (!IsLinked(path)) return false;
  const auto replaced = replaced_.find(path);
  return replaced != replaced_.end() ? replaced->second != nullptr : StoredPaths().contains(path);
}

std::vector<std::string> SourceFiles::Paths() const {
  std::set<std::string> paths = StoredPaths();
  for (const auto& [path, file] : replaced_) paths.insert(path);
  std::erase_if(paths, [&](const std::string& path) { return !Has(path); });
  return {paths.begin(), paths.end()};
}

StatusOr<std::string> SourceFiles::Text(const std::string& path) const {
  const auto replaced = replaced_.find(path);
  return replaced != replaced_.end() && replaced->second != nullptr
             ? DecodeText(path, replaced->second->content)
             : StoredText(path);
}

std::optional<Labels> SourceFiles::LabelsOf(const std::string& path) const {
  if (const auto replaced = replaced_.find(path); replaced != replaced_.end())
    return replaced->second != nullptr ? std::optional(replaced->second->labels) : std::nullopt;
  const StatusOr<std::optional<StoredFile>> file = catalog_.FindFile(space_, source_, path, false);
  Note(file.status());
  const std::optional<StoredFile> found = file.value_or(std::nullopt);
  return found ? std::optional(found->labels) : std::nullopt;
}

StatusOr<std::string> SourceFiles::StoredText(const std::string& path) const {
  const StatusOr<std::optional<StoredFile>> file = catalog_.FindFile(space_, source_, path, true);
  Note(file.status());
  RETURN_IF_ERROR(file.status());
  const std::optional<StoredFile>& found = *file;
  if (!found) return Error(Code::kNotFound, "{}: there is no such file", path);
  return DecodeText(path, found->content);
}

Status SourceFiles::status() const {
  const std::lock_guard lock(mutex_);
  return status_;
}

const std::set<std::string>& SourceFiles::StoredPaths() const {
  const std::lock_guard lock(paths_mutex_);
  if (stored_paths_) return *stored_paths_;
  std::set<std::string>& paths = stored_paths_.emplace();
  StatusOr<std::vector<StoredFile>> files = catalog_.ListFiles(space_, source_, "", INT64_MAX);
  Note(files.status());
  if (!files.ok()) return paths;
  for (StoredFile& file : *files) paths.insert(paths.end(), std::move(file.path));
  return paths;
}

void SourceFiles::Note(const Status& status) const {
  const std::lock_guard lock(mutex_);
  status_.Update(status);
}

}  // namespace wfsearch
