// Holds NOT to the reference algorithms, on random grammars.

#include "tests/reference/negation.h"

#include "common/grammar/notation.h"
#include "tests/reference/trees.h"
#include "tests/support/random_grammars.h"
#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using reference::NegatedQuery;

struct World {
  // With `as_tools` the engine has the keywords as names of tools, so that a phrase is its words.
  World(int seed, RandomGrammars::Shape shape, int count, bool as_tools)
      : random(seed, shape), as_tools(as_tools) {
    Ids ids;
    std::vector<Grammar> batch;
    for (int i = 0; i < count; ++i) {
      batch.push_back(random.Make(fmt::format("g{}x{}", random.Below(100), i), ids));
      ids.push_back(batch.back().id);
      repository.Add(batch.back());
      for (Keyword& keyword : batch.back().keywords)
        keyword.field = as_tools ? Field::kTool : Field::kLiteral;
      if (random.Below(8) == 0 || i + 1 == count) test.Put(std::exchange(batch, {}));
    }
  }

  // Sets `query`, and returns it as typed.
  std::string Ask(size_t wanted, size_t negated) {
    query = {.words = random.Terms(wanted + negated), .wanted = reference::All(wanted)};
    std::string typed = Joined({query.words.begin(), query.words.begin() + wanted});
    for (size_t i = wanted; i < query.words.size(); ++i) {
      if (as_tools && i + 1 < query.words.size()) {
        query.forbidden.push_back(3U << i);
        typed = fmt::format("NOT \"{} {}\" {}", query.words[i], query.words[i + 1], typed);
        ++i;
      } else {
        query.forbidden.push_back(1U << i);
        typed += "NOT " + query.words[i] + " ";
      }
    }
    return typed;
  }

  std::map<std::string, Cost> Costs(const std::string& typed, Ranking ranking) {
    Budget budget;
    const Index& index = test.index();
    std::map<std::string, Cost> costs;
    for (const Hit& hit : Must(Search(index, {ParseQuery(typed)}, {100, ranking}, budget)).hits)
      costs.emplace(index.id(hit.rank.ref), hit.rank.cost);
    return costs;
  }

  RandomGrammars random;
  bool as_tools;
  reference::Repository repository;
  TestIndex test;
  NegatedQuery query;
};

void ExpectTopIsFrontOfAll(World& world, const std::string& typed, Ranking ranking) {
  const Ids all = world.test.Search(typed, {100, ranking});
  const std::map<std::string, Cost> costs = world.Costs(typed, ranking);
  EXPECT_TRUE(std::ranges::is_sorted(all, {}, [&](const std::string& id) { return costs.at(id); }));
  for (const size_t k : {1, 3}) {
    EXPECT_EQ(world.test.Search(typed, {k, ranking}),
              Ids(all.begin(), all.begin() + std::min(k, all.size())));
  }
}

TEST(Negation, MatchesAndScoresAgreeUnderBothRankings) {
  int dearer = 0;
  int chances = 0;
  for (int seed = 0; seed < Rounds(12); ++seed) {
    World world(seed, {.variables = 5, .body = 3, .words = 6, .weights = seed % 2 == 1}, 15,
                seed % 3 == 2);
    for (size_t round = 0; round < 6; ++round) {
      const std::string typed = world.Ask(round % 3, 1 + world.random.Below(round < 3 ? 3 : 2));
      SCOPED_TRACE(fmt::format("seed {}, {}", seed, typed));
      std::map<std::string, Cost> best;
      Ids matches;
      for (size_t i = 0; i < world.repository.entries().size(); ++i) {
        const std::optional<Cost> cost = BestCost(world.repository, i, world.query);
        if (!cost) continue;
        best[matches.emplace_back(world.repository.entries()[i].grammar.id)] = *cost;
        if (cost > BestCost(world.repository, i, {world.query.words, world.query.wanted})) ++dearer;
      }
      std::ranges::sort(matches);
      ASSERT_EQ(world.test.Match(typed), matches);
      ASSERT_EQ(world.Costs(typed, Ranking::kBest), best);
      const std::map<std::string, Cost> likely = world.Costs(typed, Ranking::kProbability);
      ASSERT_EQ(likely.size(), best.size());
      for (const auto& [id, cost] : likely) {
        ASSERT_TRUE(best.contains(id));
        const Grammar flat = world.repository.Flatten(world.repository.Position(id));
        const std::optional<double> wanted = Probability(flat, world.query);
        if (!wanted) continue;
        ASSERT_NEAR(ScoreOf(cost) / *wanted, 1, 1e-7) << ToBagNotation(flat);
        ++chances;
      }
      for (const Ranking ranking : {Ranking::kBest, Ranking::kProbability})
        ExpectTopIsFrontOfAll(world, typed, ranking);
    }
  }
  EXPECT_GT(dearer, 30);
  EXPECT_GT(chances, 200);
}

// The representative trees of each set of terms that the query accepts, by their text.
std::optional<std::map<std::string, double>> BruteTrees(const Grammar& flat,
                                                        const NegatedQuery& query, View view,
                                                        size_t limit) {
  const auto trees =
      reference::RepresentativeTrees(flat, query.words, view == View::kFocused, limit, limit + 2,
                                     [&](reference::Set held) { return query.Accepts(held); });
  if (!trees) return std::nullopt;
  std::map<std::string, double> found;
  for (const reference::BruteTree& tree : *trees) found[tree.text] = tree.probability;
  return found;
}

TEST(Negation, TreesAgreeInBothViews) {
  constexpr size_t kLimit = 4;
  constexpr size_t kTrees = 5;
  int compared = 0;
  for (int seed = 0; seed < Rounds(12); ++seed) {
    World world(seed, {.variables = 3, .body = 3, .words = 4}, 12, seed % 3 == 2);
    for (size_t i = 0; i < world.repository.entries().size(); ++i) {
      const Grammar flat = world.repository.Flatten(i);
      const std::string typed = world.Ask(world.random.Below(3), 1 + world.random.Below(2));
      SCOPED_TRACE(fmt::format("seed {}, {}\n{}", seed, typed, ToBagNotation(flat)));
      const std::optional<Cost> best = BestCost(world.repository, i, world.query);
      for (const View view : {View::kFull, View::kFocused}) {
        const std::vector<Tree> trees = world.test.Explain(flat.id, typed, kTrees, view);
        ASSERT_EQ(trees.empty(), !best);
        ASSERT_EQ(world.test.Explain(flat.id, typed, 1, view).size(), best ? 1 : 0);
        // Whether half of a negated phrase shows in a focused tree is left open.
        if (!best || (view == View::kFocused && world.as_tools)) continue;
        auto wanted = BruteTrees(flat, world.query, view, kLimit);
        if (!wanted) continue;
        ASSERT_TRUE(std::ranges::is_sorted(trees, {}, &Tree::cost));
        for (const Tree& tree : trees) {
          if (const auto [height, paths] = Extent(tree); height > kLimit || paths > kLimit + 2)
            continue;
          const std::string text = Canonical(tree, true);
          ASSERT_NEAR((*wanted)[text] / std::exp2(tree.log2_probability), 1, 1e-9) << text;
          wanted->erase(text);
          ++compared;
        }
        const double last = trees.size() < kTrees ? 0 : std::exp2(trees.back().log2_probability);
        for (const auto& [text, probability] : *wanted)
          ASSERT_LE(probability, last * (1 + 1e-9)) << "missing " << text;
      }
    }
  }
  EXPECT_GT(compared, 100);
}

}  // namespace
}  // namespace wfsearch
