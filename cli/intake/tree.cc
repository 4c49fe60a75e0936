#include "cli/intake/tree.h"

#include <re2/re2.h>

#include "common/base/bytes.h"
#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/documents/encoding.h"

namespace wfsearch::cli {

namespace {

class OneFile : public NotingStore {
 public:
  OneFile(const Tree& tree, const std::string& path)
      : NotingStore({path}), path_(path), bytes_(tree.Read(path).value_or("")) {}

  bool Has(const std::string& path) const override { return path == path_ && IsKept(path, bytes_); }

 private:
  StatusOr<std::string> Bytes(const std::string& /*path*/) const override { return bytes_; }

  const std::string& path_;
  std::string bytes_;
};

}  // namespace

NotingStore::Notes NotingStore::ReadAll(std::span<const std::string> paths,
                                        const std::string& id_prefix) const {
  std::vector<StoredFile> files;
  for (const std::string& path : paths) files.push_back({path});
  std::vector<const StoredFile*> wanted;
  for (const StoredFile& file : files) wanted.push_back(&file);
  notes_.readings = ReadFiles(*this, wanted, {.prefix = id_prefix});
  return std::exchange(notes_, {});
}

StatusOr<std::string> NotingStore::Text(const std::string& path) const {
  ASSIGN_OR_RETURN(const std::string bytes, Bytes(path));
  const std::lock_guard lock(mutex_);
  notes_.read.insert(path);
  return DecodeText(path, bytes);
}

void NotingStore::NoteGap() const {
  const std::lock_guard lock(mutex_);
  notes_.has_gap = true;
}

Reading Tree::ReadAlone(const std::string& path, const std::string& id_prefix) const {
  const OneFile store(*this, path);
  return store.Has(path) ? store.ReadAll({&path, 1}, id_prefix).readings.at(path) : Reading();
}

bool Tree::IsWorkflow(const std::string& path) const {
  return IsWorkflowName(path) || (!IsProse(path) && !ReadAlone(path).grammars.empty());
}

StatusOr<std::string> Tree::Read(const std::string& path) const {
  const File& file = files.at(path);
  return file.content ? *file.content : ReadFile(root / OnDisk(path));
}

void Tree::Refuse(const std::string& path, Status why) {
  files.erase(path);
  present.insert(path);
  unsent[path] = {std::move(why)};
}

void Tree::LeaveOut(const std::string& path, std::string warning) {
  files.erase(path);
  present.erase(path);
  unsent[path] = {.warning = std::move(warning), .is_left_out = true};
}

bool Tree::Admit(const std::string& path, uint64_t size, const Status& fault) {
  Status refusal = fault;
  if (!IsUtf8(path)) refusal.Update(Invalid("{}: the file's name is not UTF-8", path));
  if (size > limits::kFileBytes) {
    refusal.Update(Invalid("{}: larger than the file size limit of {} MiB", path,
                           limits::kFileBytes / limits::kMiB));
  }
  present.insert(path);
  if (refusal.ok()) {
    unsent.erase(path);
    files[path] = {size};
  } else if (IsWorkflowName(path) || named.contains(path)) {
    Refuse(path, refusal);
  } else {
    // What is named like data, and is that large, is data.
    unsent[path] = {.warning = MayBeRead(path) ? "" : Message(refusal)};
  }
  return refusal.ok();
}

bool IsPassedOverFolder(std::string_view path) {
  static const RE2 kTask(R"((?:^|/)(?:work/[0-9a-f]{2}/[0-9a-f]{6,}|[0-9a-f]{2}/[0-9a-f]{30})$)",
                         RE2::Latin1);
  const std::string_view name = FileName(path);
  return name.starts_with('.') || name == "node_modules" || name == "__MACOSX" ||
         RE2::PartialMatch(path, kTask);
}

bool IsHidden(std::string_view path) {
  static const RE2 kHidden(R"((?:^|/)\.)", RE2::Latin1);
  for (const std::string_view needed : {".github/.dockstore.yml", ".dockstore.yml"}) {
    if (path == needed || path.ends_with(fmt::format("/{}", needed))) {
      path.remove_suffix(needed.size());
      break;
    }
  }
  return RE2::PartialMatch(path, kHidden);
}

bool IsPassedOver(std::string_view path) {
  if (IsHidden(path)) return true;
  for (size_t end = path.find('/'); end != std::string_view::npos; end = path.find('/', end + 1)) {
    const std::string_view folder = path.substr(0, end);
    if (FileName(folder) != ".github" && IsPassedOverFolder(folder)) return true;
  }
  return false;
}

std::string SourceNameOf(const Path& place) {
  return Printable(Shorten(place.filename().string(), 60)) + "-" +
         Hex(Hash(place.string())).substr(0, 8);
}

}  // namespace wfsearch::cli
