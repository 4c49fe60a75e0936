#include "indexer/build/segment_writer.h"

#include <absl/container/flat_hash_map.h>
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "common/base/bytes.h"
#include "common/base/parallel.h"
#include "indexer/build/mentions.h"

namespace wfsearch {
namespace {

using Strings = StringTable<uint64_t>::Builder;

// Gives strings numbers as they come, and sorts them at the end.
class Dictionary {
 public:
  uint32_t Add(std::string_view text) {
    const auto [place, added] = numbers_.try_emplace(text, texts_.size());
    if (added) texts_.push_back(text);
    return place->second;
  }

  // Rewrites `numbers` to index the sorted table.
  Strings Finish(std::vector<uint32_t>& numbers) const {
    std::vector<uint32_t> order(texts_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](uint32_t number) { return texts_[number]; });
    Strings table;
    std::vector<uint32_t> rank(order.size());
    for (const uint32_t number : order) rank[number] = table.Add(texts_[number]);
    for (uint32_t& number : numbers) number = rank[number];
    return table;
  }

  const std::vector<std::string_view>& texts() const { return texts_; }

 private:
  absl::flat_hash_map<std::string_view, uint32_t> numbers_;
  std::vector<std::string_view> texts_;
};

struct InvertedIndex {
  Strings names;
  std::vector<uint32_t> slots;
  std::vector<Segment::Key> keys;
  std::vector<PostingList::Bucket> buckets;
  std::vector<uint32_t> docs;
  std::vector<Posting> postings;
  std::vector<PostingList::Ranked> by_best;
  std::vector<PostingList::Ranked> by_probability;
  std::vector<uint32_t> doc_keys;
  std::vector<Mention> mentions;
};

// `new_keys` are the numbers of those keys that are not among their docs' own, in order.
void AddMentions(const std::vector<CompiledGrammar>& docs,
                 const std::vector<std::vector<KeyMention>>& mentions,
                 std::span<const uint32_t> new_keys, InvertedIndex& index) {
  const auto for_each = [&](const auto& visit) {
    const uint32_t* own_keys = index.doc_keys.data();
    auto next = new_keys.begin();
    for (uint32_t doc = 0; doc < docs.size(); own_keys += docs[doc++].keys.size()) {
      for (const KeyMention& one : mentions[doc])
        visit(one.index == KeyMention::kNew ? *next++ : own_keys[one.index], doc, one.mention);
    }
  };
  std::vector<uint32_t> next(index.keys.size());
  for_each([&](uint32_t key, uint32_t, Mention) { ++next[key + 1]; });
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (size_t key = 0; key < next.size(); ++key) index.keys[key].first_mention = next[key];
  index.mentions.resize(next.back());
  for_each([&](uint32_t key, uint32_t doc, Mention mention) {
    mention.doc = doc;
    index.mentions[next[key]++] = mention;
  });
}

void AddBuckets(size_t doc_count, InvertedIndex& index) {
  const size_t bucket_count = doc_count / 32 + 1;
  for (size_t key = 0; key + 1 < index.keys.size(); ++key) {
    const uint32_t first = index.keys[key].first_posting;
    const uint32_t count = index.keys[key + 1].first_posting - first;
    // Buckets replace a binary search where they are no larger than the postings themselves.
    if (count < 16 || count * size_t{4} < bucket_count) continue;
    index.keys[key].first_bucket = static_cast<uint32_t>(index.buckets.size());
    index.buckets.resize(index.buckets.size() + bucket_count);
    const auto buckets = std::span(index.buckets).last(bucket_count);
    for (const uint32_t doc : std::span(index.docs).subspan(first, count))
      buckets[doc / 32].bits |= uint32_t{1} << (doc % 32);
    for (size_t i = 1; i < bucket_count; ++i)
      buckets[i].before = buckets[i - 1].before + std::popcount(buckets[i - 1].bits);
  }
}

InvertedIndex Invert(const std::vector<CompiledGrammar>& docs) {
  InvertedIndex index;
  Dictionary dictionary;
  for (const CompiledGrammar& doc : docs) {
    for (const KeyScore& score : doc.keys) index.doc_keys.push_back(dictionary.Add(score.key));
  }
  std::vector<std::vector<KeyMention>> mentions(docs.size());
  ParallelFor(docs.size(), [&](size_t doc) { mentions[doc] = MentionsOf(docs[doc]); });
  const size_t total = index.doc_keys.size();
  for (const std::vector<KeyMention>& of_doc : mentions) {
    for (const KeyMention& one : of_doc) {
      if (one.index == KeyMention::kNew) index.doc_keys.push_back(dictionary.Add(one.key));
    }
  }
  index.names = dictionary.Finish(index.doc_keys);
  const std::vector<uint32_t> new_keys(index.doc_keys.begin() + static_cast<ptrdiff_t>(total),
                                       index.doc_keys.end());
  index.doc_keys.resize(total);
  const auto key_count = static_cast<uint32_t>(index.names.ends.size());

  index.slots.assign(std::bit_ceil(size_t{key_count} * 2 + 1), key_count);
  for (size_t key = 0, start = 0; key < key_count; start = index.names.ends[key++]) {
    uint64_t at =
        Hash(std::string_view(index.names.bytes).substr(start, index.names.ends[key] - start));
    while (index.slots[at & (index.slots.size() - 1)] != key_count) ++at;
    index.slots[at & (index.slots.size() - 1)] = static_cast<uint32_t>(key);
  }

  std::vector<uint32_t> next(key_count + 1);
  for (const uint32_t key : index.doc_keys) ++next[key + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (const uint32_t first : next) index.keys.push_back({first, Segment::Key::kNoBuckets, 0});
  AddMentions(docs, std::exchange(mentions, {}), new_keys, index);
  index.docs.resize(total);
  index.postings.resize(total);
  auto key = index.doc_keys.begin();
  for (uint32_t doc = 0; doc < docs.size(); ++doc) {
    for (const KeyScore& score : docs[doc].keys) {
      uint32_t& most = index.keys[*key].most_relevance;
      most = std::max<uint32_t>(most, score.posting.relevance);
      index.docs[next[*key]] = doc;
      index.postings[next[*key++]++] = score.posting;
    }
  }

  index.by_best.resize(total);
  index.by_probability.resize(total);
  ParallelFor(key_count, [&](size_t i) {
    const uint32_t first = index.keys[i].first_posting;
    const auto list = std::span(index.docs).subspan(first, index.keys[i + 1].first_posting - first);
    if (list.empty()) return;
    RankPostings(list, &index.postings[first], false, &index.by_best[first]);
    RankPostings(list, &index.postings[first], true, &index.by_probability[first]);
  });
  AddBuckets(docs.size(), index);
  return index;
}

// A section is given in pieces, so that the docs' blocks are not copied together first.
using Sections = std::array<std::vector<std::string_view>, Segment::kParts>;

StatusOr<std::string> WriteSections(const Sections& sections, const Path& directory) {
  std::array<size_t, Segment::kParts> sizes{};
  for (size_t part = 0; part < sizes.size(); ++part) {
    for (const std::string_view piece : sections[part]) sizes[part] += piece.size();
  }
  const std::vector<uint64_t> offsets = SectionOffsets<uint64_t>(sizes);
  Segment::Header header{.format = Segment::kFormat};
  Segment::kMagic.copy(header.magic, sizeof header.magic);
  static constexpr std::array<char, 8> kPadding{};
  std::vector<std::string_view> pieces = {BytesOfOne(header), BytesOf(offsets)};
  for (size_t part = 0; part < sizes.size(); ++part) {
    pieces.insert(pieces.end(), sections[part].begin(), sections[part].end());
    pieces.emplace_back(kPadding.data(), Aligned(sizes[part]) - sizes[part]);
  }

  const std::unique_ptr<XXH3_state_t, XXH_errorcode (*)(XXH3_state_t*)> state(XXH3_createState(),
                                                                              XXH3_freeState);
  XXH3_64bits_reset(state.get());
  for (const std::string_view piece : pieces)
    XXH3_64bits_update(state.get(), piece.data(), piece.size());
  const uint64_t checksum = XXH3_64bits_digest(state.get());
  pieces.push_back(BytesOfOne(checksum));

  constexpr size_t kBufferBytes = size_t{1} << 18;
  std::string name = Segment::NameFor(checksum);
  NewFile file(directory / name);
  std::string buffer;
  for (const std::string_view piece : pieces) {
    if (buffer.size() + piece.size() > kBufferBytes) {
      file.Append(buffer);
      buffer.clear();
    }
    if (piece.size() > kBufferBytes) {
      file.Append(piece);
    } else {
      buffer += piece;
    }
  }
  file.Append(buffer);
  RETURN_IF_ERROR(file.Commit());
  return name;
}

}  // namespace

StatusOr<std::string> WriteSegment(SegmentContents contents, const Path& directory) {
  std::vector<CompiledGrammar>& docs = contents.docs;
  std::ranges::sort(docs, {}, &CompiledGrammar::id);
  std::ranges::sort(contents.deleted);

  Sections sections;
  Strings ids;
  Strings titles;
  Dictionary imported;
  Dictionary labelled;
  std::vector<Segment::Doc> entries;
  std::vector<uint8_t> is_module;
  std::vector<uint32_t> reuses;
  std::vector<uint32_t> doc_labels;
  Segment::Doc entry{};
  for (const CompiledGrammar& doc : docs) {
    entry.level = Outline(doc.outline.data()).summary().level;
    entry.role = Outline(doc.outline.data()).summary().role;
    entry.has_link = !Outline(doc.outline.data()).link().empty();
    entry.family = FamilyOf(doc);
    entry.label_count = static_cast<uint32_t>(doc.labels.size());
    entries.push_back(entry);
    ids.Add(doc.id);
    titles.Add(Outline(doc.outline.data()).title());
    is_module.push_back(doc.is_module ? 1 : 0);
    for (const std::string& id : doc.reuses) {
      const auto place = std::ranges::lower_bound(docs, id, {}, &CompiledGrammar::id);
      const bool local = place != docs.end() && place->id == id;
      reuses.push_back(local ? static_cast<uint32_t>(place - docs.begin())
                             : Segment::kImported | imported.Add(id));
    }
    for (const std::string& label : doc.labels) doc_labels.push_back(labelled.Add(label));
    for (const std::string& facet : doc.facets) doc_labels.push_back(labelled.Add(facet));
    sections[Segment::kSkeletons].push_back(doc.skeleton);
    sections[Segment::kOutlines].push_back(doc.outline);
    entry = {entry.skeleton + doc.skeleton.size(), entry.outline + doc.outline.size(),
             static_cast<uint32_t>(reuses.size()), static_cast<uint32_t>(doc_labels.size()),
             entry.first_key + static_cast<uint32_t>(doc.keys.size())};
  }
  entries.push_back(entry);
  Strings imports;
  Strings deleted;
  for (const std::string_view id : imported.texts()) imports.Add(id);
  for (const std::string& id : contents.deleted) deleted.Add(id);
  const Strings labels = labelled.Finish(doc_labels);
  const InvertedIndex index = Invert(docs);

  const auto set_strings = [&](Segment::Part ends, const Strings& strings) {
    sections[ends] = {BytesOf(strings.ends)};
    sections[ends + 1] = {strings.bytes};
  };
  set_strings(Segment::kIdEnds, ids);
  set_strings(Segment::kTitleEnds, titles);
  set_strings(Segment::kImportEnds, imports);
  set_strings(Segment::kDeletedEnds, deleted);
  set_strings(Segment::kLabelEnds, labels);
  set_strings(Segment::kKeyEnds, index.names);
  sections[Segment::kDocs] = {BytesOf(entries)};
  sections[Segment::kIsModule] = {BytesOf(is_module)};
  sections[Segment::kReuses] = {BytesOf(reuses)};
  sections[Segment::kDocLabels] = {BytesOf(doc_labels)};
  sections[Segment::kKeySlots] = {BytesOf(index.slots)};
  sections[Segment::kKeys] = {BytesOf(index.keys)};
  sections[Segment::kBuckets] = {BytesOf(index.buckets)};
  sections[Segment::kPostingDocs] = {BytesOf(index.docs)};
  sections[Segment::kPostings] = {BytesOf(index.postings)};
  sections[Segment::kByBest] = {BytesOf(index.by_best)};
  sections[Segment::kByProbability] = {BytesOf(index.by_probability)};
  sections[Segment::kMentions] = {BytesOf(index.mentions)};
  sections[Segment::kDocKeys] = {BytesOf(index.doc_keys)};
  return WriteSections(sections, directory);
}

}  // namespace wfsearch
