// `find` against the formula of docs/find.md, worked out for every workflow.

#include <absl/strings/str_join.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <set>

#include "common/text/keys.h"
#include "indexer/build/relevance.h"
#include "searcher/find/find.h"
#include "tests/support/random_grammars.h"
#include "tests/support/test_index.h"
#include "tests/support/workflow_builder.h"

namespace wfsearch {
namespace {

using enum About::Role;
using Sketches = std::map<std::string, Sketch>;
using Scores = std::map<std::string, double>;

// No stemmer changes these, and none is near another.
const Ids kWords = {"badger", "condor", "dingo", "falcon", "gecko", "jackal", "koala", "lemur"};
const Ids kTools = {"quarx", "vortex", "wombat"};

bool Has(const Ids& words, const std::string& word) { return std::ranges::count(words, word) > 0; }

// Commas keep words from being phrases.
bool Mentions(const std::string& text, const std::string& word) {
  return text.find(word) != std::string::npos;
}

class World {
 public:
  explicit World(int seed) : random_(seed) {
    for (int write = 0; write < 30; ++write) {
      const size_t number = Below(16);
      Sketch sketch{.id = fmt::format("w{}", static_cast<char>('a' + number)),
                    .title = Text(1 + Below(2))};
      sketch.about = {Below(2) == 0 ? kUndeclared : static_cast<About::Role>(Below(4)),
                      Text(Below(3))};
      for (size_t line = Below(4); line > 0; --line)
        sketch.about.prose += Text(1 + Below(2)) + "\n";
      for (const std::string& tool : kTools) {
        const size_t kind = Below(6);
        if (kind < 3)
          (kind == 0 ? sketch.tools : kind == 1 ? sketch.optional : sketch.either).push_back(tool);
      }
      if (const std::string part = fmt::format("w{}", static_cast<char>('a' + Below(16)));
          part < sketch.id && sketches_.contains(part))
        sketch.reuses = {part};
      sketch.labels = {{"shown", Below(4) > 0 ? "yes" : "no"}};
      test.Put({GrammarOf(sketches_[sketch.id] = sketch)});
    }
    std::vector<Grammar> all;
    for (const auto& [id, sketch] : sketches_) all.push_back(GrammarOf(sketch));
    at_once.Put(all);
  }

  Ids Query() {
    std::set<std::string> words;
    for (size_t count = 1 + Below(4); count > 0; --count)
      words.insert(Below(3) == 0 ? kTools[Below(kTools.size())] : kWords[Below(kWords.size())]);
    return {words.begin(), words.end()};
  }

  // Of every hit. That of a fixture is less by 1,000, so that it comes last.
  Scores Rank(const Ids& query, bool is_filtered) {
    visible_.clear();
    for (const auto& [id, sketch] : sketches_) {
      if (!is_filtered || sketch.labels.at("shown") == "yes") visible_.insert(id);
    }
    Scores rarities;
    Scores texts;
    for (const std::string& word : query) {
      const auto holders = static_cast<double>(
          std::ranges::count_if(visible_, [&](auto& id) { return Weight(id, word) > 0; }));
      const auto all = static_cast<double>(visible_.size());
      rarities[word] = holders > 0 ? std::log(1 + (all - holders + 0.5) / (holders + 0.5)) : 0;
      for (const std::string& id : visible_) {
        if (Weight(id, word) > 0) texts[id] += rarities[word] * Weight(id, word);
      }
    }
    for (auto& [id, text] : texts) {
      double held = 0;
      double all = 0;
      for (const auto& [word, rarity] : rarities) {
        all += rarity;
        held += Weight(id, word) > 0 ? rarity : 0;
      }
      text *= std::sqrt(held / all);
    }
    Scores scores;
    for (const auto& [id, text] : texts) {
      if (const double factor = RoleFactor(id, rarities, texts); factor > 0)
        scores[id] = text * factor * RunFactor(id, query) -
                     (sketches_[id].about.role == kFixture ? 1000 : 0);
    }
    return scores;
  }

  TestIndex test;     // In many segments, with workflows that were replaced.
  TestIndex at_once;  // In one.

 private:
  size_t Below(size_t end) { return random_() % end; }
  std::string Text(size_t count) {
    Ids words;
    for (; count > 0; --count) words.push_back(kWords[Below(kWords.size())]);
    return absl::StrJoin(words, ", ");
  }

  double Weight(const std::string& id, const std::string& word) {
    const Sketch& sketch = sketches_[id];
    const auto length = [](double size, double usual) { return 0.25 + 0.75 * size / usual; };
    const auto count = [](const std::string& text, char c) {
      return static_cast<double>(std::ranges::count(text, c));
    };
    double frequency = Mentions(sketch.about.summary, word) ? 4 : 0;
    if (Mentions(sketch.title, word)) frequency += 24 / length(count(sketch.title, ',') + 1, 4);
    std::istringstream prose(sketch.about.prose);
    for (std::string line; std::getline(prose, line);)
      frequency += Mentions(line, word) ? 0.75 / length(count(sketch.about.prose, '\n'), 40) : 0;
    const Index& index = at_once.index();
    const DocRef ref = index.Find(id).value_or(DocRef());
    const Segment& segment = index.segment(ref);
    if (const uint32_t key = segment.FindKey(WordKey(std::nullopt, word));
        key < segment.keys().size()) {
      if (const Posting* posting = segment.postings(key).Find(ref.doc))
        frequency += (Has(kTools, word) ? 2.5 : 0.25) *
                     (1 + 15 * std::sqrt(Relevance::ShareOf(posting->relevance)));
    }
    return frequency / (frequency + 2);
  }

  // The visible workflows that run it, through others that are no fixtures.
  Ids Above(const std::string& id) {
    Ids above;
    for (const std::string& user : visible_) {
      if (!Has(sketches_[user].reuses, id) || sketches_[user].about.role == kFixture) continue;
      above.push_back(user);
      std::ranges::copy(Above(user), std::back_inserter(above));
    }
    return above;
  }

  bool IsEntry(const std::string& id) {
    const About::Role role = sketches_[id].about.role;
    return role == kEntry || (role == kUndeclared && Above(id).empty());
  }

  double RoleFactor(const std::string& id, const Scores& rarities, const Scores& texts) {
    const About::Role role = sketches_[id].about.role;
    if (IsEntry(id)) return 1;
    double named = 0;
    double all = 0;
    Ids names;
    for (const auto& [word, rarity] : rarities) {
      all += rarity;
      if (!Mentions(sketches_[id].title, word)) continue;
      named += rarity;
      names.push_back(word);
    }
    for (const std::string& user : Above(id)) {
      const auto has_name = [&](const std::string& word) {
        return Mentions(sketches_[user].title, word);
      };
      if (texts.contains(user) &&
          (named / all < 0.5 || (std::ranges::all_of(names, has_name) && IsEntry(user))))
        return 0;
    }
    return role == kFixture ? 1 : role == kPart ? 0.49 : 0.7;
  }

  // Each set of tools that a run has, with the fewest changes for it.
  std::map<std::set<std::string>, int> Runs(const std::string& id) {
    const Sketch& sketch = sketches_[id];
    std::map<std::set<std::string>, int> runs = {{{sketch.tools.begin(), sketch.tools.end()}, 0}};
    const auto choose = [&](const std::map<std::set<std::string>, int>& arms) {
      for (const auto& [tools, changes] : std::exchange(runs, {})) {
        for (auto [more, extra] :
             std::vector<std::pair<std::set<std::string>, int>>(arms.begin(), arms.end())) {
          more.insert(tools.begin(), tools.end());
          int& least = runs.try_emplace(more, changes + extra).first->second;
          least = std::min(least, changes + extra);
        }
      }
    };
    for (const std::string& tool : sketch.optional) choose({{{}, 0}, {{tool}, 1}});
    std::map<std::set<std::string>, int> either;
    for (const std::string& tool : sketch.either) either[{tool}] = tool == sketch.either[0] ? 0 : 1;
    if (!either.empty()) choose(either);
    for (const std::string& part : sketch.reuses) choose(Runs(part));
    return runs;
  }

  double RunFactor(const std::string& id, const Ids& query) {
    const auto runs = Runs(id);
    std::set<std::string> wanted;
    for (const auto& [tools, changes] : runs)
      std::ranges::copy_if(tools, std::inserter(wanted, wanted.end()),
                           [&](auto& tool) { return Has(query, tool); });
    double best = 0.4;
    for (const auto& [tools, changes] : runs) {
      if (std::ranges::includes(tools, wanted))
        best = std::max(best, std::pow(0.95, std::min(changes, 4)));
    }
    return best;
  }

  std::mt19937 random_;
  Sketches sketches_;
  std::set<std::string> visible_;
};

// All hits, a few to a page.
std::vector<std::pair<std::string, double>> AllPages(TestIndex& test, const std::string& query,
                                                     FindOptions options) {
  const Index& index = test.index();
  std::vector<std::pair<std::string, double>> hits;
  do {
    Budget budget;
    const FindResult page = Must(Find(index, query, options, budget));
    for (const FindHit& hit : page.hits)
      hits.emplace_back(index.id(hit.ref), hit.score - (hit.role == kFixture ? 1000 : 0));
    options.after = page.next;
  } while (options.after);
  return hits;
}

TEST(FindRanking, TheTopKAreThoseOfTheFormulaWhateverTheSegments) {
  size_t seen = 0;
  for (int seed = 0; seed < Rounds(12); ++seed) {
    World world(seed);
    ASSERT_GT(world.test.index().segments().size(), 1);
    for (size_t round = 0; round < 25; ++round) {
      const Ids words = world.Query();
      const std::string query = absl::StrJoin(words, ", ");
      SCOPED_TRACE(fmt::format("seed {}: {}", seed, query));
      const Filter filter = round % 2 == 0 ? Filter() : Filter{.none_of = {{"shown", "no"}}};
      const Scores expected = world.Rank(words, round % 2 == 1);
      const auto hits = AllPages(world.test, query, {.filter = filter, .k = 1 + round % 4});
      ASSERT_EQ(hits, AllPages(world.at_once, query, {.filter = filter, .k = 100}));
      ASSERT_EQ(hits.size(), expected.size());
      ASSERT_TRUE(std::ranges::is_sorted(
          hits, {}, [](const auto& hit) { return std::pair(-hit.second, hit.first); }));
      // Weights are stored in 14 bits.
      for (const auto& [id, score] : hits) ASSERT_NEAR(score, expected.at(id), 0.002) << id;
      seen += hits.size();
    }
  }
  EXPECT_GT(seen, 1000);
}

}  // namespace
}  // namespace wfsearch
