#include "searcher/explain/tree_store.h"

#include <algorithm>

namespace wfsearch {
namespace {

uint64_t KeyOf(uint32_t doc, Symbol symbol) { return uint64_t{doc} << 32 | symbol.bits(); }

// Rules and variables are told apart by two low bits; a keyword's identity is a 64-bit hash.
uint64_t LabelOf(DocRef ref, uint32_t index, bool is_rule) {
  return (uint64_t{ref.segment} << 56 | uint64_t{ref.doc} << 26 | uint64_t{index} << 2) +
         (is_rule ? 1 : 2);
}

}  // namespace

uint32_t TreeStore::Add(Node node, std::span<const uint32_t> children) {
  node.first_child = static_cast<uint32_t>(children_.size());
  node.child_count = static_cast<uint32_t>(children.size());
  for (const uint32_t child : children) {
    const Node& below = nodes_[child];
    node.may_recurse |= below.may_recurse;
    node.linear &= below.linear;
    node.proven &= below.proven;
    node.terms |= below.terms;
    node.excess += below.excess;
    node.size += below.size;
    children_.push_back(child);
  }
  nodes_.push_back(node);
  return static_cast<uint32_t>(nodes_.size() - 1);
}

TreeStore::Node TreeStore::Start(NodeKind kind, uint32_t doc, uint32_t node) const {
  const Region::Doc& owner = region_.docs()[doc];
  uint64_t symbol = LabelOf(owner.ref, node, false);
  if (node < owner.skeleton.node_count() && owner.skeleton.is_slot(node)) {
    const DocRef reused = region_.index().Reused(owner.ref, node);
    symbol = LabelOf(reused, region_.index().segment(reused).skeleton(reused.doc).start(), false);
  }
  return {.kind = kind, .doc = doc, .place = node, .label = symbol, .symbol = symbol};
}

void TreeStore::AddKeyword(uint32_t doc, uint32_t terminal, std::vector<uint32_t>& children) {
  const Region::Doc& owner = region_.docs()[doc];
  const Mask terms = region_.TermsOf(owner, terminal);
  if (terms == 0 && region_.view() == View::kFocused) return;
  const auto [leaf, added] =
      leaves_.try_emplace(KeyOf(doc, {Symbol::kKeyword, terminal}), nodes_.size());
  const uint64_t identity = owner.outline.terminals()[terminal].identity;
  if (added)
    Add({.kind = NodeKind::kKeyword,
         .doc = doc,
         .place = terminal,
         .terms = terms,
         .label = identity,
         .symbol = identity},
        {});
  children.push_back(leaf->second);
}

// The one tree of an atom, or of a variable that the focused view leaves out.
uint32_t TreeStore::Constant(uint32_t doc, uint32_t node) {
  const uint64_t key = KeyOf(doc, {Symbol::kVariable, node});
  if (const auto known = leaves_.find(key); known != leaves_.end()) return known->second;
  const Region::Doc& owner = region_.docs()[doc];
  const bool is_atom = node >= owner.skeleton.node_count();
  Node made = Start(NodeKind::kFolded, doc, node);
  atom_body_.clear();
  if (!is_atom) {
    made.excess = owner.outline.best_excess(node);
  } else if (region_.view() == View::kFull || region_.TermsOfAtom(owner, node) != 0) {
    made.kind = NodeKind::kRule;
    made.rule = RuleOfAtom(owner.skeleton, node);
    made.label = LabelOf(owner.ref, made.rule, true);
    for (const Symbol symbol : owner.outline.body(made.rule))
      AddKeyword(doc, symbol.index(), atom_body_);
  }
  return leaves_[key] = Add(made, atom_body_);
}

uint32_t TreeStore::Folded(uint32_t variable, double excess) {
  Node made = Start(NodeKind::kFolded, region_.variables()[variable].doc,
                    region_.variables()[variable].node);
  made.excess = excess;
  return Add(made, {});
}

uint32_t TreeStore::Apply(const Region::Rule& rule, std::span<const uint32_t> subtrees) {
  const Region::Variable& head = region_.variables()[rule.head];
  const Region::Doc& doc = region_.docs()[head.doc];
  // Subtrees come sorted by node, and are put back in the order that the body was written in.
  taken_.resize(std::max(taken_.size(), region_.variables().size()));
  const std::span<const uint32_t> variables = region_.children(rule);
  for (size_t i = variables.size(); i-- > 0;) taken_[variables[i]] = static_cast<uint32_t>(i);
  body_.clear();
  for (const Symbol symbol : doc.outline.body(rule.index)) {
    if (symbol.kind() == Symbol::kKeyword) {
      AddKeyword(head.doc, symbol.index(), body_);
      continue;
    }
    const uint32_t variable = symbol.index() < doc.skeleton.node_count()
                                  ? region_.VariableOf(doc, symbol.index())
                                  : Region::kNone;
    body_.push_back(variable == Region::kNone ? Constant(head.doc, symbol.index())
                                              : subtrees[taken_[variable]++]);
  }
  Node made = Start(NodeKind::kRule, head.doc, head.node);
  made.rule = rule.index;
  made.label = LabelOf(doc.ref, rule.index, true);
  made.may_recurse = rule.closes_cycle;
  made.excess = doc.outline.rule_excess(rule.index);
  const auto in_class =
      std::ranges::count(doc.skeleton.children(rule.index), doc.skeleton.node(head.node).class_end,
                         [&](uint32_t child) { return doc.skeleton.node(child).class_end; });
  made.in_cycle = in_class > 0;
  // Weights can make a cycle free, and then a subsumer may come after the tree.
  made.linear = in_class == 0 || (in_class == 1 && (made.excess == 0 || rule.cost > 0));
  return Add(made, body_);
}

Tree::Node TreeStore::Describe(const Node& node, bool is_root) const {
  const Region::Doc& doc = region_.docs()[node.doc];
  Tree::Node described{.kind = node.kind, .terms = node.terms};
  if (node.kind == NodeKind::kKeyword) {
    const Outline::Terminal& terminal = doc.outline.terminals()[node.place];
    described.text = doc.outline.text(terminal);
    described.field = static_cast<Field>(terminal.field);
    return described;
  }
  if (node.place < doc.skeleton.node_count() && doc.skeleton.is_slot(node.place)) {
    described.text = described.grammar =
        region_.index().id(region_.index().Reused(doc.ref, node.place));
    return described;
  }
  described.text = doc.outline.name(node.place);
  described.step = doc.outline.step(node.place);
  if (node.doc != 0 || is_root) described.grammar = region_.index().id(doc.ref);
  if (node.kind == NodeKind::kFolded) return described;
  described.file = doc.outline.file(node.place);
  described.line = doc.outline.line(node.place);
  described.rule = doc.outline.number(node.rule);
  described.condition = doc.outline.condition(node.rule);
  return described;
}

Tree TreeStore::Extract(uint32_t root, Cost cost) const {
  const double best = Log2Of(region_.docs().front().outline.summary().best());
  Tree tree{.cost = cost,
            .log2_probability = best + Log2Of(cost) + nodes_[root].excess,
            .proven = nodes_[root].proven};
  std::vector<uint32_t> order = {root};
  std::vector<uint32_t> position(root + 1);
  const size_t most = std::min<size_t>(root + 1, 256);
  order.reserve(most);
  tree.nodes.reserve(most);
  tree.children.reserve(most);
  for (size_t next = 0; next < order.size(); ++next) {
    Tree::Node& node = tree.nodes.emplace_back(Describe(nodes_[order[next]], next == 0));
    node.first_child = static_cast<uint32_t>(tree.children.size());
    node.child_count = nodes_[order[next]].child_count;
    for (const uint32_t child : ChildrenOf(order[next])) {
      if (position[child] == 0) {
        position[child] = static_cast<uint32_t>(order.size());
        order.push_back(child);
      }
      tree.children.push_back(position[child]);
    }
  }
  return tree;
}

}  // namespace wfsearch
