#include "searcher/suggest/vocabulary.h"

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
        if (const auto word = Offered(keys[key])) Add(*word, 0, position, key);
      }
    }
  }

  void AddNear(char kind, const std::u32string& typed, size_t most_edits) {
    EditCounter counter(typed, most_edits);
    for (uint32_t position = 0; position < index_.segments().size(); ++position) {
      const Segment& segment = *index_.segments()[position];
      const auto consider = [&](uint32_t key) {
        const auto word = Offered(segment.keys()[key]);
        const auto edits = word && budget_.Spend(20) ? counter.To(*word) : std::nullopt;
        if (edits) Add(*word, *edits, position, key);
      };
      budget_.Spend(10 + segment.words().ForEachNear(kind, typed, most_edits, consider) / 8);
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

  // The word of a key, unless it is only a piece of one, or is in another field.
  std::optional<std::string_view> Offered(std::string_view key) const {
    if (key.front() != kSpellingKey) return key.substr(1);
    const Spelling spelling = ReadSpelling(key);
    if (!spelling.whole || like_.field.value_or(spelling.field) != spelling.field)
      return std::nullopt;
    return spelling.word;
  }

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
    for (const Suggestion& best : tally.Best(1)) return best.text;
  }
  return "";
}

}  // namespace wfsearch
