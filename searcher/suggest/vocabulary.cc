#include "searcher/suggest/vocabulary.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>

#include "common/text/keys.h"
#include "common/text/unicode.h"
#include "common/text/words.h"

namespace wfsearch {
namespace {

// Counts insertions, deletions, changes and swaps of neighbours, from one word to many. Those come
// in sorted order, and the work for a start that two of them share is done once.
class EditCounter {
 public:
  EditCounter(std::u32string typed, size_t most)
      : typed_(std::move(typed)),
        most_(most),
        rows_((typed_.size() + most + 2) * (typed_.size() + 1)) {
    std::iota(Row(0), Row(1), 0);
  }

  // Nothing if there are more than `most`.
  std::optional<size_t> To(std::string_view word) {
    std::u32string other;
    if (std::ranges::all_of(word, absl::ascii_isascii)) {
      other.assign(word.begin(), word.end());
    } else {
      other = CodePoints(word);
    }
    size_t depth = std::ranges::mismatch(known_, other).in1 - known_.begin();
    known_.resize(depth);
    hopeless_ = 0;
    while (depth < other.size()) {
      known_ += other[depth++];
      if (Fill(depth) <= most_) continue;
      known_.pop_back();
      // Code points and bytes differ in number, and then nothing is skipped.
      hopeless_ = other.size() == word.size() ? depth : 0;
      return std::nullopt;
    }
    const size_t edits = Row(depth)[typed_.size()];
    return edits <= most_ ? std::optional(edits) : std::nullopt;
  }

  // If not 0, no word that starts with so many bytes of the last one is close enough.
  size_t hopeless() const { return hopeless_; }

 private:
  uint8_t* Row(size_t depth) { return rows_.data() + depth * (typed_.size() + 1); }

  // Gives the least of the row.
  size_t Fill(size_t i) {
    uint8_t* row = Row(i);
    const uint8_t* last = Row(i - 1);
    row[0] = static_cast<uint8_t>(i);
    for (size_t j = 1; j <= typed_.size(); ++j) {
      int edits = std::min(
          {last[j] + 1, row[j - 1] + 1, last[j - 1] + (known_[i - 1] == typed_[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && known_[i - 1] == typed_[j - 2] && known_[i - 2] == typed_[j - 1])
        edits = std::min(edits, Row(i - 2)[j - 2] + 1);
      row[j] = static_cast<uint8_t>(edits);
    }
    return *std::min_element(row, row + typed_.size() + 1);
  }

  std::u32string typed_;
  size_t most_;
  std::vector<uint8_t> rows_;  // One for each start of `known_`.
  std::u32string known_;
  size_t hopeless_ = 0;
};

// The first key after `key` that does not start with `start`, as that one does.
uint32_t SkipPast(const Segment::KeyTable& keys, uint32_t key, std::string_view start) {
  uint32_t step = 1;
  for (; step < keys.size() - key && keys[key + step].starts_with(start); step *= 2) key += step;
  while ((step /= 2) > 0)
    key += step < keys.size() - key && keys[key + step].starts_with(start) ? step : 0;
  return key + 1;
}

// Gathers words from all segments, each with the visible docs that hold it.
class Tally {
 public:
  Tally(const Index& index, const Visibility& visibility, const Alternative& like, Budget& budget)
      : index_(index), visibility_(visibility), like_(like), budget_(budget) {}

  // The kinds of key that can stand where `like` does, each with its form of the text.
  std::vector<std::pair<char, std::string>> Kinds() const {
    const std::string letters = Letters(DecodeEntities(like_.text));
    if (like_.form == Alternative::kToolName) return {{kToolKey, letters}};
    std::vector<std::pair<char, std::string>> kinds;
    if (!letters.empty() || like_.text.empty()) kinds.emplace_back(kSpellingKey, letters);
    // Someone typing "bwa_m" means a tool's whole name.
    if (!letters.empty() && like_.field.value_or(Field::kTool) == Field::kTool)
      kinds.emplace_back(kToolKey, letters);
    if (!like_.field) kinds.emplace_back(kLiteralKey, Fold(like_.text));
    return kinds;
  }

  // Words of READMEs count too, as they do for `find`.
  void HeedProse() { heeds_prose_ = true; }

  // Without a `counter`, every word is wanted.
  void Scan(const std::string& prefix, EditCounter* counter = nullptr) {
    for (uint32_t position = 0; position < index_.segments().size(); ++position) {
      const Segment& segment = *index_.segments()[position];
      const Segment::KeyTable& keys = segment.keys();
      for (uint32_t key = keys.LowerBound(prefix);
           key < keys.size() && keys[key].starts_with(prefix) && budget_.Spend(10); ++key) {
        std::string_view word = keys[key].substr(1);
        bool is_offered = true;
        if (prefix.front() == kSpellingKey) {
          const Spelling spelling = ReadSpelling(keys[key]);
          is_offered = spelling.whole && like_.field.value_or(spelling.field) == spelling.field;
          word = spelling.word;
        }
        const std::optional<size_t> edits = counter != nullptr ? counter->To(word) : 0;
        if (edits && is_offered) Add(word, *edits, position, key);
        if (!edits && counter->hopeless() > 0)
          key = SkipPast(keys, key, keys[key].substr(0, 1 + counter->hopeless())) - 1;
      }
    }
  }

  std::vector<Suggestion> Best(size_t most) {
    std::vector<std::pair<std::string_view, Entry*>> ranked;
    for (auto& [word, entry] : entries_) {
      std::ranges::sort(entry.docs);
      entry.docs.erase(std::ranges::unique(entry.docs).begin(), entry.docs.end());
      ranked.emplace_back(word, &entry);
    }
    std::ranges::sort(ranked, {}, [](const auto& item) {
      return std::tuple(item.second->edits, SIZE_MAX - item.second->docs.size(), item.first);
    });
    std::vector<Suggestion> best;
    for (const auto& [word, entry] : std::span(ranked).first(std::min(most, ranked.size()))) {
      std::string text(entry->tool_user ? ToolName(word, *entry->tool_user) : word);
      if (text.find(' ') != std::string::npos) text = '"' + text + '"';
      best.push_back(
          {Alternative{text, like_.field,
                       like_.form == Alternative::kToolName ? like_.form : Alternative::kWord}
               .ToString(),
           entry->docs.size()});
    }
    return best;
  }

 private:
  struct Entry {
    size_t edits = 0;
    std::vector<DocRef> docs;
    std::optional<DocRef> tool_user;  // If the word is a tool's name: the user with the least id.
  };

  void Add(std::string_view word, size_t edits, uint32_t position, uint32_t key) {
    const Segment& segment = *index_.segments()[position];
    const std::span<const uint32_t> docs = segment.postings(key).docs;
    budget_.Spend(30 + docs.size() * 6);
    Entry* entry = nullptr;
    for (const uint32_t doc : docs) {
      const DocRef ref = {position, doc};
      if (!visibility_.Allows(ref)) continue;
      if (entry == nullptr) {
        entry = &entries_.try_emplace(word, Entry{edits}).first->second;
        const bool is_tool = segment.keys()[key].front() == kToolKey;
        if (is_tool && (!entry->tool_user || index_.id(ref) < index_.id(*entry->tool_user)))
          entry->tool_user = ref;
      }
      entry->docs.push_back(ref);
    }
    for (const Mention& mention :
         heeds_prose_ ? segment.mentions(key) : std::span<const Mention>()) {
      if (budget_.Spend(6) && visibility_.Allows({position, mention.doc}))
        entries_.try_emplace(word, Entry{edits})
            .first->second.docs.push_back({position, mention.doc});
    }
  }

  // As its author wrote it. Found by going down from a visible doc, through what that reuses.
  std::string_view ToolName(std::string_view letters, DocRef ref) const {
    const std::string key = kToolKey + std::string(letters);
    const auto posting_in = [&](DocRef doc) {
      return index_.segment(doc).FindPosting(key, doc.doc);
    };
    for (;;) {
      const Segment& segment = index_.segment(ref);
      const Outline outline = segment.outline(ref.doc);
      const auto own = outline.terminals_of(posting_in(ref) - segment.postings_of(ref.doc).data());
      if (!own.empty()) return outline.text(outline.terminals()[own.front()]);
      uint32_t slot = 0;
      while (posting_in(index_.Reused(ref, slot)) == nullptr) ++slot;
      ref = index_.Reused(ref, slot);
    }
  }

  const Index& index_;
  const Visibility& visibility_;
  const Alternative& like_;
  Budget& budget_;
  std::map<std::string_view, Entry> entries_;
  bool heeds_prose_ = false;
};

constexpr size_t kLongestWord = 64;

}  // namespace

std::vector<Suggestion> Complete(const Index& index, const Visibility& visibility,
                                 const Alternative& start, size_t most, Budget& budget) {
  Tally tally(index, visibility, start, budget);
  for (const auto& [kind, text] : tally.Kinds()) tally.Scan(kind + text);
  return tally.Best(most);
}

std::vector<Suggestion> Respell(const Index& index, const Visibility& visibility,
                                const Alternative& word, size_t most, Budget& budget) {
  Tally tally(index, visibility, word, budget);
  for (const auto& [kind, text] : tally.Kinds()) {
    const std::u32string typed = CodePoints(text);
    if (typed.size() < 3 || typed.size() > kLongestWord) continue;
    EditCounter counter(typed, typed.size() <= 4 ? 1 : 2);
    tally.Scan({kind}, &counter);
  }
  return tally.Best(most);
}

std::string Correct(const Index& index, const Visibility& visibility, const std::string& letters,
                    Budget& budget) {
  // Nobody is asked, so this is more careful than Respell.
  constexpr size_t kShortest = 4;
  constexpr size_t kShortestForTwo = 8;
  const std::u32string typed = CodePoints(letters);
  const Alternative like{letters};
  if (typed.size() < kShortest || typed.size() > kLongestWord) return "";
  for (size_t edits = 1; edits <= (typed.size() < kShortestForTwo ? 1 : 2); ++edits) {
    Tally tally(index, visibility, like, budget);
    tally.HeedProse();
    EditCounter counter(typed, edits);
    for (const char kind : {kSpellingKey, kLiteralKey}) tally.Scan({kind}, &counter);
    for (const Suggestion& best : tally.Best(1)) return best.text;
  }
  return "";
}

}  // namespace wfsearch
