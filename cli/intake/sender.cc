#include "cli/intake/sender.h"

#include <algorithm>

#include "cli/intake/folder.h"
#include "cli/requests.h"
#include "cli/stored_files.h"
#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/origin_message.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::cli {

void Settle(const std::string& path, const Status& refusal, Sender::Outcome& outcome) {
  v1::FileResult& result = outcome.results[path];
  result.set_path(Printable(path));
  result.set_outcome(refusal.ok() ? v1::FileResult::OUTCOME_SKIPPED
                                  : v1::FileResult::OUTCOME_REFUSED);
  result.set_error(Printable(Message(refusal)));
  result.set_error_code(refusal.raw_code());
}

StatusOr<std::vector<Sender::Outcome>> Sender::Send(std::span<Tree* const> trees,
                                                    ProgressBar* bar) {
  bar_ = bar;
  std::vector<Outcome> outcomes(trees.size());
  // A file may reuse one that is sent later, so those that wait are sent again while that helps.
  for (size_t before = SIZE_MAX, round = 0;; ++round) {
    const size_t imports_before = imports_;
    size_t waiting = 0;
    for (size_t i = 0; i < trees.size(); ++i) {
      const Tree& tree = *trees[i];
      Outcome& outcome = outcomes[i];
      if (!outcome.refusal.ok()) continue;
      const auto unsent = [&] {
        std::vector<std::string> paths;
        for (const auto& [path, file] : tree.files) {
          const auto result = outcome.results.find(path);
          if (result == outcome.results.end() ||
              result->second.error_code() == grpc::FAILED_PRECONDITION)
            paths.push_back(path);
        }
        return paths;
      };
      if (std::vector<std::string> paths = unsent(); round == 0 || !paths.empty()) {
        RETURN_IF_ERROR(SendFiles(tree, std::move(paths), round == 0, outcome));
      }
      if (outcome.refusal.ok()) waiting += unsent().size();
    }
    if (waiting == 0 || waiting >= std::exchange(before, waiting) || imports_ - imports_before < 2)
      break;
  }
  for (size_t i = 0; i < trees.size(); ++i) {
    for (const auto& [path, unsent] : trees[i]->unsent) {
      if (outcomes[i].results.contains(path)) continue;
      Settle(path, unsent.refusal, outcomes[i]);
      if (!unsent.warning.empty())
        outcomes[i].results[path].add_warnings(Printable(unsent.warning));
    }
  }
  return outcomes;
}

Status Sender::SendOrigin(const Tree& tree) {
  Outcome ignored;
  return SendPart(tree, Header(tree), {}, ignored);
}

v1::ImportFilesRequest Sender::Header(const Tree& tree) const {
  v1::ImportFilesRequest message;
  auto& header = *message.mutable_header();
  header.set_namespace_(options_.space);
  header.set_source(tree.source);
  // Of a whole folder, a stored file that is not sent is gone, and its ids are free.
  header.set_take_over_ids(!tree.has_only_named);
  header.set_protect_labels(true);
  header.mutable_spare_prefixes()->Add(tree.spare_prefixes.begin(), tree.spare_prefixes.end());
  if (tree.prefix) header.set_prefix(*tree.prefix);
  if (tree.place) header.set_place(*tree.place);
  if (tree.origin) ToMessage(*tree.origin, *header.mutable_origin());
  if (!tree.has_only_named && !options_.labels.empty())
    *header.mutable_labels()->mutable_values() = LabelsOf(options_.labels);
  return message;
}

void Sender::Label(const Tree& tree, v1::File& file) const {
  const auto bringer = tree.brought_by.find(file.path());
  if (tree.named.contains(file.path())) {
    *file.mutable_labels() = LabelsOf(options_.labels);
  } else if (tree.has_only_named && bringer != tree.brought_by.end()) {
    file.set_labels_of(bringer->second);
  }
}

StatusOr<std::vector<std::string>> Sender::Compare(const Tree& tree, Outcome& outcome) {
  const auto stored = FilesOf(connection_, options_.space, tree.source);
  std::vector<std::string> gone;
  // A token may be good for writing alone.
  if (!stored.ok() && !tree.prunes) return gone;
  RETURN_IF_ERROR(stored.status());
  const LabelMap given = LabelsOf(options_.labels);
  for (const v1::File& file : stored->files()) {
    const std::string& path = file.path();
    if (!tree.named.contains(path) && std::ranges::any_of(file.labels(), [&](const auto& own) {
          return given.contains(own.first) && given.at(own.first) != own.second;
        }))
      outcome.own_labels.push_back(path);
    // What a named file has brought from above is not the folder's to lose.
    if (!tree.present.contains(path) &&
        (tree.root.empty() || (!path.starts_with(kAbove) && !MayStillBeWorkflow(tree.root, path))))
      gone.push_back(path);
  }
  if (!tree.prunes) outcome.gone = std::exchange(gone, {}).size();
  if (!gone.empty() && std::ranges::none_of(tree.present, IsWorkflowName) &&
      std::ranges::none_of(tree.files,
                           [&](const auto& one) { return tree.IsWorkflow(one.first); })) {
    outcome.refusal = Invalid(
        "it holds no workflow, as when a disk is not mounted, so nothing is removed; to remove it "
        "all, use delete --source '{}'",
        tree.source);
  }
  return gone;
}

Status Sender::SendFiles(const Tree& tree, std::vector<std::string> paths, bool is_first,
                         Outcome& outcome) {
  constexpr uint64_t kPartBytes = 64 * limits::kMiB;
  std::vector<std::string> gone;
  if (is_first && tree.is_whole) {
    ASSIGN_OR_RETURN(gone, Compare(tree, outcome));
    if (!outcome.refusal.ok()) return OkStatus();
  }
  // Files that refer to each other go together, after those that have brought others.
  std::ranges::stable_sort(paths, {}, [&](const std::string& path) {
    return std::pair(!IsLinked(path), !tree.named.contains(path));
  });
  auto next = paths.begin();
  do {
    const auto first = next;
    uint64_t bytes = 0;
    for (; next != paths.end() && bytes < kPartBytes &&
           static_cast<size_t>(next - first) < limits::kImportFiles / 2;
         ++next)
      bytes += tree.files.at(*next).size;
    v1::ImportFilesRequest header = Header(tree);
    if (next == paths.end()) header.mutable_deleted_paths()->Add(gone.begin(), gone.end());
    for (const std::string& path : tree.named) {
      if (is_first && first == paths.begin() && !tree.files.contains(path) && IsUtf8(path)) {
        v1::File& file = *header.add_files();
        file.set_path(path);
        file.set_unreadable(true);
        Label(tree, file);
      }
    }
    RETURN_IF_ERROR(SendPart(tree, header, {first, next}, outcome));
    done_ += bytes;
  } while (next != paths.end());
  return OkStatus();
}

Status Sender::SendPart(const Tree& tree, const v1::ImportFilesRequest& header,
                        std::span<const std::string> paths, Outcome& outcome) {
  v1::ImportFilesResponse response;
  ++imports_;
  RETURN_IF_ERROR(connection_.Try([&](const auto& channel, grpc::ClientContext& context) {
    const auto stub = v1::Indexer::NewStub(channel);
    const auto writer = stub->ImportFiles(&context, &response);
    bool open = writer->Write(header);
    uint64_t sent = 0;
    for (size_t i = 0; open && i < paths.size(); ++i) {
      StatusOr<std::string> content = tree.Read(paths[i]);
      v1::ImportFilesRequest message;
      v1::File& file = *message.add_files();
      file.set_path(paths[i]);
      file.set_unreadable(!content.ok());
      Label(tree, file);
      if (content.ok()) {
        file.set_content(*std::move(content));
      } else {
        Settle(paths[i], content.status(), outcome);
      }
      // Sending is about half of the work.
      if (bar_ != nullptr)
        bar_->Show(done_ + (sent += file.content().size()) / 2, "indexing " + tree.shown);
      open = writer->Write(message);
    }
    writer->WritesDone();
    return writer->Finish();
  }));
  generation_ = response.generation();
  if (response.has_new_prefix()) outcome.new_prefix = response.new_prefix();
  // The indexer spells out what is not printable.
  std::map<std::string, std::string> odd_paths;
  for (const std::string& path : paths) {
    if (Printable(path) != path) odd_paths[Printable(path)] = path;
  }
  for (v1::FileResult& result : *response.mutable_results()) {
    const std::string path =
        odd_paths.contains(result.path()) ? odd_paths[result.path()] : result.path();
    outcome.results[path] = std::move(result);
  }
  return OkStatus();
}

}  // namespace wfsearch::cli
