// Looks up the words of a query: each with the forms that it may have in a workflow, and its
// rarity. Only visible workflows count, so that the others leave no trace.

#pragma once

#include <absl/container/inlined_vector.h>

#include <forward_list>
#include <span>
#include <string>
#include <vector>

#include "common/base/budget.h"
#include "searcher/find/glossary.h"
#include "searcher/find/request.h"
#include "searcher/match/bound_query.h"
#include "searcher/match/visibility.h"

namespace wfsearch {

// One way to write a word, or a run of words that it is in.
struct Form {
  std::string_view stem() const { return std::string_view(key).substr(1); }

  absl::InlinedVector<std::span<const Mention>, 4> mentions;  // By segment.
  size_t docs = 0;                                            // Those that are visible,
  size_t in_tools = 0;                                        // and that have it in a tool's name.
  std::string letters;                                        // As a text would have it.
  std::string key;                                            // Of that as one word.
  double strength = 1;  // Less for a form that may mean something else.
  Mask words = 0;       // That it stands for.
};

struct Word {
  std::string text;
  bool is_required = false;
  double rarity = 0;  // Its inverse document frequency, or 0 if nothing holds it.
};

struct Correction {
  std::string typed;
  std::string used;
};

struct AskedTools {
  std::vector<QueryTerm> terms;
  std::vector<Mask> words;  // By term.
  Mask sure = 0;            // The terms whose words are known to name a tool.
  Mask at_work = 0;         // The same, unless the query is about an index or the like.
};

class Words {
 public:
  Words(const Index& index, const Visibility& visibility, const Glossary& glossary, Budget& budget)
      : index_(index), visibility_(visibility), glossary_(glossary), budget_(budget) {}

  void LookUp(std::vector<TypedWord> typed);
  // The workflows that have all of these keys.
  Form FormOf(std::span<const std::string> keys);

  // Bit n of a Mask is the n-th of these.
  std::span<const Word> words() const { return words_; }
  // Those that a hit may lack.
  Mask optional() const;
  // How much of the query these are, by rarity, from 0 to 1.
  double ShareOf(Mask words) const;
  std::span<const Form> forms() const { return forms_; }
  const std::vector<Correction>& corrections() const { return corrections_; }
  // What the words may name as tools.
  const AskedTools& tools() const { return tools_; }

 private:
  void Fill(std::span<const std::string> keys, Form& form);
  void Add(std::span<const std::string> keys, std::string_view letters, Mask words);
  // Its mentions are looked up later, with those of all other words, so that the waits overlap.
  void AddWord(std::string_view letters, std::string_view stem, Mask words, double strength = 1);
  void FillWords(std::span<const std::string> tool_keys);
  size_t CountHolders(std::string_view letters);
  void KeepMostTelling(std::vector<TypedWord>& typed);
  void AddLongForms(std::string_view short_form, Mask words);
  bool Mend(std::vector<TypedWord>& typed, std::span<const Mask> bits);
  absl::InlinedVector<std::string_view, 4> Abbreviations(const std::string& prefix);
  void AddOwnForms(const TypedWord& word, std::string_view stem, Mask bit);
  void AddRuns(std::span<const TypedWord> typed, std::span<const Mask> bits, size_t first,
               std::string stem);
  size_t CountVisible();
  void Weigh();

  const Index& index_;
  const Visibility& visibility_;
  const Glossary& glossary_;
  Budget& budget_;
  absl::InlinedVector<Word, 8> words_;
  absl::InlinedVector<Form, 24> forms_;
  std::vector<Correction> corrections_;
  AskedTools tools_;
  std::forward_list<std::vector<Mention>> intersections_;
};

// Null if the doc is not among them.
inline const Mention* FindMention(std::span<const Mention> mentions, uint32_t doc) {
  if (mentions.empty()) return nullptr;
  const Mention* first = mentions.data();
  // Without branches, since nothing predicts them.
  for (size_t left = mentions.size(); left > 1; left -= left / 2)
    first += first[left / 2].doc <= doc ? left / 2 : 0;
  return first->doc == doc ? first : nullptr;
}

}  // namespace wfsearch
