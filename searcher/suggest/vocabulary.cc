#include "searcher/suggest/vocabulary.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>

#include "common/text/keys.h"
#include "common/text/unicode.h"
#include "common/text/words.h"

namespace wfsearch {
namespace {

// Insertions, deletions, changes and swaps of neighbours. Nothing if there are more than `most`.
std::optional<size_t> EditDistance(const std::u32string& a, const std::u32string& b, size_t most) {
  if (std::max(a.size(), b.size()) - std::min(a.size(), b.size()) > most) return std::nullopt;
  std::vector<size_t> older(b.size() + 1);
  std::vector<size_t> last(b.size() + 1);
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    older.swap(last);
    last.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] =
          std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], older[j - 2] + 1);
    }
    if (std::ranges::min(row) > most) return std::nullopt;
  }
  return row.back() <= most ? std::optional(row.back()) : std::nullopt;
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

  // `distance` gives nothing for a word that is not wanted.
  template <typename Distance>
  void Scan(const std::string& prefix, const Distance& distance) {
    for (uint32_t position = 0; position < index_.segments().size(); ++position) {
      const Segment& segment = *index_.segments()[position];
      const StringTable<uint64_t>& keys = segment.keys();
      for (uint32_t key = keys.LowerBound(prefix);
           key < keys.size() && keys[key].starts_with(prefix) && budget_.Spend(10); ++key) {
        std::string_view word = keys[key].substr(1);
        if (prefix.front() == kSpellingKey) {
          const Spelling spelling = ReadSpelling(keys[key]);
          if (!spelling.whole || like_.field.value_or(spelling.field) != spelling.field) continue;
          word = spelling.word;
        }
        if (const std::optional<size_t> edits = distance(word)) Add(word, *edits, position, key);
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
  }

  // As its author wrote it. Found by going down from a visible doc, through what that reuses.
  std::string_view ToolName(std::string_view letters, DocRef ref) const {
    const std::string key = kToolKey + std::string(letters);
    const auto place_in = [&](DocRef doc) -> std::optional<uint32_t> {
      const std::span<const uint32_t> keys = index_.segment(doc).keys_of(doc.doc);
      const uint32_t number = index_.segment(doc).FindKey(key);
      const auto found = std::ranges::lower_bound(keys, number);
      return found != keys.end() && *found == number ? std::optional<uint32_t>(found - keys.begin())
                                                     : std::nullopt;
    };
    for (;;) {
      const Outline outline = index_.segment(ref).outline(ref.doc);
      if (const auto own = outline.terminals_of_key(place_in(ref).value_or(0)); !own.empty())
        return outline.text(outline.terminals()[own.front()]);
      uint32_t slot = 0;
      while (!place_in(index_.Reused(ref, slot))) ++slot;
      ref = index_.Reused(ref, slot);
    }
  }

  const Index& index_;
  const Visibility& visibility_;
  const Alternative& like_;
  Budget& budget_;
  std::map<std::string_view, Entry> entries_;
};

}  // namespace

std::vector<Suggestion> Complete(const Index& index, const Visibility& visibility,
                                 const Alternative& start, size_t most, Budget& budget) {
  Tally tally(index, visibility, start, budget);
  for (const auto& [kind, text] : tally.Kinds())
    tally.Scan(kind + text, [](std::string_view) { return std::optional<size_t>(0); });
  return tally.Best(most);
}

std::vector<Suggestion> Respell(const Index& index, const Visibility& visibility,
                                const Alternative& word, size_t most, Budget& budget) {
  constexpr size_t kLongestWord = 64;
  Tally tally(index, visibility, word, budget);
  for (const auto& [kind, text] : tally.Kinds()) {
    const std::u32string typed = CodePoints(text);
    if (typed.size() < 3 || typed.size() > kLongestWord) continue;
    const size_t edits = typed.size() <= 4 ? 1 : 2;
    tally.Scan({kind}, [&](std::string_view other) {
      return other.size() + edits < typed.size() || other.size() > 4 * (typed.size() + edits)
                 ? std::nullopt
                 : EditDistance(typed, CodePoints(other), edits);
    });
  }
  return tally.Best(most);
}

}  // namespace wfsearch
