#include "indexer/build/inverted_index.h"

#include <algorithm>
#include <numeric>

#include "common/base/invariant.h"
#include "common/base/parallel.h"
#include "indexer/build/dictionary.h"
#include "indexer/build/mentions.h"

namespace wfsearch {

InvertedIndex::InvertedIndex(std::span<const CompiledGrammar> docs)
    : docs_(docs), first_posting_(1), doc_keys_(docs.size()), last_keys_(docs.size()) {
  for (const CompiledGrammar& doc : docs)
    first_posting_.push_back(first_posting_.back() + static_cast<uint32_t>(doc.postings.size()));
}

void InvertedIndex::Add(std::string_view key, std::span<const Entry> entries,
                        std::span<const Mention> mentions) {
  INVARIANT(names_.size() == 0 || names_[names_.size() - 1] < key);
  if (entries.empty() && mentions.empty()) return;
  const uint32_t number = names_.Add(key);
  for (const Entry entry : entries)
    doc_keys_[entry.doc].Number(number - std::exchange(last_keys_[entry.doc], number));
  keys_.push_back(
      {entries.empty() ? 0 : AddList(entries), mentions.empty() ? 0 : AddMentions(mentions)});
}

uint32_t InvertedIndex::AddList(std::span<const Entry> entries) {
  const size_t size = entries.size();
  fresh_.resize(2 * size);
  for (size_t i = 0; i < size; ++i) {
    INVARIANT(i == 0 || entries[i - 1].doc < entries[i].doc);
    fresh_[i] = entries[i].doc;
    fresh_[size + i] = first_posting_[entries[i].doc] + entries[i].posting;
  }
  const auto fresh = static_cast<uint32_t>(lists_.size());
  const uint32_t number = shared_lists_.FindOrNote(BytesOf(fresh_), fresh, [&](uint32_t other) {
    return lists_[other].size == size &&
           std::equal(fresh_.begin(), fresh_.end(), list_starts_[other]);
  });
  if (number != fresh) return number;

  postings_.clear();
  for (const Entry entry : entries) postings_.push_back(docs_[entry.doc].postings[entry.posting]);
  if (size > PostingList::kShort) {
    while (counting_.size() < size) counting_.push_back(static_cast<uint32_t>(counting_.size()));
    fresh_.resize(4 * size);
    const PostingList list{{fresh_.data(), size}, counting_.data(), postings_.data()};
    list.Rank(Ranking::kBest, &fresh_[2 * size]);
    list.Rank(Ranking::kProbability, &fresh_[3 * size]);
  }
  lists_.push_back({static_cast<uint32_t>(entries_.size()), static_cast<uint32_t>(size),
                    AddBuckets({fresh_.data(), size}),
                    std::ranges::max(postings_, {}, &Posting::relevance).relevance});
  list_starts_.push_back(entries_.Append(fresh_));
  return fresh;
}

// They replace a binary search where they are no larger than the rest of the list.
uint32_t InvertedIndex::AddBuckets(std::span<const uint32_t> docs) {
  const size_t count = docs_.size() / 32 + 1;
  if (docs.size() <= PostingList::kShort || 2 * docs.size() < count)
    return Segment::List::kNoBuckets;
  buckets_.resize(buckets_.size() + count);
  const auto buckets = std::span(buckets_).last(count);
  for (const uint32_t doc : docs) buckets[doc / 32].bits |= uint32_t{1} << (doc % 32);
  for (size_t i = 1; i < count; ++i)
    buckets[i].before = buckets[i - 1].before + std::popcount(buckets[i - 1].bits);
  return static_cast<uint32_t>(buckets_.size() - count);
}

uint32_t InvertedIndex::AddMentions(std::span<const Mention> mentions) {
  const auto fresh = static_cast<uint32_t>(mention_starts_.size());
  const uint32_t number =
      shared_mentions_.FindOrNote(BytesOf(mentions), fresh, [&](uint32_t other) {
        return BytesOf(mentions) ==
               BytesOf(std::span(mention_starts_[other],
                                 mention_lists_[other + 1].first - mention_lists_[other].first));
      });
  if (number != fresh) return number;
  mention_starts_.push_back(mentions_.Append(mentions));
  for (const Mention mention : mentions) mention_lists_.back().in_tools += mention.in_tool;
  mention_lists_.push_back({static_cast<uint32_t>(mentions_.size()), 0});
  return fresh;
}

void InvertedIndex::FillSlots() {
  std::array<uint32_t, Segment::kKinds> counts{};
  for (uint32_t key = 0; key < names_.size(); ++key)
    ++counts.at(static_cast<uint8_t>(names_[key][0]));
  slots_.assign(1, Segment::kKinds + 1);
  for (const uint32_t count : counts) slots_.push_back(slots_.back() + count + (count + 1) / 2);
  slots_.resize(slots_.back());
  for (uint32_t key = 0; key < names_.size(); ++key) {
    Segment::Probe probe(names_[key], names_.size(), slots_.data());
    while (slots_[probe.at] != 0) probe.Advance();
    slots_[probe.at] = probe.mark | (key + 1);
  }
}

Status InvertedIndex::Finish(Sections& sections, std::span<Segment::Doc> docs) {
  size_t postings = 0;
  size_t key_bytes = 0;
  for (size_t doc = 0; doc < docs_.size(); ++doc) {
    postings += docs_[doc].postings.size();
    key_bytes += doc_keys_[doc].bytes().size();
    docs[doc + 1].first_posting = static_cast<uint32_t>(postings);
    docs[doc + 1].first_key_byte = static_cast<uint32_t>(key_bytes);
    sections[Segment::kPostings].push_back(BytesOf(docs_[doc].postings));
    sections[Segment::kDocKeys].push_back(doc_keys_[doc].bytes());
  }
  // Merges stop well short of this. See merge.cc.
  if (std::max({postings, key_bytes, names_.bytes.size(), entries_.size(), mentions_.size(),
                buckets_.size()}) >= UINT32_MAX)
    return Error(Code::kResourceExhausted,
                 "one segment cannot hold so many words; split the namespace");

  FillSlots();
  WordTable::Builder words;
  for (uint32_t key = 0; key < names_.size(); ++key) words.Add(names_[key], key);
  words_ = words.Finish();
  sections[Segment::kWords] = {BytesOf(words_)};
  sections[Segment::kKeyEnds] = {BytesOf(names_.ends)};
  sections[Segment::kKeyBytes] = {names_.bytes};
  sections[Segment::kKeySlots] = {BytesOf(slots_)};
  sections[Segment::kKeys] = {BytesOf(keys_)};
  sections[Segment::kLists] = {BytesOf(lists_)};
  sections[Segment::kBuckets] = {BytesOf(buckets_)};
  sections[Segment::kEntries] = entries_.Bytes();
  sections[Segment::kMentionLists] = {BytesOf(mention_lists_)};
  sections[Segment::kMentions] = mentions_.Bytes();
  return OkStatus();
}

namespace {

// Items in the order of their keys, and otherwise as they come. `for_each(add)` is called twice.
template <typename Item>
class ByKey {
 public:
  template <typename ForEach>
  ByKey(size_t keys, const ForEach& for_each) : ends_(keys + 1) {
    for_each([&](uint32_t key, const Item&) { ++ends_[key + 1]; });
    std::partial_sum(ends_.begin(), ends_.end(), ends_.begin());
    items_.resize(ends_.back());
    for_each([&](uint32_t key, const Item& item) { items_[ends_[key]++] = item; });
  }

  std::span<const Item> operator[](size_t key) const {
    return {items_.data() + (key == 0 ? 0 : ends_[key - 1]), items_.data() + ends_[key]};
  }

 private:
  std::vector<size_t> ends_;
  std::vector<Item> items_;
};

}  // namespace

void Invert(std::span<CompiledGrammar> docs, Dictionary& dictionary, InvertedIndex& index) {
  constexpr size_t kAtOnce = 256;
  std::vector<Mentions> mentions(docs.size());
  for (size_t doc = 0; doc < docs.size(); ++doc) {
    if (doc % kAtOnce == 0) {
      ParallelFor(std::min(kAtOnce, docs.size() - doc),
                  [&](size_t i) { mentions[doc + i] = MentionsOf(docs[doc + i]); });
    }
    docs[doc].keys.MoveInto(dictionary);
    mentions[doc].more_keys.MoveInto(dictionary);
  }
  const std::vector<uint32_t> places = dictionary.Sort();
  const ByKey<Mention> mentions_of(places.size(), [&](const auto& add) {
    for (uint32_t doc = 0; doc < docs.size(); ++doc) {
      const KeyList& own = docs[doc].keys;
      for (auto [key, mention] : mentions[doc].by_key) {
        mention.doc = doc;
        add(places[key < own.size() ? own.number(key)
                                    : mentions[doc].more_keys.number(key - own.size())],
            mention);
      }
    }
  });
  mentions.clear();
  const ByKey<InvertedIndex::Entry> entries_of(places.size(), [&](const auto& add) {
    for (uint32_t doc = 0; doc < docs.size(); ++doc) {
      for (uint32_t key = 0; key < docs[doc].keys.size(); ++key)
        add(places[docs[doc].keys.number(key)], {doc, docs[doc].numbers[key]});
    }
  });
  for (CompiledGrammar& doc : docs) {
    doc.keys = {};
    doc.numbers = std::vector<uint32_t>();
  }
  for (size_t key = 0; key < places.size(); ++key)
    index.Add(dictionary.texts()[key], entries_of[key], mentions_of[key]);
}

}  // namespace wfsearch
