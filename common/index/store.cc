#include "common/index/store.h"

#include <algorithm>
#include <set>

#include "common/base/bytes.h"

namespace wfsearch {
namespace {

std::string Encode(const Manifest& manifest) {
  ByteWriter body;
  body.Number(Segment::kFormat);
  body.Text(manifest.catalog);
  body.Number(manifest.generation);
  body.Number(manifest.segments.size());
  for (const auto& [space, names] : manifest.segments) {
    body.Text(space);
    body.Number(names.size());
    for (const std::string& name : names) body.Text(name);
  }
  const std::string bytes = body.Take();
  return Hex(Hash(bytes)) + bytes;
}

StatusOr<Manifest> Decode(std::string_view bytes, const Path& path) {
  const std::string_view checksum = bytes.substr(0, 16);
  bytes.remove_prefix(checksum.size());
  if (Hex(Hash(bytes)) != checksum) return Error(Code::kDataLoss, "{} is damaged", path.string());
  ByteReader in(bytes);
  if (const uint64_t format = in.Number(); format != Segment::kFormat) {
    // An older index is as good as lost, and is built again; a newer one is not ours to replace.
    return Error(format > Segment::kFormat ? Code::kFailedPrecondition : Code::kOutOfRange,
                 "{} has segment format {}, and this version of wfsearch reads format {}",
                 path.string(), format, Segment::kFormat);
  }
  Manifest manifest;
  manifest.catalog = in.Text();
  manifest.generation = in.Number();
  for (size_t spaces = in.Count(); spaces > 0; --spaces) {
    std::vector<std::string>& names = manifest.segments[std::string(in.Text())];
    names.resize(in.Count());
    for (std::string& name : names) name = in.Text();
  }
  return manifest;
}

}  // namespace

Manifest Manifest::Of(const Snapshot& snapshot) {
  Manifest manifest{snapshot.catalog, snapshot.generation};
  for (const auto& [space, index] : snapshot.namespaces) {
    for (const auto& segment : index->segments())
      manifest.segments[space].push_back(segment->name());
  }
  return manifest;
}

StatusOr<SnapshotHolder::Pointer> SegmentStore::Open(const Manifest& manifest,
                                                     const Snapshot& previous,
                                                     const Fetch& fetch) const {
  auto snapshot = std::make_shared<Snapshot>(Snapshot{manifest.catalog, manifest.generation});
  for (const auto& [space, names] : manifest.segments) {
    const Index& old = previous.In(space);
    Segments segments;
    for (const std::string& name : names) {
      if (const auto kept = std::ranges::find(old.segments(), name, &Segment::name);
          kept != old.segments().end()) {
        segments.push_back(*kept);
        continue;
      }
      if (!Segment::IsName(name))
        return Error(Code::kDataLoss, "the manifest has a bad segment name");
      auto opened = Segment::Open(directory_ / name);
      if (!opened.ok() && fetch) {
        RETURN_IF_ERROR(fetch(name));
        opened = Segment::Open(directory_ / name);
      }
      RETURN_IF_ERROR(opened.status());
      segments.push_back(*std::move(opened));
    }
    if (!segments.empty() && segments == old.segments()) {
      snapshot->namespaces[space] = previous.namespaces.at(space);
    } else {
      ASSIGN_OR_RETURN(snapshot->namespaces[space], Index::Make(std::move(segments), old));
    }
  }
  return snapshot;
}

StatusOr<Manifest> SegmentStore::ReadManifest() const {
  ASSIGN_OR_RETURN(const std::string bytes, ReadFile(manifest_));
  return Decode(bytes, manifest_);
}

StatusOr<SnapshotHolder::Pointer> SegmentStore::Load(const Snapshot& previous) const {
  ASSIGN_OR_RETURN(const Manifest manifest, ReadManifest());
  return Open(manifest, previous);
}

Status SegmentStore::Save(const Snapshot& snapshot) const {
  return WriteFile(manifest_, Encode(Manifest::Of(snapshot)));
}

void SegmentStore::Clear() const {
  std::error_code ignored;
  std::filesystem::remove(manifest_, ignored);
  Sweep(Snapshot());
}

void SegmentStore::Sweep(const Snapshot& snapshot) const {
  std::set<std::string> used;
  for (const auto& [space, names] : Manifest::Of(snapshot).segments)
    used.insert(names.begin(), names.end());
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(directory_, ignored)) {
    const std::string name = entry.path().filename();
    if ((Segment::IsName(name) && !used.contains(name)) || name.ends_with(".partial")) {
      std::filesystem::remove(entry.path(), ignored);
    }
  }
}

}  // namespace wfsearch
