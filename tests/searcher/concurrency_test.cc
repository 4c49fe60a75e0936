// Searches while snapshots are swapped and merged. `./run sanitize` runs this under TSan too.

#include "common/base/bytes.h"
#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

TEST(Concurrency, EverySearchSeesOneWholeGeneration) {
  const auto version = [](int n) {
    return Texts{
        {"a.bag",
         fmt::format("%grammar part\nS -> S 'x' | 'y' 'v{0}'\n%grammar user\nS -> @part 'v{0}'",
                     n)}};
  };
  TestIndex test(version(1));
  test.indexer().StartUpkeep();
  std::atomic<int> searches = 0;
  std::vector<std::jthread> readers;
  for (const Ranking ranking : {Ranking::kBest, Ranking::kProbability, Ranking::kBest}) {
    readers.emplace_back([&, ranking](const std::stop_token& stop) {
      for (; !stop.stop_requested(); ++searches) {
        const SnapshotHolder::Pointer snapshot = test.indexer().snapshots().Get();
        Budget budget;
        const Query query{ParseQuery(fmt::format("x y v{}", snapshot->generation))};
        EXPECT_EQ(
            Must(Search(snapshot->In("default"), query, {.ranking = ranking, .trees = 2}, budget))
                .hits.size(),
            2);
      }
    });
  }
  for (int n = 2; n <= 60 || searches < 300; ++n) test.Import(version(n));
  while (test.index().segments().size() > 4) std::this_thread::yield();
}

TEST(Formats, ANewerSegmentIsRefusedByName) {
  TestIndex test(Texts{{"a.bag", "S -> 'x'"}});
  std::string bytes(test.index().segments()[0]->bytes());
  bytes.resize(bytes.size() - sizeof(uint64_t));
  bytes[offsetof(Segment::Header, format)] = 99;
  const uint64_t checksum = Hash(bytes);
  const Path path = test.folder() / Segment::NameFor(checksum);
  Must(WriteFile(path, bytes.append(BytesOfOne(checksum))));
  EXPECT_THAT(Message(Segment::Open(path).status()), testing::HasSubstr("has segment format 99"));
}

}  // namespace
}  // namespace wfsearch
