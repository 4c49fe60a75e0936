#include "common/index/segment.h"

#include <absl/container/inlined_vector.h>

#include <algorithm>
#include <bit>

#include "common/base/bytes.h"

namespace wfsearch {
namespace {

// In pieces, so that a large file is never resident as a whole.
uint64_t ChecksumOf(const MappedFile& file, std::string_view content) {
  constexpr size_t kPiece = 8 << 20;
  Hasher hasher;
  for (size_t at = 0; at < content.size(); at += kPiece, file.Release())
    hasher.Add(content.substr(at, kPiece));
  return hasher.Value();
}

}  // namespace

StatusOr<std::shared_ptr<const Segment>> Segment::Open(const Path& path) {
  ASSIGN_OR_RETURN(std::unique_ptr<MappedFile> file, MappedFile::Open(path));
  const std::string_view bytes = file->bytes();
  const auto damaged = [&](std::string_view why) {
    return Error(Code::kDataLoss, "segment {} is damaged: {}", path.string(), why);
  };
  uint64_t checksum = 0;
  if (bytes.size() < sizeof(Header) + sizeof checksum) return damaged("it is cut short");
  const std::string_view content = bytes.substr(0, bytes.size() - sizeof checksum);
  std::memcpy(&checksum, bytes.data() + content.size(), sizeof checksum);
  if (!bytes.starts_with(kMagic) || ChecksumOf(*file, content) != checksum)
    return damaged("its checksum is wrong");
  if (const uint32_t format = reinterpret_cast<const Header*>(bytes.data())->format;
      format != kFormat) {
    return Error(Code::kFailedPrecondition,
                 "{} has segment format {}, and this version of wfsearch reads format {}",
                 path.string(), format, kFormat);
  }
  if (path.filename() != NameFor(checksum)) return damaged("it holds another segment");
  return std::make_shared<const Segment>(std::move(file), NameFor(checksum));
}

Segment::Segment(std::unique_ptr<MappedFile> file, std::string name)
    : file_(std::move(file)),
      name_(std::move(name)),
      block_(file_->bytes().data() + sizeof(Header)),
      ids_(block_, kIdEnds),
      keys_(block_, kKeyEnds),
      slots_(Get<uint32_t>(kKeySlots).data()),
      docs_(Get<Doc>(kDocs).data()),
      traits_(Get<Traits>(kTraits).data()),
      skeletons_(Get<char>(kSkeletons).data()),
      outlines_(Get<char>(kOutlines).data()) {}

std::string Segment::NameFor(uint64_t checksum) { return Hex(checksum) + ".segment"; }

bool Segment::IsName(std::string_view name) {
  return name.find_first_not_of("0123456789abcdef") == 16 && name.substr(16) == ".segment";
}

Segment::Probe::Probe(std::string_view key, size_t keys, const uint32_t* slots)
    : first(slots[static_cast<uint8_t>(key[0])]), end(slots[static_cast<uint8_t>(key[0]) + 1]) {
  const uint64_t hash = Hash(key);
  at = first + ((hash >> 32) * (end - first) >> 32);
  mark = static_cast<uint32_t>(hash << std::bit_width(keys));
}

void Segment::PrefetchKeys(std::span<const std::string_view> keys) const {
  absl::InlinedVector<Probe, 16> probes;
  for (const std::string_view key : keys) {
    if (HasKeysOfKind(key[0]))
      __builtin_prefetch(&slots_[probes.emplace_back(key, keys_.size(), slots_).at]);
  }
  absl::InlinedVector<uint32_t, 16> numbers;
  for (Probe& probe : probes) {
    while (slots_[probe.at] != 0 && probe.NumberIn(slots_) >= keys_.size()) probe.Advance();
    if (slots_[probe.at] != 0) numbers.push_back(probe.NumberIn(slots_));
  }
  for (const uint32_t number : numbers) {
    __builtin_prefetch(keys_[number].data());
    __builtin_prefetch(mentions(number).data());
    __builtin_prefetch(&Get<List>(kLists)[Get<Key>(kKeys)[number].list]);
  }
}

uint32_t Segment::ProbeFor(std::string_view key) const {
  for (Probe probe(key, keys_.size(), slots_); slots_[probe.at] != 0; probe.Advance()) {
    const uint32_t number = probe.NumberIn(slots_);
    if (number < keys_.size() && keys_[number] == key) return number;
  }
  return keys_.size();
}

std::vector<uint32_t> Segment::KeysOf(uint32_t doc) const {
  const std::span<const char> bytes = Slice<char>(kDocKeys, doc, &Doc::first_key_byte);
  std::vector<uint32_t> keys;
  for (ByteReader in({bytes.data(), bytes.size()}); !in.done();)
    keys.push_back((keys.empty() ? 0 : keys.back()) + in.Number32());
  return keys;
}

std::string_view Segment::ValueOf(uint32_t doc, std::string_view key) const {
  const StringTable<uint64_t> all = labels();
  for (const uint32_t index : labels_and_facets_of(doc)) {
    if (const std::string_view label = all[index]; label.starts_with(key) && label[key.size()] == 0)
      return label.substr(key.size() + 1);
  }
  return {};
}

PostingList Segment::postings(uint32_t key) const {
  const List& list = Get<List>(kLists)[Get<Key>(kKeys)[key].list];
  const uint32_t* first = Get<uint32_t>(kEntries).data() + list.first_entry;
  return {{first, list.size},
          first + list.size,
          Get<Posting>(kPostings).data(),
          first + 2 * size_t{list.size},
          list.first_bucket == List::kNoBuckets
              ? nullptr
              : &Get<PostingList::Bucket>(kBuckets)[list.first_bucket],
          list.most_relevance};
}

}  // namespace wfsearch
