#pragma once

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

#include "common/grammar/grammar.h"

namespace wfsearch {

// Assembles a grammar from names, giving each distinct one an index.
class GrammarBuilder {
 public:
  // `line` is recorded the first time a name is seen.
  Symbol VariableNamed(std::string_view name, uint32_t line = 0) {
    return Intern(Symbol::kVariable, variables_, name, grammar_.variables,
                  [&] { return Variable{.name = std::string(name), .line = line}; });
  }
  // The least depth is kept.
  Symbol KeywordOf(Field field, std::string_view text, uint8_t depth = 0) {
    const Symbol symbol =
        Intern(Symbol::kKeyword, keywords_[static_cast<size_t>(field)], text, grammar_.keywords,
               [&] { return Keyword{field, std::string(text), depth}; });
    uint8_t& least = grammar_.keywords[symbol.index()].depth;
    least = std::min(least, depth);
    return symbol;
  }
  Symbol ReuseOf(std::string_view id) {
    return Intern(Symbol::kReuse, reuses_, id, grammar_.reuses, [&] { return std::string(id); });
  }

  Grammar& grammar() { return grammar_; }

 private:
  using Indexes = absl::flat_hash_map<std::string, uint32_t>;

  template <typename Item, typename Make>
  static Symbol Intern(Symbol::Kind kind, Indexes& indexes, std::string_view name,
                       std::vector<Item>& items, const Make& make) {
    const auto [place, added] =
        indexes.try_emplace(absl::string_view(name.data(), name.size()), items.size());
    if (added) items.push_back(make());
    return {kind, place->second};
  }

  Grammar grammar_;
  Indexes variables_;
  std::array<Indexes, static_cast<size_t>(Field::kParameter) + 1> keywords_;
  Indexes reuses_;
};

}  // namespace wfsearch
