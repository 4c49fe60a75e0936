// The searcher without gRPC: each call answers one request from one index. Results point into the
// index, which must outlive them.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "searcher/explain/tree.h"
#include "searcher/rank/top_k.h"
#include "searcher/suggest/near_miss.h"
#include "searcher/suggest/vocabulary.h"

namespace wfsearch {

struct Query {
  std::vector<Term> terms;
  Filter filter;
  Scope scope = Scope::kWorkflows;
};

struct SearchOptions {
  size_t k = 10;
  Ranking ranking = Ranking::kBest;
  std::optional<Cursor> after;
  size_t trees = 0;  // For each hit.
  View view = View::kFocused;
  size_t near_misses = 0;
  std::vector<std::string> count_labels;
};

struct Hit {
  Ranked rank;
  std::vector<Tree> trees;
};

struct UnknownTerm {
  size_t term;
  std::vector<Suggestion> suggestions;
  bool outside_scope = false;  // Something that passes the filter holds it.
};

struct LabelCount {
  std::string_view key;
  std::string_view value;
  size_t count;
};

// Whether something visible has a key that it looks up.
bool IsHeld(const Index& index, const Visibility& visibility, const Lookup& lookup, Budget& budget);

// By key, and then the most frequent first.
std::vector<LabelCount> CountLabels(const Index& index, std::span<const DocRef> docs,
                                    const std::vector<std::string>& keys);

struct SearchResult {
  std::vector<QueryTerm> terms;  // What the bits of a Mask stand for; a compound is one.
  std::vector<Hit> hits;
  std::vector<UnknownTerm> unknown_terms;
  // These three only with near misses or counts asked for.
  std::optional<size_t> total;
  std::vector<NearMiss> near_misses;
  std::vector<LabelCount> label_counts;
  WorkCounts counts;
};

StatusOr<SearchResult> Search(const Index& index, const Query& query, const SearchOptions& options,
                              Budget& budget);

struct MatchResult {
  std::vector<DocRef> matches;  // By id.
  WorkCounts counts;
};

StatusOr<MatchResult> Match(const Index& index, const Query& query, Budget& budget);

struct ExplainResult {
  std::vector<QueryTerm> terms;
  std::vector<Tree> trees;  // None if the grammar does not match.
};

// NOT_FOUND if there is no such grammar, and just the same if the filter hides it.
StatusOr<ExplainResult> Explain(const Index& index, std::string_view id, const Query& query,
                                View view, size_t k, Budget& budget);

}  // namespace wfsearch
