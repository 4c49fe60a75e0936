#include <cmath>

#include "common/base/bytes.h"
#include "common/base/limits.h"
#include "common/grammar/link.h"
#include "common/rpc/paging.h"
#include "searcher/find/find.h"
#include "searcher/find/inspect.h"
#include "searcher/message_parts.h"
#include "searcher/messages.h"
#include "searcher/preview_messages.h"

namespace wfsearch {
namespace {

using HitMessage = v1::FindHit;

void WritePlan(const RunPlan& plan, const FindResult& result, std::string_view link,
               WireWriter& out) {
  for (const RunPlan::Step& step : plan.steps) {
    out.Message(HitMessage::kStepsFieldNumber, [&] {
      out.Text(HitMessage::Step::kWordFieldNumber, result.tools[step.term]);
      out.Text(HitMessage::Step::kToolFieldNumber, step.tool);
      out.Text(HitMessage::Step::kStepFieldNumber, step.step);
      out.Text(HitMessage::Step::kFileFieldNumber, step.file);
      out.Number(HitMessage::Step::kLineFieldNumber, step.line);
      if (!link.empty())
        out.Text(HitMessage::Step::kUrlFieldNumber, FillLink(link, step.file, step.line));
    });
  }
  for (const RunPlan::Setting& setting : plan.settings) {
    out.Message(HitMessage::kSettingsFieldNumber, [&] {
      out.Text(HitMessage::Setting::kNameFieldNumber, setting.name);
      out.TextIfAny(HitMessage::Setting::kValueFieldNumber, setting.value);
      out.TextIfAny(HitMessage::Setting::kConditionFieldNumber, setting.condition);
      if (setting.required) out.Number(HitMessage::Setting::kRequiredFieldNumber, 1);
    });
  }
  out.TextIfAny(HitMessage::kSettingsTextFieldNumber, plan.text);
  out.TextIfAny(HitMessage::kSettingsFileFieldNumber, plan.file);
  for (const std::string& target : plan.targets) out.Text(HitMessage::kTargetsFieldNumber, target);
  out.TextIfAny(HitMessage::kConflictFieldNumber, plan.conflict);
}

void WriteSnippet(const Snippet& snippet, WireWriter& out) {
  out.JoinedText(HitMessage::Snippet::kTextFieldNumber, snippet.Pieces());
  for (const auto& match : snippet.matches) {
    out.Message(HitMessage::Snippet::kMatchesFieldNumber, [&] {
      out.Number(HitMessage::Snippet::Span::kStartFieldNumber, match.first);
      out.Number(HitMessage::Snippet::Span::kEndFieldNumber, match.second);
    });
  }
}

void WriteHit(const Index& index, const FindHit& hit, const FindResult& result, WireWriter& out) {
  const Outline outline = index.segment(hit.ref).outline(hit.ref.doc);
  Summarize(index, hit.ref, SummaryFields::Of<HitMessage>(), out);
  out.Real(HitMessage::kScoreFieldNumber, hit.score);
  out.Number(HitMessage::kRoleFieldNumber, static_cast<uint64_t>(hit.role));
  out.Text(HitMessage::kSourceFieldNumber, outline.source());
  out.Text(HitMessage::kPathFieldNumber, outline.file());
  if (!hit.snippet.shown.empty())
    out.Message(HitMessage::kSnippetFieldNumber, [&] { WriteSnippet(hit.snippet, out); });
  ForEachTerm(hit.missing, [&](uint32_t word) {
    out.Text(HitMessage::kMissingWordsFieldNumber, result.words[word]);
  });
  ForEachTerm(hit.stepless, [&](uint32_t word) {
    out.Text(HitMessage::kSteplessWordsFieldNumber, result.words[word]);
  });
  WritePlan(hit.plan, result, outline.link(), out);
  for (const DocRef ref : hit.parts) WriteSummary(index, ref, HitMessage::kPartsFieldNumber, out);
  for (const DocRef ref : hit.versions)
    WriteSummary(index, ref, HitMessage::kVersionsFieldNumber, out);
  for (const DocRef ref : hit.entries)
    WriteSummary(index, ref, HitMessage::kEntriesFieldNumber, out);
}

// What must stay the same from page to page.
std::string Identity(const v1::FindRequest& request) {
  ByteWriter out;
  out.Text(request.namespace_() == "default" ? "" : request.namespace_());
  out.Text(request.query());
  out.Text(request.filter().SerializeAsString());
  return out.Take() + 'f';
}

}  // namespace

StatusOr<WorkCounts> Answer(const Index& index, const Glossary& glossary,
                            const v1::FindRequest& request, Budget& budget, WireWriter& out) {
  FindOptions options{.glossary = &glossary};
  ASSIGN_OR_RETURN(options.filter, ReadFilter(request.filter()));
  ASSIGN_OR_RETURN(options.k,
                   CountOrDefault("page_size", request.page_size(), 10, limits::kPageSize));
  ASSIGN_OR_RETURN(options.count_labels, ReadCountKeys(request.count_labels()));
  if (!request.page_token().empty()) {
    ASSIGN_OR_RETURN(const std::string position,
                     ReadPageToken(Identity(request), request.page_token()));
    ByteReader in(position);
    options.after = FindCursor{in.Number() != 0, in.Real(), std::string(in.Text())};
  }
  ASSIGN_OR_RETURN(FindResult result, Find(index, request.query(), options, budget));

  using Response = v1::FindResponse;
  for (const FindHit& hit : result.hits) {
    PrefetchSummary(index, hit.ref);
    for (const DocRef part : hit.parts) PrefetchSummary(index, part);
  }
  const size_t written = WritePage(result.hits, Response::kHitsFieldNumber, out,
                                   [&](const FindHit& hit) { WriteHit(index, hit, result, out); });
  if (written < result.hits.size()) {
    const FindHit& last = result.hits[written - 1];
    result.next = {last.role == About::Role::kFixture, last.score, std::string(index.id(last.ref))};
  }
  if (result.next) {
    ByteWriter position;
    position.Number(result.next->is_fixture ? 1 : 0);
    position.Real(result.next->score);
    position.Text(result.next->id);
    out.Text(Response::kNextPageTokenFieldNumber,
             MakePageToken(Identity(request), position.bytes()));
  }
  for (const std::string& word : result.words) out.Text(Response::kWordsFieldNumber, word);
  for (const std::string& word : result.unknown_words)
    out.Text(Response::kUnknownWordsFieldNumber, word);
  for (const auto& [typed, used] : result.corrections)
    out.Pair(Response::kCorrectionsFieldNumber, typed, used);
  WriteLabelCounts(result.label_counts, Response::kLabelCountsFieldNumber, out);
  if (result.total) out.Number(Response::kTotalSizeFieldNumber, *result.total);
  return result.counts;
}

StatusOr<WorkCounts> Answer(const Index& index, const v1::InspectRequest& request, Budget& budget,
                            WireWriter& out) {
  ASSIGN_OR_RETURN(const Filter filter, ReadFilter(request.filter()));
  ASSIGN_OR_RETURN(RunRequest run, ReadRunRequest(request));
  const std::vector<std::string> chosen(request.tools().begin(), request.tools().end());
  ASSIGN_OR_RETURN(Inspection found, Inspect(index, request.id(), chosen, filter, budget));
  const Outline outline = index.segment(found.ref).outline(found.ref.doc);
  for (const RunPlan::Setting& setting : found.plan.settings) {
    // A profile may give an input that every run needs.
    if (!setting.required || setting.condition.empty())
      run.planned.push_back({setting.name, setting.value, setting.condition.empty()});
  }
  run.targets = found.plan.targets;
  ASSIGN_OR_RETURN(const auto preview, Preview::Of(index, found.ref, run, budget));
  const FindHit hit{.ref = found.ref,
                    .role = index.segment(found.ref).role(found.ref.doc),
                    .snippet = {outline.tagline()},
                    .plan = std::move(found.plan)};
  using Response = v1::InspectResponse;
  out.Message(Response::kWorkflowFieldNumber,
              [&] { WriteHit(index, hit, {.tools = std::move(found.chosen)}, out); });
  out.Text(Response::kProseFieldNumber, outline.prose());
  const auto count = [](Cost cost) { return cost == kNever ? 0 : std::lround(-Log2Of(cost)); };
  out.Number(Response::kChangesFieldNumber, count(found.changes));
  for (const Inspection::Tool& tool : found.tools) {
    out.Message(Response::kToolsFieldNumber, [&] {
      out.Text(Response::Tool::kNameFieldNumber, tool.name);
      out.Number(Response::Tool::kChosenFieldNumber, tool.is_chosen ? 1 : 0);
      out.Number(Response::Tool::kRuledOutFieldNumber, tool.changes == kNever ? 1 : 0);
      out.Number(Response::Tool::kChangesFieldNumber, count(tool.changes));
    });
  }
  for (const DocRef part : found.parts) WriteSummary(index, part, Response::kPartsFieldNumber, out);
  for (const std::string& name : found.lacking) out.Text(Response::kUnknownToolsFieldNumber, name);
  WritePreview(*preview, outline.link(), out);
  return WorkCounts();
}

}  // namespace wfsearch
