// Grammars as the reference algorithms see them: plain rules, with nothing precomputed that the
// paper does not precompute.

#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "common/grammar/cost.h"
#include "common/grammar/grammar.h"

namespace wfsearch::reference {

using Set = uint32_t;            // Of query terms.
using Terms = std::vector<int>;  // Keyword numbers.

struct Entry {
  Grammar grammar;
  std::vector<int> keywords;   // The number of each of its keywords.
  std::vector<size_t> reused;  // The position of each grammar that it reuses.
  std::vector<Cost> costs;     // By rule.
  std::vector<std::vector<uint32_t>>
      classes;                  // The rules of each symbol class, in topological order.
  std::vector<bool> recursive;  // By class.
  TreeCost best = 0;
};

class Repository {
 public:
  // Each grammar must come after those that it reuses.
  void Add(Grammar grammar);

  const std::vector<Entry>& entries() const { return entries_; }
  size_t Position(const std::string& id) const { return positions_.at(id); }
  size_t keyword_count() const { return numbers_.size(); }
  // A word that no grammar has gets a number of its own.
  Terms Numbers(const std::vector<std::string>& words) const;

  // One grammar with all that it reuses copied in, once each.
  Grammar Flatten(size_t position) const;

 private:
  std::vector<Entry> entries_;
  std::map<std::string, size_t> positions_;
  std::map<std::string, int> numbers_;
};

inline Set All(size_t terms) { return static_cast<Set>((uint64_t{1} << terms) - 1); }

// The terms that equal `keyword`.
template <typename Word>
Set SetOf(const std::vector<Word>& terms, const Word& keyword) {
  Set set = 0;
  for (size_t i = 0; i < terms.size(); ++i) set |= terms[i] == keyword ? Set{1} << i : 0;
  return set;
}

}  // namespace wfsearch::reference
