// `find`: the pipelines that fit some words best, for a person at a search box. docs/find.md has
// the formula.
//
// Text scores are summed word by word. The factors for a workflow's role and for its run are at
// most 1, so candidates are taken in order of text score, and only until no other can enter the
// page.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "searcher/engine.h"
#include "searcher/find/folding.h"
#include "searcher/find/glossary.h"
#include "searcher/find/run_plan.h"
#include "searcher/find/snippet.h"

namespace wfsearch {

// A place in the order of hits.
struct FindCursor {
  bool is_fixture = false;
  double score = 0;
  std::string id;
};

struct FindOptions {
  Filter filter;
  size_t k = 10;
  std::optional<FindCursor> after;
  std::vector<std::string> count_labels;
  const Glossary* glossary = &Glossary::Common();
};

struct FindHit {
  DocRef ref;
  double score = 0;
  About::Role role = About::Role::kEntry;
  Mask missing = 0;   // Of FindResult::words.
  Mask stepless = 0;  // Those that it has, and that name a tool which no step has.
  Snippet snippet;
  RunPlan plan;  // Its terms are FindResult::tools.
  FewRefs parts;
  FewRefs versions;
  FewRefs entries;
};

struct FindResult {
  std::vector<FindHit> hits;
  std::optional<FindCursor> next;  // If the page is full.
  std::vector<std::string> words;
  std::vector<std::string> tools;
  std::vector<Correction> corrections;
  std::vector<std::string> unknown_words;
  // These two only with counts asked for.
  std::optional<size_t> total;
  std::vector<LabelCount> label_counts;
  WorkCounts counts;
};

StatusOr<FindResult> Find(const Index& index, std::string_view query, const FindOptions& options,
                          Budget& budget);

}  // namespace wfsearch
