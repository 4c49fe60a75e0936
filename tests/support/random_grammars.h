// Seeded random grammars, with recursion, reuse, repeated symbols and empty bodies.

#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <random>

#include "common/grammar/builder.h"

namespace wfsearch {

// WFSEARCH_ROUNDS multiplies the rounds of every property test, for a longer hunt.
inline int Rounds(int usual) {
  const char* times = std::getenv("WFSEARCH_ROUNDS");
  return usual * (times == nullptr ? 1 : std::stoi(times));
}

class RandomGrammars {
 public:
  struct Shape {
    int variables;
    int body;
    int words;
    bool weights = false;
  };

  RandomGrammars(int seed, Shape shape) : random_(seed), shape_(shape) {}

  int Below(size_t end) { return static_cast<int>(random_() % end); }

  // It may reuse any of `others`. Its start is named `id`, and its other variables after it.
  Grammar Make(const std::string& id, const std::vector<std::string>& others) {
    GrammarBuilder builder;
    builder.grammar().id = id;
    const int count = 1 + Below(shape_.variables);
    for (int head = 0; head < count; ++head)
      builder.VariableNamed(head == 0 ? id : fmt::format("{}v{}", id, head));
    for (int head = 0; head < count; ++head) {
      std::vector<int> odds(1 + Below(3), 1);
      if (Below(2) == 0) std::ranges::generate(odds, [&] { return 1 + Below(6); });
      const double sum = std::accumulate(odds.begin(), odds.end(), 0);
      for (size_t i = 0; i < odds.size(); ++i) {
        Rule rule{.head = static_cast<uint32_t>(head), .probability = odds[i] / sum};
        if (shape_.weights && Below(3) == 0) rule.weight = Below(2) == 0 ? 1 : 0.5;
        // The first rule leads only onward, so every variable can end.
        const int first = i == 0 ? head + 1 : 0;
        for (int size = Below(shape_.body + 1); size > 0; --size) {
          const int kind = Below(10);
          if (kind == 0 && !rule.body.empty()) {
            rule.body.push_back(rule.body.front());
          } else if (kind == 1 && !others.empty()) {
            rule.body.push_back(builder.ReuseOf(others[Below(others.size())]));
          } else if (kind < 6 && first < count) {
            rule.body.emplace_back(Symbol::kVariable, first + Below(count - first));
          } else {
            rule.body.push_back(builder.KeywordOf(Field::kLiteral, Word(Below(shape_.words))));
          }
        }
        builder.grammar().rules.push_back(rule);
      }
    }
    return builder.grammar();
  }

  std::vector<std::string> Terms(size_t count) {
    std::vector<std::string> words;
    for (int i = 0; i < shape_.words; ++i) words.insert(words.begin() + Below(i + 1), Word(i));
    words.resize(count);
    return words;
  }

 private:
  static std::string Word(int number) { return fmt::format("w{}", number); }

  std::mt19937 random_;
  Shape shape_;
};

inline std::string Joined(const std::vector<std::string>& words) {
  std::string text;
  for (const std::string& word : words) text += word + " ";
  return text;
}

}  // namespace wfsearch
