#include "indexer/languages/galaxy/reader.h"

#include "indexer/languages/galaxy/bodies.h"
#include "indexer/languages/galaxy/order.h"

namespace wfsearch {
namespace galaxy {
namespace {

// Of other files, that are gone through on behalf of one. Callees past them may do anything.
constexpr size_t kMostImportedSteps = 5'000;

class GalaxyReader final : public Reader {
 public:
  GalaxyReader(const SourceTree& tree, flow::Terms& terms)
      : tree_(tree), library_(tree), terms_(terms) {}

  std::optional<flow::File> Read(const std::string& path) override {
    const WorkflowFile& loaded = library_.Load(path);
    if (!loaded.is_galaxy) return std::nullopt;
    flow::File file = loaded.file;
    if (!file.status.ok()) return file;
    // Summaries are not kept from file to file: in a cycle they depend on where it was entered.
    std::map<const Workflow*, Summary> summaries;
    Context own{library_, summaries, terms_, javascript::Budget(tree_.Read(path)->size())};
    flow::Terms scratch;
    Context others{library_, summaries, scratch, own.budget};
    flow::File unused;
    for (const Workflow* workflow : CalleesFirst(loaded)) {
      if (workflow->path == path) {
        file.units.push_back(BuildUnit(own, *workflow, file));
      } else {
        BuildUnit(others, *workflow, unused);
      }
    }
    return file;
  }

 private:
  // The file's workflows, and those that they import.
  std::vector<const Workflow*> CalleesFirst(const WorkflowFile& loaded) {
    std::vector<const Workflow*> workflows;
    std::map<const Workflow*, size_t> numbers;
    for (const Workflow& workflow : loaded.workflows) {
      numbers[&workflow] = workflows.size();
      workflows.push_back(&workflow);
    }
    std::vector<std::vector<size_t>> calls;
    size_t imported = 0;
    while (calls.size() < workflows.size()) {
      const Workflow& caller = *workflows[calls.size()];
      calls.emplace_back();
      for (const Step& step : caller.steps) {
        const Workflow* callee = library_.CalleeOf(caller, step);
        if (callee == nullptr) continue;
        if (!numbers.contains(callee)) {
          if ((imported += 1 + callee->steps.size()) > kMostImportedSteps) continue;
          numbers[callee] = workflows.size();
          workflows.push_back(callee);
        }
        calls.back().push_back(numbers.at(callee));
      }
    }
    std::vector<const Workflow*> ordered;
    for (const size_t number : InOrder(calls)) ordered.push_back(workflows[number]);
    return ordered;
  }

  const SourceTree& tree_;
  Library library_;
  flow::Terms& terms_;
};

}  // namespace
}  // namespace galaxy

std::unique_ptr<Reader> MakeGalaxyReader(const SourceTree& tree, flow::Terms& terms) {
  return std::make_unique<galaxy::GalaxyReader>(tree, terms);
}

}  // namespace wfsearch
