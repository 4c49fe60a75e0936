#include "searcher/find/words.h"

#include <absl/container/flat_hash_map.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "common/base/limits.h"
#include "common/text/abbreviations.h"
#include "common/text/keys.h"
#include "common/text/unicode.h"
#include "common/text/words.h"
#include "searcher/find/tool_words.h"
#include "searcher/match/early_keys.h"
#include "searcher/suggest/vocabulary.h"

namespace wfsearch {
namespace {

constexpr size_t kLongestRun = 5;
constexpr size_t kMostLongForms = 4;
constexpr double kDoubtful = 0.5;

double RarityOf(size_t docs, double visible) {
  const auto count = static_cast<double>(docs);
  return docs > 0 ? std::log(1 + (visible - count + 0.5) / (count + 0.5)) : 0;
}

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
  // Each of those has such a pair of letters.
  const auto may_differ = [](char c, char next) {
    return (c == 'o' && (next == 'u' || next == 'r')) ||
           (c == 'e' && (next == 'm' || next == 'c')) ||
           ((c == 'i' || c == 'y') && (next == 's' || next == 'z')) || (c == 'u' && next == 'l');
  };
  std::vector<std::string> others;
  if (std::ranges::adjacent_find(word, may_differ) == word.end()) return others;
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

Form Words::FormOf(std::span<const std::string> keys) {
  Form form;
  Fill(keys, form);
  return form;
}

void Words::Fill(std::span<const std::string> keys, Form& form) {
  for (uint32_t position = 0; position < index_.segments().size(); ++position) {
    const Segment& segment = *index_.segments()[position];
    std::span<const Mention> all;
    uint32_t key = 0;
    for (size_t i = 0; i < keys.size() && (i == 0 || !all.empty()); ++i) {
      key = segment.FindKey(keys[i]);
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
    form.mentions.push_back(all);
    Prefetch(BytesOf(all), 256);
    if (keys.size() == 1 && !all.empty() && visibility_.AllowsAllIn(position)) {
      form.docs += all.size();
      form.in_tools += segment.mentions_in_tools(key);
      continue;
    }
    for (const Mention& mention : all) {
      if (!visibility_.Allows({position, mention.doc})) continue;
      ++form.docs;
      form.in_tools += mention.in_tool;
    }
  }
}

size_t Words::CountHolders(std::string_view letters) {
  return FormOf(std::array{KeyOf(kWordKey, Stem(letters))}).docs;
}

void Words::Add(std::span<const std::string> keys, std::string_view letters, Mask words) {
  Form form = FormOf(keys);
  if (form.docs == 0) return;
  form.letters = letters;
  form.key = KeyOf(kWordKey, Stem(letters));
  form.words = words;
  forms_.push_back(std::move(form));
}

void Words::AddWord(std::string_view letters, std::string_view stem, Mask words, double strength) {
  Form& form = forms_.emplace_back();
  form.key = KeyOf(kWordKey, stem);
  form.letters = letters;
  form.strength = strength;
  form.words = words;
}

// Keeps only the forms that some workflow has. `tool_keys` will be looked up next.
void Words::FillWords(std::span<const std::string> tool_keys) {
  EarlyKeys keys;
  for (const Form& form : forms_) keys.Add(form.key);
  for (const std::string& key : tool_keys) keys.Add(key);
  keys.Prefetch(index_);
  for (Form& form : forms_) {
    if (form.mentions.empty()) Fill(std::span(&form.key, 1), form);
  }
  forms_.erase(std::ranges::remove(forms_, size_t{0}, &Form::docs).begin(), forms_.end());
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
absl::InlinedVector<std::string_view, 4> Words::Abbreviations(const std::string& prefix) {
  absl::InlinedVector<std::string_view, 4> ends;
  for (const std::string& end : glossary_.Find(prefix)) ends.emplace_back(end);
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
  if (ends.size() <= listed + 1) return ends;
  std::sort(ends.begin() + static_cast<ptrdiff_t>(listed), ends.end());
  ends.resize(std::min(ends.size(), listed + kMostLongForms));
  return ends;
}

void Words::AddOwnForms(const TypedWord& word, std::string_view stem, Mask bit) {
  const auto has_literals = [](const auto& segment) { return segment->HasKeysOfKind(kLiteralKey); };
  if (!word.literal.empty() && std::ranges::any_of(index_.segments(), has_literals))
    Add(std::array{KeyOf(kLiteralKey, Fold(word.literal))}, word.letters, bit);
  if (word.letters.empty()) return;
  AddWord(word.letters, stem, bit);
  for (const std::string& other : OtherSpellings(word.letters)) AddWord(other, Stem(other), bit);
  AddLongForms(word.letters, bit);
}

void Words::AddLongForms(std::string_view short_form, Mask words) {
  auto long_forms = Abbreviations(Abbreviation::ShortPrefix(short_form));
  if (long_forms.empty() && short_form.size() > 2 && short_form.ends_with('s')) {
    const std::string_view singular = short_form.substr(0, short_form.size() - 1);
    long_forms = Abbreviations(Abbreviation::ShortPrefix(singular));
    // Stemming leaves the s of such a word.
    if (!long_forms.empty()) AddWord(singular, Stem(singular), words);
  }
  for (const std::string_view long_form : long_forms) {
    const std::vector<std::string> parts = absl::StrSplit(std::string(long_form), ' ');
    Add(PhraseKeys(parts), absl::StrJoin(parts, ""), words);
    if (parts.size() < 3) continue;
    // A long name is seldom written out in full, so its rarest word stands in for it.
    std::pair<size_t, const std::string*> rarest = {SIZE_MAX, nullptr};
    for (const std::string& part : parts) {
      if (const size_t docs = CountHolders(part); docs > 0)
        rarest = std::min(rarest, {docs, &part});
    }
    if (rarest.second != nullptr) AddWord(*rarest.second, Stem(*rarest.second), words, kDoubtful);
  }
}

// Words in a row may be written as one, or be the long form of an abbreviation. `stem` is that of
// the first.
void Words::AddRuns(std::span<const TypedWord> typed, std::span<const Mask> bits, size_t first,
                    std::string stem) {
  std::string joined;
  Mask words = 0;
  for (size_t last = first; last < std::min(typed.size(), first + kLongestRun); ++last) {
    if ((last > first && !typed[last].follows) || typed[last].letters.empty()) return;
    joined += typed[last].letters;
    words |= bits[last];
    if (bits[last] == 0) continue;
    if (last > first) {
      stem = Stem(joined);
      AddWord(joined, stem, words);
    }
    // Two letters stand for many things.
    for (const std::string_view short_form : Abbreviations(Abbreviation::StemPrefix(stem)))
      AddWord(short_form, Stem(short_form), words, short_form.size() > 2 ? 1 : kDoubtful);
    if (last == first + 1) AddLongForms(joined, words);
  }
}

size_t Words::CountVisible() {
  if (!visibility_.filters()) return index_.workflows();
  size_t visible = 0;
  index_.ForEachLive(
      [&](DocRef ref) { visible += budget_.Spend(5) && visibility_.Allows(ref) ? 1 : 0; });
  return visible;
}

void Words::Weigh() {
  const auto visible = static_cast<double>(CountVisible());
  for (size_t word = 0; word < words_.size(); ++word) {
    std::pair<double, size_t> commonest;  // Among its strongest forms.
    for (const Form& form : forms_) {
      if (form.words & Bit(word)) commonest = std::max(commonest, {form.strength, form.docs});
    }
    words_[word].rarity = RarityOf(commonest.second, visible);
  }
}

// Of a pasted text, the rest become filler. Required words come first, then tools, then those that
// are rare among the workflows and frequent in the text. One that nothing holds says least.
void Words::KeepMostTelling(std::vector<TypedWord>& typed) {
  struct Use {
    size_t first;
    double count = 0;
    bool is_required = false;
  };
  absl::flat_hash_map<std::string, Use> uses;
  const auto name_of = [](const TypedWord& word) {
    return word.letters.empty() ? word.text : word.letters;
  };
  for (size_t i = 0; i < typed.size(); ++i) {
    if (typed[i].is_filler) continue;
    Use& use = uses.try_emplace(name_of(typed[i]), Use{i}).first->second;
    ++use.count;
    use.is_required |= typed[i].is_required;
  }
  if (uses.size() <= limits::kTerms) return;
  const auto visible = static_cast<double>(CountVisible());
  std::vector<std::tuple<bool, bool, double, size_t>> ranks;  // The least is the best.
  for (const auto& [name, use] : uses) {
    const Form form = FormOf(std::array{KeyOf(kWordKey, Stem(name))});
    const size_t docs =
        form.docs > 0 ? form.docs : FormOf(std::array{KeyOf(kLiteralKey, Fold(name))}).docs;
    ranks.emplace_back(!use.is_required, 2 * form.in_tools <= docs,
                       -RarityOf(docs, visible) * (1 + std::log(use.count)), use.first);
  }
  std::ranges::sort(ranks);
  for (const auto& rank : std::span(ranks).subspan(limits::kTerms))
    uses.erase(name_of(typed[std::get<3>(rank)]));
  for (TypedWord& word : typed) word.is_filler |= !uses.contains(name_of(word));
}

void Words::LookUp(std::vector<TypedWord> typed) {
  if (typed.size() > limits::kTerms) KeepMostTelling(typed);
  // A second round follows only if some word had to be mended or dropped.
  for (bool may_mend = true;; may_mend = false) {
    words_.clear();
    forms_.clear();
    absl::InlinedVector<Mask, 16> bits(typed.size());
    absl::InlinedVector<std::string, 8> stems;
    absl::InlinedVector<std::string, 8> tool_keys;
    for (const TypedWord& word : typed) stems.push_back(word.is_filler ? "" : Stem(word.letters));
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
      AddOwnForms(typed[i], stems[i], bits[i]);
      tool_keys.push_back(SureToolKey(typed[i].letters));
    }
    for (size_t i = 0; i < typed.size(); ++i) {
      if (bits[i] != 0) AddRuns(typed, bits, i, std::move(stems[i]));
    }
    FillWords(tool_keys);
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
    std::vector<std::string> parts;
    for (size_t cut = 0; cut <= word.camel_cuts.size(); ++cut) {
      const size_t start = cut == 0 ? 0 : word.camel_cuts[cut - 1];
      const size_t end = cut < word.camel_cuts.size() ? word.camel_cuts[cut] : word.letters.size();
      parts.push_back(word.letters.substr(start, end - start));
    }
    if (parts.size() > 1 && std::ranges::all_of(parts, [&](const std::string& part) {
          return part.size() > 2 && CountHolders(part) > 0;
        })) {
      mended.pop_back();
      for (const std::string& part : parts)
        mended.push_back({.text = part, .letters = part, .follows = true});
      changed = true;
    } else if (const std::string better = Correct(index_, visibility_, word.letters, budget_);
               !better.empty()) {
      if (std::ranges::count(corrections_, word.text, &Correction::typed) == 0)
        corrections_.push_back({word.text, better});
      word = {
          .text = better, .letters = Letters(better), .literal = better, .follows = word.follows};
      word.is_filler = typed.size() > 1 && IsFiller(word.letters);
      changed = true;
    }
  }
  typed = std::move(mended);
  return changed;
}

}  // namespace wfsearch
