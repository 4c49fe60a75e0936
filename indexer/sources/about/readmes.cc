#include "indexer/sources/about/readmes.h"

#include <absl/strings/ascii.h>
#include <re2/re2.h>

#include <algorithm>

#include "indexer/sources/about/plain_text.h"
#include "indexer/sources/file_kinds.h"

namespace wfsearch::about {
namespace {

// Words that say what kind of thing a file or folder holds, and not which.
bool IsGeneric(const std::string& word) {
  static const RE2 kGeneric(
      "main|wf|workflows?|pipelines?|wdls?|cwls?|nextflow|galaxy|snakemake|snakefile|src|run");
  return RE2::FullMatch(word, kGeneric);
}

std::string Distinctive(std::string_view name) {
  std::string result;
  for (const std::string& word : WordsOf(name)) result += IsGeneric(word) ? "" : word;
  return result;
}

// Whether `name` is some words of `title` in a row, however they are spaced.
bool Spells(std::string_view title, std::string_view name) {
  const std::vector<std::string> words = WordsOf(Cut(title, 256));
  for (size_t first = 0; first < words.size(); ++first) {
    std::string run;
    for (size_t i = first; i < words.size() && run.size() < name.size(); ++i) run += words[i];
    if (!run.empty() && run == name) return true;
  }
  return false;
}

std::set<std::string, std::less<>> NamedFiles(std::string_view text) {
  std::set<std::string, std::less<>> names;
  const auto is_in_name = [](char c) {
    return absl::ascii_isalnum(c) || c == '_' || c == '-' || c == '.';
  };
  for (auto at = text.begin(); at != text.end();) {
    const auto end = std::find_if_not(at, text.end(), is_in_name);
    std::string_view name(at, end);
    while (name.ends_with('.')) name.remove_suffix(1);
    if (name.find('.', 1) != std::string_view::npos && IsWorkflowName(name)) names.emplace(name);
    at = std::find_if(end, text.end(), is_in_name);
  }
  return names;
}

}  // namespace

std::vector<std::string> FoldersAbove(std::string_view path) {
  std::vector<std::string> folders;
  for (size_t end = path.size(); end-- > 0;) {
    if (path[end] == '/') folders.emplace_back(path.substr(0, end + 1));
  }
  folders.emplace_back();
  return folders;
}

const Readme* Readmes::Find(const Claim& claim) {
  if (IsProse(claim.declared_readme) && tree_.Has(claim.declared_readme))
    return &Load(claim.declared_readme);
  if (const Readme* own = NamedAfter(claim.path)) return own;
  // Only the nearest can be its own, unless it is the main entry of a folder further up.
  bool is_nearest = true;
  for (const std::string& folder : FoldersAbove(claim.path)) {
    const bool is_home = claim.homes.contains(folder);
    const Readme* readme = is_nearest || is_home ? In(folder) : nullptr;
    if (readme == nullptr) continue;
    if (is_home || Belongs(*readme, folder, claim)) return readme;
    is_nearest = false;
  }
  return nullptr;
}

const Readme& Readmes::Load(const std::string& path) {
  return readmes_.Get(path, [&](Readme& readme) {
    readme.path = path;
    const StatusOr<std::string>& text = tree_.Read(path);
    if (!text.ok()) {
      readme.warning = Message(text.status()) + "; the README is not used";
      return;
    }
    readme.page = ReadPage(*text, Extension(path) == ".rst");
    readme.named_files = NamedFiles(Cut(*text, kPageBytes));
  });
}

const Readme* Readmes::In(const std::string& folder) {
  const std::string& path = paths_.Get(folder, [&](std::string& found) {
    for (const char* name : {"README.md", "Readme.md", "readme.md", "ReadMe.md", "README.MD",
                             "README.rst", "README.markdown", "README.txt", "README"}) {
      if (found.empty() && tree_.Has(folder + name)) found = folder + name;
    }
  });
  return path.empty() ? nullptr : &Load(path);
}

const Readme* Readmes::NamedAfter(const std::string& path) {
  const std::string stem(FileStem(path));
  const std::vector<std::string> folders = FoldersAbove(path);
  std::vector<std::string> names = {stem + ".md",
                                    stem + ".rst",
                                    stem + ".README.md",
                                    stem + "_README.md",
                                    "README_" + stem + ".md",
                                    "README." + stem + ".md"};
  for (std::string& name : names) name.insert(0, folders[0]);
  // A page called main.md or workflow.md is one chapter of a manual.
  for (size_t up = 0; up < folders.size() && up < 2 && !Distinctive(stem).empty(); ++up)
    names.push_back(folders[up] + "docs/" + stem + ".md");
  const auto found = std::ranges::find_if(names, [&](const auto& name) { return tree_.Has(name); });
  return found == names.end() ? nullptr : &Load(*found);
}

bool Readmes::Belongs(const Readme& readme, const std::string& folder, const Claim& claim) {
  const std::string_view file = FileName(claim.path);
  const std::string name = Distinctive(FileStem(file));
  const std::string_view below = std::string_view(claim.path).substr(folder.size());
  // Folders such as workflows/ and wdl/ do not set it apart from the README.
  const bool is_beside = Distinctive(below.substr(0, below.size() - file.size())).empty();
  // Many files are called main.nf, so such a name counts only beside the README.
  if (readme.named_files.size() <= kFew && readme.named_files.contains(file) &&
      (is_beside || !name.empty()))
    return true;
  if (!is_beside) return !name.empty() && name == Distinctive(readme.page.Title());
  const std::string_view folder_name =
      FileName(std::string_view(folder).substr(0, folder.size() - 1));
  return name.empty() || name == Distinctive(folder_name) || Spells(readme.page.Title(), name) ||
         StandsOut(claim.path);
}

// Whether it is one of a few files of its kind in its folder, and none of the others calls it.
bool Readmes::StandsOut(const std::string& path) {
  const std::vector<std::string>& siblings = tree_.Siblings(path);
  return siblings.size() <= kFew && std::ranges::none_of(siblings, [&](const std::string& other) {
           return other != path && tree_.Mentions(other, FileName(path));
         });
}

}  // namespace wfsearch::about
