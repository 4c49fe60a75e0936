#include "indexer/languages/software/software.h"

#include <absl/strings/str_split.h>
#include <re2/re2.h>

#include <algorithm>

#include "common/base/limits.h"
#include "common/text/images.h"
#include "common/text/keys.h"
#include "common/text/unicode.h"
#include "common/text/words.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::software {
namespace {

constexpr size_t kMostPackages = 200;

std::string VersionIn(std::string_view text) {
  static const RE2 kVersion(
      R"([vV]?(\d{1,8}(?:[._]\d+)*(?:[-._+]?[A-Za-z]{1,8}[.]?\d*|-\d+){0,2}))");
  std::string version;
  RE2::FullMatch(text, kVersion, &version);
  return version;
}

// One of conda's match specs, or of pip's requirements.
void AddSpec(std::string_view spec, std::string_view where, List& list) {
  static const RE2 kSpec(
      R"(\s*(?:\S*::)?(\w[\w.+-]*)(?:\[[^\]]*\])?(?:(?:\s*={1,3}\s*|\s+)([^\s=;*]*?)\.?\*?(?:[\s=;].*)?|\s*(?:[<>!~@;].*)?))");
  std::string name;
  std::string version;
  if (RE2::FullMatch(spec, kSpec, &name, &version) && name != "pip")
    Add(name, version, where, list);
}

void Merge(List& list) {
  List merged;
  std::vector<std::string> keys;
  for (flow::Software& one : list) {
    const std::string key = SoftwareLetters(one.name);
    bool is_new = true;
    for (size_t i = 0; i < merged.size() && is_new; ++i) {
      if (keys[i] != key) continue;
      flow::Software& first = merged[i];
      first.is_main |= one.is_main;
      if (first.version.empty() && !one.version.empty())
        std::tie(first.version, first.declared_in) = std::tie(one.version, one.declared_in);
      // Two images may differ, and either may be the one that is pulled.
      is_new = !one.version.empty() && one.version != first.version &&
               one.declared_in == first.declared_in;
    }
    if (!is_new) continue;
    keys.push_back(key);
    merged.push_back(std::move(one));
  }
  list = std::move(merged);
}

void Complete(std::vector<Keyword>& keywords, List& list) {
  std::vector<std::string> tools;
  for (const Keyword& keyword : keywords) {
    if (keyword.field == Field::kImage) AddImage(keyword.text, list);
  }
  for (const Keyword& keyword : keywords) {
    if (keyword.field == Field::kTool && !list.empty()) tools.push_back(Letters(keyword.text));
  }
  Merge(list);
  for (flow::Software& one : list) {
    const std::string letters = SoftwareLetters(one.name);
    one.is_main |= std::ranges::any_of(tools, [&](const std::string& tool) {
      return letters.size() < 3 ? tool == letters : tool.starts_with(letters);
    });
    if (!one.version.empty()) keywords.push_back({Field::kSoftware, one.name + " " + one.version});
  }
  std::ranges::stable_partition(list, &flow::Software::is_main);
}

void Complete(std::vector<flow::Statement>& body) {
  for (flow::Statement& statement : body) {
    Complete(statement.call.keywords, statement.call.software);
    Complete(statement.body);
    Complete(statement.otherwise);
  }
}

}  // namespace

void Add(std::string_view name, std::string_view version, std::string_view declared_in,
         List& list) {
  static const RE2 kName(R"([\w.+-]*[A-Za-z][\w.+-]*)");
  if (name.size() <= limits::kNameBytes && list.size() < kMostPackages &&
      RE2::FullMatch(name, kName))
    list.push_back({AsciiLower(name), VersionIn(version), std::string(declared_in)});
}

void AddCondaSpecs(std::string_view specs, List& list) {
  const absl::string_view text(specs.data(), specs.size());
  for (const absl::string_view spec : absl::StrSplit(text, absl::ByAnyChar(" \t\n")))
    AddSpec({spec.data(), spec.size()}, "conda", list);
}

void AddEnvironment(const Value& environment, List& list) {
  for (const Value& dependency : environment["dependencies"].items) {
    AddSpec(dependency.text, "conda", list);
    for (const Value& requirement : dependency["pip"].items) AddSpec(requirement.text, "pip", list);
  }
}

void AddImage(std::string_view reference, List& list) {
  static const RE2 kHash("[0-9a-f]{12,}|\\d*[a-f][0-9a-f]{5,}");
  // What BioContainers, Wave and Debian's images add to a version.
  static const RE2 kBuild(R"((?:--|(?:-\d+-deb)?_cv\d|\.s?if$|\.s?img$).*)");
  const ImageName image(reference);
  const std::string_view name = FileName(image.path);
  if ((image.tag.empty() && image.digest.empty()) || name.starts_with("mulled-v")) return;
  std::string version = image.tag;
  RE2::Replace(&version, kBuild, "");
  const bool is_hash = RE2::FullMatch(version, kHash);
  if (!is_hash || image.registry.find("wave") == std::string::npos)
    return Add(name, is_hash ? "" : version, "image", list);
  for (const std::string& part : std::vector<std::string>(absl::StrSplit(std::string(name), '_'))) {
    if (part != "pruned" && part != "pip") Add(part, "", "image", list);
  }
}

// In 1.15+galaxy2, the number is that of the package, which by convention names a suite's tools:
// samtools_sort. Any other version is only that of the wrapper.
void AddToolShedId(std::string_view id, List& list) {
  static const RE2 kId(R"(.*/repos/[^/]+/([^/]+)/([^/]+)/([^/+]+)(\+galaxy\d*)?[^/]*)");
  std::string repository;
  std::string tool;
  std::string version;
  std::string build;
  if (!RE2::FullMatch(id, kId, &repository, &tool, &version, &build)) return;
  Add(tool, version, "Tool Shed", list);
  const std::string suite = tool.substr(0, tool.find('_'));
  if (!build.empty() && suite != tool && AsciiLower(repository).starts_with(AsciiLower(suite)))
    Add(suite, version, "Tool Shed", list);
}

void Complete(flow::File& file) {
  for (flow::Unit& unit : file.units) {
    Complete(unit.keywords, unit.software);
    Complete(unit.body);
  }
}

}  // namespace wfsearch::software
