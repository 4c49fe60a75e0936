// A libFuzzer target for query text, through search, match, find and completion.

#include <cstdlib>

#include "common/text/unicode.h"
#include "searcher/find/find.h"
#include "tests/fuzz/small_index.h"

namespace wfsearch {
namespace {

constexpr int64_t kSteps = 1'000'000;

void Require(bool holds) {
  if (!holds) std::abort();
}

// A query is answered, or refused with a reason that protobuf can carry.
bool Answered(const Status& status) {
  Require(status.ok() || absl::IsInvalidArgument(status) || absl::IsResourceExhausted(status));
  Require(IsUtf8(Message(status)));
  return status.ok();
}

void TrySearch(const Index& index, std::string_view text, Ranking ranking) {
  const Query query{ParseQuery(text)};
  Budget for_match(kSteps);
  Budget for_search(kSteps);
  const StatusOr<MatchResult> all = Match(index, query, for_match);
  const StatusOr<SearchResult> top =
      Search(index, query, {.k = 3, .ranking = ranking, .trees = 1, .near_misses = 2}, for_search);
  if (!Answered(all.status()) || !Answered(top.status())) return;
  Require(top->total == all->matches.size());
  Require(top->hits.size() == std::min<size_t>(all->matches.size(), 3));
  for (const Hit& hit : top->hits) Require(std::ranges::count(all->matches, hit.rank.ref) == 1);
  for (const QueryTerm& term : top->terms) Require(IsUtf8(term.text));
  for (const NearMiss& miss : top->near_misses) Require(IsUtf8(miss.reason));
}

void TryFind(const Index& index, std::string_view text) {
  Budget budget(kSteps);
  const StatusOr<FindResult> found = Find(index, text, {.k = 3}, budget);
  if (!Answered(found.status())) return;
  for (const std::string& word : found->words) Require(IsUtf8(word));
  for (const auto& [typed, used] : found->corrections) Require(IsUtf8(typed) && IsUtf8(used));
  for (const FindHit& hit : found->hits)
    Require(IsUtf8(hit.snippet.shown) && IsUtf8(hit.plan.text) && IsUtf8(hit.plan.conflict));
}

void TryComplete(const Index& index, std::string_view text) {
  Budget budget(kSteps);
  const Visibility everything(index, {}, Scope::kAll);
  for (const Suggestion& word : Complete(index, everything, ParsePrefix(text), 3, budget))
    Require(IsUtf8(word.text));
}

}  // namespace
}  // namespace wfsearch

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace wfsearch;
  static TestIndex test;
  static const Index& index = (FillForFuzzing(test), test.index());
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  // Protobuf refuses the rest.
  if (!IsUtf8(text)) return -1;
  TrySearch(index, text, size % 2 == 0 ? Ranking::kBest : Ranking::kProbability);
  TryFind(index, text);
  TryComplete(index, text);
  return 0;
}
