#include "cli/intake/places.h"

#include <unistd.h>

#include <algorithm>

#include "cli/output.h"
#include "cli/requests.h"
#include "common/base/bytes.h"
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

// Whether most of the source's workflow files, or of a sample, are here unchanged.
StatusOr<bool> HoldsMostOf(Connection& connection, const std::string& space,
                           const v1::Source& source, const Tree& tree) {
  constexpr size_t kSample = 25;
  auto list = In<v1::ListFilesRequest>(space);
  list.set_source(source.name());
  ASSIGN_OR_RETURN(const v1::ListFilesResponse all, connection.AllPages(&Stub::ListFiles, list));
  const bool has_telling_names = std::ranges::any_of(all.files(), IsWorkflowName, &v1::File::path);
  std::vector<std::string> paths;
  for (const v1::File& file : all.files()) {
    if (has_telling_names ? IsWorkflowName(file.path()) : !IsProse(file.path()))
      paths.push_back(file.path());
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
  return lead > 0;
}

Status FindAmong(v1::ListSourcesResponse& all, Connection& connection, const std::string& space,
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
    ASSIGN_OR_RETURN(const bool has_moved, HoldsMostOf(connection, space, source, tree));
    if (!has_moved) continue;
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

Status FindPlaces(Connection& connection, const std::string& space, std::span<Tree* const> trees) {
  std::optional<v1::ListSourcesResponse> all;
  for (Tree* tree : trees) {
    if (tree->on_disk.empty()) continue;
    auto get = In<v1::GetSourceRequest>(space);
    get.set_name(tree->source);
    const StatusOr<v1::Source> named = connection.Call(&Stub::GetSource, get);
    // A token may be good for writing alone.
    if (absl::IsPermissionDenied(named.status())) return OkStatus();
    if (!named.ok() && !absl::IsNotFound(named.status())) return named.status();
    if (named.ok() && named->place().empty()) {
      tree->place = PlaceOf(*tree);
    } else if (!named.ok() || !IsSamePath(named->place(), PlaceOf(*tree))) {
      if (!all) {
        ASSIGN_OR_RETURN(
            all, connection.AllPages(&Stub::ListSources, In<v1::ListSourcesRequest>(space)));
      }
      RETURN_IF_ERROR(FindAmong(*all, connection, space, *tree));
    }
  }
  return OkStatus();
}

}  // namespace wfsearch::cli
