// Turns terms into look-ups. A plan is a conjunction of choices, so a compound that may be held
// whole or in pieces becomes (whole or first piece) and (whole or second piece).

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "common/base/limits.h"
#include "common/text/compounds.h"
#include "common/text/keys.h"
#include "common/text/query.h"
#include "common/text/unicode.h"
#include "common/text/words.h"

namespace wfsearch {
namespace {

constexpr size_t kMostPieces = 8;

void AddLookup(Lookup lookup, std::vector<Lookup>& lookups) {
  if (std::ranges::find(lookups, lookup) == lookups.end()) lookups.push_back(std::move(lookup));
}

// Where a tool has the word for its name, only the names of tools count.
Lookup WordLookup(std::optional<Field> field, const std::string& letters) {
  const std::string stem = Stem(letters);
  Lookup lookup{WordKey(field, stem)};
  if (!field) lookup.overrides.push_back({kToolKey + letters, WordKey(Field::kTool, stem)});
  return lookup;
}

// A workflow that has the whole has no use for its pieces; but prose that says "MEGAHIT/SPAdes"
// does not stand in for a tool that one of them names.
void AddWithPiece(std::optional<Field> field, Lookup whole, const CompoundPiece& piece,
                  std::vector<Lookup>& lookups) {
  if (!field)
    whole.overrides.push_back({kToolKey + piece.spellings.front(), whole.overrides.front().key});
  AddLookup(whole, lookups);
  for (const std::string& letters : piece.spellings) {
    Lookup lookup = WordLookup(field, letters);
    if (lookup.key == whole.key) continue;
    lookup.overrides.push_back({whole.key, ""});
    AddLookup(std::move(lookup), lookups);
  }
}

// False if the text has no letters or digits.
bool AddWordLookup(const Alternative& word, const CompoundPiece* piece,
                   std::vector<Lookup>& lookups) {
  const std::string letters = Letters(DecodeEntities(word.text));
  if (letters.empty()) return false;
  if (word.form == Alternative::kVersion) {
    auto test =
        std::make_shared<const VersionTest>(VersionTest::Parse(word.text).value_or(VersionTest()));
    lookups.push_back({.key = SoftwareKey(test->name), .is_prefix = true, .versions = test});
  } else if (word.form == Alternative::kImage) {
    for (std::string& key : KeysOfImageTerm(word.text)) AddLookup({std::move(key)}, lookups);
  } else if (word.form == Alternative::kPrefix && word.field == Field::kParameter) {
    AddLookup({WordKey(word.field, letters), true}, lookups);
  } else if (word.form == Alternative::kPrefix) {
    AddLookup({kSpellingKey + letters, true, word.field}, lookups);
  } else if (word.form == Alternative::kToolName) {
    AddLookup({kToolKey + letters}, lookups);
  } else if (piece == nullptr) {
    AddLookup(WordLookup(word.field, letters), lookups);
  } else {
    AddWithPiece(word.field, WordLookup(word.field, letters), *piece, lookups);
  }
  return true;
}

// The alternatives that each required word of `term` has.
std::vector<std::vector<Alternative>> RequiredWords(const Term& term) {
  const Alternative& first = term.alternatives.front();
  if (term.alternatives.size() > 1 || first.is_whole()) return {term.alternatives};
  std::vector<std::vector<Alternative>> words;
  if (first.text.find_first_of(kSpaces) == std::string::npos) return {term.alternatives};
  const std::vector<std::string> pieces =
      absl::StrSplit(first.text, absl::ByAnyChar(std::string(kSpaces)), absl::SkipEmpty());
  if (pieces.size() <= 1) return {term.alternatives};
  for (const std::string& piece : pieces) {
    if (Letters(DecodeEntities(piece)).empty()) continue;
    // A whole query passed as one term keeps its fields: "tool=a tool=b".
    Alternative word = ParseAlternative(piece);
    if (!word.field && !word.is_whole()) word.field = first.field;
    words.push_back({std::move(word)});
  }
  if (words.empty()) return {term.alternatives};
  if (first.form == Alternative::kPrefix) words.back().front().form = Alternative::kPrefix;
  return words;
}

class Planner {
 public:
  explicit Planner(size_t terms) { plan_.reserve(terms); }

  Status Add(const Term& term) {
    std::vector<Lookup> literals = LiteralLookups(term);
    const size_t negation = term.negated ? ++negations_ : 0;
    // Most terms are one word, and need none of the copies below.
    if (!term.splits && std::ranges::none_of(term.alternatives.front().text, absl::ascii_isspace))
      return Add({term.ToString(), term.alternatives.front(), std::move(literals), negation},
                 term.alternatives, {});
    for (const std::vector<Alternative>& words : RequiredWords(term)) {
      QueryTerm planned{term.negated ? term.ToString() : Term{words}.ToString(), words.front(),
                        literals, negation};
      RETURN_IF_ERROR(term.splits ? AddPieces(planned, words) : Add(std::move(planned), words, {}));
    }
    return OkStatus();
  }

  std::vector<QueryTerm> Finish() {
    // Stray punctuation beside real words asks nothing of a workflow; alone, it finds none.
    if (punctuation_.size() < plan_.size()) {
      for (const size_t index : punctuation_) {
        if (plan_[index].negation == 0) plan_[index].lookups.push_back({std::string(kAnythingKey)});
      }
    }
    if (negations_ > 0) std::ranges::stable_sort(plan_, {}, &QueryTerm::negation);
    return std::move(plan_);
  }

 private:
  // A QueryTerm for each way to take one piece of each of the alternatives.
  Status AddPieces(QueryTerm planned, const std::vector<Alternative>& words) {
    std::vector<std::vector<CompoundPiece>> pieces(words.size());
    size_t ways = 1;
    for (size_t i = 0; i < words.size(); ++i) {
      if (words[i].form == Alternative::kWord) pieces[i] = PiecesOf(words[i].text);
      if (ways * pieces[i].size() > kMostPieces) pieces[i].clear();
      ways *= std::max<size_t>(pieces[i].size(), 1);
    }
    std::vector<const CompoundPiece*> taken(words.size());
    for (size_t way = 0; way < ways; ++way) {
      for (size_t i = 0, rest = way; i < words.size(); ++i) {
        if (pieces[i].empty()) continue;
        taken[i] = &pieces[i][rest % pieces[i].size()];
        rest /= pieces[i].size();
      }
      if (words.size() == 1 && taken.front() != nullptr && planned.negation == 0) {
        planned.word.text = taken.front()->name;
        planned.text = planned.word.ToString();
      }
      RETURN_IF_ERROR(Add(planned, words, taken));
    }
    return OkStatus();
  }

  Status Add(QueryTerm planned, const std::vector<Alternative>& words,
             const std::vector<const CompoundPiece*>& pieces) {
    bool has_letters = false;
    for (size_t i = 0; i < words.size(); ++i)
      has_letters |= AddWordLookup(words[i], pieces.empty() ? nullptr : pieces[i], planned.lookups);
    if (std::ranges::any_of(plan_, [&](const QueryTerm& other) {
          return other.negation == planned.negation && other.lookups == planned.lookups;
        }))
      return OkStatus();
    if (plan_.size() == limits::kTerms)
      return Invalid("the query has more terms than the limit of {}", limits::kTerms);
    if (!has_letters) punctuation_.push_back(plan_.size());
    plan_.push_back(std::move(planned));
    return OkStatus();
  }

  std::vector<QueryTerm> plan_;
  std::vector<size_t> punctuation_;
  size_t negations_ = 0;
};

}  // namespace

std::vector<Lookup> LiteralLookups(const Term& term) {
  std::vector<Lookup> lookups;
  lookups.reserve(1 + term.alternatives.size());
  if (!term.typed.empty()) lookups.push_back({kLiteralKey + Fold(term.typed)});
  for (const Alternative& alternative : term.alternatives) {
    if (alternative.field || (alternative.is_whole() && alternative.form != Alternative::kVersion))
      continue;
    AddLookup({kLiteralKey + Fold(alternative.text), alternative.form == Alternative::kPrefix},
              lookups);
  }
  return lookups;
}

Status CheckSize(const std::vector<Term>& terms) {
  size_t bytes = 0;
  for (const Term& term : terms) {
    if (term.alternatives.empty()) return Invalid("a term is empty");
    if (term.alternatives.size() > limits::kAlternatives) {
      return Invalid("a term has more alternatives than the limit of {}", limits::kAlternatives);
    }
    for (const Alternative& alternative : term.alternatives) {
      if (alternative.text.empty()) return Invalid("a term is empty");
      bytes += alternative.text.size();
    }
  }
  if (terms.empty()) return Invalid("the query has no terms");
  if (bytes > limits::kQueryBytes)
    return Invalid("the query is longer than the limit of {} bytes", limits::kQueryBytes);
  return OkStatus();
}

StatusOr<std::vector<QueryTerm>> PlanQuery(const std::vector<Term>& terms) {
  RETURN_IF_ERROR(CheckSize(terms));
  Planner planner(terms.size());
  for (const Term& term : terms) RETURN_IF_ERROR(planner.Add(term));
  return planner.Finish();
}

}  // namespace wfsearch
