#include "indexer/sources/relabelling.h"

#include <set>

#include "common/base/limits.h"
#include "common/grammar/labels.h"
#include "common/grammar/validate.h"

namespace wfsearch {

Relabelling::Relabelling(ImportRequest& request, const std::optional<StoredSource>& old,
                         Catalog& catalog)
    : request_(request),
      catalog_(catalog),
      has_source_(old.has_value()),
      before_(old ? old->labels : Labels()),
      after_(request.labels.value_or(before_)) {
  for (size_t i = 0; i < request.files.size(); ++i) places_[request.files[i].path] = i;
}

StatusOr<std::optional<StoredFile>> Relabelling::Stored(const std::string& path,
                                                        bool with_content) {
  if (!has_source_) return std::nullopt;
  return catalog_.FindFile(request_.space, request_.source, path, with_content);
}

Status Relabelling::KeepOwnLabels() {
  const std::string borrowed(kBorrowedLabel);
  std::vector<StoredFile*> brought;
  for (StoredFile& file : request_.files) {
    const bool is_brought = request_.labels_of.contains(file.path);
    if (!file.labels.empty() || !(request_.protect_labels || is_brought)) continue;
    ASSIGN_OR_RETURN(const std::optional<StoredFile> stored, Stored(file.path, false));
    if (stored && request_.protect_labels) file.labels = WithoutWithheld(stored->labels);
    const auto lender = file.labels.find(borrowed);
    const bool is_lent = lender != file.labels.end();
    if (is_brought && (!stored || (is_lent && lender->second == request_.labels_of.at(file.path))))
      brought.push_back(&file);
    if (!is_brought && is_lent && file.labels.size() == 1) file.labels.clear();
  }
  for (StoredFile* file : brought) {
    const std::string& bringer = request_.labels_of.at(file->path);
    if (const auto place = places_.find(bringer); place != places_.end()) {
      file->labels = request_.files[place->second].labels;
    } else {
      ASSIGN_OR_RETURN(const std::optional<StoredFile> stored, Stored(bringer, false));
      if (!stored)
        return Invalid("{} is to have the labels of {}, which is not there", file->path, bringer);
      file->labels = stored->labels;
    }
    if (file->labels.size() < limits::kLabels) file->labels[borrowed] = bringer;
  }
  return OkStatus();
}

StatusOr<bool> Relabelling::Narrow(const std::string& path, const Labels* given, Status refusal) {
  ASSIGN_OR_RETURN(std::optional<StoredFile> stored, Stored(path, true));
  if (!stored) return false;
  const Labels labels =
      Narrowed(LabelsInForce(before_, stored->labels), after_,
               given != nullptr && CheckLabels(*given).ok() ? *given : stored->labels);
  if (labels == stored->labels) return false;
  stored->labels = labels;
  const auto [place, added] = places_.try_emplace(path, request_.files.size());
  (added ? request_.files.emplace_back() : request_.files[place->second]) = *std::move(stored);
  std::erase(request_.deleted_files, path);
  narrowed_[path] = std::move(refusal);
  return true;
}

Status Relabelling::Start() {
  RETURN_IF_ERROR(KeepOwnLabels());
  for (const StoredFile& file : request_.unreadable) {
    if (places_.contains(file.path)) return Invalid("the file {} is sent twice", file.path);
    const bool keeps = file.labels.empty() && request_.protect_labels;
    RETURN_IF_ERROR(Narrow(file.path, keeps ? nullptr : &file.labels, OkStatus()).status());
  }
  if (before_ == after_ || request_.delete_other_files) return OkStatus();
  const std::set<std::string> deleted(request_.deleted_files.begin(), request_.deleted_files.end());
  ASSIGN_OR_RETURN(const std::vector<StoredFile> stored,
                   catalog_.ListFiles(request_.space, request_.source, "", INT64_MAX));
  for (const StoredFile& file : stored) {
    const bool is_outdated = request_.protect_labels || WithoutWithheld(file.labels) != file.labels;
    if (!is_outdated || places_.contains(file.path) || deleted.contains(file.path)) continue;
    RETURN_IF_ERROR(Narrow(file.path, nullptr, OkStatus()).status());
  }
  return OkStatus();
}

StatusOr<bool> Relabelling::Review(std::vector<FileResult>& results) {
  bool has_changed = false;
  for (FileResult& result : results) {
    const auto narrowed = narrowed_.find(result.path);
    if (narrowed != narrowed_.end()) {
      // Labels can hide a workflow, so the caller must not take them to be in force.
      if (!result.error.ok()) {
        return Error(Code::kFailedPrecondition,
                     "{}; nor can its stored version take the new labels, so nothing has changed",
                     Message(narrowed->second.ok() ? result.error : narrowed->second));
      }
      result = {result.path, FileResult::Outcome::kRefused, narrowed->second};
    } else if (!result.error.ok()) {
      const auto place = places_.find(result.path);
      ASSIGN_OR_RETURN(
          const bool is_new,
          Narrow(result.path,
                 place != places_.end() ? &request_.files[place->second].labels : nullptr,
                 result.error));
      has_changed |= is_new;
    }
  }
  // Nobody sent these.
  std::erase_if(results, [&](const FileResult& result) {
    return narrowed_.contains(result.path) && result.error.ok();
  });
  return has_changed;
}

}  // namespace wfsearch
