// `wfsearch index`: gathers a tree for each argument, keeps their ids apart, and reports.

#include <algorithm>
#include <list>

#include "cli/commands.h"
#include "cli/intake/archive.h"
#include "cli/intake/folder.h"
#include "cli/intake/git.h"
#include "cli/intake/prefixes.h"
#include "cli/intake/sender.h"
#include "cli/requests.h"
#include "common/base/bytes.h"
#include "common/base/one_of.h"
#include "common/text/unicode.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::cli {
namespace {

namespace fs = std::filesystem;
using Result = v1::FileResult;

// "rnaseq" for rnaseq.tar.gz.
Path WithoutEndings(Path archive) {
  while (IsOneOf(Extension(archive.string()),
                 {".zip", ".crate", ".tar", ".gz", ".tgz", ".bz2", ".xz", ".zst"}) &&
         archive.has_extension())
    archive.replace_extension();
  return archive;
}

class Indexing {
 public:
  explicit Indexing(const Options& options) : options_(options) {}

  // An argument that fails is reported, and does not stop the others.
  void Add(const std::string& argument) {
    std::error_code error;
    const std::optional<Url> url =
        fs::exists(argument, error) ? std::nullopt : Url::Parse(argument);
    const Status status = url ? AddUrl(*url) : AddPath(argument);
    if (!status.ok()) PrintProblem("error", Message(status));
    failed_ |= !status.ok();
  }

  Status Send(Connection& connection) {
    std::vector<Tree*> trees;
    uint64_t total = 0;
    for (Tree& tree : trees_) {
      trees.push_back(&tree);
      for (const auto& [path, file] : tree.files) total += file.size;
    }
    RETURN_IF_ERROR(Name(connection, trees));
    Sender sender(options_, connection);
    ProgressBar bar(total);
    ASSIGN_OR_RETURN(outcomes_, sender.Send(trees, &bar));
    generation_ = sender.generation();
    return OkStatus();
  }

  Status Report() {
    v1::ImportFilesResponse all;
    all.set_generation(generation_);
    std::map<Result::Outcome, size_t> counts;
    size_t unread = 0;
    auto outcome = outcomes_.begin();
    for (const Tree& tree : trees_) {
      const auto say = [&](std::string_view kind, const std::string& message) {
        PrintProblem(
            kind, trees_.size() > 1 || tree.root.empty() ? tree.shown + ": " + message : message);
      };
      // Beside workflows, a file such as nextflow.config may be named only to be seen by them.
      const bool has_none = std::ranges::all_of(outcome->results, [](const auto& one) {
        return one.second.ids().empty() && one.second.error().empty();
      });
      std::set<std::string> warned;  // A broken .dockstore.yml concerns every workflow below it.
      for (auto& [path, result] : outcome->results) {
        if (result.outcome() == Result::OUTCOME_SKIPPED && tree.named.contains(path) && has_none)
          Settle(path, Invalid("{}: not a workflow in any language that wfsearch reads", path),
                 *outcome);
        for (const std::string& warning : result.warnings()) {
          if (warned.insert(warning).second) say("warning", warning);
        }
        if (!result.error().empty()) say("refused", result.error());
        if (options_.verbose && !options_.json)
          PrintLine(fmt::format("{:9} {}",
                                AsciiLower(Result::Outcome_Name(result.outcome()).substr(8)),
                                Styled(tree.prefix.value_or("") + path)));
        ++counts[result.outcome()];
        unread += result.outcome() == Result::OUTCOME_SKIPPED && !result.warnings().empty() ? 1 : 0;
        if (options_.json) *all.add_results() = std::move(result);
      }
      if (has_none && tree.root.empty()) say("warning", "it holds no workflow");
      if (outcome->gone > 0)
        say("note",
            fmt::format("{} gone from the folder; --prune removes them",
                        outcome->gone == 1 ? "1 stored file is"
                                           : fmt::format("{} stored files are", outcome->gone)));
      ++outcome;
    }
    if (options_.json) {
      PrintJson(all);
    } else {
      const size_t deleted = counts[Result::OUTCOME_DELETED];
      const size_t skipped = counts[Result::OUTCOME_SKIPPED];
      PrintLine(fmt::format("{} indexed, {} unchanged, {} skipped, {} refused{}{}",
                            Counted(counts[Result::OUTCOME_INDEXED], "file"),
                            counts[Result::OUTCOME_UNCHANGED], skipped,
                            counts[Result::OUTCOME_REFUSED],
                            deleted > 0 ? fmt::format(", {} deleted", deleted) : "",
                            generation_ > 0 ? fmt::format(" (generation {})", generation_) : ""));
      if (skipped > 0) {
        PrintLine(fmt::format(
            "skipped: {} that {}{}", skipped - unread,
            skipped - unread == 1 ? "is not a workflow" : "are not workflows",
            unread > 0
                ? fmt::format(", and {} that looked like one and {} not read; see the warnings",
                              unread, unread == 1 ? "was" : "were")
                : ""));
      }
    }
    return failed_ || counts[Result::OUTCOME_REFUSED] > 0 ? Reported() : OkStatus();
  }

 private:
  Status Keep(Tree tree, const Status& status) {
    if (!status.ok()) return Invalid("{}: {}", tree.shown, Message(status));
    if (std::ranges::count(trees_, tree.source, &Tree::source) == 0)
      trees_.push_back(std::move(tree));
    return OkStatus();
  }

  Status AddUrl(const Url& url) {
    Tree tree{.shown = url.Shown() + (url.fragment.empty() ? "" : "#" + url.fragment)};
    ShowActivity("fetching " + tree.shown);
    std::error_code error;
    const Status status = AddRepository(
        url, options_.ref,
        options_.data.empty() ? fs::temp_directory_path(error) : Path(options_.data), tree);
    return Keep(std::move(tree), status);
  }

  Status AddPath(const std::string& argument) {
    std::error_code error;
    const Path path = fs::canonical(argument, error);
    if (error) {
      // It may be a mistyped address, with a password.
      const size_t at = argument.rfind('@');
      const bool has_secret = at != std::string::npos && argument.find(':') < at;
      return Invalid("cannot read {}: {}", has_secret ? "..." + argument.substr(at) : argument,
                     error.message());
    }
    ShowActivity("reading " + argument);
    const bool is_folder = fs::is_directory(path, error);
    if (!is_folder && IsArchive(HeadOf(path))) {
      Tree tree{.shown = argument, .name = WithoutEndings(path), .source = SourceNameOf(path)};
      const Status status = AddArchive(path, tree);
      return Keep(std::move(tree), status);
    }
    const Path root =
        is_folder ? path : fs::canonical(fs::absolute(argument, error).parent_path(), error);
    auto tree = std::ranges::find(trees_, root, &Tree::root);
    if (tree == trees_.end())
      tree = trees_.insert(
          tree, {.shown = argument, .root = root, .name = root, .source = SourceNameOf(root)});
    if (!is_folder) {
      AddNamedFile(Path(argument).filename(), *tree);
      return OkStatus();
    }
    Status status = AddFolder(*tree);
    tree->is_whole = status.ok();
    tree->prunes = options_.prune;
    return status;
  }

  // Settles each tree's source and prefix.
  Status Name(Connection& connection, std::vector<Tree*>& trees) {
    const bool share_source = !options_.source.empty() && trees.size() > 1;
    if (share_source && options_.prune) return Invalid("--prune with --source takes one folder");
    for (Tree* tree : trees) {
      // The same folder under two prefixes is two sources, unless the source is named.
      if (options_.prefix) tree->source += "-" + Hex(Hash(*options_.prefix)).substr(0, 4);
      tree->prefix = options_.prefix;
      if (!options_.pipeline.empty() || !options_.version.empty()) Declare(*tree);
      if (!options_.source.empty()) tree->source = options_.source;
      if (share_source) tree->is_whole = false;
      if (!tree->origin || options_.prefix) continue;
      ASSIGN_OR_RETURN(tree->prefix, PrefixAmongStored(connection, *tree));
    }
    const std::vector<Tree*> colliding = Colliding(trees);
    if (share_source && !colliding.empty())
      return Invalid(
          "{} and {} have workflows with the same path, so they cannot be one source; leave out "
          "--source",
          colliding[0]->shown, colliding[1]->shown);
    const std::vector<std::string> prefixes = PrefixesFor(colliding);
    for (size_t i = 0; i < colliding.size(); ++i)
      colliding[i]->prefix = options_.prefix.value_or("") + prefixes[i];
    for (Tree* tree : trees) {
      if (tree->prefix == options_.prefix) continue;
      (tree->origin ? *tree->origin : tree->origin.emplace()).mute_prefix = !options_.prefix;
      PrintProblem("note", fmt::format("the ids of {} get the prefix '{}', which keeps them apart",
                                       tree->shown, *tree->prefix));
    }
    return OkStatus();
  }

  void Declare(Tree& tree) const {
    Origin& origin = tree.origin ? *tree.origin : tree.origin.emplace();
    const bool had_version = !origin.version.empty();
    if (!options_.pipeline.empty()) origin.pipeline = options_.pipeline;
    if (origin.pipeline.empty()) origin.pipeline = tree.source;
    if (options_.version.empty()) return;
    origin.version = options_.version;
    if (had_version) return;
    // One folder may hold each version in turn.
    tree.source += "@" + options_.version;
    tree.name.replace_filename(
        (options_.pipeline.empty() ? tree.name : Path(options_.pipeline)).filename().string() +
        "@" + options_.version);
  }

  // A version never takes over another's ids, and a repository never those of another source.
  StatusOr<std::optional<std::string>> PrefixAmongStored(Connection& connection,
                                                         const Tree& tree) const {
    auto source = In<v1::GetSourceRequest>(options_.space);
    source.set_name(tree.source);
    const StatusOr<v1::Source> stored = connection.Call(&v1::Indexer::Stub::GetSource, source);
    if (stored.ok() && !stored->prefix().empty()) return stored->prefix();
    if (!absl::IsNotFound(stored.status())) return std::nullopt;
    auto request = In<v1::ListSourcesRequest>(options_.space);
    ASSIGN_OR_RETURN(const v1::ListSourcesResponse all,
                     connection.AllPages(&v1::Indexer::Stub::ListSources, request));
    bool needs = !tree.origin->version.empty();
    auto list = In<v1::ListFilesRequest>(options_.space);
    for (const v1::Source& other : all.sources()) {
      if (needs || !other.prefix().empty()) continue;
      list.set_source(other.name());
      ASSIGN_OR_RETURN(const v1::ListFilesResponse files,
                       connection.AllPages(&v1::Indexer::Stub::ListFiles, list));
      needs = std::ranges::any_of(files.files(), [&](const v1::File& file) {
        return tree.files.contains(file.path()) && GivesIds(tree, file.path());
      });
    }
    if (!needs) return std::nullopt;
    const std::string prefix = Printable(tree.name.filename().string()) + "/";
    return std::ranges::count(all.sources(), prefix, &v1::Source::prefix) == 0 ? prefix
                                                                               : tree.source + "/";
  }

  const Options& options_;
  std::list<Tree> trees_;
  std::vector<Sender::Outcome> outcomes_;
  uint64_t generation_ = 0;
  bool failed_ = false;
};

}  // namespace

Status RunIndex(const Options& options) {
  Indexing indexing(options);
  // A data folder is not locked while a slow fetch goes on.
  for (const std::string& argument : options.arguments) indexing.Add(argument);
  ASSIGN_OR_RETURN(Connection connection, Connection::Open(options, Need::kCreate));
  RETURN_IF_ERROR(indexing.Send(connection));
  return indexing.Report();
}

}  // namespace wfsearch::cli
