#include "cli/generator.h"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numbers>
#include <random>

#include "common/base/parallel.h"

namespace wfsearch::cli {
namespace {

constexpr int kGrammarsPerFile = 400;

// The standard distributions differ between libraries, so the few needed are made here.
class Dice {
 public:
  Dice(const GeneratorOptions& options, uint64_t stream)
      : engine_(options.seed * 1'000'003 + stream) {
    for (int rank = 1; rank <= options.topic_keywords; ++rank)
      zipf_.push_back((rank == 1 ? 0 : zipf_.back()) + 1.0 / rank);
  }

  double Uniform() { return static_cast<double>(engine_() >> 11) * 0x1p-53; }
  bool Chance(double probability) { return Uniform() < probability; }
  int Between(int least, int most) {
    return least + static_cast<int>(Uniform() * (most - least + 1));
  }
  double Normal() {
    const double radius = std::sqrt(-2 * std::log(1 - Uniform()));
    return radius * std::cos(2 * std::numbers::pi * Uniform());
  }

  // Distinct keywords of one topic.
  std::vector<std::string> Keywords(int topic, size_t count) {
    std::vector<std::string> words;
    while (words.size() < std::min(count, zipf_.size())) {
      std::string word =
          fmt::format("t{:02}k{:02}", topic,
                      std::ranges::lower_bound(zipf_, Uniform() * zipf_.back()) - zipf_.begin());
      if (std::ranges::find(words, word) == words.end()) words.push_back(std::move(word));
    }
    return words;
  }

 private:
  std::mt19937_64 engine_;
  std::vector<double> zipf_;
};

// Grows one grammar breadth first, until it reaches the size drawn for it.
class GrammarWriter {
 public:
  GrammarWriter(const GeneratorOptions& options, Dice& dice, int number, std::string& out)
      : options_(options), dice_(dice), out_(out), topic_(dice.Between(0, options.topics - 1)) {
    out_ += fmt::format("%grammar g{:07}\n", number);
    room_ = static_cast<int>(std::clamp<double>(options.median_size * std::exp(dice.Normal()),
                                                options.least_size, options.most_size));
    if (number > 0 && options.most_reused > 0 && dice.Chance(options.reusing)) {
      for (int count = dice.Between(1, options.most_reused); count > 0; --count)
        reused_.push_back(dice.Between(0, number - 1));
    }
  }

  void Write() {
    for (size_t module = 0; module < parents_.size(); ++module) {
      const std::string tags = Tags();
      const int rules = room_ > 0 ? dice_.Between(1, options_.most_rules) : 1;
      for (int rule = 0; rule < rules; ++rule) {
        out_ += fmt::format("M{} ->", module);
        WriteModules(module, rule == 0);
        // The first rule never recurses, so every module can end.
        if (rule > 0 && dice_.Chance(options_.recursive))
          out_ += fmt::format(" M{}", Ancestor(module));
        out_ += tags + "\n";
        room_ -= 1 + static_cast<int>(std::ranges::count(tags, ' '));
      }
    }
    out_ += atoms_;
  }

 private:
  std::string Tags() {
    std::string tags;
    for (const std::string& word : dice_.Keywords(topic_, dice_.Between(0, options_.most_keywords)))
      tags += " '" + word + "'";
    return tags;
  }

  size_t Ancestor(size_t module) {
    for (int up = dice_.Between(0, 2); up > 0; --up) module = parents_[module];
    return module;
  }

  void WriteModules(size_t module, bool is_first_rule) {
    // Modules that are named but not yet written will take about this much each.
    const auto has_room = [&] { return room_ > 12 * static_cast<int>(parents_.size() - module); };
    for (int count = dice_.Between(1, options_.most_modules); count > 0; --count) {
      std::string name;
      const bool is_last_hope =
          is_first_rule && module + 1 == parents_.size() && options_.composite > 0;
      if (has_room() && (dice_.Chance(options_.composite) || is_last_hope)) {
        name = fmt::format(" M{}", parents_.size());
        parents_.push_back(module);
      } else {
        name = fmt::format(" a{}", atom_count_++);
        const std::string tags = Tags();
        atoms_ += name.substr(1) + " ->" + tags + "\n";
        room_ -= 1 + static_cast<int>(std::ranges::count(tags, ' '));
      }
      const bool twice = dice_.Chance(options_.repeated);
      out_ += twice ? name + name : name;
      room_ -= twice ? 2 : 1;
    }
    for (; !reused_.empty() && (module + 1 == parents_.size() || dice_.Chance(0.1));
         reused_.pop_back()) {
      out_ += fmt::format(" @g{:07}", reused_.back());
    }
  }

  const GeneratorOptions& options_;
  Dice& dice_;
  std::string& out_;
  int topic_;
  int room_ = 0;
  std::vector<int> reused_;
  std::vector<size_t> parents_ = {0};
  std::string atoms_;
  int atom_count_ = 0;
};

// `terms` keywords from each of `topics` topics, on each line.
std::string Queries(const GeneratorOptions& options, Dice& dice, int topics, int terms) {
  std::string text;
  for (int query = 0; query < options.queries; ++query) {
    std::vector<int> used;
    while (std::ssize(used) < std::min(topics, options.topics)) {
      const int topic = dice.Between(0, options.topics - 1);
      if (std::ranges::count(used, topic) > 0) continue;
      used.push_back(topic);
      for (const std::string& word : dice.Keywords(topic, terms)) text += word + " ";
    }
    text.back() = '\n';
  }
  return text;
}

}  // namespace

Status GenerateRepository(const GeneratorOptions& options, const Path& folder) {
  if (options.least_size > options.most_size) return Invalid("the least size is above the most");
  RETURN_IF_ERROR(MakeDirectory(folder));
  std::mutex mutex;
  Status status;
  ParallelFor((options.grammars + kGrammarsPerFile - 1) / kGrammarsPerFile, [&](size_t part) {
    Dice dice(options, part + 1);
    std::string text;
    const int first = static_cast<int>(part) * kGrammarsPerFile;
    for (int number = first; number < std::min(first + kGrammarsPerFile, options.grammars);
         ++number)
      GrammarWriter(options, dice, number, text).Write();
    const Status written = WriteFile(folder / fmt::format("part{:04}.bag", part), text);
    const std::lock_guard lock(mutex);
    status.Update(written);
  });
  Dice dice(options, 0);
  for (const int terms : {1, 2, 3, 4, 6, 8})
    status.Update(
        WriteFile(folder / fmt::format("queries{}.txt", terms), Queries(options, dice, 1, terms)));
  status.Update(WriteFile(folder / "mixed.txt", Queries(options, dice, 3, 1)));
  return status;
}

}  // namespace wfsearch::cli
