// The part of a grammar, and of all it reuses, that trees up to some cost can use: one flat
// grammar, with each rule's terms worked out.

#pragma once

#include <map>
#include <span>
#include <vector>

#include "searcher/explain/tree.h"

namespace wfsearch {

class Region {
 public:
  static constexpr uint32_t kNone = UINT32_MAX;

  struct Doc {
    DocRef ref;
    Skeleton skeleton;
    Outline outline;
    uint32_t first_terminal;  // Into terminal_terms_.
    uint32_t first_node;      // Into variable_of_.
  };

  struct Variable {
    uint32_t doc;
    uint32_t node;
    Cost distance;
    Mask below = 0;    // Terms that some tree of it holds.
    Mask outside = 0;  // Terms that the rest of some tree around it holds.
  };

  struct Rule {
    uint32_t head;
    uint32_t index;  // In its doc.
    Cost cost;
    Mask direct;  // Terms of its own keywords and atoms.
    // Every cycle of rules has one of these, so a tree without any is not recursive.
    bool closes_cycle;
    uint32_t first_child;
    uint32_t child_count;
  };

  // In the focused view, variables that hold no term are left out of bodies. One that can hold
  // an `avoided` term stays, since its best tree may not do.
  Region(const BoundQuery& query, DocRef root, Mask goal, View view, Cost bound, Budget& budget,
         Mask avoided = 0);

  const Index& index() const { return query_.index(); }
  View view() const { return view_; }
  Mask goal() const { return goal_; }
  Mask avoided() const { return avoided_; }
  Cost bound() const { return bound_; }
  // The least cost of what the bound left out, or kNever.
  Cost cut() const { return cut_; }

  const std::vector<Doc>& docs() const { return docs_; }
  const std::vector<Variable>& variables() const { return variables_; }  // The root first.
  const std::vector<Rule>& rules() const { return rules_; }
  // Repeats are adjacent.
  std::span<const uint32_t> children(const Rule& rule) const {
    return std::span(children_).subspan(rule.first_child, rule.child_count);
  }

  Mask TermsOf(const Doc& doc, uint32_t terminal) const {
    return terminal_terms_[doc.first_terminal + terminal];
  }
  Mask TermsOfAtom(const Doc& doc, uint32_t node) const;
  // kNone if left out. A slot gives the start of the reused grammar.
  uint32_t VariableOf(const Doc& doc, uint32_t node) const;
  // log2(probability / weight) of the rule, and of the best trees of all that its body leaves out.
  double ExcessOf(const Rule& rule) const;

 private:
  void Collect(DocRef root);
  void AddDoc(DocRef ref, uint32_t start);
  std::vector<Mask> DirectTerms(const Doc& doc, Cost bound) const;
  void FindTerms();

  const BoundQuery& query_;
  Mask goal_;
  Mask avoided_;
  View view_;
  Cost bound_;
  Budget& budget_;
  Cost cut_ = kNever;
  std::vector<Doc> docs_;
  std::vector<Variable> variables_;
  std::vector<Rule> rules_;
  std::vector<uint32_t> children_;
  std::vector<Mask> terminal_terms_;
  std::vector<uint32_t> variable_of_;
  // Reused grammars yet to be added, with their start variables, in reuse order.
  std::map<std::pair<uint32_t, DocRef>, uint32_t> waiting_;
};

// The rule of an atom.
inline uint32_t RuleOfAtom(const Skeleton& skeleton, uint32_t node) {
  return skeleton.rule_count() + node - skeleton.node_count();
}

}  // namespace wfsearch
