#include "indexer/build/mentions.h"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <re2/re2.h>

#include <algorithm>
#include <cmath>

#include "common/base/bytes.h"
#include "common/text/abbreviations.h"
#include "common/text/keys.h"
#include "common/text/words.h"
#include "indexer/build/relevance.h"

namespace wfsearch {
namespace {

constexpr double kNameWeight = 24;
constexpr double kFolderWeight = 4;
constexpr double kSummaryWeight = 4;  // Also of topics.
constexpr double kProseWeight = 0.75;
constexpr double kToolWeight = 2.5;
constexpr double kOtherWeight = 0.25;
constexpr double kFocus = 15;
constexpr double kSaturation = 2;
constexpr double kLengthShare = 0.75;
constexpr double kRetiredFactor = 0.7;
constexpr double kUsualNameWords = 4;
constexpr double kUsualSentences = 40;

constexpr size_t kLongestKey = 64;
constexpr size_t kLongestSentence = 300;

double Normalized(double length, double usual) {
  return 1 / (1 - kLengthShare + kLengthShare * length / usual);
}

std::vector<std::string_view> SentencesOf(std::string_view text) {
  std::vector<std::string_view> sentences;
  while (!text.empty()) {
    const std::string_view most = text.substr(0, kLongestSentence);
    size_t end = std::min(most.find('\n'), most.find(". "));
    if (end == std::string_view::npos && most.size() < text.size()) end = most.rfind(' ');
    end = end == std::string_view::npos ? text.find_first_of(" \n", most.size())
                                        : end + (most[end] == '.');
    sentences.push_back(text.substr(0, end));
    text.remove_prefix(std::min(sentences.back().size() + 1, text.size()));
  }
  return sentences;
}

class Tally {
 public:
  struct Entry {
    double frequency = 0;
    bool in_name = false;
    uint16_t place = Mention::kNowhere;
  };

  // Counts each word of `text` once.
  void Add(std::string_view text, double weight, size_t place = Mention::kNowhere) {
    for (std::string& key : KeysOf({Field::kDescription, std::string(text)}).keys) {
      const bool is_word = key[0] == kWordKey;
      if (key.size() > kLongestKey ||
          (!is_word && (key[0] != kSpellingKey || !ReadSpelling(key).whole)))
        continue;
      Entry& entry = entries_[std::move(key)];
      entry.frequency += is_word ? weight : 0;
      entry.place = static_cast<uint16_t>(std::min<size_t>(entry.place, place));
    }
  }

  // The title and the file's name are one name, in which a word counts once.
  void AddName(std::string_view title, std::string_view file) {
    const KeywordKeys of_title = KeysOf({Field::kLabel, std::string(title)});
    const KeywordKeys of_file = KeysOf({Field::kLabel, std::string(file)});
    for (const KeywordKeys* name : {&of_title, &of_file}) {
      const double weight =
          kNameWeight * Normalized(static_cast<double>(name->words), kUsualNameWords);
      for (const std::string& key : name->keys) {
        if (key[0] != kWordKey || key.size() > kLongestKey) continue;
        Entry& entry = entries_[key];
        entry.frequency = std::max(entry.frequency, weight);
        entry.in_name = true;
      }
    }
  }

  void AddAbbreviations(std::string_view text) {
    for (const Abbreviation& abbreviation : FindAbbreviations(text)) {
      for (const std::string& key : {abbreviation.ShortKey(), abbreviation.LongKey()}) {
        entries_.try_emplace(key);
        entries_.try_emplace(key.substr(0, key.find('\0') + 1));
      }
    }
  }

  void AddValue(std::string_view value) {
    for (const std::string& key : KeysOf({Field::kLabel, std::string(value)}).keys) {
      if (key[0] == kWordKey && key.size() <= kLongestKey)
        entries_.try_emplace(kValueKey + key.substr(1));
    }
  }

  absl::flat_hash_map<std::string, Entry>& entries() { return entries_; }

 private:
  absl::flat_hash_map<std::string, Entry> entries_;
};

// What the workflow, or its repository, says of it.
Tally OwnText(const CompiledGrammar& doc) {
  const Outline outline(doc.outline.data());
  const std::string_view path = std::string_view(doc.id).substr(0, doc.id.rfind('#'));
  const size_t slash = path.rfind('/') + 1;
  Tally tally;
  // A file with several workflows names none of them.
  tally.AddName(outline.title(),
                path.size() < doc.id.size() ? "" : path.substr(slash, path.rfind('.') - slash));
  tally.Add(path.substr(0, slash), kFolderWeight);
  for (const std::string& facet : doc.facets) {
    if (constexpr std::string_view kTopic("topic\0", 6); facet.starts_with(kTopic))
      tally.Add(facet.substr(kTopic.size()), kSummaryWeight);
  }
  tally.Add(outline.tagline(), kSummaryWeight, 0);
  const std::vector<std::string_view> sentences = SentencesOf(outline.prose());
  const double weight =
      kProseWeight * Normalized(static_cast<double>(sentences.size()), kUsualSentences);
  for (const std::string_view sentence : sentences)
    tally.Add(sentence, weight, sentence.data() - outline.tagline().data());
  for (const std::string_view text : {outline.tagline(), outline.prose()})
    tally.AddAbbreviations(text);
  for (const Outline::Terminal& terminal : outline.terminals()) {
    if (terminal.field == static_cast<uint32_t>(Field::kDescription))
      tally.AddAbbreviations(outline.text(terminal));
  }
  absl::flat_hash_set<uint32_t> values;
  for (uint32_t rule = 0; rule < Skeleton(doc.skeleton.data()).rule_count(); ++rule) {
    for (const auto& [kind, name, value] : outline.settings(rule)) {
      if ((kind == static_cast<uint32_t>(Setting::Kind::kValue) ||
           kind == static_cast<uint32_t>(Setting::Kind::kAdd)) &&
          values.insert(value).second)
        tally.AddValue(outline.string(value));
    }
  }
  return tally;
}

// Goes through a doc's keys of one kind, in step with its words, which are in the same order.
class WordCursor {
 public:
  WordCursor(const CompiledGrammar& doc, char kind) : keys_(doc.keys), kind_(kind) {
    while (next_ < keys_.size() && keys_[next_][0] < kind) ++next_;
  }

  bool Has(std::string_view key) {
    for (; key[0] == kWordKey && keys_[next_][0] == kind_; ++next_) {
      if (const int order = keys_[next_].substr(1).compare(key.substr(1)); order >= 0)
        return order == 0;
    }
    return false;
  }

 private:
  const KeyList& keys_;
  char kind_;
  uint32_t next_ = 0;
};

// Of a word in the workflow's steps, and in all that it reuses.
double BodyFrequency(uint16_t relevance, bool in_tool) {
  if (relevance == 0) return kToolWeight;  // A keyword of a bag grammar.
  return (in_tool ? kToolWeight : kOtherWeight) *
         (1 + kFocus * std::sqrt(Relevance::ShareOf(relevance)));
}

bool IsRetired(const std::string& id) {
  static const RE2 kFolder(R"((?i)(?:^|/)_?(?:deprecated|legacy|obsolete|archived?)/)");
  return RE2::PartialMatch(id, kFolder);
}

Mention Weighed(const Tally::Entry& entry, bool in_tool, double factor) {
  const double weight = factor * entry.frequency / (entry.frequency + kSaturation);
  return {.weight = static_cast<uint16_t>(std::lround(weight * Mention::kMostWeight)),
          .in_name = entry.in_name,
          .in_tool = in_tool,
          .place = entry.place};
}

}  // namespace

Mentions MentionsOf(const CompiledGrammar& doc) {
  if (doc.is_module) return {};
  Tally tally = OwnText(doc);
  const double factor = IsRetired(doc.id) ? kRetiredFactor : 1;
  Mentions mentions;
  KeyList::Texts more_keys;
  WordCursor of_tools(doc, WordKey(Field::kTool, "")[0]);
  WordCursor of_runs(doc, kRunsKey);
  for (uint32_t index = 0; index < doc.keys.size(); ++index) {
    const std::string_view key = doc.keys[index];
    if (key[0] != kWordKey && key[0] != kLiteralKey) continue;
    const auto own = tally.entries().extract(absl::string_view(key.data(), key.size()));
    Tally::Entry entry = own.empty() ? Tally::Entry() : own.mapped();
    entry.frequency += BodyFrequency(doc.PostingOf(index).relevance, of_tools.Has(key));
    mentions.by_key.emplace_back(index, Weighed(entry, of_runs.Has(key), factor));
  }
  for (const auto& [key, entry] : tally.entries())
    mentions.by_key.emplace_back(doc.keys.size() + more_keys.Add(key),
                                 Weighed(entry, false, factor));
  mentions.more_keys = KeyList(std::move(more_keys));
  mentions.by_key.shrink_to_fit();
  return mentions;
}

uint64_t FamilyOf(const CompiledGrammar& doc) {
  static const RE2 kVersion(R"((?i)(?:^|[-_.@/ ])(?:v\d+(?:[._]\d+)*|\d+(?:\.\d+)+)\b)");
  const Outline outline(doc.outline.data());
  if (outline.summary().family != 0) return outline.summary().family;
  std::string name = doc.id + '\n' + std::string(outline.title());
  if (!doc.is_module && name.find_first_of("0123456789") != std::string::npos)
    RE2::GlobalReplace(&name, kVersion, "");
  return Hash(std::string_view(name).substr(name.starts_with('/') ? 1 : 0));
}

}  // namespace wfsearch
