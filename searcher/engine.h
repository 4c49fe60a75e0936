// The searcher without gRPC: each call answers one request from one index. Results point into the
// index, which must outlive them.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "searcher/explain/tree.h"
#include "searcher/rank/top_k.h"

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
};

struct Hit {
  Ranked rank;
  std::vector<Tree> trees;
};

struct SearchResult {
  std::vector<QueryTerm> terms;  // What the bits of a Mask stand for.
  std::vector<Hit> hits;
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
