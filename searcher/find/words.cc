#include "searcher/find/words.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "common/base/limits.h"
#include "common/text/abbreviations.h"
#include "common/text/keys.h"
#include "common/text/words.h"
#include "searcher/find/tool_words.h"
#include "searcher/suggest/vocabulary.h"

namespace wfsearch {
namespace {

constexpr size_t kLongestRun = 5;
constexpr size_t kMostLongForms = 4;
constexpr double kDoubtful = 0.5;

// British and American.
std::vector<std::string> OtherSpellings(const std::string& word) {
  constexpr auto kPairs =
      std::to_array<std::pair<std::string_view, std::string_view>>({{"our", "or"},
                                                                    {"isation", "ization"},
                                                                    {"ise", "ize"},
                                                                    {"ising", "izing"},
                                                                    {"yse", "yze"},
                                                                    {"ysing", "yzing"},
                                                                    {"aem", "em"},
                                                                    {"aec", "ec"},
                                                                    {"sulph", "sulf"}});
  constexpr size_t kShortest = 5;
  std::vector<std::string> others;
  for (const auto& [british, american] : kPairs) {
    for (const auto& [from, to] : {std::pair(british, american), std::pair(american, british)}) {
      if (word.size() + british.size() > kShortest + from.size() &&
          word.find(from) != std::string::npos)
        others.push_back(std::string(word).replace(word.rfind(from), from.size(), to));
    }
  }
  return others;
}

}  // namespace

const Mention* FindMention(std::span<const Mention> mentions, uint32_t doc) {
  const auto found = std::ranges::lower_bound(mentions, doc, {}, &Mention::doc);
  return found != mentions.end() && found->doc == doc ? &*found : nullptr;
}

Form Words::FormOf(std::span<const std::string> keys) {
  Form form;
  for (uint32_t position = 0; position < index_.segments().size(); ++position) {
    const Segment& segment = *index_.segments()[position];
    std::span<const Mention> all;
    for (size_t i = 0; i < keys.size() && (i == 0 || !all.empty()); ++i) {
      const uint32_t key = segment.FindKey(keys[i]);
      const std::span<const Mention> more =
          key < segment.keys().size() ? segment.mentions(key) : std::span<const Mention>();
      if (i == 0 || more.empty()) {
        all = more;
        continue;
      }
      budget_.Spend(10 * all.size());
      std::vector<Mention>& both = intersections_.emplace_front();
      both.reserve(std::min(all.size(), more.size()));
      for (const Mention& mention : all) {
        if (const Mention* other = FindMention(more, mention.doc))
          both.push_back(other->weight < mention.weight ? *other : mention);
      }
      all = both;
    }
    budget_.Spend(20 + 2 * all.size());
    form.docs += visibility_.AllowsAllIn(position)
                     ? all.size()
                     : std::ranges::count_if(all, [&](const Mention& mention) {
                         return visibility_.Allows({position, mention.doc});
                       });
    form.mentions.push_back(all);
  }
  return form;
}

Form Words::FormOf(const std::string& letters) {
  Form form = FormOf(std::array{WordKey(std::nullopt, Stem(letters))});
  form.letters = letters;
  return form;
}

void Words::Add(Form form, Mask words) {
  form.words = words;
  if (form.docs > 0) forms_.push_back(std::move(form));
}

Mask Words::optional() const {
  Mask words = 0;
  for (size_t word = 0; word < words_.size(); ++word)
    words |= words_[word].is_required ? 0 : Bit(word);
  return words;
}

double Words::ShareOf(Mask words) const {
  double part = 0;
  double all = 0;
  for (size_t word = 0; word < words_.size(); ++word) {
    all += words_[word].rarity;
    part += words & Bit(word) ? words_[word].rarity : 0;
  }
  return part > 0 ? part / all : 0;
}

// The other halves of the abbreviations that the glossary, or a visible workflow, has for `prefix`.
std::vector<std::string> Words::Abbreviations(const std::string& prefix) {
  std::vector<std::string> ends = glossary_.Find(prefix);
  const size_t listed = ends.size();
  for (uint32_t position = 0; position < index_.segments().size(); ++position) {
    const Segment& segment = *index_.segments()[position];
    const Segment::KeyTable& keys = segment.keys();
    // Most words have no abbreviation, which hashing the prefix tells soonest.
    for (uint32_t key = segment.FindKey(prefix) + 1;
         key < keys.size() && keys[key].starts_with(prefix) && budget_.Spend(50); ++key) {
      const std::string_view end = keys[key].substr(prefix.size());
      if (std::ranges::count(ends, end) == 0 &&
          std::ranges::any_of(segment.mentions(key), [&](const Mention& mention) {
            return visibility_.Allows({position, mention.doc});
          }))
        ends.emplace_back(end);
    }
  }
  std::sort(ends.begin() + static_cast<ptrdiff_t>(listed), ends.end());
  ends.resize(std::min(ends.size(), listed + kMostLongForms));
  return ends;
}

void Words::AddOwnForms(const TypedWord& word, Mask bit) {
  if (!word.literal.empty()) {
    Form literal = FormOf(std::span(&word.literal, 1));
    literal.letters = word.letters;
    Add(std::move(literal), bit);
  }
  if (word.letters.empty()) return;
  Add(FormOf(word.letters), bit);
  for (const std::string& other : OtherSpellings(word.letters)) Add(FormOf(other), bit);
  AddLongForms(word.letters, bit);
}

void Words::AddLongForms(std::string_view short_form, Mask words) {
  std::vector<std::string> long_forms = Abbreviations(Abbreviation::ShortPrefix(short_form));
  if (long_forms.empty() && short_form.size() > 2 && short_form.ends_with('s')) {
    const std::string_view singular = short_form.substr(0, short_form.size() - 1);
    long_forms = Abbreviations(Abbreviation::ShortPrefix(singular));
    // Stemming leaves the s of such a word.
    if (!long_forms.empty()) Add(FormOf(std::string(singular)), words);
  }
  for (const std::string& long_form : long_forms) {
    const std::vector<std::string> parts = absl::StrSplit(long_form, ' ');
    Form form = FormOf(PhraseKeys(parts));
    form.letters = absl::StrJoin(parts, "");
    Add(std::move(form), words);
    if (parts.size() < 3) continue;
    // A long name is seldom written out in full, so its rarest word stands in for it.
    Form rarest;
    for (const std::string& part : parts) {
      Form one = FormOf(part);
      if (one.docs > 0 && (rarest.docs == 0 || one.docs < rarest.docs)) rarest = std::move(one);
    }
    rarest.strength = kDoubtful;
    Add(std::move(rarest), words);
  }
}

void Words::AddShortForm(const std::string& short_form, Mask words) {
  Form form = FormOf(short_form);
  // Two letters stand for many things.
  form.strength = short_form.size() > 2 ? 1 : kDoubtful;
  Add(std::move(form), words);
}

// Words in a row may be written as one, or be the long form of an abbreviation.
void Words::AddRuns(std::span<const TypedWord> typed, std::span<const Mask> bits, size_t first) {
  std::string joined;
  Mask words = 0;
  for (size_t last = first; last < std::min(typed.size(), first + kLongestRun); ++last) {
    if ((last > first && !typed[last].follows) || typed[last].letters.empty()) return;
    joined += typed[last].letters;
    words |= bits[last];
    if (bits[last] == 0) continue;
    if (last > first) Add(FormOf(joined), words);
    for (const std::string& short_form : Abbreviations(Abbreviation::LongPrefix(joined)))
      AddShortForm(short_form, words);
    if (last == first + 1) AddLongForms(joined, words);
  }
}

void Words::Weigh() {
  size_t visible = index_.workflows();
  if (visibility_.filters()) {
    visible = 0;
    index_.ForEachLive(
        [&](DocRef ref) { visible += budget_.Spend(5) && visibility_.Allows(ref) ? 1 : 0; });
  }
  for (size_t word = 0; word < words_.size(); ++word) {
    std::pair<double, size_t> commonest;  // Among its strongest forms.
    for (const Form& form : forms_) {
      if (form.words & Bit(word)) commonest = std::max(commonest, {form.strength, form.docs});
    }
    const size_t docs = commonest.second;
    const auto count = static_cast<double>(docs);
    if (docs > 0)
      words_[word].rarity =
          std::log(1 + (static_cast<double>(visible) - count + 0.5) / (count + 0.5));
  }
}

void Words::LookUp(std::vector<TypedWord> typed) {
  words_.reserve(typed.size());
  forms_.reserve(4 * typed.size());
  // A second round follows only if some word had to be mended or dropped.
  for (bool may_mend = true;; may_mend = false) {
    words_.clear();
    forms_.clear();
    std::vector<Mask> bits(typed.size());
    for (size_t i = 0; i < typed.size(); ++i) {
      if (typed[i].is_filler) continue;
      size_t same = 0;
      while (same < i && (bits[same] == 0 || typed[same].letters != typed[i].letters ||
                          typed[i].letters.empty()))
        ++same;
      if (same == i && words_.size() == limits::kTerms) continue;
      bits[i] = same < i ? bits[same] : Bit(words_.size());
      if (same < i) continue;
      words_.push_back({typed[i].text, typed[i].is_required});
      AddOwnForms(typed[i], bits[i]);
    }
    for (size_t i = 0; i < typed.size(); ++i) {
      if (bits[i] != 0) AddRuns(typed, bits, i);
    }
    const ToolWords tool_words(index_, visibility_, forms_, budget_);
    bool changed = false;
    for (size_t i = 0; may_mend && i < typed.size(); ++i) {
      // Else the workflows that run it would come first.
      if (typed[i].is_unwanted && tool_words.NamesTool(typed[i].letters, bits[i]))
        changed = typed[i].is_filler = true;
    }
    if (may_mend && (Mend(typed, bits) || changed)) continue;
    tools_ = tool_words.AskedFor(typed, bits);
    return Weigh();
  }
}

// A word that nothing holds is taken apart at its capitals, or else respelt.
bool Words::Mend(std::vector<TypedWord>& typed, std::span<const Mask> bits) {
  Mask known = 0;
  for (const Form& form : forms_) known |= form.words;
  if (std::ranges::all_of(bits, [&](Mask bit) { return Covers(known, bit); })) return false;
  bool changed = false;
  std::vector<TypedWord> mended;
  for (size_t i = 0; i < typed.size(); ++i) {
    TypedWord& word = mended.emplace_back(typed[i]);
    if (Covers(known, bits[i]) || word.is_required || word.letters.empty()) continue;
    if (word.camel_parts.size() > 1 &&
        std::ranges::all_of(word.camel_parts, [&](const std::string& part) {
          return part.size() > 2 && FormOf(part).docs > 0;
        })) {
      mended.pop_back();
      for (const std::string& part : typed[i].camel_parts)
        mended.push_back({.text = part, .letters = part, .follows = true});
      changed = true;
    } else if (const std::string better = Correct(index_, visibility_, word.letters, budget_);
               !better.empty()) {
      if (std::ranges::count(corrections_, word.text, &Correction::typed) == 0)
        corrections_.push_back({word.text, better});
      word = {.text = better,
              .letters = Letters(better),
              .literal = kLiteralKey + better,
              .follows = word.follows};
      word.is_filler = typed.size() > 1 && IsFiller(word.letters);
      changed = true;
    }
  }
  typed = std::move(mended);
  return changed;
}

}  // namespace wfsearch
