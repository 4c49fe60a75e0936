#include "searcher/find/find.h"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "common/text/versions.h"
#include "searcher/find/folding.h"
#include "searcher/find/queue.h"

namespace wfsearch {
namespace {

using enum About::Role;

constexpr double kPartFactor = 0.7;     // Twice over for one that is written only to be called.
constexpr double kChangeFactor = 0.95;  // For each changed setting,
constexpr double kMostChanges = 4;      // up to so many.
constexpr double kConflictFactor = 0.4;

// Of the score of the best version. One that has as much, and the same words and tools, fits as
// well.
constexpr double kAsGood = 0.7;

constexpr size_t kShownParts = 3;
constexpr size_t kShownVersions = 10;

struct Scored {
  // Higher is sooner. The bits of a number that is not negative are in its order.
  uint64_t Rank() const {
    return std::bit_cast<uint64_t>(score) | (is_fixture ? 0 : uint64_t{1} << 63);
  }

  const Found* found;
  bool is_fixture;
  double score;  // A bound, until it has its role.
  About::Role role = kUndeclared;
  Mask tools = 0;
  Cost changes = 0;
};

class Finder {
 public:
  Finder(const Index& index, const Visibility& visibility, Words& words,
         std::span<const Demand> demands, Budget& budget)
      : index_(index),
        budget_(budget),
        candidates_(index, visibility, words, demands, budget),
        folding_(index, visibility, words, candidates_, budget),
        tools_(index, words.tools().terms, Ranking::kBest, budget),
        planner_(tools_, words.tools().terms, budget),
        snippets_(index, words),
        optional_(words.optional()),
        tool_words_(words.tools().words) {}

  void FillPage(const FindOptions& options, FindResult& result) {
    const std::span<const Found> all = candidates_.all();
    CandidateQueue queue(
        static_cast<uint32_t>(all.size()), Scored{nullptr, false, candidates_.best_score()}.Rank(),
        [&](uint32_t number) { return Bound(all[number]).Rank(); },
        [&](uint32_t left, uint32_t right) { return IsAfter(all[left].ref, all[right].ref); });
    result.counts.candidates = all.size();

    std::vector<Scored> settled;  // Those that were put back with a lower score.
    absl::flat_hash_set<uint64_t> families(std::min(options.k, all.size()));
    result.hits.reserve(std::min(options.k, all.size()));
    while (result.hits.size() < options.k && queue.HasMore() && budget_.Spend(100)) {
      const Queued top = queue.Pop();
      Scored scored = top.settled == 0 ? Unsettled(all[top.number]) : settled[top.settled - 1];
      if (top.settled == 0 && !Settle(scored, result.counts)) continue;
      if (scored.Rank() < top.rank) {
        settled.push_back(scored);
        queue.Push({scored.Rank(), top.number, static_cast<uint32_t>(settled.size())});
      } else if (families.insert(FamilyOf(scored.found->ref)).second &&
                 IsPast(scored, options.after)) {
        result.hits.push_back(Describe(scored, result.counts));
        if (result.hits.size() == options.k)
          result.next = {scored.is_fixture, scored.score,
                         std::string(index_.id(scored.found->ref))};
      }
    }
    if (result.hits.empty() && !options.after) result.unknown_words = candidates_.Unmet();
  }

  // One for each family: that which would be shown.
  std::vector<DocRef> AllHits(WorkCounts& counts) {
    absl::flat_hash_map<uint64_t, std::vector<const Found*>> families;
    for (const Found& found : candidates_.all()) {
      if (budget_.Spend(50) && folding_.RoleAsHit(found))
        families[FamilyOf(found.ref)].push_back(&found);
    }
    std::vector<DocRef> hits;
    for (const auto& [family, members] : families)
      hits.push_back(members.size() == 1 ? members[0]->ref
                                         : InOrder(members, counts)[0].found->ref);
    return hits;
  }

 private:
  uint64_t FamilyOf(DocRef ref) const { return index_.segment(ref).family(ref.doc); }

  std::string_view VersionOf(const Scored& scored) const {
    return index_.segment(scored.found->ref).ValueOf(scored.found->ref.doc, "version");
  }

  Scored Unsettled(const Found& found) const {
    return {&found, index_.segment(found.ref).role(found.ref.doc) == kFixture, found.text_score()};
  }

  // What is written to be called is a part if it is a hit at all. Most candidates are such.
  Scored Bound(const Found& found) const {
    const About::Role declared = index_.segment(found.ref).role(found.ref.doc);
    const double factor = declared == kPart ? kPartFactor : 1;
    return {&found, declared == kFixture, found.text_score() * factor * factor};
  }

  // By id, which is the order of a segment's docs.
  bool IsAfter(DocRef left, DocRef right) const {
    return left.segment == right.segment ? left.doc > right.doc
                                         : index_.id(left) > index_.id(right);
  }

  bool IsPast(const Scored& scored, const std::optional<FindCursor>& cursor) const {
    return !cursor ||
           std::tuple(scored.is_fixture, -scored.score, index_.id(scored.found->ref)) >
               std::tuple(cursor->is_fixture, -cursor->score, std::string_view(cursor->id));
  }

  // Gives it its role and its exact score. False if it is no hit.
  bool Settle(Scored& scored, WorkCounts& counts) {
    const std::optional<About::Role> role = folding_.RoleAsHit(*scored.found);
    if (!role) return false;
    scored.role = *role;
    scored.tools = tools_.HeldBy(scored.found->ref);
    if (scored.tools != 0) {
      scored.changes = planner_.Changes(scored.found->ref, scored.tools);
      ++counts.grammars_scored;
    }
    for (const About::Role one :
         {*role, index_.segment(scored.found->ref).role(scored.found->ref.doc)})
      scored.score *= one == kPart ? kPartFactor : 1;
    if (scored.changes == kNever) {
      scored.score *= kConflictFactor;
    } else if (scored.changes > 0) {
      scored.score *= std::pow(kChangeFactor, std::min(-Log2Of(scored.changes), kMostChanges));
    }
    return true;
  }

  // Those that are hits. The latest of those that fit best leads, with the best score of any.
  std::vector<Scored> InOrder(std::span<const Found* const> family, WorkCounts& counts) {
    std::vector<Scored> versions;
    for (const Found* found : family) {
      Scored scored = Unsettled(*found);
      if (Settle(scored, counts)) versions.push_back(scored);
    }
    // Only if the budget has run out.
    if (versions.empty()) return {Unsettled(*family[0])};
    std::ranges::sort(versions, [&](const Scored& left, const Scored& right) {
      const std::string_view first = VersionOf(left);
      const std::string_view second = VersionOf(right);
      if (IsLaterVersion(first, second) || IsLaterVersion(second, first))
        return IsLaterVersion(first, second);
      return IsLater(index_.id(left.found->ref), index_.id(right.found->ref));
    });
    const Scored best = *std::ranges::min_element(
        versions, {}, [](const Scored& one) { return std::pair(one.is_fixture, -one.score); });
    const bool is_declared =
        index_.segment(best.found->ref).outline(best.found->ref.doc).summary().family != 0;
    const auto fits = [&](const Scored& one) {
      return one.is_fixture == best.is_fixture &&
             one.score >= best.score * (is_declared ? kAsGood : 1) &&
             (!is_declared ||
              (Covers(one.found->held, best.found->held) && Covers(one.tools, best.tools) &&
               (one.changes != kNever || best.changes == kNever)));
    };
    auto lead = std::ranges::find_if(versions, fits);
    // A version that only speaks of a tool yields to one that can run it.
    for (auto other = versions.begin(); is_declared && other != versions.end(); ++other) {
      if (other->changes != kNever && std::popcount(other->tools) > std::popcount(lead->tools) &&
          Covers(other->found->held, lead->found->held))
        lead = other;
    }
    lead->score = best.score;
    std::rotate(versions.begin(), lead, lead + 1);
    return versions;
  }

  FindHit Describe(Scored scored, WorkCounts& counts) {
    FindHit hit;
    if (const auto family = Relatives(*scored.found); family.size() > 1) {
      const std::vector<Scored> versions = InOrder(family, counts);
      scored = versions[0];
      for (size_t i = 1; i < std::min(versions.size(), kShownVersions + 1); ++i)
        hit.versions.push_back(versions[i].found->ref);
    }
    const Found& found = *scored.found;
    hit.ref = found.ref;
    hit.score = scored.score;
    hit.role = scored.role;
    hit.missing = optional_ & ~found.held;
    ForEachTerm(tools_.all() & ~scored.tools,
                [&](uint32_t term) { hit.stepless |= tool_words_[term] & found.held; });
    hit.snippet = snippets_.Of(
        found, std::popcount(found.held & ~found.named) <= std::popcount(scored.tools));
    if (scored.tools != 0) hit.plan = planner_.Plan(found.ref, scored.tools, scored.changes);
    hit.parts = folding_.NamedParts(found, kShownParts);
    if (scored.role == kPart) hit.entries = folding_.EntriesAbove(found.ref, kShownParts);
    return hit;
  }

  // The candidates of its family, itself included.
  absl::InlinedVector<const Found*, 4> Relatives(const Found& found) {
    absl::InlinedVector<const Found*, 4> relatives;
    index_.ForEachVersion(found.ref, [&](DocRef version) {
      budget_.Spend(4);
      if (const Found* relative = candidates_.Find(version)) relatives.push_back(relative);
    });
    return relatives;
  }

  const Index& index_;
  Budget& budget_;
  Candidates candidates_;
  Folding folding_;
  BoundQuery tools_;
  RunPlanner planner_;
  Snippets snippets_;
  Mask optional_;
  std::span<const Mask> tool_words_;
};

}  // namespace

StatusOr<FindResult> Find(const Index& index, std::string_view query, const FindOptions& options,
                          Budget& budget) {
  ASSIGN_OR_RETURN(TypedQuery typed, ReadTypedQuery(query));
  const Visibility visibility(index, options.filter, Scope::kWorkflows);
  Words words(index, visibility, *options.glossary, budget);
  words.LookUp(std::move(typed.words));
  RETURN_IF_ERROR(budget.status());

  FindResult result{.corrections = words.corrections()};
  Finder finder(index, visibility, words, typed.demands, budget);
  finder.FillPage(options, result);
  for (const Word& word : words.words()) {
    result.words.push_back(word.text);
    if (word.rarity == 0 && !word.is_required) result.unknown_words.push_back(word.text);
  }
  for (const QueryTerm& tool : words.tools().terms) result.tools.push_back(tool.text);
  if (!options.count_labels.empty()) {
    const std::vector<DocRef> hits = finder.AllHits(result.counts);
    result.total = hits.size();
    result.label_counts = CountLabels(index, hits, options.count_labels);
  }
  RETURN_IF_ERROR(budget.status());
  return result;
}

}  // namespace wfsearch
