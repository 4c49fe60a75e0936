// Holds the engine to the reference algorithms, on random grammars.

#include "common/grammar/notation.h"
#include "tests/reference/baseline.h"
#include "tests/reference/top_k.h"
#include "tests/reference/trees.h"
#include "tests/support/random_grammars.h"
#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

// The same grammars, in the engine and in the reference.
struct World {
  World(int seed, RandomGrammars::Shape shape, int count) : random(seed, shape) {
    Ids ids;
    std::vector<Grammar> batch;
    for (int i = 0; i < count; ++i) {
      batch.push_back(random.Make(fmt::format("g{}x{}", random.Below(100), i), ids));
      ids.push_back(batch.back().id);
      repository.Add(batch.back());
      if (random.Below(8) == 0 || i + 1 == count) test.Put(std::exchange(batch, {}));
    }
  }

  std::vector<Ranked> Top(const Ids& words, size_t k, Ranking ranking,
                          const std::optional<Cursor>& after = {}) {
    Budget budget;
    std::vector<Ranked> ranks;
    for (const Hit& hit :
         Must(Search(test.index(), {ParseQuery(Joined(words))}, {k, ranking, after}, budget)).hits)
      ranks.push_back(hit.rank);
    return ranks;
  }

  reference::Ranking Named(const std::vector<Ranked>& ranks) {
    reference::Ranking named;
    for (const Ranked& rank : ranks) named.emplace_back(rank.cost, test.index().id(rank.ref));
    return named;
  }

  RandomGrammars random;
  reference::Repository repository;
  TestIndex test;
};

TEST(Reference, MatchAndBestScoresAgree) {
  size_t matches_of_eight = 0;
  for (int seed = 0; seed < Rounds(10); ++seed) {
    World world(seed, {.variables = 6, .body = 4, .words = 10, .weights = seed % 2 == 1}, 30);
    const reference::ThresholdAlgorithm threshold(world.repository);
    // Past eight terms the engine prunes in a further way.
    for (size_t count = 1; count <= 10; ++count) {
      const Ids words = world.random.Terms(count);
      SCOPED_TRACE(fmt::format("seed {}, {}", seed, Joined(words)));
      const reference::Terms terms = world.repository.Numbers(words);
      Ids matches;
      reference::Solver match(world.repository, terms, reference::kMatch);
      reference::Solver opt_match(world.repository, terms, reference::kOptMatch);
      for (size_t i = 0; i < world.repository.entries().size(); ++i) {
        const bool found = match.Solve(i).has_value();
        ASSERT_EQ(opt_match.Solve(i).has_value(), found);
        ASSERT_TRUE(count > 4 ||
                    reference::BaselineMatch(world.repository.Flatten(i), words) == found);
        if (found) matches.push_back(world.repository.entries()[i].grammar.id);
      }
      std::ranges::sort(matches);
      ASSERT_EQ(world.test.Match(Joined(words)), matches);
      if (count == 8) matches_of_eight += matches.size();
      const reference::Ranking all = reference::ScoreEverything(world.repository, terms, 100);
      for (const size_t k : {1, 3, 10, 100}) {
        const reference::Ranking top(all.begin(), all.begin() + std::min(k, all.size()));
        ASSERT_EQ(world.Named(world.Top(words, k, Ranking::kBest)), top);
        ASSERT_EQ(threshold.TopK(terms, k), top);
      }
    }
  }
  EXPECT_GT(matches_of_eight, 10);
}

TEST(Reference, ProbabilitiesAgree) {
  std::map<size_t, int> compared;
  for (int seed = 0; seed < Rounds(8); ++seed) {
    World world(seed, {.variables = 5, .body = 4, .words = 8}, 15);
    for (size_t count = 1; count <= 8; ++count) {
      const Ids words = world.random.Terms(count);
      SCOPED_TRACE(fmt::format("seed {}, {}", seed, Joined(words)));
      const reference::Ranking all = world.Named(world.Top(words, 100, Ranking::kProbability));
      ASSERT_EQ(all.size(), world.test.Match(Joined(words)).size());
      ASSERT_TRUE(std::ranges::is_sorted(all));
      for (const size_t k : {1, 4}) {
        ASSERT_EQ(world.Named(world.Top(words, k, Ranking::kProbability)),
                  reference::Ranking(all.begin(), all.begin() + std::min(k, all.size())));
      }
      for (const auto& [cost, id] : all) {
        const Grammar flat = world.repository.Flatten(world.repository.Position(id));
        const std::optional<double> wanted = reference::Probability(flat, words);
        if (!wanted) continue;
        ASSERT_NEAR(ScoreOf(cost) / *wanted, 1, 2e-9) << ToBagNotation(flat);
        ++compared[count];
      }
    }
  }
  for (size_t count = 1; count <= 8; ++count) EXPECT_GT(compared[count], 2) << count;
}

// Past eight terms, sets that lack a needed one are merged.
TEST(Reference, ProbabilitiesOfManyTermsAgree) {
  int compared = 0;
  for (int seed = 0; seed < Rounds(20); ++seed) {
    RandomGrammars random(seed, {.variables = 2, .body = 3, .words = 2});
    reference::Repository repository;
    TestIndex test;
    Ids ids;
    Ids words;
    GrammarBuilder top;
    top.grammar().id = "top";
    top.VariableNamed("top");
    Rule all{.probability = 0.5};
    // Most words have only one supplier.
    for (int part = 0; words.size() < 9; ++part) {
      Grammar grammar = random.Make(fmt::format("g{}", part), part % 4 == 3 ? ids : Ids());
      for (Keyword& keyword : grammar.keywords) keyword.text += fmt::format("of{}", part * 3 / 4);
      repository.Add(grammar);
      test.Put({grammar});
      for (const Keyword& keyword : grammar.keywords) {
        words.push_back(keyword.text);
        if (words.size() > 9 || std::ranges::count(words, keyword.text) > 1) words.pop_back();
      }
      all.body.push_back(top.ReuseOf(ids.emplace_back(grammar.id)));
    }
    Rule fewer = all;
    fewer.body.front() = top.KeywordOf(Field::kLiteral, words.front());
    top.grammar().rules = {all, fewer};
    repository.Add(top.grammar());
    test.Put({top.grammar()});
    const std::optional<double> wanted =
        reference::Probability(repository.Flatten(repository.Position("top")), words);
    if (!wanted) continue;
    ASSERT_NEAR(test.Score("top", Joined(words), Ranking::kProbability) / *wanted, 1, 1e-7) << seed;
    ++compared;
  }
  EXPECT_GT(compared, 4);
}

TEST(Reference, PagesAddUpToOneLargeRequest) {
  for (int seed = 0; seed < Rounds(4); ++seed) {
    World world(seed, {.variables = 4, .body = 3, .words = 4}, 40);
    for (const Ranking ranking : {Ranking::kBest, Ranking::kProbability}) {
      const Ids words = world.random.Terms(1 + seed % 3);
      std::vector<Ranked> paged;
      for (std::optional<Cursor> after;;) {
        const std::vector<Ranked> page = world.Top(words, 3, ranking, after);
        if (page.empty()) break;
        paged.insert(paged.end(), page.begin(), page.end());
        after = {page.back().cost, page.back().relevance,
                 std::string(world.test.index().id(page.back().ref))};
      }
      ASSERT_GT(paged.size(), 3);
      ASSERT_EQ(world.Named(paged), world.Named(world.Top(words, 100, ranking)));
    }
  }
}

// Returns how many of the engine's trees were within reach of brute force.
int CompareTrees(World& world, const Grammar& flat, const Ids& words, View view, size_t k) {
  const std::vector<Tree> trees = world.test.Explain(flat.id, Joined(words), k, view);
  if (trees.empty()) {
    EXPECT_FALSE(world.test.Matches(flat.id, Joined(words)));
    return 0;
  }
  for (size_t limit = 7; limit >= 3; --limit) {
    const size_t leaves = std::max(limit, words.size() + 3);
    const auto brute =
        reference::RepresentativeTrees(flat, words, view == View::kFocused, limit, leaves);
    if (!brute) continue;
    std::map<std::string, double> wanted;
    for (const reference::BruteTree& tree : *brute) wanted[tree.text] = tree.probability;
    int compared = 0;
    EXPECT_TRUE(std::ranges::is_sorted(trees, {}, &Tree::cost));
    for (const Tree& tree : trees) {
      if (const auto [height, paths] = Extent(tree); height > limit || paths > leaves) continue;
      const std::string text = Canonical(tree, true);
      EXPECT_TRUE(tree.proven);
      EXPECT_NEAR(wanted[text] / std::exp2(tree.log2_probability), 1, 1e-9) << text;
      wanted.erase(text);
      ++compared;
    }
    const double last = trees.size() < k ? 0 : std::exp2(trees.back().log2_probability);
    for (const auto& [text, probability] : wanted)
      EXPECT_LE(probability, last * (1 + 1e-9)) << "missing " << text;
    return compared;
  }
  return 0;
}

TEST(Reference, TreesAgreeInBothViews) {
  int compared = 0;
  for (int seed = 0; seed < Rounds(12); ++seed) {
    // Many terms need longer bodies to match at all.
    const bool wide = seed % 4 == 3;
    World world(seed, {.variables = 3, .body = wide ? 7 : 3, .words = wide ? 8 : 3}, 12);
    for (size_t i = 0; i < world.repository.entries().size(); ++i) {
      const Grammar flat = world.repository.Flatten(i);
      const Ids words =
          world.random.Terms(wide ? 4 + world.random.Below(5) : 1 + world.random.Below(3));
      SCOPED_TRACE(fmt::format("seed {}, {}\n{}", seed, Joined(words), ToBagNotation(flat)));
      for (const View view : {View::kFull, View::kFocused}) {
        for (const size_t k : {1, 6}) compared += CompareTrees(world, flat, words, view, k);
      }
      if (HasFailure()) return;
    }
  }
  EXPECT_GT(compared, 150);
}

}  // namespace
}  // namespace wfsearch
