#include "common/steps/decisions.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>

namespace wfsearch::steps {
namespace {

// For one operation, which also bounds how deep it recurses, and for all of them.
constexpr size_t kMostWork = 1'000;
constexpr size_t kMostInAll = 200'000;

}  // namespace

Decisions::Id Decisions::Make(int64_t test, Id yes, Id no) {
  if (yes == no) return yes;
  const auto [place, added] = known_.try_emplace(std::tuple(test, yes, no), nodes_.size());
  if (added) nodes_.push_back({test, yes, no});
  return place->second;
}

Decisions::Id Decisions::Choose(Id condition, Id yes, Id no) {
  limit_ = std::min(work_ + kMostWork, kMostInAll);
  return Split(condition, yes, no);
}

Decisions::Id Decisions::Split(Id condition, Id yes, Id no) {
  if (yes == condition) yes = kTrue;
  if (no == condition) no = kFalse;
  if (condition == kTrue || yes == no) return yes;
  if (condition == kFalse) return no;
  if (yes == kTrue && no == kFalse) return condition;
  const std::tuple key(condition, yes, no);
  if (const auto found = chosen_.find(key); found != chosen_.end()) return found->second;
  if (work_ >= limit_) return kTooLarge;
  ++work_;
  const int64_t test = std::max({nodes_[condition].test, nodes_[yes].test, nodes_[no].test});
  const auto arm = [&](Id Node::* way) {
    const auto follow = [&](Id id) { return nodes_[id].test == test ? nodes_[id].*way : id; };
    return Split(follow(condition), follow(yes), follow(no));
  };
  const Id if_so = arm(&Node::yes);
  const Id if_not = if_so == kTooLarge ? kTooLarge : arm(&Node::no);
  return if_not == kTooLarge ? kTooLarge : chosen_[key] = Make(test, if_so, if_not);
}

Decisions::Id Decisions::ForSome(Id condition, const std::vector<bool>& marked) {
  limit_ = std::min(work_ + kMostWork, kMostInAll);
  absl::flat_hash_map<Id, Id> done;
  return Forget(condition, marked, done);
}

Decisions::Id Decisions::Forget(Id condition, const std::vector<bool>& marked,
                                absl::flat_hash_map<Id, Id>& done) {
  if (condition <= kTrue) return condition;
  if (const auto found = done.find(condition); found != done.end()) return found->second;
  if (work_ >= limit_) return kTooLarge;
  ++work_;
  const Node node = nodes_[condition];
  const Id yes = Forget(node.yes, marked, done);
  const Id no = yes == kTooLarge ? kTooLarge : Forget(node.no, marked, done);
  if (no == kTooLarge) return kTooLarge;
  const Id result = marked[node.test] ? Split(yes, kTrue, no) : Make(node.test, yes, no);
  return done[condition] = result;
}

std::vector<uint32_t> Decisions::TestsOf(Id condition) const {
  std::vector<uint32_t> tests;
  absl::flat_hash_set<Id> seen;
  for (std::vector<Id> open = {condition}; !open.empty();) {
    const Id id = open.back();
    open.pop_back();
    if (id <= kTrue || !seen.insert(id).second) continue;
    tests.push_back(static_cast<uint32_t>(nodes_[id].test));
    open.insert(open.end(), {nodes_[id].yes, nodes_[id].no});
  }
  std::ranges::sort(tests);
  tests.erase(std::ranges::unique(tests).begin(), tests.end());
  return tests;
}

}  // namespace wfsearch::steps
