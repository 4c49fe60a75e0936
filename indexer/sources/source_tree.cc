#include "indexer/sources/source_tree.h"

#include <algorithm>
#include <filesystem>

#include "common/text/unicode.h"
#include "indexer/languages/documents/encoding.h"
#include "indexer/sources/file_kinds.h"

namespace wfsearch {

void Dependencies::Add(const Dependencies& other) {
  paths.insert(other.paths.begin(), other.paths.end());
  texts.insert(other.texts.begin(), other.texts.end());
  searches.insert(other.searches.begin(), other.searches.end());
}

void SourceTree::Add(const std::string& path, std::string_view bytes) {
  texts_.insert_or_assign(path, DecodeText(path, bytes));
  found_.clear();
  snakefiles_.reset();
}

bool SourceTree::Has(const std::string& path) const {
  asked_.paths.insert(path);
  return texts_.contains(path) || (store_ != nullptr && store_->Has(path));
}

const StatusOr<std::string>& SourceTree::Read(const std::string& path) const {
  static const StatusOr<std::string> kMissing = Error(Code::kNotFound, "there is no such file");
  asked_.texts.insert(path);
  if (!Has(path)) return kMissing;
  const auto known = texts_.find(path);
  return (known != texts_.end() ? known : texts_.emplace(path, store_->Text(path)).first)->second;
}

bool SourceTree::Mentions(const std::string& path, std::string_view marker) const {
  const StatusOr<std::string>& text = Read(path);
  return text.ok() && text->find(marker) != std::string::npos;
}

std::vector<std::string> SourceTree::Search(const std::string& marker) const {
  asked_.searches.insert(marker);
  if (const auto known = found_.find(marker); known != found_.end()) return known->second;
  const auto has_marker = [&](const StatusOr<std::string>& text) {
    return text.ok() && text->find(marker) != std::string::npos;
  };
  for (const std::string& path : store_ != nullptr ? store_->Paths() : std::vector<std::string>()) {
    if (!IsDocumentName(path) || texts_.contains(path)) continue;
    if (StatusOr<std::string> text = store_->Text(path); has_marker(text))
      texts_.emplace(path, std::move(text));
  }
  std::vector<std::string>& paths = found_[marker];
  for (const auto& [path, text] : texts_) {
    if (IsDocumentName(path) && has_marker(text)) paths.push_back(path);
  }
  return paths;
}

const std::vector<std::string>& SourceTree::Snakefiles() const {
  asked_.paths.emplace(kSnakefiles);
  if (snakefiles_) return *snakefiles_;
  snakefiles_ = Paths();
  std::erase_if(*snakefiles_, [](const std::string& path) { return !MayBeSnakemake(path); });
  std::ranges::sort(*snakefiles_);
  return *snakefiles_;
}

const std::vector<std::string>& SourceTree::Siblings(std::string_view path) const {
  if (siblings_.empty()) {
    for (std::string& other : Paths()) siblings_[SiblingPattern(other)].push_back(std::move(other));
  }
  return siblings_[*asked_.paths.insert(SiblingPattern(path)).first];
}

std::vector<std::string> SourceTree::Paths() const {
  if (store_ != nullptr) return store_->Paths();
  std::vector<std::string> paths;
  for (const auto& [path, text] : texts_) {
    if (text.ok()) paths.push_back(path);
  }
  return paths;
}

std::string SiblingPattern(std::string_view path) {
  return std::string(path.substr(0, path.rfind('/') + 1)) + "*" + Extension(path);
}

Dependencies SourceTree::Track(const std::function<void()>& work) const {
  Dependencies outer = std::exchange(asked_, {});
  work();
  Dependencies inner = std::exchange(asked_, std::move(outer));
  asked_.Add(inner);
  return inner;
}

void SourceTree::DependOn(const Dependencies& dependencies) const { asked_.Add(dependencies); }

std::string OnDisk(std::string_view path) {
  std::string result;
  for (; path.starts_with(kAbove); path.remove_prefix(kAbove.size())) result += "../";
  return result.append(path);
}

std::optional<std::string> ResolvePath(std::string_view from, std::string_view reference) {
  if (reference.empty() || reference.starts_with('/') ||
      reference.find("://") != std::string_view::npos)
    return std::nullopt;
  std::string path =
      (std::filesystem::path(OnDisk(from)).parent_path() / reference).lexically_normal().string();
  if (path == ".." || path.ends_with("/..")) return std::nullopt;
  for (size_t at = 0; std::string_view(path).substr(at).starts_with("../"); at += kAbove.size())
    path.replace(at, 3, kAbove);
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

bool IsDocumentName(std::string_view path) {
  const std::string extension = Extension(path);
  return extension == ".yaml" || extension == ".yml" || extension == ".json";
}

}  // namespace wfsearch
