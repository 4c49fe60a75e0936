#include "cli/intake/tree.h"

#include <re2/re2.h>

#include "common/base/bytes.h"
#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/documents/encoding.h"

namespace wfsearch::cli {

namespace {

class OneFile : public SourceTree::Store {
 public:
  OneFile(const Tree& tree, const std::string& path)
      : path_(path), bytes_(tree.Read(path).value_or("")) {}

  bool Has(const std::string& path) const override { return path == path_ && IsKept(path, bytes_); }
  std::vector<std::string> Paths() const override { return {path_}; }
  StatusOr<std::string> Text(const std::string& path) const override {
    return DecodeText(path, bytes_);
  }

 private:
  const std::string& path_;
  std::string bytes_;
};

}  // namespace

Reading Tree::ReadAlone(const std::string& path, const std::string& id_prefix) const {
  const OneFile store(*this, path);
  const StoredFile file{path};
  const StoredFile* const wanted = &file;
  return store.Has(path) ? ReadFiles(store, {&wanted, 1}, {.prefix = id_prefix}).at(path)
                         : Reading();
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

bool IsPassedOver(std::string_view path) {
  if (FileName(path).starts_with("._")) return true;
  for (size_t end = path.find('/'); end != std::string_view::npos; end = path.find('/', end + 1)) {
    const std::string_view folder = path.substr(0, end);
    const bool is_listing = FileName(folder) == ".github" && path.substr(end) == "/.dockstore.yml";
    if (!is_listing && IsPassedOverFolder(folder)) return true;
  }
  return false;
}

std::string SourceNameOf(const Path& place) {
  return Printable(Shorten(place.filename().string(), 60)) + "-" +
         Hex(Hash(place.string())).substr(0, 8);
}

}  // namespace wfsearch::cli
