#include <cmath>

#include "common/base/bytes.h"
#include "common/base/limits.h"
#include "common/rpc/paging.h"
#include "searcher/find/find.h"
#include "searcher/find/inspect.h"
#include "searcher/message_parts.h"
#include "searcher/messages.h"

namespace wfsearch {
namespace {

void Describe(const RunPlan& plan, const FindResult& result, std::string_view link,
              v1::FindHit& message) {
  for (const RunPlan::Step& step : plan.steps) {
    v1::FindHit::Step& out = *message.add_steps();
    out.set_word(result.tools[step.term]);
    out.mutable_tool()->assign(step.tool);
    out.mutable_step()->assign(step.step);
    out.mutable_file()->assign(step.file);
    out.set_line(static_cast<int32_t>(step.line));
    if (!link.empty()) out.set_url(FillLink(link, step.file, step.line));
  }
  for (const RunPlan::Setting& setting : plan.settings) {
    v1::FindHit::Setting& out = *message.add_settings();
    out.set_name(setting.name);
    out.set_value(setting.value);
    out.set_condition(setting.condition);
    out.set_required(setting.required);
  }
  if (!plan.text.empty()) message.set_settings_text(plan.text);
  if (!plan.file.empty()) message.set_settings_file(plan.file);
  for (const std::string& target : plan.targets) message.add_targets(target);
  if (!plan.conflict.empty()) message.set_conflict(plan.conflict);
}

void Describe(const Index& index, const FindHit& hit, const FindResult& result,
              v1::FindHit& message) {
  const Segment& segment = index.segment(hit.ref);
  const Outline outline = segment.outline(hit.ref.doc);
  Summarize(index, hit.ref, message);
  for (const uint32_t facet : segment.facets_of(hit.ref.doc)) {
    const auto [key, value] = SplitLabel(segment.labels()[facet]);
    v1::Facet& out = *message.add_facets();
    out.mutable_key()->assign(key);
    out.mutable_value()->assign(value);
  }
  message.set_score(hit.score);
  message.set_role(static_cast<v1::About::Role>(hit.role));
  message.mutable_source()->assign(outline.source());
  message.mutable_path()->assign(outline.file());
  if (!hit.snippet.text.empty()) message.mutable_snippet()->set_text(hit.snippet.text);
  for (const auto& [start, end] : hit.snippet.matches) {
    v1::FindHit::Snippet::Span& span = *message.mutable_snippet()->add_matches();
    span.set_start(static_cast<int32_t>(start));
    span.set_end(static_cast<int32_t>(end));
  }
  ForEachTerm(hit.missing, [&](uint32_t word) { message.add_missing_words(result.words[word]); });
  ForEachTerm(hit.stepless, [&](uint32_t word) { message.add_stepless_words(result.words[word]); });
  Describe(hit.plan, result, outline.link(), message);
  for (const DocRef ref : hit.parts) Summarize(index, ref, *message.add_parts());
  for (const DocRef ref : hit.versions) Summarize(index, ref, *message.add_versions());
  for (const DocRef ref : hit.entries) Summarize(index, ref, *message.add_entries());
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

Status Answer(const Index& index, const Glossary& glossary, const v1::FindRequest& request,
              Budget& budget, v1::FindResponse& response) {
  FindOptions options{.glossary = &glossary};
  ASSIGN_OR_RETURN(options.filter, ReadFilter(request.filter()));
  ASSIGN_OR_RETURN(options.k,
                   CountOrDefault("page_size", request.page_size(), 10, limits::kPageSize));
  ASSIGN_OR_RETURN(options.count_labels, ReadCountKeys(request.count_labels()));
  const std::string identity = Identity(request);
  ASSIGN_OR_RETURN(const std::string position, ReadPageToken(identity, request.page_token()));
  if (!position.empty()) {
    ByteReader in(position);
    options.after = FindCursor{in.Number() != 0, in.Real(), std::string(in.Text())};
  }
  ASSIGN_OR_RETURN(FindResult result, Find(index, request.query(), options, budget));

  response.mutable_hits()->Reserve(static_cast<int>(result.hits.size()));
  for (const FindHit& hit : result.hits) Describe(index, hit, result, *response.add_hits());
  if (CutToPage(*response.mutable_hits())) {
    const FindHit& last = result.hits[response.hits_size() - 1];
    result.next = {last.role == About::Role::kFixture, last.score, std::string(index.id(last.ref))};
  }
  if (result.next) {
    ByteWriter out;
    out.Number(result.next->is_fixture ? 1 : 0);
    out.Real(result.next->score);
    out.Text(result.next->id);
    response.set_next_page_token(MakePageToken(identity, out.Take()));
  }
  for (const std::string& word : result.words) response.add_words(word);
  for (const std::string& word : result.unknown_words) response.add_unknown_words(word);
  for (const auto& [typed, used] : result.corrections) {
    v1::FindResponse::Correction& out = *response.add_corrections();
    out.set_typed(typed);
    out.set_used(used);
  }
  Describe(result.label_counts, *response.mutable_label_counts());
  if (result.total) response.set_total_size(static_cast<int32_t>(*result.total));
  Describe(result.counts, *response.mutable_stats());
  return OkStatus();
}

Status Answer(const Index& index, const v1::InspectRequest& request, Budget& budget,
              v1::InspectResponse& response) {
  ASSIGN_OR_RETURN(const Filter filter, ReadFilter(request.filter()));
  const std::vector<std::string> chosen(request.tools().begin(), request.tools().end());
  ASSIGN_OR_RETURN(Inspection found, Inspect(index, request.id(), chosen, filter, budget));
  const Outline outline = index.segment(found.ref).outline(found.ref.doc);
  const FindHit hit{.ref = found.ref,
                    .role = index.segment(found.ref).role(found.ref.doc),
                    .snippet = {std::string(outline.tagline())},
                    .plan = std::move(found.plan)};
  Describe(index, hit, {.tools = std::move(found.chosen)}, *response.mutable_workflow());
  response.mutable_prose()->assign(outline.prose());
  const auto count = [](Cost cost) {
    return cost == kNever ? 0 : static_cast<int32_t>(std::lround(-Log2Of(cost)));
  };
  response.set_changes(count(found.changes));
  for (const Inspection::Tool& tool : found.tools) {
    v1::InspectResponse::Tool& out = *response.add_tools();
    out.mutable_name()->assign(tool.name);
    out.set_chosen(tool.is_chosen);
    out.set_ruled_out(tool.changes == kNever);
    out.set_changes(count(tool.changes));
  }
  for (const DocRef part : found.parts) Summarize(index, part, *response.add_parts());
  return OkStatus();
}

}  // namespace wfsearch
