#include "indexer/import/source_tree.h"

#include <filesystem>

#include "common/text/unicode.h"
#include "indexer/import/encoding.h"

namespace wfsearch {

void SourceTree::Add(const std::string& path, std::string_view bytes) {
  texts_.insert_or_assign(path, DecodeText(path, bytes));
}

std::vector<std::string> SourceTree::Paths() const {
  std::vector<std::string> paths;
  paths.reserve(texts_.size());
  for (const auto& [path, text] : texts_) paths.push_back(path);
  return paths;
}

const StatusOr<std::string>& SourceTree::Read(const std::string& path) const {
  static const StatusOr<std::string> kMissing = Error(Code::kNotFound, "there is no such file");
  const auto found = texts_.find(path);
  if (found == texts_.end()) return kMissing;
  read_.insert(path);
  return found->second;
}

bool SourceTree::Mentions(const std::string& path, std::string_view marker) const {
  const auto found = texts_.find(path);
  return found != texts_.end() && found->second.ok() &&
         found->second->find(marker) != std::string::npos;
}

std::optional<std::string> ResolvePath(std::string_view from, std::string_view reference) {
  if (reference.empty() || reference.starts_with('/') ||
      reference.find("://") != std::string_view::npos)
    return std::nullopt;
  std::string path =
      (std::filesystem::path(from).parent_path() / reference).lexically_normal().string();
  if (path == ".." || path.starts_with("../")) return std::nullopt;
  if (path.ends_with('/')) path.pop_back();
  return path == "." ? "" : path;
}

std::string_view FileName(std::string_view path) { return path.substr(path.rfind('/') + 1); }

std::string_view FileStem(std::string_view path) {
  const std::string_view name = FileName(path);
  return name.substr(0, name.rfind('.'));
}

std::string Extension(std::string_view path) {
  return AsciiLower(FileName(path).substr(FileStem(path).size()));
}

}  // namespace wfsearch
