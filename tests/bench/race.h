// The engine against Xapian, on the same queries.

#pragma once

#include "tests/bench/flat_search.h"
#include "tests/bench/timing.h"
#include "tests/bench/workload.h"

namespace wfsearch::bench {

struct Race {
  // The two take turns at the whole list. The first round only warms up.
  Race(const Workload& workload, FlatSearch& flat, const std::vector<Line>& queries) {
    for (int round = 0; round < 4; ++round) {
      if (round == 1) ours = theirs = {};
      for (const Line& query : queries) ours.Add(Micros([&] { workload.Search(query.text); }));
      for (const Line& query : queries) theirs.Add(Micros([&] { flat.Search(query.words); }));
    }
  }

  std::string Text() const { return Compare(ours, theirs); }

  Sample ours;
  Sample theirs;
};

}  // namespace wfsearch::bench
