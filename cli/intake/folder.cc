#include "cli/intake/folder.h"

#include <algorithm>
#include <fstream>

#include "cli/intake/archive.h"
#include "cli/intake/secrets.h"
#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/sources/readers.h"

namespace wfsearch::cli {
namespace {

namespace fs = std::filesystem;

void Consider(const std::string& path, Tree& tree) {
  const Path file = tree.root / OnDisk(path);
  if (const std::string head = MayBeRead(path) ? "" : HeadOf(file);
      !MayBeRead(path) && !LooksLikeWorkflowText(path, head)) {
    Tree::Unsent& unsent = tree.unsent[path];
    if (IsLfsPointer(head) && tree.named.contains(path)) {
      unsent.refusal =
          Invalid("{}:1: this is a Git LFS pointer, and not the file; run git lfs pull", path);
    } else if (IsArchive(head) && HoldsWorkflows(file)) {
      unsent.warning =
          path + ": this archive has workflows, and is read only if it is named itself";
    }
    return;
  }
  std::error_code error;
  const uint64_t size = fs::file_size(file, error);
  tree.Admit(path, error ? 0 : size,
             error ? Invalid("{}: cannot read it: {}", path, error.message()) : OkStatus());
}

class Walk {
 public:
  explicit Walk(Tree& tree) : tree_(tree) {}

  // `folder` is empty, or ends with a slash.
  Status Into(const std::string& folder, const Path& real) {
    std::error_code error;
    std::vector<fs::directory_entry> entries;
    for (fs::directory_iterator at(tree_.root / folder, error), end; !error && at != end;
         at.increment(error))
      entries.push_back(*at);
    if (error)
      return Invalid("cannot list {}: {}", (tree_.root / folder).string(), error.message());
    std::ranges::sort(entries);
    open_.push_back(real);
    Status status;
    for (const fs::directory_entry& entry : entries) {
      const std::string path = folder + entry.path().filename().string();
      if (!entry.is_directory(error)) {
        if (!IsPassedOver(path)) {
          Consider(path, tree_);
        } else if (MayBeRead(path) && !tree_.named.contains(path)) {
          tree_.LeaveOut(path);
        }
      } else if (!IsPassedOverFolder(path)) {
        const bool is_link = entry.is_symlink(error);
        const Path inner = is_link ? fs::canonical(entry, error) : real / entry.path().filename();
        if (is_link && !LiesWithin(inner, tree_.root)) {
          tree_.LeaveOut(path, LinkWarning(path));
        } else if (!is_link || MayFollow(inner)) {
          status.Update(Into(path + "/", inner));
        }
      } else if (FileName(path) == ".github" &&
                 fs::exists(entry.path() / ".dockstore.yml", error)) {
        Consider(path + "/.dockstore.yml", tree_);
      }
    }
    open_.pop_back();
    return status;
  }

 private:
  // Not to a folder that holds one that is being walked. Links to links could multiply without end.
  bool MayFollow(const Path& target) {
    constexpr int kMostVisits = 8;
    const auto lies_within = [&](const Path& open) { return LiesWithin(open, target); };
    return std::ranges::none_of(open_, lies_within) && ++visits_[target] <= kMostVisits;
  }

  Tree& tree_;
  std::vector<Path> open_;
  std::map<Path, int> visits_;
};

class DiskStore : public NotingStore {
 public:
  DiskStore(const Path& root, std::vector<std::string> listed)
      : NotingStore(std::move(listed)), root_(root) {}

  bool Has(const std::string& path) const override {
    constexpr size_t kHighest = 4;
    // A workflow from elsewhere must not be able to send off any JSON file that it can name.
    const bool is_above = path.starts_with(kAbove);
    if (is_above && (path.rfind(kAbove) >= kHighest * kAbove.size() || IsProse(path))) return false;
    const Path file = root_ / OnDisk(path);
    std::error_code error;
    if (!fs::is_regular_file(file, error) || fs::file_size(file, error) > limits::kFileBytes)
      return false;
    const bool is_config = is_above && IsDocumentName(path) &&
                           path.find("/config/") != std::string::npos &&
                           path.find("/.") == std::string::npos;
    return (is_above ? IsWorkflowName(path) || is_config : MayBeRead(path)) ||
           LooksLikeWorkflowText(path, HeadOf(file));
  }

 private:
  StatusOr<std::string> Bytes(const std::string& path) const override {
    return ReadFile(root_ / OnDisk(path));
  }

  const Path& root_;
};

// Those that a computed include may name. The folder may be someone's whole home.
std::vector<std::string> NearbyRules(const Path& root) {
  constexpr int kDeepest = 2;
  size_t room = 10'000;
  std::vector<std::string> paths;
  std::error_code error;
  for (fs::recursive_directory_iterator
           at(root, fs::directory_options::skip_permission_denied, error),
       end;
       !error && at != end && room-- > 0; at.increment(error)) {
    const std::string path = at->path().lexically_relative(root);
    if (at.depth() >= kDeepest || IsPassedOverFolder(path)) at.disable_recursion_pending();
    if (IsSnakemakeName(path) || Extension(path) == ".rules") paths.push_back(path);
  }
  return paths;
}

}  // namespace

std::string HeadOf(const Path& file) {
  std::error_code error;
  if (!fs::is_regular_file(file, error)) return "";
  std::ifstream in(file, std::ios::binary);
  std::string head(kSniffedBytes, '\0');
  head.resize(in.read(head.data(), std::ssize(head)).gcount());
  return head;
}

Status AddFolder(Tree& tree) { return Walk(tree).Into("", tree.root); }

void AddNamedFile(const std::string& name, Tree& tree) {
  tree.named.insert(name);
  Consider(name, tree);
  if (!tree.files.contains(name) || !IsLinked(name)) return;
  const DiskStore store(
      tree.root, AsciiLower(name) == "snakefile" ? NearbyRules(tree.root) : std::vector{name});
  for (const std::string& path : store.ReadAll({&name, 1}).read) {
    tree.brought_by.try_emplace(path, name);
    Consider(path, tree);
  }
}

bool MayStillBeWorkflow(const Path& root, const std::string& path) {
  const Path file = root / path;
  std::error_code error;
  if (fs::exists(file, error))
    return IsWorkflowName(path) || LooksLikeWorkflowText(path, HeadOf(file));
  // A link that leads nowhere may be to a disk that is not mounted.
  for (Path part = file; part != root; part = part.parent_path()) {
    if (fs::is_symlink(part, error) && !fs::exists(part, error)) return true;
  }
  return false;
}

}  // namespace wfsearch::cli
