#include "searcher/find/find.h"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "common/base/limits.h"
#include "common/text/keys.h"
#include "common/text/versions.h"
#include "searcher/find/queue.h"
#include "searcher/find/run_planner.h"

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
  bool has_relatives = false;
};

class Finder {
 public:
  Finder(const Index& index, const Visibility& visibility, Words& words,
         std::span<const Demand> demands, const AskedTools& asked, Budget& budget)
      : index_(index),
        budget_(budget),
        candidates_(index, visibility, words, demands, budget),
        folding_(index, visibility, words, candidates_, budget),
        tools_(index, asked.terms, Ranking::kBest, budget),
        planner_(tools_, asked.terms, budget),
        snippets_(index, words),
        optional_(words.optional()),
        asked_(asked) {}

  void FillPage(const FindOptions& options, FindResult& result) {
    const std::span<const Found> all = candidates_.all();
    // Multiplying is quicker than ScoreOf, and the margin covers its rounding.
    const auto bound_of = [per_point = Candidates::ScoreOf(1) * (1 + 1e-9)](int64_t points) {
      return Scored{nullptr, false, static_cast<double>(points) * per_point}.Rank();
    };
    CandidateQueue queue(
        static_cast<uint32_t>(all.size()), bound_of(candidates_.most_points()),
        [&](uint32_t number) { return bound_of(all[number].sum); },
        [&](uint32_t number) { return Bound(all[number]).Rank(); },
        [&](uint32_t left, uint32_t right) {
          return index_.IdIsBefore(all[right].ref, all[left].ref);
        });
    result.counts.candidates = all.size();

    absl::InlinedVector<Scored, 16> settled;  // Those that were put back with a lower score.
    absl::InlinedVector<Scored, 16> page;
    absl::flat_hash_set<uint64_t> families;  // Of those that have relatives.
    while (page.size() < options.k && queue.HasMore() && budget_.Spend(100)) {
      const Queued top = queue.Pop();
      Scored scored = top.settled == 0 ? Unsettled(all[top.number]) : settled[top.settled - 1];
      if (top.settled == 0 && !Settle(scored, result.counts)) continue;
      if (scored.Rank() < top.rank) {
        settled.push_back(scored);
        queue.Push({scored.Rank(), top.number, static_cast<uint32_t>(settled.size())});
        continue;
      }
      scored.has_relatives = Relatives(*scored.found).size() > 1;
      if ((!scored.has_relatives || families.insert(FamilyOf(scored.found->ref)).second) &&
          IsPast(scored, options.after))
        page.push_back(scored);
    }
    if (page.size() == options.k && !page.empty()) {
      result.next = {page.back().is_fixture, page.back().score,
                     std::string(index_.id(page.back().found->ref))};
    }
    Describe(page, result);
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
    return index_.segment(scored.found->ref).version(scored.found->ref.doc);
  }

  double TextScoreOf(const Found& found) const {
    return Candidates::ScoreOf(candidates_.PointsOf(found));
  }

  Scored Unsettled(const Found& found) const {
    return {&found, index_.segment(found.ref).role(found.ref.doc) == kFixture, TextScoreOf(found)};
  }

  // What is written to be called is a part if it is a hit at all. Most candidates are such.
  Scored Bound(const Found& found) const {
    const About::Role declared = index_.segment(found.ref).role(found.ref.doc);
    const double factor = declared == kPart ? kPartFactor : 1;
    return {&found, declared == kFixture, TextScoreOf(found) * factor * factor};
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

  Mask WordsOf(Mask tools) const {
    Mask words = 0;
    ForEachTerm(tools, [&](uint32_t term) { words |= asked_.words[term]; });
    return words;
  }

  // Step by step for the whole page, so that the waits for memory overlap.
  void Describe(std::span<Scored> page, FindResult& result) {
    result.hits.reserve(page.size());
    for (size_t i = 0; i < page.size(); ++i) {
      result.hits.emplace_back();
      if (!page[i].has_relatives) continue;
      const std::vector<Scored> versions = InOrder(Relatives(*page[i].found), result.counts);
      page[i] = versions[0];
      for (size_t other = 1; other < std::min(versions.size(), kShownVersions + 1); ++other)
        result.hits[i].versions.push_back(versions[other].found->ref);
    }
    for (const Scored& scored : page) {
      const DocRef ref = scored.found->ref;
      Prefetch(index_.segment(ref).outline(ref.doc).tagline(), 1);
      __builtin_prefetch(index_.ReusedWorkflows(ref).data());
      if (scored.tools != 0) Prefetch(index_.segment(ref).skeleton_bytes(ref.doc), 1);
    }
    absl::InlinedVector<Snippets::Source, 16> sources;
    for (const Scored& scored : page)
      sources.push_back(snippets_.SourceOf(*scored.found, WordsOf(scored.tools)));
    for (size_t i = 0; i < page.size(); ++i) Describe(page[i], result.hits[i]);
    for (size_t i = 0; i < page.size(); ++i) snippets_.Fill(sources[i], result.hits[i].snippet);
  }

  void Describe(const Scored& scored, FindHit& hit) {
    const Found& found = *scored.found;
    hit.ref = found.ref;
    hit.score = scored.score;
    hit.role = scored.role;
    hit.missing = optional_ & ~found.held;
    hit.stepless = WordsOf(asked_.sure & ~scored.tools) & found.held;
    if (scored.tools != 0)
      hit.plan = planner_.Plan(found.ref, scored.tools, scored.changes, asked_.at_work);
    hit.parts = folding_.NamedParts(found, kShownParts);
    if (scored.role == kPart) hit.entries = folding_.EntriesAbove(found.ref, kShownParts);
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
  const AskedTools& asked_;
};

}  // namespace

StatusOr<FindResult> Find(const Index& index, std::string_view query, const FindOptions& options,
                          Budget& budget) {
  const Visibility visibility(index, options.filter, Scope::kWorkflows);
  const auto is_software = [&](const std::string& name) {
    return IsHeld(index, visibility, {.key = SoftwareKey(name), .is_prefix = true}, budget);
  };
  ASSIGN_OR_RETURN(TypedQuery typed, ReadTypedQuery(query, is_software));
  Words words(index, visibility, *options.glossary, budget);
  words.LookUp(std::move(typed.words));
  RETURN_IF_ERROR(budget.status());

  FindResult result{.corrections = words.corrections()};
  AskedTools asked = words.tools();
  // A step has the software, so the settings must lead to that too.
  for (const Demand& demand : typed.demands) {
    if (demand.is_excluded || demand.terms.size() != 1 || asked.terms.size() >= limits::kTerms ||
        demand.terms[0].word.form <= Alternative::kToolName)
      continue;
    asked.terms.push_back(demand.terms[0]);
    asked.words.push_back(0);
  }
  Finder finder(index, visibility, words, typed.demands, asked, budget);
  finder.FillPage(options, result);
  result.words.reserve(words.words().size());
  for (const Word& word : words.words()) {
    result.words.push_back(word.text);
    if (word.rarity == 0 && !word.is_required) result.unknown_words.push_back(word.text);
  }
  for (const QueryTerm& tool : asked.terms) result.tools.push_back(tool.text);
  if (!options.count_labels.empty()) {
    const std::vector<DocRef> hits = finder.AllHits(result.counts);
    result.total = hits.size();
    result.label_counts = CountLabels(index, hits, options.count_labels);
  }
  RETURN_IF_ERROR(budget.status());
  return result;
}

}  // namespace wfsearch
