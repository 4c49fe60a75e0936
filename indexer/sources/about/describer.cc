#include "indexer/sources/about/describer.h"

#include <absl/container/flat_hash_set.h>
#include <re2/re2.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "common/base/limits.h"
#include "common/grammar/labels.h"
#include "common/text/unicode.h"
#include "indexer/sources/about/fixtures.h"
#include "indexer/sources/about/header.h"
#include "indexer/sources/about/plain_text.h"

namespace wfsearch::about {

// What the repository says of one file.
struct Describer::Context {
  bool is_declared = false;
  bool is_offered = false;  // By the source's origin.
  Page topic;
  Page description;
  Facets facets;
  const Readme* readme = nullptr;
  Page schema;
};

namespace {

using Role = About::Role;

// Further sentences join a summary while it stays this short.
constexpr size_t kShortSummary = 200;
// Many tiny workflows may share one page, so what a file takes in grows with its own size.
constexpr size_t kLeastBudget = 8192;
constexpr size_t kBudgetPerByte = 64;

// Whether a path that names the file means this unit, and not another in it.
bool IsPrincipal(const flow::Unit& unit, const std::string& path, size_t workflows) {
  if (unit.about.role != Role::kUndeclared) return unit.about.role == Role::kEntry;
  return workflows == 1 || unit.id == path || unit.id == path + "#main";
}

// A field that is meant as a description counts even if it is no sentence.
std::string_view Opening(const Page& page) {
  if (page.paragraphs.empty()) return "";
  const Paragraph& first = page.paragraphs.front();
  const bool is_plain = first.kind == Paragraph::Kind::kText;
  return is_plain || page.Lead().empty() ? first.text : page.Lead();
}

std::string Summary(std::string_view paragraph) {
  std::string_view text = Sentences(paragraph, kShortSummary);
  for (size_t at = 0; at < text.size(); at += Sentences(text.substr(at), 0).size() + 1) {
    if (at == 0 || !IsNotice(text.substr(at))) continue;
    text = text.substr(0, at - 1);
    break;
  }
  if (text.ends_with(':')) {  // It leads to a list.
    text = Sentences(text, text.size() - 1);
    if (text.ends_with(':')) text.remove_suffix(1);
  }
  if (text.size() <= limits::kSummaryBytes) return std::string(text);
  constexpr std::string_view kEllipsis = "…";
  return std::string(Cut(text, limits::kSummaryBytes - kEllipsis.size())).append(kEllipsis);
}

std::string TitleOf(const Page& readme, const std::string& path) {
  // What kind of thing it is, or the heading of a first section.
  static const RE2 kKind(
      R"((?i)^(?:a )?snakemake[ -](?:workflow|pipeline) ?: *|^(?:about|usage|intro(?:duction)?|overview|)"
      R"(install(?:ation)?|description|summary|readme|(?:table of )?contents|getting started|quick ?start):?$)");
  if (AsciiLower(FileName(path)) != "snakefile") return "";
  std::string title(Cut(readme.Title(), limits::kNameBytes));
  RE2::Replace(&title, kKind, "");
  for (const std::string& folder : FoldersAbove(path)) {
    const std::string_view name = FileName(std::string_view(folder).substr(0, folder.size() - 1));
    if (title.empty() && name != "workflow") title = name;
  }
  return title;
}

// Descriptions often copy the README, so each paragraph is taken once, and the summary not again.
std::string Prose(std::string_view summary, std::initializer_list<const Page*> pages,
                  size_t& budget) {
  std::string prose;
  absl::flat_hash_set<std::string> seen = {Squeezed(summary)};
  for (const Page* page : pages) {
    for (const Paragraph& paragraph : page->paragraphs) {
      if (prose.size() > limits::kProseBytes || budget == 0) break;
      std::string_view text = Cut(paragraph.text, budget);
      budget -= std::min(budget, paragraph.text.size());
      if (text.empty() || !seen.insert(Squeezed(text)).second) continue;
      if (text.starts_with(summary) && text.substr(summary.size()).starts_with(' ') &&
          summary.ends_with('.'))
        text.remove_prefix(summary.size() + 1);
      prose.append(prose.empty() ? "" : "\n").append(text);
    }
  }
  return std::string(Cut(prose, limits::kProseBytes));
}

}  // namespace

const Declarations& Describer::DeclaredIn(const std::string& folder) {
  return declarations_.Get(folder,
                           [&](Declarations& read) { read = ReadDeclarations(tree_, folder); });
}

bool Describer::IsAbstractCopy(const std::string& path) {
  return std::ranges::any_of(FoldersAbove(path), [&](const std::string& folder) {
    return DeclaredIn(folder).abstract_copies.contains(path);
  });
}

// A file's text is shown only to those who may see that file.
bool Describer::MayQuote(const std::string& workflow, const std::string& other) const {
  const auto labels_of = [&](const std::string& path) {
    return LabelsInForce(labels_, store_.LabelsOf(path).value_or(Labels()));
  };
  const Labels its = labels_of(other);
  return its.empty() || its == labels_of(workflow);
}

Describer::Context Describer::Gather(const std::string& path, bool is_main_script,
                                     flow::File& file) {
  Context context;
  Claim claim{.path = path};
  const std::vector<std::string> folders = FoldersAbove(path);
  // Dockstore knows a Nextflow pipeline by its configuration.
  std::vector<std::string> names = {path};
  if (is_main_script) {
    const auto found = std::ranges::find_if(
        folders, [&](const std::string& folder) { return tree_.Has(folder + "nextflow.config"); });
    const std::string& root = found == folders.end() ? folders.front() : *found;
    names.push_back(root + "nextflow.config");
    claim.homes.insert(root);
    const std::string schema = ReadSchemaProse(tree_, root);
    if (MayQuote(path, root + "nextflow_schema.json")) context.schema = ReadPage(schema);
  }
  if (std::ranges::count(names, origin_.entry) > 0) {
    context.is_declared = context.is_offered = true;
    context.description = ReadPage(origin_.description);
    for (const std::string& author : origin_.authors) context.facets.emplace_back("author", author);
    claim.homes.insert("");
  }
  for (const std::string& folder : folders) {
    const Declarations& all = DeclaredIn(folder);
    file.warnings.insert(file.warnings.end(), all.warnings.begin(), all.warnings.end());
    for (const std::string& name : names) {
      const auto found = all.workflows.find(name);
      if (found == all.workflows.end()) continue;
      const Declaration& declared = found->second;
      context.is_declared = true;
      if (all.workflows.size() <= kFew) claim.homes.insert(folder);
      if (claim.declared_readme.empty()) claim.declared_readme = declared.readme;
      if (!std::ranges::all_of(all.files, [&](const auto& one) { return MayQuote(path, one); }))
        continue;
      if (context.topic.paragraphs.empty()) context.topic = ReadPage(declared.topic);
      if (context.description.paragraphs.empty())
        context.description = ReadPage(declared.description);
      context.facets.insert(context.facets.end(), declared.facets.begin(), declared.facets.end());
    }
  }
  context.readme = readmes_.Find(claim);
  if (context.readme != nullptr && !MayQuote(path, context.readme->path)) context.readme = nullptr;
  if (context.readme != nullptr && !context.readme->warning.empty())
    file.warnings.push_back(context.readme->warning);
  return context;
}

void Describer::Describe(const std::string& path, flow::File& file) {
  if (file.language == "cwl" && IsAbstractCopy(path)) {
    for (flow::Unit& unit : file.units) unit.is_module = true;
  }
  const auto workflows =
      static_cast<size_t>(std::ranges::count(file.units, false, &flow::Unit::is_module));
  const TestSign sign = workflows == 0 ? TestSign::kNone : TestSignOf(tree_, path);
  const std::string_view source = workflows == 0 ? std::string_view() : *tree_.Read(path);
  size_t budget = kLeastBudget + kBudgetPerByte * source.size();
  const Context nothing;
  std::optional<Context> gathered;
  for (flow::Unit& unit : file.units) {
    const bool is_principal = !unit.is_module && IsPrincipal(unit, path, workflows);
    About written = std::exchange(unit.about, {});
    if (unit.is_module) continue;
    // Only a Nextflow manifest makes a reader call a unit an entry.
    const bool is_main_script = written.role == Role::kEntry;
    if (is_principal && !gathered) gathered = Gather(path, is_main_script, file);
    const Context& context = is_principal ? *gathered : nothing;

    About& about = unit.about;
    about.role = context.is_declared ? Role::kEntry : written.role;
    if (!context.is_offered &&
        (sign == TestSign::kPlain || (sign == TestSign::kLikely && !context.is_declared)))
      about.role = Role::kFixture;
    std::string written_title;
    if (context.is_offered) about.family = origin_.pipeline;
    if (context.is_offered && !origin_.title.empty()) {
      written_title = std::exchange(unit.title, origin_.title);
      unit.keywords.push_back({Field::kTitle, origin_.title});
    }

    const Page own = ReadPage(written.summary);
    const bool is_silent = is_principal && own.paragraphs.empty() && Trim(written.prose).empty();
    const Page manual = is_silent ? ReadHeader(source) : ReadPage(written.prose);
    const Page none;
    // The README near a test is about what it tests.
    const Page& readme =
        context.readme != nullptr && about.role != Role::kFixture ? context.readme->page : none;
    // A Snakefile has no name of its own.
    if (unit.title.empty() && file.language == "snakemake") unit.title = TitleOf(readme, path);
    for (const std::string_view opening :
         {is_main_script ? Opening(own) : "", Opening(context.topic), Opening(context.description),
          Opening(own), Sentences(readme.Lead(), 0), Sentences(manual.Lead(), 0)}) {
      if (about.summary.empty()) about.summary = Summary(opening);
    }
    about.prose = Prose(
        about.summary,
        {&context.topic, &own, &readme, &context.description, &manual, &context.schema}, budget);
    written.facets.insert(written.facets.end(), context.facets.begin(), context.facets.end());
    about.facets = CleanFacets(written.facets);
    // An inputs file needs the name that is written.
    if (file.language == "wdl" && !written_title.empty() &&
        about.facets.size() + 3 < limits::kFacets)
      about.facets.emplace_back("wdl-name", written_title);
  }
}

}  // namespace wfsearch::about
