#include "searcher/explain/region.h"

#include <algorithm>
#include <ranges>

namespace wfsearch {

Region::Region(const BoundQuery& query, DocRef root, Mask goal, View view, Cost bound,
               Budget& budget, Mask avoided)
    : query_(query), goal_(goal), avoided_(avoided), view_(view), bound_(bound), budget_(budget) {
  constexpr size_t kUsualSize = 64;
  variables_.reserve(kUsualSize);
  rules_.reserve(kUsualSize);
  children_.reserve(2 * kUsualSize);
  Collect(root);
  if (budget.ok()) FindTerms();
}

void Region::Collect(DocRef root) {
  variables_.push_back({.distance = 0});
  waiting_[{index().segment(root).level(root.doc), root}] = 0;
  // Users come before what they reuse, so a grammar's distance is final when it is added.
  while (!waiting_.empty() && budget_.ok()) {
    const auto [place, start] = *waiting_.rbegin();
    waiting_.erase(std::prev(waiting_.end()));
    AddDoc(place.second, start);
  }
}

void Region::AddDoc(DocRef ref, uint32_t start) {
  const Segment& segment = index().segment(ref);
  const auto number = static_cast<uint32_t>(docs_.size());
  const Doc& doc = docs_.emplace_back(Doc{ref, segment.skeleton(ref.doc), segment.outline(ref.doc),
                                          static_cast<uint32_t>(terminal_terms_.size()),
                                          static_cast<uint32_t>(variable_of_.size())});
  const Skeleton& skeleton = doc.skeleton;
  terminal_terms_.resize(terminal_terms_.size() + doc.outline.terminals().size());
  ForEachTerm(goal_, [&](uint32_t term) {
    query_.ForEachTerminals(ref, term, [&](std::span<const uint32_t> terminals) {
      budget_.Spend(8 + terminals.size());
      for (const uint32_t terminal : terminals)
        terminal_terms_[doc.first_terminal + terminal] |= Bit(term);
    });
  });

  variable_of_.resize(variable_of_.size() + skeleton.node_count(), kNone);
  const std::span<uint32_t> variable_of = std::span(variable_of_).subspan(doc.first_node);
  const Cost offset = variables_[start].distance;
  variables_[start] = {number, skeleton.start(), offset};
  variable_of[skeleton.start()] = start;
  const std::vector<Mask> direct =
      DirectTerms(doc, bound_ == kMaxCost ? kMaxCost : bound_ - offset);
  std::vector<uint32_t> open = {skeleton.start()};
  const auto reach = [&](uint32_t node) {
    uint32_t& variable = variable_of[node];
    if (variable != kNone) return variable;
    const Cost distance = Add(offset, skeleton.node(node).distance);
    const auto fresh = static_cast<uint32_t>(variables_.size());
    if (!skeleton.is_slot(node)) {
      variable = fresh;
      open.push_back(node);
    } else if (const DocRef reused = index().Reused(ref, node);
               view_ == View::kFull || (query_.HeldBy(reused) & (goal_ | avoided_)) != 0) {
      variable = waiting_.try_emplace({index().segment(reused).level(reused.doc), reused}, fresh)
                     .first->second;
    }
    if (variable == fresh) variables_.push_back({number, node, distance});
    if (variable != kNone)
      variables_[variable].distance = std::min(variables_[variable].distance, distance);
    return variable;
  };
  for (size_t next = 0; next < open.size() && budget_.Spend(50); ++next) {
    const uint32_t node = open[next];
    const uint32_t head = variable_of[node];
    for (uint32_t index = skeleton.node(node).first_rule; index < skeleton.rules_end(node);
         ++index) {
      Rule rule{head,
                index,
                skeleton.rule(index).cost,
                direct[index],
                false,
                static_cast<uint32_t>(children_.size()),
                0};
      if (const Cost total = Add(variables_[head].distance, rule.cost); total > bound_) {
        cut_ = std::min(cut_, total);
        continue;
      }

      for (const uint32_t child : skeleton.children(index)) {
        rule.closes_cycle |= child >= node;
        if (const uint32_t variable = reach(child); variable != kNone)
          children_.push_back(variable);
      }
      rule.child_count = static_cast<uint32_t>(children_.size()) - rule.first_child;
      budget_.Spend(20 + 10 * rule.child_count);
      rules_.push_back(rule);
    }
  }
}

// By rule. Read from the occurrences, of which those within the bound are few.
std::vector<Mask> Region::DirectTerms(const Doc& doc, Cost bound) const {
  using Occurrence = Skeleton::Occurrence;
  std::vector<Mask> direct(doc.skeleton.rule_count());
  budget_.Spend(direct.size());
  ForEachTerm((goal_ | avoided_) & query_.HeldBy(doc.ref), [&](uint32_t term) {
    query_.ForEachOccurrence(doc.ref, doc.skeleton, term, *query_.Find(doc.ref, term), bound,
                             [&](Occurrence at) {
                               if (!at.is_slot()) direct[at.place] |= Bit(term);
                             });
  });
  return direct;
}

void Region::FindTerms() {
  // In this order a rule comes before those of its body, unless it closes a cycle.
  std::ranges::sort(rules_, {}, [&](const Rule& rule) {
    return uint64_t{variables_[rule.head].doc} << 32 | ~rule.index;
  });
  const auto widen = [](Mask& set, Mask more) {
    return !Covers(std::exchange(set, set | more), more);
  };
  const bool cyclic = std::ranges::any_of(rules_, &Rule::closes_cycle);
  for (bool changed = true; changed && budget_.Spend(rules_.size() + children_.size());
       changed &= cyclic) {
    changed = false;
    for (const Rule& rule : std::views::reverse(rules_)) {
      Mask terms = rule.direct;
      for (const uint32_t child : children(rule)) terms |= variables_[child].below;
      changed |= widen(variables_[rule.head].below, terms);
    }
  }
  if (view_ == View::kFocused) {
    const auto is_idle = [&](uint32_t variable) { return variables_[variable].below == 0; };
    std::erase_if(rules_, [&](const Rule& rule) { return rule.head != 0 && is_idle(rule.head); });
    for (Rule& rule : rules_) {
      rule.child_count -=
          std::ranges::remove_if(std::span(children_).subspan(rule.first_child, rule.child_count),
                                 is_idle)
              .size();
    }
  }
  for (bool changed = true; changed && budget_.Spend(rules_.size() + children_.size());
       changed &= cyclic) {
    changed = false;
    for (const Rule& rule : rules_) {
      Mask once = 0;
      Mask twice = 0;
      for (const uint32_t child : children(rule)) {
        twice |= once & variables_[child].below;
        once |= variables_[child].below;
      }
      const Mask around = variables_[rule.head].outside | rule.direct | twice;
      for (const uint32_t child : children(rule))
        changed |= widen(variables_[child].outside, around | (once & ~variables_[child].below));
    }
  }
}

Mask Region::TermsOfAtom(const Doc& doc, uint32_t node) const {
  Mask terms = 0;
  for (const Symbol symbol : doc.outline.body(RuleOfAtom(doc.skeleton, node)))
    terms |= TermsOf(doc, symbol.index());
  return terms;
}

uint32_t Region::VariableOf(const Doc& doc, uint32_t node) const {
  const uint32_t variable = variable_of_[doc.first_node + node];
  return variable != kNone && view_ == View::kFocused && variables_[variable].below == 0 ? kNone
                                                                                         : variable;
}

double Region::ExcessOf(const Rule& rule) const {
  const Doc& doc = docs_[variables_[rule.head].doc];
  double excess = doc.outline.rule_excess(rule.index);
  for (const uint32_t child : doc.skeleton.children(rule.index)) {
    if (VariableOf(doc, child) == kNone) excess += doc.outline.best_excess(child);
  }
  return excess;
}

}  // namespace wfsearch
