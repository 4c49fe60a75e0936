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

// For the most relevant of the `candidates` that do not match.
std::vector<NearMiss> FindNearMisses(const BoundQuery& query, std::span<const QueryTerm> terms,
                                     std::vector<Candidate> candidates, size_t most,
                                     Budget& budget);

}  // namespace wfsearch
