#include "searcher/find/run_search.h"

#include <absl/container/inlined_vector.h>
#include <absl/strings/match.h>

#include <algorithm>

#include "searcher/find/run_burden.h"
#include "searcher/find/run_step.h"

namespace wfsearch {
namespace {

using Kind = Setting::Kind;

constexpr size_t kDeepest = 800;
constexpr uint32_t kMostBurden = 1 << 24;
constexpr size_t kMostAsks = 200;

// With more terms than this, not every way to deal them out is tried for a lighter burden.
constexpr int kFewTerms = 6;

bool Is(const Outline::RuleSetting& setting, Kind kind) {
  return setting.kind == static_cast<uint32_t>(kind);
}

bool IsEdit(std::span<const Outline::RuleSetting> settings) {
  return Is(settings[0], Kind::kChange) &&
         (Is(settings.back(), Kind::kAdd) || Is(settings.back(), Kind::kRemove));
}

// Whether the rule puts `false` in an unset setting that takes any value, such as a path. That
// passes `!= null`, but is seldom what is meant.
bool FillsWithFalse(const Skeleton& skeleton, const Outline& outline, uint32_t rule) {
  const Outline::RuleSetting& main = outline.settings(rule).back();
  if (!Is(main, Kind::kValue) || outline.string(main.value) != "false") return false;
  const uint32_t node = skeleton.rule(rule).head;
  for (uint32_t arm = skeleton.node(node).first_rule; arm < skeleton.rules_end(node); ++arm) {
    const auto settings = outline.settings(arm);
    if (settings.size() == 1 && Is(settings[0], Kind::kChange)) return true;
  }
  return false;
}

}  // namespace

RunSearch::~RunSearch() {
  constexpr size_t kLargestKept = 1 << 14;
  memory_->traces.clear();
  memory_->finished.clear();
  if (memory_->known.capacity() + memory_->traces.capacity() + memory_->frames.capacity() >
      kLargestKept)
    memory_.Drop();
}

Run RunSearch::Find(DocRef ref, Goal goal) {
  goal_ = goal;
  was_too_deep_ = false;
  Outcome best;
  do {
    ++round_;
    recursed_ = improved_ = false;
    best = SolveDoc(ref, goal.wanted);
  } while (recursed_ && improved_ && budget_.ok());
  docs_.clear();
  nodes_ = 0;
  memory_->by_ref.Clear();
  memory_->places.Clear();
  memory_->known.clear();
  Run run = Collect(best.trace);
  memory_->frames.clear();
  return run;
}

const RunSearch::Doc& RunSearch::DocOf(DocRef ref, bool is_wide) {
  const Doc*& doc = memory_->by_ref[2 * ref.bits() + (is_wide ? 1 : 0)];
  if (doc != nullptr) return *doc;
  const Cost bound = Add(goal_.bound, is_wide ? 2 * kHalving : 0);
  Doc& added = docs_.emplace_front(query_, ref, goal_.wanted, bound, budget_);
  added.first_node = std::exchange(nodes_, nodes_ + added.skeleton().node_count());
  return *(doc = &added);
}

RunSearch::Outcome RunSearch::SolveDoc(DocRef ref, Mask terms) {
  constexpr size_t kMostFinished = 64;
  std::vector<Finished>& finished = memory_->finished;
  const Segment& segment = query_.index().segment(ref);
  const bool is_module = segment.is_module(ref.doc);
  for (size_t i = 0; !is_module && i < finished.size(); ++i) {
    if (finished[i].ref == ref && finished[i].terms == terms && finished[i].goal == goal_)
      return finished[i].outcome;
  }
  // Most docs are small, and a step is named from their outlines.
  constexpr size_t kSmallBytes = 1024;
  Prefetch(segment.skeleton_bytes(ref.doc), kSmallBytes);
  if (is_module) Prefetch(segment.outline_bytes(ref.doc), kSmallBytes);
  const Skeleton skeleton = segment.skeleton(ref.doc);
  // Most modules are one rule of keywords, and leave nothing to search.
  if (skeleton.node_count() == 1 && skeleton.rule_count() == 1 && terms != 0 &&
      !skeleton.node(0).has_settings && Covers(query_.HeldBy(ref), terms)) {
    if (Idle(ref, 0, terms) != 0) return {};
    return {.cost = 0,
            .burden = BurdenOfSteps(ref, 0, terms),
            .trace = Keep({.ref = ref, .rule = 0, .terms = terms})};
  }
  const Outcome outcome = Solve(DocOf(ref), skeleton.start(), terms);
  if (!is_module && !recursed_ && !was_too_deep_ && finished.size() < kMostFinished)
    finished.push_back({ref, terms, goal_, outcome});
  return outcome;
}

RunSearch::Outcome RunSearch::Solve(const Doc& doc, uint32_t node, Mask terms) {
  const Skeleton::Node& marks = doc.skeleton().node(node);
  if (terms == 0 && !marks.may_ask) return {0};
  was_too_deep_ |= depth_ > kDeepest;
  if (!Covers(doc.OfNode(node), terms) || depth_ > kDeepest || !budget_.Spend(8)) return {};
  uint32_t& number = memory_->places[uint64_t{doc.first_node + node} << 32 | terms];
  if (number == 0) {
    memory_->known.emplace_back();
    number = static_cast<uint32_t>(memory_->known.size());
  }
  const size_t key = number - 1;
  Known& met = memory_->known[key];
  if (std::exchange(met.round, round_) == round_) {
    // A round of a loop that holds nothing is never of use.
    recursed_ |= met.is_open && !marks.is_loop;
    return met.outcome;
  }
  met.is_open = true;
  ++depth_;
  const Outcome outcome = doc.skeleton().is_slot(node)
                              ? SolveDoc(query_.index().Reused(doc.ref(), node), terms)
                              : Choose(doc, node, terms);
  --depth_;
  Known& known = memory_->known[key];  // The table may have grown.
  known.is_open = false;
  if (outcome.Beats(known.outcome)) {
    known.outcome = outcome;
    improved_ = true;
  }
  return known.outcome;
}

RunSearch::Outcome RunSearch::Choose(const Doc& doc, uint32_t node, Mask terms) {
  const Skeleton& skeleton = doc.skeleton();
  const Skeleton::Node& marks = skeleton.node(node);
  const uint32_t end = skeleton.rules_end(node);
  absl::InlinedVector<Outcome, 4> arms;
  for (uint32_t rule = marks.first_rule; rule < end; ++rule) {
    const bool is_of_use =
        (terms == 0 ? skeleton.rule(rule).cost == 0 : Covers(doc.OfRule(rule), terms)) &&
        !(skeleton.is_further_round(rule) && (arms[0].cost == 0 || std::popcount(terms) < 2));
    arms.push_back(is_of_use ? Body(doc, rule, terms) : Outcome());
  }
  budget_.Spend(arms.size());
  const bool is_free = arms.size() > 1 && !marks.has_changes && !marks.is_loop;
  const bool differ = is_free && Differ(doc, node, terms, arms);

  Outcome best;
  Trace trace;
  for (uint32_t rule = marks.first_rule; rule < end; ++rule) {
    Outcome& arm = arms[rule - marks.first_rule];
    if (!arm.Beats(best)) continue;
    // Away from the tools, a free choice is the user's own, unless it leads to a setting.
    const bool matters = differ && (terms != 0 || arm.signature != 0);
    bool asks = false;
    if (marks.has_settings) {
      const Outline outline = query_.index().segment(doc.ref()).outline(doc.ref().doc);
      const auto settings = outline.settings(rule);
      asks = !settings.empty() &&
             (marks.has_changes || matters || Is(settings[0], Kind::kScope) || IsEdit(settings) ||
              (arms.size() == 1 && Is(settings.back(), Kind::kValue)));
      if (asks) Charge(outline, rule, marks.has_changes, arm);
      if (asks && FillsWithFalse(skeleton, outline, rule)) arm.burden += burden::kFalse;
    } else if (matters) {
      arm.burden += burden::kData;
    }
    const Mask met = MetBy(doc, rule, terms);
    arm.burden += BurdenOfSteps(doc.ref(), rule, met);
    if (!arm.Beats(best)) continue;
    best = arm;
    trace = {arm.trace, kNone, doc.ref(), rule, met, asks};
  }
  if (best.exists() && (terms != 0 || trace.asks || trace.below != kNone)) best.trace = Keep(trace);
  return best;
}

// The terms are in the rule's own body.
uint32_t RunSearch::BurdenOfSteps(DocRef ref, uint32_t rule, Mask terms) {
  const Segment& segment = query_.index().segment(ref);
  uint32_t sum = 0;
  ForEachTerm(terms, [&](uint32_t term) {
    if (segment.is_module(ref.doc)) {
      sum += burden::OfModule(segment, ref.doc, terms_[term]);
      budget_.Spend(20 + segment.titles()[ref.doc].size());
      return;
    }
    const RunPlan::Step step = StepOf(query_, ref, rule, term, terms_[term], {});
    // The word may be the step's label, and not in its tool's name.
    if (!absl::EqualsIgnoreCase({step.step.data(), step.step.size()}, terms_[term].text))
      sum += burden::OfStep(step.tool, terms_[term]);
    budget_.Spend(20 + step.tool.size());
  });
  return sum;
}

// Of the terms in the rule's own body, those that are to be at work but only prepare there.
Mask RunSearch::Idle(DocRef ref, uint32_t rule, Mask terms) {
  Mask idle = 0;
  ForEachTerm(terms & goal_.at_work, [&](uint32_t term) {
    budget_.Spend(50);
    if (Prepares(ref, StepOf(query_, ref, rule, term, terms_[term], {}))) idle |= Bit(term);
  });
  return idle;
}

bool RunSearch::Prepares(DocRef ref, const RunPlan::Step& step) const {
  const Segment& segment = query_.index().segment(ref);
  return burden::Prepares(segment.is_module(ref.doc) ? segment.titles()[ref.doc] : step.tool);
}

uint32_t RunSearch::Keep(const Trace& trace) {
  memory_->traces.push_back(trace);
  return static_cast<uint32_t>(memory_->traces.size() - 1);
}

RunSearch::Outcome RunSearch::Body(const Doc& doc, uint32_t rule, Mask terms) {
  const Skeleton& skeleton = doc.skeleton();
  terms &= ~MetBy(doc, rule, terms);
  Outcome outcome{skeleton.rule(rule).cost - (skeleton.is_further_round(rule) ? kHalving : 0)};
  const std::span<const uint32_t> children = skeleton.children(rule);
  if (!budget_.Spend(2 + children.size())) return {};
  Mask once = 0;
  Mask twice = 0;
  for (const uint32_t child : children) {
    twice |= once & doc.OfNode(child);
    once |= doc.OfNode(child);
  }
  if (!Covers(once, terms)) return {};
  const Mask contested = twice & terms;
  for (const uint32_t child : children) {
    const Mask held = doc.OfNode(child) & terms;
    if ((held & contested) != 0 || (held == 0 && !skeleton.node(child).may_ask)) continue;
    outcome = Join(outcome, Solve(doc, child, held));
    if (!outcome.exists()) return {};
  }
  return contested == 0 ? outcome : Share(doc, rule, terms, outcome);
}

// Adds to `rest` the children that have a term in common, in the best way to deal out the terms.
RunSearch::Outcome RunSearch::Share(const Doc& doc, uint32_t rule, Mask terms, Outcome rest) {
  const std::span<const uint32_t> children = doc.skeleton().children(rule);
  absl::InlinedVector<Mask, 16> before = {0};  // What the children before each can hold.
  Mask contested = 0;
  for (const uint32_t child : children) {
    contested |= before.back() & doc.OfNode(child) & terms;
    before.push_back(before.back() | doc.OfNode(child));
  }
  for (const uint32_t child : children) {
    if ((doc.OfNode(child) & contested) == 0) terms &= ~doc.OfNode(child);
  }

  // Each way is the terms that are left, and the outcome so far. Later steps win ties: a tool's
  // first steps tend to fetch and to index.
  using Ways = absl::InlinedVector<std::pair<Mask, Outcome>, 4>;
  Ways ways = {{terms, rest}};
  for (size_t i = children.size(); i-- > 0;) {
    const Mask held = doc.OfNode(children[i]);
    if ((held & contested) == 0) continue;
    const Ways open = std::exchange(ways, {});
    for (const auto& [left, so_far] : open) {
      const Mask due = left & ~before[i];
      const Mask free = left & held & before[i];
      const Outcome least = Solve(doc, children[i], due);
      for (Mask more = free; least.exists(); more = (more - 1) & free) {
        const Outcome part = more == 0 ? least : Solve(doc, children[i], due | more);
        const Mask then = left & ~due & ~more;
        const Outcome joined = Join(so_far, part);
        const auto is_as_good = [&](const auto& way) {
          return Covers(then, way.first) && !joined.Beats(way.second);
        };
        if (!budget_.Spend(4 + ways.size())) return {};
        if (joined.exists() && std::ranges::none_of(ways, is_as_good))
          ways.emplace_back(then, joined);
        // What comes at no price is best taken.
        const bool is_free = std::popcount(free) > kFewTerms || ways.size() > 64
                                 ? part.cost == least.cost
                                 : !least.Beats(part);
        if (more == 0 || (more == free && is_free)) break;
      }
    }
  }
  Outcome best;
  for (const auto& [left, outcome] : ways) {
    if (outcome.Beats(best)) best = outcome;
  }
  return best;
}

RunSearch::Outcome RunSearch::Join(const Outcome& left, const Outcome& right) {
  if (!left.exists() || !right.exists() || Add(left.cost, right.cost) > goal_.bound) return {};
  Outcome both{Add(left.cost, right.cost), std::min(left.burden + right.burden, kMostBurden),
               left.signature + right.signature, left.edited | right.edited,
               std::min(left.trace, right.trace)};
  if (left.trace != kNone && right.trace != kNone) {
    both.trace = Keep({left.trace, right.trace});
    budget_.Spend(16);
  }
  return both;
}

void RunSearch::Charge(const Outline& outline, uint32_t rule, bool is_change,
                       Outcome& outcome) const {
  const auto settings = outline.settings(rule);
  const Outline::RuleSetting& main = settings.back();
  const uint32_t mark = uint32_t{1} << (main.name % 32);
  if (Is(main, Kind::kScope)) return;
  if (Is(main, Kind::kValue) || IsEdit(settings)) {
    outcome.burden += burden::OfValue(outline.string(main.name), outline.string(main.value), terms_,
                                      goal_.wanted);
    outcome.edited |= mark;
  } else if (is_change) {
    outcome.burden += (outcome.edited & mark) != 0
                          ? burden::kChange
                          : burden::kNoValue + burden::OfValue("", outline.string(main.name),
                                                               terms_, goal_.wanted);
  } else {
    outcome.burden += Is(settings[0], Kind::kChange) ? burden::kRequired
                      : Is(main, Kind::kCondition)   ? burden::kTest
                                                     : 0;
    // Else one such input would make all those above it matter.
    return;
  }
  // Multiplying by odd constants spreads the numbers of the strings over all bits.
  outcome.signature += ((main.name * 0x9e3779b1U + main.value) * 0x85ebca6bU + main.kind) | 1;
}

// Whether the user must take this choice one way, because its arms differ for these terms. An arm
// that is dearer whatever the tools is no reason.
bool RunSearch::Differ(const Doc& doc, uint32_t node, Mask terms, std::span<const Outcome> arms) {
  const Outcome* usual = nullptr;
  for (uint32_t i = 0; i < arms.size(); ++i) {
    const uint32_t rule = doc.skeleton().node(node).first_rule + i;
    if (doc.skeleton().rule(rule).cost > 0) continue;
    if (usual == nullptr) usual = &arms[i];
    if (arms[i].cost != usual->cost || arms[i].signature != usual->signature) return true;
  }
  for (uint32_t i = 0; i < arms.size() && terms != 0; ++i) {
    const uint32_t rule = doc.skeleton().node(node).first_rule + i;
    if (doc.skeleton().rule(rule).cost == 0) continue;
    const bool is_needed = usual == nullptr || arms[i].Beats(*usual);
    if (is_needed || !Covers(DocOf(doc.ref(), /*is_wide=*/true).OfRule(rule), terms)) return true;
  }
  return false;
}

// The innermost step with a name, or else the outermost without.
RunPlan::Step RunSearch::StepAround(uint32_t frame) const {
  RunPlan::Step around;
  for (; frame != kNone && budget_.Spend(4); frame = memory_->frames[frame].outer) {
    const DocRef ref = memory_->frames[frame].ref;
    RunPlan::Step step;
    EnterStep(query_.index().segment(ref).outline(ref.doc), memory_->frames[frame].node, step);
    if (step.step.empty()) continue;
    around = step;
    if (step.step != kUnnamedStep) break;
  }
  return around;
}

Run RunSearch::Collect(uint32_t trace) {
  struct Open {
    uint32_t trace;
    uint32_t frame;
    uint32_t scope;
  };
  absl::InlinedVector<Open, 16> open = {{trace, kNone, 0}};
  absl::InlinedVector<std::string, 1> scopes(1);
  Run run;
  while (!open.empty()) {
    Open at = open.back();
    open.pop_back();
    for (; at.trace != kNone; at.trace = memory_->traces[at.trace].below) {
      if (!budget_.Spend(16 + scopes[at.scope].size())) return run;
      const Trace& here = memory_->traces[at.trace];
      if (here.rule == kNone) {
        open.push_back({here.beside, at.frame, at.scope});
        continue;
      }
      const DocRef ref = here.ref;
      const Segment& segment = query_.index().segment(ref);
      const Skeleton skeleton = segment.skeleton(ref.doc);
      const uint32_t node = skeleton.rule(here.rule).head;
      memory_->frames.push_back({ref, node, at.frame});
      at.frame = static_cast<uint32_t>(memory_->frames.size() - 1);
      ForEachTerm(here.terms, [&](uint32_t term) {
        run.steps.push_back(
            StepOf(query_, ref, here.rule, term, terms_[term], StepAround(at.frame)));
        if (Prepares(ref, run.steps.back())) run.prepared |= Bit(term);
      });
      if (!here.asks) continue;
      const Outline outline = segment.outline(ref.doc);
      if (const Outline::RuleSetting& first = outline.settings(here.rule)[0];
          Is(first, Kind::kScope)) {
        scopes.push_back(scopes[at.scope] + std::string(outline.string(first.name)) + '.');
        at.scope = static_cast<uint32_t>(scopes.size() - 1);
      } else if (run.asks.size() < kMostAsks) {
        const Skeleton::Node& marks = skeleton.node(node);
        run.asks.push_back({ref, here.rule, scopes[at.scope], marks.has_changes != 0,
                            skeleton.rules_end(node) == marks.first_rule + 1});
      }
    }
  }
  return run;
}

}  // namespace wfsearch
