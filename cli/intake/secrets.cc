#include "cli/intake/secrets.h"

#include <algorithm>

#include "cli/intake/git_program.h"

namespace wfsearch::cli {
namespace {

namespace fs = std::filesystem;
using Names = std::set<std::string>;

// Below `top`: each link on the way to the file, and where it really is. None if a link leaves.
Names NamesOf(const Path& top, const Path& path) {
  Names names;
  Path real = top;
  for (const Path& part : path) {
    real /= part;
    std::error_code error;
    if (!fs::is_symlink(real, error)) continue;
    names.insert(real.lexically_relative(top));
    real = fs::canonical(real, error);
    if (error || !LiesWithin(real, top)) return {};
  }
  names.insert(real.lexically_relative(top));
  return names;
}

// Whether a folder from `top` down to one of these has a .gitignore.
bool HasIgnoreFile(const Path& top, const Names& names) {
  std::set<Path> seen;
  for (const std::string& name : names) {
    for (Path folder = Path(name).parent_path(); seen.insert(folder).second;
         folder = folder.parent_path()) {
      if (std::error_code ignored; fs::exists(top / folder / ".gitignore", ignored)) return true;
    }
  }
  return false;
}

// The empty repository has no settings or index, so only the .gitignore files count.
StatusOr<Names> MatchedByIgnoreFiles(const Git& git, const Path& top, const Names& names) {
  std::string input;
  // A name that starts with a colon would be a pattern.
  for (const std::string& name : names) input.append("./").append(name).append(1, '\0');
  ASSIGN_OR_RETURN(const std::unique_ptr<Process> process,
                   git.Start({"-C", top, "--work-tree=.", "check-ignore", "--no-index", "--stdin",
                              "-z", "--verbose", "--non-matching"},
                             input));
  Names matched;
  for (const std::string& name : names) {
    std::array<std::string, 4> fields;  // The file, line and pattern that decide, and the name.
    for (std::string& field : fields) {
      if (!process->ReadUntil('\0', field)) return Invalid("{}", Message(process->Finish()));
    }
    if (!fields[2].empty() && !fields[2].starts_with('!')) matched.insert(name);
  }
  return matched;
}

// Empty if it is in no work tree.
Path WorkTreeOf(const Path& file) {
  for (Path folder = file; folder.has_relative_path();) {
    folder = folder.parent_path();
    if (std::error_code ignored; fs::exists(folder / ".git", ignored)) return folder;
  }
  return {};
}

// A repository that git cannot read tracks nothing, which is the safe side.
Status DropTracked(const Git& git, const Path& top, Names& names) {
  std::set<Path> work_trees;
  for (const std::string& name : names) work_trees.insert(WorkTreeOf(top / name));
  work_trees.erase(Path());
  for (const Path& work_tree : work_trees) {
    ASSIGN_OR_RETURN(const std::unique_ptr<Process> process,
                     git.Start({"--git-dir=.git", "-C", work_tree, "ls-files", "-z"}));
    for (std::string path; process->ReadUntil('\0', path);)
      names.erase((work_tree / path).lexically_relative(top));
  }
  return OkStatus();
}

StatusOr<Names> Ignored(const Path& scratch, const Path& top, const Names& names) {
  if (!HasIgnoreFile(top, names)) return Names();
  ASSIGN_OR_RETURN(const Git git, Git::Make(scratch));
  ASSIGN_OR_RETURN(Names ignored, MatchedByIgnoreFiles(git, top, names));
  RETURN_IF_ERROR(DropTracked(git, top, ignored));
  return ignored;
}

// A workflow's extension is not enough: such a file may only set a token.
bool HasSteps(const Tree& tree, const std::string& path) {
  return !IsProse(path) && !tree.ReadAlone(path).grammars.empty();
}

}  // namespace

bool LiesWithin(const Path& path, const Path& folder) {
  return std::ranges::mismatch(folder, path).in1 == folder.end();
}

std::string LinkWarning(const std::string& path) {
  return path + ": a link on its way leaves the folder, so it is read only if it is named itself";
}

Status LeaveOutSecrets(const Path& scratch, Tree& tree) {
  // A named file may have brought some from the folders above.
  std::map<Path, std::map<std::string, Names>> by_top;
  for (const auto& [path, file] : tree.files) {
    if (tree.named.contains(path)) continue;
    Path top = tree.root;
    std::string_view below = path;
    for (; below.starts_with(kAbove); below.remove_prefix(kAbove.size())) top = top.parent_path();
    by_top[top][path] = NamesOf(top, below);
  }
  for (const auto& [top, files] : by_top) {
    Names all;
    for (const auto& [path, names] : files) all.insert(names.begin(), names.end());
    const StatusOr<Names> ignored = Ignored(scratch, top, all);
    if (!ignored.ok())
      return Invalid("cannot tell which files git ignores: {}", Message(ignored.status()));
    const auto is_secret = [&](const std::string& name) {
      // Kubernetes mounts a ConfigMap as links into ..data.
      return (IsHidden(name) && !name.starts_with("..")) || ignored->contains(name);
    };
    for (const auto& [path, names] : files) {
      if (names.empty()) {
        tree.LeaveOut(path, LinkWarning(path));
      } else if (std::ranges::any_of(names, is_secret) && !HasSteps(tree, path)) {
        tree.LeaveOut(path);
      }
    }
  }
  return OkStatus();
}

}  // namespace wfsearch::cli
