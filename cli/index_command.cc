#include <algorithm>
#include <fstream>
#include <map>
#include <set>
#include <span>

#include "cli/commands.h"
#include "cli/connection.h"
#include "cli/output.h"
#include "common/base/bytes.h"
#include "common/base/files.h"
#include "common/base/limits.h"
#include "indexer/sources/file_kinds.h"
#include "wfsearch/v1/indexer.grpc.pb.h"

namespace wfsearch::cli {
namespace {

namespace fs = std::filesystem;
using Result = v1::FileResult;

// A folder, and the files in it that were asked for.
struct Folder {
  std::string source;
  bool whole = false;
  std::set<std::string> named;             // Given on the command line.
  std::set<std::string> present;           // Those whose stored versions are not pruned.
  std::map<std::string, uint64_t> unsent;  // Sizes by path.
  std::map<std::string, Result> results;
};

// The same folder gives the same name each time, without telling the server where it is.
std::string SourceName(const Path& folder) {
  return Printable(Shorten(folder.filename().string(), 60)) + "-" +
         Hex(Hash(folder.string())).substr(0, 8);
}

void Settle(Folder& folder, const std::string& path, Result::Outcome outcome,
            const Status& error = OkStatus()) {
  Result& result = folder.results[path];
  result.set_path(Printable(path));
  result.set_outcome(outcome);
  result.set_error(Printable(Message(error)));
  result.set_error_code(error.raw_code());
}

bool IsWorthSending(const Path& root, const std::string& path) {
  if (MayBeRead(path)) return true;
  std::error_code error;
  if (!fs::is_regular_file(root / path, error)) return false;
  std::ifstream in(root / path, std::ios::binary);
  std::string head(kSniffedBytes, '\0');
  head.resize(in.read(head.data(), std::ssize(head)).gcount());
  return LooksLikeWorkflowText(path, head);
}

void Consider(Folder& folder, const Path& root, const std::string& path) {
  std::error_code error;
  if (!IsWorthSending(root, path)) return Settle(folder, path, Result::OUTCOME_SKIPPED);
  folder.present.insert(path);
  const uint64_t size = fs::file_size(root / path, error);
  Status refusal;
  if (error) {
    refusal = Invalid("{}: cannot read it: {}", path, error.message());
  } else if (!IsUtf8(path)) {
    refusal = Invalid("{}: the file's name is not UTF-8", path);
  } else if (size > limits::kFileBytes) {
    refusal = Invalid("{}: larger than the file size limit of {} MiB", path,
                      limits::kFileBytes / limits::kMiB);
  }
  if (refusal.ok()) {
    folder.unsent[path] = size;
  } else if (IsWorkflowName(path) || folder.named.contains(path)) {
    Settle(folder, path, Result::OUTCOME_REFUSED, refusal);
  } else {
    Settle(folder, path, Result::OUTCOME_SKIPPED);
  }
}

// Links to folders are not followed, and hidden folders such as .git are passed over, but for the
// .dockstore.yml in .github.
Status Walk(Folder& folder, const Path& root) {
  std::error_code error;
  for (fs::recursive_directory_iterator entry(root, error), end; !error && entry != end;
       entry.increment(error)) {
    std::error_code ignored;
    const std::string name = entry->path().filename();
    if (entry->is_directory(ignored)) {
      if (name.starts_with('.')) entry.disable_recursion_pending();
      if (const Path listing = entry->path() / ".dockstore.yml";
          name == ".github" && !entry->is_symlink(ignored) && fs::exists(listing, ignored))
        Consider(folder, root, listing.lexically_relative(root));
    } else if (!name.starts_with("._")) {
      Consider(folder, root, entry->path().lexically_relative(root));
    }
  }
  return error ? Invalid("cannot list {}: {}", root.string(), error.message()) : OkStatus();
}

class Indexing {
 public:
  Indexing(const Options& options, Connection& connection)
      : options_(options), connection_(connection) {}

  // A path that fails is reported, and does not stop the others.
  void Add(const std::string& argument) {
    std::error_code error;
    const Path path = fs::canonical(argument, error);
    Status status = error ? Invalid("cannot read {}: {}", argument, error.message()) : OkStatus();
    if (status.ok()) {
      const bool is_folder = fs::is_directory(path, error);
      const Path root =
          is_folder ? path : fs::canonical(fs::absolute(argument, error).parent_path(), error);
      Folder& folder = folders_[root];
      folder.source = options_.source.empty() ? SourceName(root) : options_.source;
      if (is_folder) {
        status = Walk(folder, root);
        folder.whole = status.ok();
      } else {
        Consider(folder, root, *folder.named.insert(Path(argument).filename()).first);
      }
    }
    if (!status.ok()) PrintProblem("error", Message(status));
    failed_ |= !status.ok();
  }

  Status Send() {
    if (options_.prune && !options_.source.empty() && folders_.size() > 1)
      return Invalid("--prune with --source takes one folder");
    uint64_t total = 0;
    for (const auto& [root, folder] : folders_) {
      for (const auto& [path, size] : folder.unsent) total += size;
    }
    ProgressBar bar(total);
    // A file may reuse one that is sent later, so those that wait are sent again while that helps.
    for (size_t before = SIZE_MAX, waiting = 0, round = 0;;
         before = std::exchange(waiting, 0), ++round) {
      const size_t imports_before = imports_;
      for (auto& [root, folder] : folders_) {
        if (round == 0 || !folder.unsent.empty()) {
          RETURN_IF_ERROR(SendFolder(root, folder, bar));
        }
        waiting += folder.unsent.size();
      }
      if (waiting == 0 || waiting >= before || imports_ - imports_before < 2) return OkStatus();
    }
  }

  Status Report() {
    v1::ImportFilesResponse all;
    all.set_generation(generation_);
    std::map<Result::Outcome, size_t> counts;
    for (auto& [root, folder] : folders_) {
      std::set<std::string> warned;  // A broken .dockstore.yml concerns every workflow below it.
      for (auto& [path, result] : folder.results) {
        if (result.outcome() == Result::OUTCOME_SKIPPED && folder.named.contains(path) &&
            IsAlone(folder)) {
          Settle(folder, path, Result::OUTCOME_REFUSED,
                 Invalid("{}: not a workflow in any language that wfsearch reads", path));
        }
        for (const std::string& warning : result.warnings()) {
          if (warned.insert(warning).second) PrintProblem("warning", warning);
        }
        if (!result.error().empty()) PrintProblem("refused", result.error());
        if (options_.verbose && !options_.json)
          PrintLine(fmt::format("{:9} {}",
                                AsciiLower(Result::Outcome_Name(result.outcome()).substr(8)),
                                Styled(path)));
        ++counts[result.outcome()];
        if (options_.json) *all.add_results() = std::move(result);
      }
    }
    if (options_.json) {
      PrintJson(all);
    } else {
      const size_t deleted = counts[Result::OUTCOME_DELETED];
      PrintLine(fmt::format("{} indexed, {} unchanged, {} skipped, {} refused{} (generation {})",
                            Counted(counts[Result::OUTCOME_INDEXED], "file"),
                            counts[Result::OUTCOME_UNCHANGED], counts[Result::OUTCOME_SKIPPED],
                            counts[Result::OUTCOME_REFUSED],
                            deleted > 0 ? fmt::format(", {} deleted", deleted) : "", generation_));
    }
    return failed_ || counts[Result::OUTCOME_REFUSED] > 0 ? Reported() : OkStatus();
  }

 private:
  // Beside workflows, a file such as nextflow.config may be named only to be seen by them.
  static bool IsAlone(const Folder& folder) {
    return std::ranges::all_of(folder.results,
                               [](const auto& entry) { return entry.second.ids().empty(); });
  }

  v1::ImportFilesRequest Header(const Folder& folder) const {
    v1::ImportFilesRequest message;
    auto& header = *message.mutable_header();
    header.set_namespace_(options_.space);
    header.set_source(folder.source);
    header.set_take_over_ids(true);
    if (options_.prefix) header.set_prefix(*options_.prefix);
    // The same folder under two prefixes is two sources, unless the source is named.
    if (options_.prefix && options_.source.empty())
      header.set_source(folder.source + "-" + Hex(Hash(*options_.prefix)).substr(0, 4));
    for (const std::string& label : options_.labels) {
      const size_t equals = label.find('=');
      (*header.mutable_labels()->mutable_values())[label.substr(0, equals)] =
          label.substr(equals + 1);
    }
    return message;
  }

  Status AddDeletions(const Folder& folder, v1::ImportFilesRequest& first) {
    v1::ListFilesRequest request;
    request.set_namespace_(options_.space);
    request.set_source(first.header().source());
    request.set_page_size(limits::kPageSize);
    return connection_.ForEachPage(&v1::Indexer::Stub::ListFiles, request,
                                   [&](const v1::ListFilesResponse& page) {
                                     for (const v1::File& file : page.files()) {
                                       if (!folder.present.contains(file.path()))
                                         first.add_deleted_paths(file.path());
                                     }
                                     return OkStatus();
                                   });
  }

  Status SendFolder(const Path& root, Folder& folder, ProgressBar& bar) {
    constexpr uint64_t kPartBytes = 64 * limits::kMiB;
    std::vector<std::string> paths;
    for (const auto& [path, size] : folder.unsent) paths.push_back(path);
    // Files that refer to each other go together.
    std::ranges::stable_partition(paths, IsLinked);
    auto next = paths.begin();
    do {
      const auto first = next;
      uint64_t bytes = 0;
      for (; next != paths.end() && bytes < kPartBytes &&
             static_cast<size_t>(next - first) < limits::kImportFiles / 2;
           ++next)
        bytes += folder.unsent[*next];
      v1::ImportFilesRequest header = Header(folder);
      if (options_.prune && folder.whole && next == paths.end()) {
        RETURN_IF_ERROR(AddDeletions(folder, header));
        folder.whole = false;
      }
      RETURN_IF_ERROR(SendPart(root, folder, header, {first, next}, bar));
      done_ += bytes;
    } while (next != paths.end());
    return OkStatus();
  }

  Status SendPart(const Path& root, Folder& folder, const v1::ImportFilesRequest& header,
                  std::span<const std::string> paths, ProgressBar& bar) {
    v1::ImportFilesResponse response;
    ++imports_;
    RETURN_IF_ERROR(connection_.Try([&](const auto& channel, grpc::ClientContext& context) {
      const auto stub = v1::Indexer::NewStub(channel);
      const auto writer = stub->ImportFiles(&context, &response);
      bool open = writer->Write(header);
      uint64_t sent = 0;
      for (size_t i = 0; open && i < paths.size(); ++i) {
        StatusOr<std::string> content = ReadFile(root / paths[i]);
        if (!content.ok()) {
          Settle(folder, paths[i], Result::OUTCOME_REFUSED, content.status());
          continue;
        }
        // Sending is about half of the work.
        bar.Show(done_ + (sent += content->size()) / 2, "indexing");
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
    for (Result& result : *response.mutable_results())
      folder.results[std::string(result.path())] = std::move(result);
    for (const std::string& path : paths) {
      const auto result = folder.results.find(path);
      if (result == folder.results.end() ||
          result->second.error_code() != grpc::FAILED_PRECONDITION)
        folder.unsent.erase(path);
    }
    return OkStatus();
  }

  const Options& options_;
  Connection& connection_;
  std::map<Path, Folder> folders_;
  uint64_t generation_ = 0;
  uint64_t done_ = 0;
  size_t imports_ = 0;
  bool failed_ = false;
};

}  // namespace

Status RunIndex(const Options& options) {
  ASSIGN_OR_RETURN(Connection connection, Connection::Open(options, Need::kCreate));
  Indexing indexing(options, connection);
  for (const std::string& argument : options.arguments) indexing.Add(argument);
  RETURN_IF_ERROR(indexing.Send());
  return indexing.Report();
}

}  // namespace wfsearch::cli
