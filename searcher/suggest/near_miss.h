// Why a workflow that holds every term never holds them in one run.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "searcher/match/match.h"

namespace wfsearch {

struct NearMiss {
  struct Condition {
    std::string text;
    std::string_view file;
    uint32_t line;
  };
  // What sets the likeliest run with this term apart from those with the others.
  struct Need {
    uint32_t term;
    std::vector<Condition> conditions;
  };

  DocRef ref;
  std::vector<Need> needs;  // For terms that conflict, of which none can be left out.
  std::string reason;
};

// What a reason calls the term.
std::string_view NameOf(const QueryTerm& term);

// For a workflow that holds each of the `wanted` terms, but never all in one run.
NearMiss ExplainMiss(const BoundQuery& query, std::span<const QueryTerm> terms, DocRef ref,
                     Mask wanted, Budget& budget);

// For the most relevant of the `candidates` that do not match.
std::vector<NearMiss> FindNearMisses(const BoundQuery& query, std::span<const QueryTerm> terms,
                                     std::vector<Candidate> candidates, size_t most,
                                     Budget& budget);

}  // namespace wfsearch
