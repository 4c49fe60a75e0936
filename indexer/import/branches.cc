#include "indexer/import/branches.h"

namespace wfsearch::flow {
namespace {

// Every guarded block is optional, and independent of the others.
void Collect(std::span<const Node> nodes, Branches& branches, std::vector<Branches::Item>& items) {
  for (const Node& node : nodes) {
    if (node.kind == Node::Kind::kStep) {
      items.push_back({&node.step});
    } else if (node.kind == Node::Kind::kGuarded) {
      Branches::Arm taken{.probability = 0.5, .condition = node.guard.subject().text};
      Collect(node.children, branches, taken.items);
      items.push_back({.choice = static_cast<uint32_t>(branches.choices.size())});
      branches.choices.push_back(
          {.line = node.line, .arms = {std::move(taken), {.probability = 0.5}}});
    } else {
      Collect(node.children, branches, items);
    }
  }
}

}  // namespace

Branches AnalyzeBranches(std::span<const Node> body, std::string_view /*language*/) {
  Branches branches;
  Collect(body, branches, branches.items);
  return branches;
}

}  // namespace wfsearch::flow
