#include "indexer/sources/readers.h"

#include <algorithm>
#include <array>

#include "common/base/parallel.h"
#include "common/grammar/validate.h"
#include "indexer/languages/argo/reader.h"
#include "indexer/languages/bag/reader.h"
#include "indexer/languages/cwl/reader.h"
#include "indexer/languages/galaxy/reader.h"
#include "indexer/analysis/analysis.h"
#include "indexer/languages/nextflow/reader.h"
#include "indexer/sources/source_tree.h"
#include "indexer/languages/wdl/reader.h"

namespace wfsearch {
namespace {

bool HasExtension(std::string_view path, std::initializer_list<std::string_view> extensions) {
  return std::ranges::find(extensions, Extension(path)) != extensions.end();
}

bool IsBag(std::string_view path) { return HasExtension(path, {".bag", ".cfg", ".pcfg"}); }

Status Keep(Grammar& grammar, const StoredFile& file, const StoredSource& source,
            Reading& reading) {
  for (const Labels* labels : {&source.labels, &file.labels}) {
    for (const auto& [key, value] : *labels) grammar.labels[key] = value;
  }
  if (const Status status = CheckLabels(grammar.labels); !status.ok())
    return Invalid("{}: {}", file.path, Message(status));
  reading.grammars.push_back(StoredGrammar::Of(grammar, source.name));
  return OkStatus();
}

void ReadBagFile(const SourceTree& tree, const StoredFile& file, const StoredSource& source,
                 Reading& reading) {
  // Many other things are called .cfg.
  if (Extension(file.path) == ".cfg" && !tree.Mentions(file.path, "->")) return;
  reading.needed = true;
  const StatusOr<std::string>& text = tree.Read(file.path);
  reading.status =
      !text.ok() ? text.status()
                 : ReadBag(file.path, source.prefix + file.path, *text, [&](Grammar& grammar) {
                     grammar.labels["language"] = "bag";
                     RETURN_IF_ERROR(Normalize(grammar, reading.warnings));
                     return Keep(grammar, file, source, reading);
                   });
}

// Files that can see each other.
void ReadGroup(std::span<const StoredFile* const> group, const StoredSource& source,
               std::map<std::string, Reading>& readings) {
  SourceTree tree;
  for (const StoredFile* file : group) tree.Add(file->path, file->content);
  if (IsBag(group.front()->path)) {
    ReadBagFile(tree, *group.front(), source, readings.at(group.front()->path));
    return;
  }
  flow::Terms terms;
  flow::Files flows;
  std::vector<std::string> wanted;
  for (const auto make :
       {MakeGalaxyReader, MakeCwlReader, MakeWdlReader, MakeNextflowReader, MakeArgoReader}) {
    const std::unique_ptr<Reader> reader = make(tree, terms);
    for (const StoredFile* file : group) {
      if (!reader || flows.contains(file->path)) continue;
      if (std::optional<flow::File> read = reader->Read(file->path)) {
        flows.emplace(file->path, *std::move(read));
        wanted.push_back(file->path);
      }
    }
  }
  std::map<std::string, std::vector<Grammar>> grammars =
      analysis::Analyze(flows, wanted, source.prefix);
  for (const StoredFile* file : group) {
    Reading& reading = readings.at(file->path);
    const auto flow = flows.find(file->path);
    reading.needed = true;
    if (flow == flows.end()) continue;
    reading.status = flow->second.status;
    reading.warnings = std::move(flow->second.warnings);
    for (Grammar& grammar : grammars[file->path])
      reading.status.Update(Keep(grammar, *file, source, reading));
  }
}

}  // namespace

bool IsLinked(std::string_view path) {
  return HasExtension(path, {".cwl", ".wdl", ".nf", ".config", ".yaml", ".yml", ".json"});
}

bool IsWorkflowName(std::string_view path) {
  return HasExtension(path, {".bag", ".pcfg", ".ga", ".cwl", ".wdl", ".nf"});
}

bool MayBeRead(std::string_view path) {
  return IsBag(path) || IsWorkflowName(path) || IsLinked(path);
}

std::map<std::string, Reading> ReadFiles(std::span<const StoredFile* const> files,
                                         const StoredSource& source) {
  std::map<std::string, Reading> readings;
  std::vector<std::vector<const StoredFile*>> groups(1);
  for (const StoredFile* file : files) {
    readings[file->path];
    if (IsLinked(file->path)) {
      groups.front().push_back(file);
    } else if (MayBeRead(file->path)) {
      groups.push_back({file});
    }
  }
  ParallelFor(groups.size(), [&](size_t i) {
    if (!groups[i].empty()) ReadGroup(groups[i], source, readings);
  });
  return readings;
}

}  // namespace wfsearch
