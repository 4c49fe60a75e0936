#include "cli/picture.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "cli/output.h"
#include "common/text/unicode.h"

namespace wfsearch::cli {
namespace {

using Box = Picture::Box;
using Node = v1::Tree::Node;

constexpr size_t kMostDepth = 40;
constexpr size_t kLongestText = 100;

Box BoxOf(const Node& node, Detail detail) {
  if (node.has_keyword()) {
    return {node.matched_terms().empty() ? Box::Kind::kKeyword : Box::Kind::kMatch,
            Shorten(node.keyword(), kLongestText), FieldName(node.field())};
  }
  if (node.has_folded())
    return {Box::Kind::kFolded,
            Shorten(node.has_step() ? node.step() : node.folded(), kLongestText) + " …"};
  Box box{Box::Kind::kStep, node.has_step()        ? node.step()
                            : node.has_condition() ? "when " + node.condition()
                                                   : node.variable()};
  box.text = Shorten(box.text, 2 * kLongestText);
  if (node.has_step() || node.has_condition()) {
    if (node.has_file()) box.note = fmt::format("{}:{}", node.file(), node.line());
  } else if (detail == Detail::kAll) {
    box.note = node.rule();
  }
  return box;
}

// By node: the terms at or below it.
std::vector<uint32_t> TermsBelow(const v1::Tree& tree) {
  std::vector<std::vector<int>> parents(tree.nodes_size());
  std::vector<uint32_t> terms(tree.nodes_size());
  std::vector<int> changed;
  for (int index = 0; index < tree.nodes_size(); ++index) {
    for (const int child : tree.nodes(index).children()) parents.at(child).push_back(index);
    for (const int term : tree.nodes(index).matched_terms()) terms[index] |= 1U << (term % 32);
    if (terms[index] != 0) changed.push_back(index);
  }
  while (!changed.empty()) {
    const int index = changed.back();
    changed.pop_back();
    for (const int parent : parents[index]) {
      if ((terms[index] & ~terms[parent]) != 0) changed.push_back(parent);
      terms[parent] |= terms[index];
    }
  }
  return terms;
}

// Chooses the children to draw. For matches only, it looks through nodes that are just structure,
// and keeps a few of the places where each term is found.
class Chooser {
 public:
  Chooser(const v1::Tree& tree, Detail detail)
      : tree_(tree), detail_(detail), terms_(TermsBelow(tree)) {
    has_steps_ = std::ranges::any_of(
        tree.nodes(), [](const Node& node) { return node.has_step() || node.has_field(); });
  }

  std::vector<int> ChildrenOf(int index, size_t& left_out) const {
    const auto& children = tree_.nodes(index).children();
    if (detail_ == Detail::kAll) return {children.begin(), children.end()};
    constexpr int kPlacesPerTerm = 2;
    std::array<int, 32> shown{};
    std::vector<int> chosen;
    std::set<int> seen;
    for (std::vector<int> open(children.rbegin(), children.rend()); !open.empty();) {
      const int child = open.back();
      open.pop_back();
      if (terms_[child] == 0 || !seen.insert(child).second) continue;
      const Node& node = tree_.nodes(child);
      if (has_steps_ && node.has_rule() && !node.has_step() && !node.has_condition()) {
        open.insert(open.end(), node.children().rbegin(), node.children().rend());
        continue;
      }
      bool adds = false;
      for (size_t term = 0; term < shown.size(); ++term)
        adds |= (terms_[child] >> term & 1) != 0 && ++shown[term] <= kPlacesPerTerm;
      if (adds) {
        chosen.push_back(child);
      } else {
        ++left_out;
      }
    }
    return chosen;
  }

 private:
  const v1::Tree& tree_;
  Detail detail_;
  std::vector<uint32_t> terms_;
  bool has_steps_ = false;
};

}  // namespace

const char* FieldName(v1::Field field) {
  static constexpr std::array<const char*, 12> kNames = {
      "",     "title", "tag",        "tool",          "label",    "description",
      "path", "image", "shown name", "optional tool", "software", "parameter"};
  return static_cast<size_t>(field) < kNames.size() ? kNames.at(field) : "";
}

Picture::Picture(const v1::Tree& tree, Detail detail, size_t most_boxes) {
  if (tree.nodes().empty()) return;
  const Chooser chooser(tree, detail);
  struct Open {
    size_t box;
    int node;
    size_t depth;
  };
  // Level by level, so that what is cut is the detail and not a whole side of the tree.
  std::vector<Open> open = {{0, 0, 0}};
  boxes.push_back(BoxOf(tree.nodes(0), detail));
  for (size_t next = 0; next < open.size(); ++next) {
    const Open parent = open[next];
    const auto add = [&](Box box) {
      boxes[parent.box].children.push_back(boxes.size());
      boxes.push_back(std::move(box));
    };
    size_t left_out = 0;
    std::vector<int> children = chooser.ChildrenOf(parent.node, left_out);
    const auto is_folded = [&](int child) { return tree.nodes(child).has_folded(); };
    const size_t folded =
        std::ranges::count_if(children, is_folded) > 2 ? std::erase_if(children, is_folded) : 0;
    const size_t room =
        parent.depth >= kMostDepth ? 0 : most_boxes - std::min(most_boxes, open.size());
    for (size_t i = 0; i < std::min(room, children.size()); ++i) {
      const Node& child = tree.nodes(children[i]);
      open.push_back({boxes.size(), children[i], parent.depth + 1});
      add(BoxOf(child, detail));
      const bool starts_reuse = child.has_grammar() &&
                                child.grammar() != tree.nodes(parent.node).grammar() &&
                                child.grammar() != tree.nodes(0).grammar();
      if (starts_reuse && child.has_rule() && !child.has_step() && !child.has_condition())
        boxes.back().note += (boxes.back().note.empty() ? "@" : " @") + child.grammar();
    }
    if (children.size() > room) {
      cut = true;
      add({Box::Kind::kFolded,
           fmt::format("… {} folded", Counted(children.size() - room, "part"))});
    }
    if (folded > 0)
      add({Box::Kind::kFolded, fmt::format("… {} without a match", Counted(folded, "part"))});
    if (left_out > 0) add({Box::Kind::kFolded, fmt::format("… and {} more", left_out)});
  }
}

}  // namespace wfsearch::cli
