// See docs/performance.md and docs/paper.md. `./run bench` calls this.

#include "tests/bench/paper.h"
#include "tests/bench/registry.h"
#include "tests/bench/special_cases.h"
#include "tests/bench/table.h"

int main(int argc, char** argv) {
  using namespace wfsearch::bench;  // NOLINT(google-build-using-namespace)
  const std::vector<std::string> words(argv + 1, argv + argc);
  const std::string command = words.empty() ? "" : words[0];
  if (command == "table" && words.size() >= 2) {
    PrintTable({words.begin() + 1, words.end()});
  } else if (command == "paper" && words.size() == 3) {
    RunPaperExperiments(Workload(words[1]), words[2]);
  } else if (command == "real" && (words.size() == 3 || words.size() == 4)) {
    PrintRegistryTable(words[1], words[2], words.back());
  } else if (command == "exclusive" && words.size() == 1) {
    MeasureExclusiveWorkflows();
  } else {
    fmt::print(stderr,
               "usage: wfsearch-bench table REPOSITORY... | paper REPOSITORY OUT | "
               "real FOLDER QUERIES [QUERIES] | exclusive\n");
    return 2;
  }
}
