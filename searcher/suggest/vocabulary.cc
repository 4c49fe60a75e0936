#include "searcher/suggest/vocabulary.h"

#include <absl/container/inlined_vector.h>

#include <algorithm>
#include <map>
#include <optional>

#include "common/text/keys.h"
#include "common/text/unicode.h"
#include "common/text/words.h"
#include "searcher/suggest/edit_counter.h"

namespace wfsearch {
namespace {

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
    if (like_.is_whole()) return kinds;
    if (!letters.empty() || like_.text.empty()) kinds.emplace_back(kSpellingKey, letters);
    // Someone typing "bwa_m" means a tool's whole name.
    if (!letters.empty() && like_.field.value_or(Field::kTool) == Field::kTool)
      kinds.emplace_back(kToolKey, letters);
    if (!like_.field) kinds.emplace_back(kLiteralKey, Fold(like_.text));
    return kinds;
  }

  // Words of READMEs count too, as they do for `find`.
  void HeedProse() { heeds_prose_ = true; }

  void AddStartingWith(const std::string& prefix) {
    for (uint32_t position = 0; position < index_.segments().size(); ++position) {
      const Segment::KeyTable& keys = index_.segments()[position]->keys();
      for (uint32_t key = keys.LowerBound(prefix);
           key < keys.size() && keys[key].starts_with(prefix) && budget_.Spend(10); ++key) {
        if (const auto word = Offered(keys[key])) Add(*word, 0, {position, key});
      }
    }
  }

  void AddNear(char kind, const std::u32string& typed, size_t most_edits) {
    EditCounter counter(typed, most_edits);
    for (uint32_t position = 0; position < index_.segments().size(); ++position) {
      const Segment& segment = *index_.segments()[position];
      if (!segment.HasKeysOfKind(kind)) continue;
      const auto consider = [&](uint32_t key) {
        const auto word = Offered(segment.keys()[key]);
        const auto edits = word && budget_.Spend(20) ? counter.To(*word) : std::nullopt;
        if (edits) Add(*word, *edits, {position, key});
      };
      budget_.Spend(10 + segment.words().ForEachNear(kind, typed, most_edits, consider) / 8);
    }
  }

  // The word of Best(1), or none. With no rival, its holders need not be counted.
  std::string Likeliest() {
    if (entries_.size() == 1) return TextOf(entries_.begin()->first, entries_.begin()->second);
    return entries_.empty() ? "" : Best(1)[0].text;
  }

  std::vector<Suggestion> Best(size_t most) {
    std::vector<std::pair<std::string_view, Entry*>> ranked;
    for (auto& [word, entry] : entries_) {
      Count(entry);
      ranked.emplace_back(word, &entry);
    }
    std::ranges::sort(ranked, {}, [](const auto& item) {
      return std::tuple(item.second->edits, SIZE_MAX - item.second->docs, item.first);
    });
    std::vector<Suggestion> best;
    for (const auto& [word, entry] : std::span(ranked).first(std::min(most, ranked.size())))
      best.push_back({TextOf(word, *entry), entry->docs});
    return best;
  }

 private:
  struct Key {
    uint32_t segment;
    uint32_t number;
  };
  struct Entry {
    size_t edits = 0;
    absl::InlinedVector<Key, 8> keys;
    std::optional<DocRef> tool_user;  // If the word is a tool's name: the user with the least id.
    size_t docs = 0;
  };

  std::string TextOf(std::string_view word, const Entry& entry) const {
    std::string text(entry.tool_user ? ToolName(word, *entry.tool_user) : word);
    if (text.find(' ') != std::string::npos) text = '"' + text + '"';
    return Alternative{text, like_.field,
                       like_.form == Alternative::kToolName ? like_.form : Alternative::kWord}
        .ToString();
  }

  // The word of a key, unless it is only a piece of one, or is in another field.
  std::optional<std::string_view> Offered(std::string_view key) const {
    if (key.front() != kSpellingKey) return key.substr(1);
    const Spelling spelling = ReadSpelling(key);
    if (!spelling.whole || like_.field.value_or(spelling.field) != spelling.field)
      return std::nullopt;
    return spelling.word;
  }

  // Stops at the first visible doc for which `wanted` holds.
  template <typename Wanted>
  bool AnyHolder(Key key, const Wanted& wanted) const {
    const Segment& segment = *index_.segments()[key.segment];
    const auto is_wanted = [&](uint32_t doc) {
      return budget_.Spend(6) && visibility_.Allows({key.segment, doc}) &&
             wanted(DocRef{key.segment, doc});
    };
    return std::ranges::any_of(segment.postings(key.number).docs, is_wanted) ||
           (heeds_prose_ &&
            std::ranges::any_of(segment.mentions(key.number), is_wanted, &Mention::doc));
  }

  void Add(std::string_view word, size_t edits, Key key) {
    budget_.Spend(30);
    AnyHolder(key, [&](DocRef first) {
      Entry& entry = entries_.try_emplace(word, Entry{edits}).first->second;
      entry.keys.push_back(key);
      const bool is_tool = index_.segment(first).keys()[key.number].front() == kToolKey;
      if (is_tool && (!entry.tool_user || index_.id(first) < index_.id(*entry.tool_user)))
        entry.tool_user = first;
      return true;
    });
  }

  // A word has a key for each field, and a doc counts once.
  void Count(Entry& entry) {
    counted_.resize(index_.segments().size());
    for (const Key key : entry.keys) {
      std::vector<bool>& counted = counted_[key.segment];
      counted.resize(index_.segments()[key.segment]->size());
      AnyHolder(key, [&](DocRef ref) {
        entry.docs += counted[ref.doc] ? 0 : 1;
        counted[ref.doc] = true;
        return false;
      });
    }
    for (const Key key : entry.keys) {
      AnyHolder(key, [&](DocRef ref) { return counted_[key.segment][ref.doc] = false; });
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
  std::vector<std::vector<bool>> counted_;  // By segment and doc. All false between counts.
};

}  // namespace

std::vector<Suggestion> Complete(const Index& index, const Visibility& visibility,
                                 const Alternative& start, size_t most, Budget& budget) {
  Tally tally(index, visibility, start, budget);
  for (const auto& [kind, text] : tally.Kinds()) tally.AddStartingWith(kind + text);
  return tally.Best(most);
}

std::vector<Suggestion> Respell(const Index& index, const Visibility& visibility,
                                const Alternative& word, size_t most, Budget& budget) {
  Tally tally(index, visibility, word, budget);
  for (const auto& [kind, text] : tally.Kinds()) {
    const std::u32string typed = CodePoints(text);
    if (typed.size() < 3 || typed.size() > WordTable::kLongestTyped) continue;
    tally.AddNear(kind, typed, typed.size() <= 4 ? 1 : 2);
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
  if (typed.size() < kShortest || typed.size() > WordTable::kLongestTyped) return "";
  for (size_t edits = 1; edits <= (typed.size() < kShortestForTwo ? 1 : 2); ++edits) {
    Tally tally(index, visibility, like, budget);
    tally.HeedProse();
    for (const char kind : {kSpellingKey, kLiteralKey}) tally.AddNear(kind, typed, edits);
    if (std::string word = tally.Likeliest(); !word.empty()) return word;
  }
  return "";
}

}  // namespace wfsearch
