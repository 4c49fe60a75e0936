#include "tests/bench/special_cases.h"

#include "tests/bench/race.h"

namespace wfsearch::bench {

void MeasureExclusiveWorkflows() {
  constexpr int kWorkflows = 5000;
  constexpr int kSwitches = 20;
  std::string text;
  for (int workflow = 0; workflow < kWorkflows; ++workflow) {
    text += fmt::format("%grammar w{}\nS -> 'common'", workflow);
    for (int i = 0; i < kSwitches; ++i) text += fmt::format(" C{}", i);
    for (int i = 0; i < kSwitches; ++i)
      text += fmt::format("\nC{0} -> 'left{0}' | 'right{0}' |", i);
    text += "\n";
  }
  const TempDir folder;
  const TempDir data;
  Must(WriteFile(folder.path() / "all.bag", text));
  BuildFlatIndex(folder.path(), data.path());
  FlatSearch flat(data.path());
  std::vector<Line> queries;
  for (int i = 0; i < kSwitches; ++i) {
    queries.push_back({fmt::format("common left{0} right{0}", i),
                       {"common", fmt::format("left{}", i), fmt::format("right{}", i)}});
  }
  fmt::print("{} workflows that never run the terms together: {}\n", kWorkflows,
             Race(Workload(folder.path()), flat, queries).Text());
}

}  // namespace wfsearch::bench
