#include "cli/intake/places.h"

#include <unistd.h>

#include <algorithm>

#include "cli/output.h"
#include "cli/requests.h"
#include "cli/stored_files.h"
#include "common/base/bytes.h"
#include "common/grammar/labels.h"
#include "wfsearch/v1/indexer.grpc.pb.h"

namespace wfsearch::cli {
namespace {

namespace fs = std::filesystem;
using Stub = v1::Indexer::Stub;

// A place is marks in a row: of the machine, of the prefix and version, and of each folder.
constexpr size_t kMark = 8;

std::string MarkOf(std::string_view text) { return Hex(Hash(text)).substr(0, kMark); }

std::string PlaceOf(const Tree& tree) {
  std::array<char, 256> machine{};
  gethostname(machine.data(), machine.size() - 1);
  std::string place =
      MarkOf(machine.data()) + MarkOf(tree.source.substr(SourceNameOf(tree.on_disk).size()));
  Path path = "/";
  for (const Path& part : tree.on_disk.relative_path()) place += MarkOf((path /= part).native());
  return place;
}

// A job that runs in a new pod each time has the same folder.
bool IsSamePath(std::string_view left, std::string_view right) {
  return left.size() == right.size() && left.substr(kMark) == right.substr(kMark);
}

// False in doubt.
bool IsGone(std::string_view place) {
  Path path = "/";
  for (size_t at = 2 * kMark; at < place.size(); at += kMark) {
    std::error_code error;
    fs::directory_iterator entry(path, error);
    while (!error && entry != fs::end(entry) &&
           MarkOf(entry->path().native()) != place.substr(at, kMark))
      entry.increment(error);
    if (error) return false;
    if (entry == fs::end(entry) || entry->is_symlink(error)) return true;
    path = entry->path();
  }
  return false;
}

enum class Likeness : uint8_t { kOther, kLacksSome, kHasMore, kSame };

// kOther unless most of the source's workflow files, or of a sample, are here unchanged.
StatusOr<Likeness> Compare(Connection& connection, const std::string& space,
                           const v1::Source& source, const Tree& tree) {
  constexpr size_t kSample = 25;
  ASSIGN_OR_RETURN(const v1::ListFilesResponse all, FilesOf(connection, space, source.name()));
  const bool has_telling_names = std::ranges::any_of(all.files(), IsWorkflowName, &v1::File::path);
  const auto tells = [&](const std::string& path) {
    return has_telling_names ? IsWorkflowName(path) : !IsProse(path);
  };
  std::vector<std::string> paths;
  for (const v1::File& file : all.files()) {
    if (tells(file.path())) paths.push_back(file.path());
  }
  int lead = 0;
  for (size_t i = 0; i < paths.size(); i += 1 + paths.size() / kSample) {
    const StatusOr<std::string> here = tree.files.contains(paths[i]) ? tree.Read(paths[i])
                                       : tree.root.empty()           ? absl::NotFoundError("")
                                                           : ReadFile(tree.root / OnDisk(paths[i]));
    auto get = In<v1::GetFileRequest>(space);
    get.set_source(source.name());
    get.set_path(paths[i]);
    ASSIGN_OR_RETURN(const v1::File stored,
                     here.ok() ? connection.Call(&Stub::GetFile, get) : v1::File());
    lead += here.ok() && *here == stored.content() ? 1 : -1;
  }
  if (lead <= 0) return Likeness::kOther;
  if (tree.has_only_named) return Likeness::kSame;
  if (!std::ranges::all_of(paths, [&](const auto& path) { return tree.present.contains(path); }))
    return Likeness::kLacksSome;
  return std::ranges::count_if(tree.present, tells) > std::ssize(paths) ? Likeness::kHasMore
                                                                        : Likeness::kSame;
}

Labels Plain(const LabelMap& labels) { return {labels.begin(), labels.end()}; }

// The file's path below the folder with that place. Empty if it lies elsewhere.
std::string PathAt(std::string_view place, const Path& file) {
  Path folder = "/";
  place.remove_prefix(2 * kMark);
  for (const Path& part : file.relative_path()) {
    if (place.empty()) return file.lexically_relative(folder);
    if (!place.starts_with(MarkOf((folder /= part).native()))) break;
    place.remove_prefix(kMark);
  }
  return "";
}

Status RefuseCopies(Connection& connection, const Options& options, const v1::Source& other,
                    Tree& tree) {
  const std::string place = PlaceOf(tree);
  const bool is_inner = place.size() > other.place().size();
  if (other.place().size() < 2 * kMark || place.size() == other.place().size() ||
      !(is_inner ? place.starts_with(other.place()) : other.place().starts_with(place)))
    return OkStatus();
  ASSIGN_OR_RETURN(const v1::ListFilesResponse all,
                   FilesOf(connection, options.space, other.name()));
  std::map<std::string, Labels> stored;
  for (const v1::File& file : all.files())
    stored[file.path()] = LabelsInForce(Plain(other.labels()), Plain(file.labels()));
  const Labels given = Plain(LabelsOf(options.labels));
  for (const std::string& path : std::set(tree.present)) {
    const auto copy = stored.find(PathAt(other.place(), tree.root / path));
    if (copy == stored.end() || copy->second == given || !tree.files.contains(path) ||
        !tree.IsWorkflow(path))
      continue;
    tree.Refuse(path, Invalid("{}: source '{}' has this file too, with other labels, and it would "
                              "be seen under either; give both the same",
                              path, other.name()));
  }
  return OkStatus();
}

Status FindAmong(v1::ListSourcesResponse& all, Connection& connection, const Options& options,
                 Tree& tree) {
  const std::string place = PlaceOf(tree);
  for (const v1::Source& source : all.sources()) {
    if (!IsSamePath(source.place(), place)) continue;
    tree.source = source.name();
    return OkStatus();
  }
  tree.place = place;
  for (v1::Source& source : *all.mutable_sources()) {
    if (!source.place().starts_with(place.substr(0, 2 * kMark)) || !IsGone(source.place()))
      continue;
    ASSIGN_OR_RETURN(const Likeness likeness, Compare(connection, options.space, source, tree));
    // A guess must delete nothing, and hand no labels to other content.
    if (likeness == Likeness::kOther ||
        (likeness == Likeness::kLacksSome && tree.root.empty() && !options.prune))
      continue;
    if (likeness != Likeness::kSame && !source.labels().empty() &&
        Plain(source.labels()) != Plain(LabelsOf(options.labels))) {
      return Invalid(
          "{} is much like source '{}', whose folder is gone; to go on with that and its labels, "
          "give it as --source, and otherwise give another name",
          tree.shown, source.name());
    }
    PrintProblem("note", fmt::format("{} has moved here, and keeps its source '{}'", tree.shown,
                                     source.name()));
    tree.source = source.name();
    source.set_place(place);
    return OkStatus();
  }
  // What was here before may have taken the name along.
  while (std::ranges::count(all.sources(), tree.source, &v1::Source::name) > 0) tree.source += "+";
  return OkStatus();
}

}  // namespace

Status FindPlaces(Connection& connection, const Options& options, std::span<Tree* const> trees) {
  std::optional<v1::ListSourcesResponse> all;
  for (Tree* tree : trees) {
    if (tree->on_disk.empty()) continue;
    auto get = In<v1::GetSourceRequest>(options.space);
    get.set_name(tree->source);
    const StatusOr<v1::Source> named = connection.Call(&Stub::GetSource, get);
    // A token may be good for writing alone.
    if (absl::IsPermissionDenied(named.status())) return OkStatus();
    if (!named.ok() && !absl::IsNotFound(named.status())) return named.status();
    if (named.ok() && named->place().empty()) tree->place = PlaceOf(*tree);
    const bool is_known = named.ok() && (tree->place || IsSamePath(named->place(), PlaceOf(*tree)));
    if (is_known && options.labels.empty()) continue;
    if (!all) {
      ASSIGN_OR_RETURN(
          all, connection.AllPages(&Stub::ListSources, In<v1::ListSourcesRequest>(options.space)));
    }
    if (!is_known) {
      RETURN_IF_ERROR(FindAmong(*all, connection, options, *tree));
    }
    for (const v1::Source& other : all->sources()) {
      if (tree->root.empty() || other.name() == tree->source) continue;
      RETURN_IF_ERROR(RefuseCopies(connection, options, other, *tree));
    }
  }
  return OkStatus();
}

}  // namespace wfsearch::cli
