#include "indexer/sources/readers.h"

#include <set>

#include "common/base/limits.h"
#include "common/base/parallel.h"
#include "common/grammar/labels.h"
#include "common/grammar/validate.h"
#include "indexer/analysis/analysis.h"
#include "indexer/languages/argo/reader.h"
#include "indexer/languages/bag/reader.h"
#include "indexer/languages/cwl/reader.h"
#include "indexer/languages/galaxy/reader.h"
#include "indexer/languages/nextflow/reader.h"
#include "indexer/languages/snakemake/reader.h"
#include "indexer/languages/software/software.h"
#include "indexer/languages/wdl/reader.h"
#include "indexer/sources/about/describer.h"
#include "indexer/sources/dependents.h"
#include "indexer/sources/file_kinds.h"

namespace wfsearch {
namespace {

using Readings = std::map<std::string, Reading>;

// In the order in which they are asked.
constexpr std::array kReaders = {MakeSnakemakeReader, MakeGalaxyReader, MakeCwlReader,
                                 MakeNextflowReader,  MakeWdlReader,    MakeArgoReader};

Status Keep(Grammar& grammar, const StoredFile& file, const StoredSource& source,
            Reading& reading) {
  for (const auto& [key, value] : LabelsInForce(source.labels, file.labels))
    grammar.labels[key] = value;
  for (Keyword& keyword : grammar.keywords) {
    if (source.origin.mute_prefix && keyword.field == Field::kPath &&
        keyword.text.starts_with(source.prefix))
      keyword.text.erase(0, source.prefix.size());
  }
  grammar.about.link = source.origin.link;
  if (const Origin& origin = source.origin;
      (!origin.pipeline.empty() || origin.incomplete) && !grammar.is_module) {
    if (grammar.about.family.empty() && !origin.pipeline.empty())
      grammar.about.family =
          origin.pipeline + ":" +
          grammar.id.substr(grammar.id.starts_with(source.prefix) ? source.prefix.size() : 0);
    auto& facets = grammar.about.facets;
    facets.resize(std::min(facets.size(), limits::kFacets - 3));
    if (!origin.pipeline.empty()) facets.emplace_back("pipeline", origin.pipeline);
    if (!origin.version.empty()) facets.emplace_back("version", origin.version);
    if (origin.incomplete) facets.emplace_back(kIncompleteFacet, "true");
    std::ranges::sort(facets);
  }
  if (const Status status = CheckLabels(grammar.labels); !status.ok())
    return Invalid("{}: {}", file.path, Message(status));
  reading.grammars.push_back(StoredGrammar::Of(grammar, source.name));
  return OkStatus();
}

Status ReadBagFile(const SourceTree::Store& store, const StoredFile& file,
                   const StoredSource& source, Reading& reading) {
  ASSIGN_OR_RETURN(const std::string text, store.Text(file.path));
  return ReadBag(file.path, source.prefix + file.path, text, [&](Grammar& grammar) {
    grammar.labels[std::string(kLanguageLabel)] = "bag";
    // Its author cannot have known of a prefix that only keeps ids apart.
    for (std::string& id : grammar.reuses) {
      if (source.origin.mute_prefix && !IsLinked(id) && store.LabelsOf(id))
        id.insert(0, source.prefix);
    }
    RETURN_IF_ERROR(Normalize(grammar, reading.warnings));
    return Keep(grammar, file, source, reading);
  });
}

std::set<std::string> CalledFiles(const flow::File& file) {
  std::set<std::string> paths;
  for (const flow::Unit& unit : file.units) {
    flow::ForEachStatement(unit.body, [&](const flow::Statement& statement) {
      if (!statement.call.file.empty()) paths.insert(statement.call.file);
    });
  }
  return paths;
}

// The programs of the files in `open`, and of all that they call. Notes what each reading needs.
flow::Files ReadPrograms(const SourceTree& tree, about::Describer& describer, flow::Terms& terms,
                         std::vector<std::string> open, Readings& readings) {
  std::vector<std::unique_ptr<Reader>> readers;
  for (const auto make : kReaders) {
    if (std::unique_ptr<Reader> reader = make(tree, terms)) readers.push_back(std::move(reader));
  }
  flow::Files programs;
  std::set<std::string> seen(open.begin(), open.end());
  for (size_t next = 0; next < open.size(); ++next) {
    const std::string path = open[next];
    std::optional<flow::File> program;
    const Dependencies asked = tree.Track([&] {
      if (IsProse(path) || !tree.Has(path)) return;
      for (size_t i = 0; !program && i < readers.size(); ++i) program = readers[i]->Read(path);
      if (!program) return;
      software::Complete(*program);
      if (readings.contains(path)) return describer.Describe(path, *program);
      for (flow::Unit& unit : program->units) unit.about = {};
    });
    const std::set<std::string> called = program ? CalledFiles(*program) : std::set<std::string>();
    for (const std::string& callee : called) {
      if (seen.insert(callee).second) open.push_back(callee);
    }
    if (const auto reading = readings.find(path); reading != readings.end() && IsLinked(path))
      reading->second.needs = NeedsOf(path, asked, called);
    if (program) programs.emplace(path, *std::move(program));
  }
  return programs;
}

void ReadLinkedFiles(const SourceTree::Store& store, std::span<const StoredFile* const> files,
                     const StoredSource& source, Readings& readings) {
  const SourceTree tree(store);
  about::Describer describer(tree, store, source);
  flow::Terms terms;
  std::vector<std::string> wanted;
  for (const StoredFile* file : files) wanted.push_back(file->path);
  flow::Files programs = ReadPrograms(tree, describer, terms, wanted, readings);
  std::erase_if(wanted, [&](const std::string& path) { return !programs.contains(path); });
  std::map<std::string, std::vector<Grammar>> grammars =
      analysis::Analyze(programs, wanted, source.prefix);
  for (const StoredFile* file : files) {
    const auto program = programs.find(file->path);
    if (program == programs.end()) continue;
    Reading& reading = readings.at(file->path);
    reading.status = program->second.status;
    reading.warnings = std::move(program->second.warnings);
    for (Grammar& grammar : std::exchange(grammars[file->path], {}))
      reading.status.Update(Keep(grammar, *file, source, reading));
  }
}

using Batch = std::vector<const StoredFile*>;

// A batch is in memory whole, and what two batches both refer to is read twice. So they are cut
// only between top folders, which are repositories if there are many, and between Nextflow, which
// calls no other language, and the rest. A `.bag` file refers to no other.
std::vector<Batch> CutIntoBatches(std::span<const StoredFile* const> files) {
  // Some readers search all of the source, once for each batch.
  const size_t enough = std::max<size_t>(250, files.size() / 32);
  const auto top_of = [](const StoredFile* file) {
    return std::string_view(file->path).substr(0, file->path.find('/') + 1);
  };
  std::vector<Batch> batches;
  std::array<Batch, 2> open;
  for (const StoredFile* file : files) {
    if (!IsLinked(file->path)) {
      batches.push_back({file});
      continue;
    }
    Batch& batch = open[Extension(file->path) == ".nf" ? 0 : 1];
    if (batch.size() >= enough && top_of(batch.back()) != top_of(file))
      batches.push_back(std::exchange(batch, {}));
    batch.push_back(file);
  }
  std::ranges::copy_if(open, std::back_inserter(batches),
                       [](const Batch& batch) { return !batch.empty(); });
  return batches;
}

}  // namespace

Readings ReadFiles(const SourceTree::Store& store, std::span<const StoredFile* const> wanted,
                   const StoredSource& source) {
  const std::vector<Batch> batches = CutIntoBatches(wanted);
  std::vector<Readings> of_batches(batches.size());
  ParallelFor(batches.size(), [&](size_t i) {
    for (const StoredFile* file : batches[i]) of_batches[i][file->path];
    const StoredFile& first = *batches[i].front();
    if (IsLinked(first.path)) return ReadLinkedFiles(store, batches[i], source, of_batches[i]);
    Reading& reading = of_batches[i].at(first.path);
    reading.status = ReadBagFile(store, first, source, reading);
  });
  Readings readings;
  for (Readings& batch : of_batches) readings.merge(batch);
  return readings;
}

}  // namespace wfsearch
