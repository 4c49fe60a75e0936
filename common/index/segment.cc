#include "common/index/segment.h"

#include <algorithm>
#include <tuple>

#include "common/base/bytes.h"

namespace wfsearch {

void RankPostings(std::span<const uint32_t> docs, const Posting* postings, bool by_probability,
                  PostingList::Ranked* ranked) {
  struct Row {
    Cost cost;
    uint64_t tie;
  };
  std::vector<Row> rows(docs.size());
  for (uint32_t i = 0; i < docs.size(); ++i) {
    rows[i] = {by_probability ? postings[i].least_probability_cost() : postings[i].cost,
               static_cast<uint64_t>(UINT16_MAX - postings[i].relevance) << 32 | i};
  }
  std::ranges::sort(rows, [](const Row& a, const Row& b) {
    return std::tie(a.cost, a.tie) < std::tie(b.cost, b.tie);
  });
  for (const Row& row : rows) {
    const auto index = static_cast<uint32_t>(row.tie);
    *ranked++ = {docs[index], index};
  }
}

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
  if (!bytes.starts_with(kMagic) || Hash(content) != checksum)
    return damaged("its checksum is wrong");
  if (const uint32_t format = reinterpret_cast<const Header*>(bytes.data())->format;
      format != kFormat) {
    return Error(Code::kFailedPrecondition,
                 "{} has segment format {}, and this version of wfsearch reads format {}",
                 path.string(), format, kFormat);
  }
  if (path.filename() != NameFor(checksum)) return damaged("it holds another segment");
  file->Release();
  return std::make_shared<const Segment>(std::move(file), NameFor(checksum));
}

Segment::Segment(std::unique_ptr<MappedFile> file, std::string name)
    : file_(std::move(file)),
      name_(std::move(name)),
      block_(file_->bytes().data() + sizeof(Header)),
      ids_(block_, kIdEnds),
      keys_(block_, kKeyEnds),
      docs_(Get<Doc>(kDocs).data()),
      is_module_(Get<uint8_t>(kIsModule).data()),
      skeletons_(Get<char>(kSkeletons).data()),
      outlines_(Get<char>(kOutlines).data()) {}

std::string Segment::NameFor(uint64_t checksum) { return Hex(checksum) + ".segment"; }

bool Segment::IsName(std::string_view name) {
  return name.find_first_not_of("0123456789abcdef") == 16 && name.substr(16) == ".segment";
}

uint32_t Segment::FindKey(std::string_view key) const {
  // An open-addressed table whose size is a power of two; a free slot holds keys_.size().
  const auto slots = Get<uint32_t>(kKeySlots);
  for (uint64_t at = Hash(key);; ++at) {
    const uint32_t index = slots[at & (slots.size() - 1)];
    if (index == keys_.size() || keys_[index] == key) return index;
  }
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
  const Key* entry = &Get<Key>(kKeys)[key];
  const uint32_t first = entry->first_posting;
  return {Get<uint32_t>(kPostingDocs).subspan(first, entry[1].first_posting - first),
          Get<Posting>(kPostings).data() + first,
          Get<PostingList::Ranked>(kByBest).data() + first,
          Get<PostingList::Ranked>(kByProbability).data() + first,
          entry->first_bucket == Key::kNoBuckets
              ? nullptr
              : &Get<PostingList::Bucket>(kBuckets)[entry->first_bucket],
          entry->most_relevance};
}

}  // namespace wfsearch
