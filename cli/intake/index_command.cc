// `wfsearch index`: gathers a tree for each argument, keeps their ids apart, and reports.

#include <algorithm>
#include <list>

#include "cli/commands.h"
#include "cli/intake/archive.h"
#include "cli/intake/folder.h"
#include "cli/intake/git.h"
#include "cli/intake/places.h"
#include "cli/intake/prefixes.h"
#include "cli/intake/secrets.h"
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
    Note(status);
  }

  // Once all arguments are added, since one may name what another would leave out.
  void Screen() {
    trees_.remove_if([&](Tree& tree) {
      const Status status = tree.root.empty() ? OkStatus() : LeaveOutSecrets(options_.data, tree);
      if (!status.ok()) Note(Invalid("{}: {}", tree.shown, Message(status)));
      return !status.ok();
    });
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
    size_t left_out = 0;
    auto outcome = outcomes_.begin();
    for (const Tree& tree : trees_) {
      const auto say = [&](std::string_view kind, const std::string& message) {
        PrintProblem(
            kind, trees_.size() > 1 || tree.root.empty() ? tree.shown + ": " + message : message);
      };
      if (!outcome->refusal.ok()) Note(Invalid("{}: {}", tree.shown, Message(outcome->refusal)));
      if (outcome->new_prefix) NotePrefix(tree, *outcome->new_prefix);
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
        const bool is_left_out = result.outcome() == Result::OUTCOME_SKIPPED &&
                                 tree.unsent.contains(path) && tree.unsent.at(path).is_left_out;
        if (options_.verbose && !options_.json)
          PrintLine(fmt::format(
              "{:9} {}",
              is_left_out ? "left out"
                          : AsciiLower(Result::Outcome_Name(result.outcome()).substr(8)),
              Styled(outcome->new_prefix.value_or(tree.prefix.value_or("")) + path)));
        ++(is_left_out ? left_out : counts[result.outcome()]);
        if (!is_left_out && result.outcome() == Result::OUTCOME_SKIPPED &&
            !result.warnings().empty())
          ++unread;
        if (options_.json) *all.add_results() = std::move(result);
      }
      if (has_none && tree.root.empty() && outcome->refusal.ok())
        say("warning", "it holds no workflow");
      if (outcome->gone > 0)
        say("note",
            fmt::format("{} gone from the folder, or left out; --prune removes them",
                        outcome->gone == 1 ? "1 stored file is"
                                           : fmt::format("{} stored files are", outcome->gone)));
      if (const std::vector<std::string>& own = outcome->own_labels; !own.empty())
        say("note",
            fmt::format("{}{} keeps the labels that it was given as a file", own[0],
                        own.size() > 1 ? fmt::format(", like {} more,", own.size() - 1) : ""));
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
      if (left_out > 0) {
        PrintLine(
            fmt::format("left out: {} hidden, ignored by git, or behind a link that leaves "
                        "the folder; -v names them",
                        left_out));
      }
    }
    return failed_ || counts[Result::OUTCOME_REFUSED] > 0 ? Reported() : OkStatus();
  }

 private:
  void Note(const Status& status) {
    if (!status.ok()) PrintProblem("error", Message(status));
    failed_ |= !status.ok();
  }

  static void NotePrefix(const Tree& tree, const std::string& prefix) {
    PrintProblem("note", fmt::format("the ids of {} get the prefix '{}', which keeps them apart",
                                     tree.shown, prefix));
  }

  Status Keep(Tree tree, const Status& status) {
    if (!status.ok()) return Invalid("{}: {}", tree.shown, Message(status));
    if (std::ranges::count(trees_, tree.source, &Tree::source) == 0)
      trees_.push_back(std::move(tree));
    return OkStatus();
  }

  Status AddUrl(const Url& url) {
    Tree tree{.shown = url.Shown() + (url.fragment.empty() ? "" : "#" + url.fragment)};
    ShowActivity("fetching " + tree.shown);
    const Status status = AddRepository(url, options_.ref, options_.data, tree);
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
      Tree tree{.shown = argument,
                .name = WithoutEndings(path),
                .on_disk = path,
                .source = SourceNameOf(path)};
      const Status status = AddArchive(path, tree);
      return Keep(std::move(tree), status);
    }
    const Path root =
        is_folder ? path : fs::canonical(fs::absolute(argument, error).parent_path(), error);
    auto tree = std::ranges::find(trees_, root, &Tree::root);
    if (tree == trees_.end())
      tree = trees_.insert(tree, {.shown = argument,
                                  .root = root,
                                  .name = root,
                                  .on_disk = root,
                                  .source = SourceNameOf(root),
                                  .has_only_named = true});
    if (!is_folder) {
      AddNamedFile(Path(argument).filename(), *tree);
      return OkStatus();
    }
    Status status = AddFolder(*tree);
    tree->has_only_named = false;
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
    }
    if (options_.source.empty()) {
      RETURN_IF_ERROR(FindPlaces(connection, options_, trees));
    }
    std::vector<Tree*> bare;
    for (Tree* tree : trees) {
      for (const std::string& name : {Printable(tree->name.filename().string()), tree->source})
        tree->spare_prefixes.push_back(options_.prefix.value_or("") + Shorten(name, 100) + "/");
      if (trees.size() > 1 && (share_source || !GetsOwnPrefix(connection, *tree)))
        bare.push_back(tree);
    }
    const std::vector<Tree*> colliding = Colliding(bare);
    if (share_source && !colliding.empty())
      return Invalid(
          "{} and {} have workflows with the same path, so they cannot be one source; leave out "
          "--source",
          colliding[0]->shown, colliding[1]->shown);
    const std::vector<std::string> prefixes = PrefixesFor(colliding);
    for (size_t i = 0; i < colliding.size(); ++i) {
      Tree& tree = *colliding[i];
      NotePrefix(tree, tree.prefix.emplace(options_.prefix.value_or("") + prefixes[i]));
      (tree.origin ? *tree.origin : tree.origin.emplace()).mute_prefix = !options_.prefix;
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

  // The indexer gives one to a version, and keeps one that the source has.
  bool GetsOwnPrefix(Connection& connection, const Tree& tree) const {
    if (options_.prefix) return false;
    auto source = In<v1::GetSourceRequest>(options_.space);
    source.set_name(tree.source);
    const StatusOr<v1::Source> stored = connection.Call(&v1::Indexer::Stub::GetSource, source);
    return stored.ok() ? !stored->prefix().empty() : tree.origin && !tree.origin->version.empty();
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
  indexing.Screen();
  ASSIGN_OR_RETURN(Connection connection, Connection::Open(options, Need::kCreate));
  RETURN_IF_ERROR(indexing.Send(connection));
  return indexing.Report();
}

}  // namespace wfsearch::cli
