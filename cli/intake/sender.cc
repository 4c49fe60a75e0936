#include "cli/intake/sender.h"

#include <algorithm>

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
      waiting += unsent().size();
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
  header.set_take_over_ids(true);
  if (tree.prefix) header.set_prefix(*tree.prefix);
  if (tree.origin) ToMessage(*tree.origin, *header.mutable_origin());
  for (const std::string& label : options_.labels) {
    const size_t equals = label.find('=');
    (*header.mutable_labels()->mutable_values())[label.substr(0, equals)] =
        label.substr(equals + 1);
  }
  return message;
}

StatusOr<std::vector<std::string>> Sender::GoneFrom(const Tree& tree) {
  v1::ListFilesRequest request;
  request.set_namespace_(options_.space);
  request.set_source(tree.source);
  request.set_page_size(limits::kPageSize);
  std::vector<std::string> gone;
  const Status status = connection_.ForEachPage(
      &v1::Indexer::Stub::ListFiles, request, [&](const v1::ListFilesResponse& page) {
        for (const v1::File& file : page.files()) {
          // What a named file has brought from above is not the folder's to lose.
          if (!tree.present.contains(file.path()) && !file.path().starts_with(kAbove))
            gone.push_back(file.path());
        }
        return OkStatus();
      });
  if (!status.ok()) return status;
  return gone;
}

Status Sender::SendFiles(const Tree& tree, std::vector<std::string> paths, bool is_first,
                         Outcome& outcome) {
  constexpr uint64_t kPartBytes = 64 * limits::kMiB;
  // Files that refer to each other go together.
  std::ranges::stable_partition(paths, IsLinked);
  auto next = paths.begin();
  do {
    const auto first = next;
    uint64_t bytes = 0;
    for (; next != paths.end() && bytes < kPartBytes &&
           static_cast<size_t>(next - first) < limits::kImportFiles / 2;
         ++next)
      bytes += tree.files.at(*next).size;
    v1::ImportFilesRequest header = Header(tree);
    if (is_first && tree.is_whole && next == paths.end()) {
      const StatusOr<std::vector<std::string>> gone = GoneFrom(tree);
      // A token may be good for writing alone.
      if (tree.prunes) {
        RETURN_IF_ERROR(gone.status());
        header.mutable_deleted_paths()->Add(gone->begin(), gone->end());
      } else if (gone.ok()) {
        outcome.gone = gone->size();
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
      if (!content.ok()) {
        Settle(paths[i], content.status(), outcome);
        continue;
      }
      // Sending is about half of the work.
      if (bar_ != nullptr)
        bar_->Show(done_ + (sent += content->size()) / 2, "indexing " + tree.shown);
      v1::ImportFilesRequest message;
      v1::File& file = *message.add_files();
      file.set_path(paths[i]);
      file.set_content(*std::move(content));
      open = writer->Write(message);
    }
    writer->WritesDone();
    return writer->Finish();
  }));
  generation_ = response.generation();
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
