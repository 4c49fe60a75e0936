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
  absl::InlinedVector<std::span<const Mention>, 4> mentions;  // By segment.
  size_t docs = 0;                                            // Those that are visible.
  std::string letters;                                        // As a text would have it.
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
  std::vector<QueryTerm> terms;  // Each is one key.
  std::vector<Mask> words;       // By term: its words, if they are known to name a tool.
};

class Words {
 public:
  Words(const Index& index, const Visibility& visibility, const Glossary& glossary, Budget& budget)
      : index_(index), visibility_(visibility), glossary_(glossary), budget_(budget) {}

  void LookUp(std::vector<TypedWord> typed);
  // The workflows that have all of these keys.
  Form FormOf(std::span<const std::string> keys);

  // Bit n of a Mask is the n-th of these.
  const std::vector<Word>& words() const { return words_; }
  // Those that a hit may lack.
  Mask optional() const;
  // How much of the query these are, by rarity, from 0 to 1.
  double ShareOf(Mask words) const;
  const std::vector<Form>& forms() const { return forms_; }
  const std::vector<Correction>& corrections() const { return corrections_; }
  // What the words may name as tools.
  const AskedTools& tools() const { return tools_; }

 private:
  Form FormOf(const std::string& letters);
  void Add(Form form, Mask words);
  void AddLongForms(std::string_view short_form, Mask words);
  void AddShortForm(const std::string& short_form, Mask words);
  bool Mend(std::vector<TypedWord>& typed, std::span<const Mask> bits);
  std::vector<std::string> Abbreviations(const std::string& prefix);
  void AddOwnForms(const TypedWord& word, Mask bit);
  void AddRuns(std::span<const TypedWord> typed, std::span<const Mask> bits, size_t first);
  void Weigh();

  const Index& index_;
  const Visibility& visibility_;
  const Glossary& glossary_;
  Budget& budget_;
  std::vector<Word> words_;
  std::vector<Form> forms_;
  std::vector<Correction> corrections_;
  AskedTools tools_;
  std::forward_list<std::vector<Mention>> intersections_;
};

// Null if the doc is not among them.
const Mention* FindMention(std::span<const Mention> mentions, uint32_t doc);

}  // namespace wfsearch
