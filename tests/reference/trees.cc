#include "tests/reference/trees.h"

#include <utility>

namespace wfsearch::reference {
namespace {

using Path = std::vector<std::string>;
using Trees = std::map<std::string, BruteTree>;
constexpr size_t kMostTrees = 400;

bool Fits(const Path& part, const Path& whole) {
  auto next = part.begin();
  for (const std::string& step : whole) {
    if (next != part.end() && *next == step) ++next;
  }
  return next == part.end() && part.back() == whole.back();
}

// Tries every way to give each path of `small`, from `first` on, a path of `large` of its own.
bool Assign(const BruteTree& small, const BruteTree& large, size_t first,
            std::vector<bool>& taken) {
  if (first == small.paths.size()) return true;
  for (size_t i = 0; i < large.paths.size(); ++i) {
    if (taken[i] || !Fits(small.paths[first], large.paths[i])) continue;
    taken[i] = true;
    if (Assign(small, large, first + 1, taken)) return true;
    taken[i] = false;
  }
  return false;
}

bool Subsumes(const BruteTree& small, const BruteTree& large) {
  std::vector<bool> taken(large.paths.size());
  return small.terms == large.terms && small.paths.size() <= large.paths.size() &&
         small.paths != large.paths &&
         std::ranges::all_of(large.paths,
                             [&](const Path& whole) {
                               return std::ranges::any_of(small.paths, [&](const Path& part) {
                                 return Fits(part, whole);
                               });
                             }) &&
         Assign(small, large, 0, taken);
}

BruteTree Leaf(const std::string& text, double probability, Set terms) {
  return {text, probability, terms, {{text}}};
}

BruteTree Join(const std::string& label, double probability,
               std::vector<const BruteTree*> children) {
  std::ranges::sort(children, {}, &BruteTree::text);
  BruteTree tree{label + "(", probability, 0};
  for (const BruteTree* child : children) {
    tree.text += (tree.text.back() == '(' ? "" : " ") + child->text;
    tree.probability *= child->probability;
    tree.terms |= child->terms;
    tree.paths.insert(tree.paths.end(), child->paths.begin(), child->paths.end());
  }
  tree.text += ")";
  if (children.empty()) tree.paths.emplace_back();
  for (Path& path : tree.paths) path.insert(path.begin(), label);
  std::ranges::sort(tree.paths);
  return tree;
}

// By variable: the probability of its likeliest tree that holds no term.
std::vector<double> IdleProbabilities(const Grammar& grammar,
                                      const std::vector<BruteTree>& keywords) {
  std::vector<double> idle(grammar.variables.size());
  for (size_t round = 0; round < idle.size(); ++round) {
    for (const Rule& rule : grammar.rules) {
      double product = rule.probability;
      for (const Symbol symbol : rule.body)
        product *= symbol.kind() == Symbol::kVariable ? idle[symbol.index()]
                                                      : keywords[symbol.index()].terms == 0;
      idle[rule.head] = std::max(idle[rule.head], product);
    }
  }
  return idle;
}

}  // namespace

std::optional<std::vector<BruteTree>> RepresentativeTrees(const Grammar& grammar,
                                                          const std::vector<std::string>& terms,
                                                          bool focused, size_t height,
                                                          size_t leaves,
                                                          const std::function<bool(Set)>& accepts) {
  std::vector<BruteTree> keywords;
  for (const Keyword& keyword : grammar.keywords)
    keywords.push_back(Leaf("'" + keyword.text + "'", 1, SetOf(terms, keyword.text)));
  const std::vector<double> idle = IdleProbabilities(grammar, keywords);
  std::vector<Trees> trees(grammar.variables.size());
  for (size_t level = 1; level <= height; ++level) {
    std::vector<Trees> taller(trees.size());
    for (size_t variable = 0; focused && variable < trees.size(); ++variable) {
      const std::string text = "[" + grammar.variables[variable].name + "]";
      if (idle[variable] > 0) taller[variable][text] = Leaf(text, idle[variable], 0);
    }
    for (const Rule& rule : grammar.rules) {
      std::vector<std::pair<std::vector<const BruteTree*>, size_t>> bodies(1);
      for (const Symbol symbol : rule.body) {
        std::vector<const BruteTree*> choices;
        if (symbol.kind() == Symbol::kVariable) {
          for (const auto& [text, tree] : trees[symbol.index()]) choices.push_back(&tree);
        } else if (focused && keywords[symbol.index()].terms == 0) {
          continue;
        } else if (level > 1) {
          choices.push_back(&keywords[symbol.index()]);
        }
        for (const auto& [front, paths] : std::exchange(bodies, {})) {
          for (const BruteTree* choice : choices) {
            if (paths + choice->paths.size() <= leaves)
              bodies.emplace_back(front, paths + choice->paths.size()).first.push_back(choice);
          }
          if (bodies.size() > 2 * kMostTrees) return std::nullopt;
        }
      }
      for (const auto& [body, paths] : bodies) {
        const BruteTree tree =
            Join(grammar.variables[rule.head].name + ".r" + std::to_string(rule.number),
                 rule.probability, body);
        if (!focused || tree.terms != 0) taller[rule.head][tree.text] = tree;
      }
      if (taller[rule.head].size() > kMostTrees) return std::nullopt;
    }
    trees = std::move(taller);
  }

  std::vector<BruteTree> representative;
  for (const auto& [text, tree] : trees[grammar.start]) {
    const auto subsumes_it = [&, &tree = tree](const auto& other) {
      return Subsumes(other.second, tree);
    };
    const bool matches = accepts ? accepts(tree.terms) : tree.terms == All(terms.size());
    if (matches && std::ranges::none_of(trees[grammar.start], subsumes_it))
      representative.push_back(tree);
  }
  return representative;
}

}  // namespace wfsearch::reference
