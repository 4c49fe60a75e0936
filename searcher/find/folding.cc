#include "searcher/find/folding.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>

namespace wfsearch {
namespace {

using enum About::Role;

// A query is about a part if the part's name has this much of it, by rarity.
constexpr double kNamedShare = 0.5;

}  // namespace

// A test that runs a pipeline does not make it a part.
bool Folding::Counts(DocRef user) const {
  const Segment& segment = index_.segment(user);
  return budget_.Spend(10) && segment.role(user.doc) != kFixture &&
         (segment.is_module(user.doc) || visibility_.Allows(user));
}

bool Folding::IsEntry(DocRef ref) const {
  const About::Role role = index_.segment(ref).role(ref.doc);
  if (role != kUndeclared) return role == kEntry;
  const auto is_workflow = [&](DocRef user) {
    return Counts(user) && !index_.segment(user).is_module(user.doc);
  };
  return !index_.AnyUser(ref, is_workflow) && Above(ref).empty();
}

// The workflows that run it, also through modules.
Folding::Refs Folding::Above(DocRef part) const {
  Refs above;
  absl::flat_hash_set<uint64_t> seen;  // Only once there are many.
  const auto is_new = [&](DocRef user) {
    if (above.size() < kUsualUsers) return std::ranges::find(above, user) == above.end();
    for (size_t i = seen.size(); i < above.size(); ++i) seen.insert(above[i].bits());
    return !seen.contains(user.bits());
  };
  for (size_t next = 0; next <= above.size(); ++next) {
    index_.AnyUser(next == 0 ? part : above[next - 1], [&](DocRef user) {
      if (Counts(user) && is_new(user)) above.push_back(user);
      return false;
    });
  }
  const auto modules = std::ranges::remove_if(
      above, [&](DocRef ref) { return index_.segment(ref).is_module(ref.doc); });
  above.erase(modules.begin(), modules.end());
  return above;
}

std::optional<About::Role> Folding::RoleAsHit(const Found& found) const {
  const About::Role declared = index_.segment(found.ref).role(found.ref.doc);
  if (!candidates_.MeetsDemands(found.ref)) return std::nullopt;
  if (declared == kEntry) return kEntry;
  const auto stands_for_it = [&](DocRef user) {
    return candidates_.Find(user) != nullptr && Counts(user) && candidates_.MeetsDemands(user);
  };
  const bool may_be_named = found.named != 0 && words_.ShareOf(found.named) >= kNamedShare;
  if (!may_be_named && index_.AnyUser(found.ref, stands_for_it)) return std::nullopt;
  const Refs above = Above(found.ref);
  if (above.empty() && declared == kUndeclared) return kEntry;
  if (words_.words().empty() && declared != kFixture) return std::nullopt;
  // It goes with a workflow that the query leaves out, unless another hit runs it.
  if (std::ranges::any_of(above, [&](DocRef user) { return candidates_.IsExcluded(user); }) &&
      std::ranges::none_of(above, [&](DocRef user) {
        return stands_for_it(user) && (IsEntry(user) || Above(user).empty());
      }))
    return std::nullopt;
  // A name that the pipeline has too is the pipeline's.
  if (std::ranges::any_of(above, [&](DocRef user) {
        return stands_for_it(user) &&
               (!may_be_named ||
                (Covers(candidates_.Find(user)->named, found.named) && IsEntry(user)));
      }))
    return std::nullopt;
  return declared == kFixture ? kFixture : kPart;
}

FewRefs Folding::NamedParts(const Found& whole, size_t most) {
  const Mask sought = whole.held & ~whole.named & candidates_.named();
  if (sought == 0) return {};
  // Which parts have the words is unpredictable, so they are gathered without branches.
  std::vector<const Found*>& parts = *parts_;
  size_t count = 0;
  ++walks_;
  for (size_t next = 0; next <= count && budget_.Spend(2); ++next) {
    const DocRef ref = next == 0 ? whole.ref : parts[next - 1]->ref;
    const std::span<const uint32_t> targets = index_.ReusedWorkflows(ref);
    if (parts.size() < count + targets.size()) parts.resize(2 * (count + targets.size()));
    budget_.Spend(2 * targets.size());
    for (const uint32_t target : targets) {
      const Found& part = candidates_.OrBlank(index_.Resolve(ref.segment, target));
      parts[count] = &part;
      count += static_cast<size_t>((part.held & sought) != 0) &
               static_cast<size_t>(std::exchange(part.walk, walks_) != walks_);
    }
  }
  absl::InlinedVector<std::pair<int64_t, DocRef>, 4> best;  // With their points, in order.
  const auto is_before = [&](const auto& left, const auto& right) {
    return left.first != right.first ? left.first > right.first
                                     : index_.IdIsBefore(left.second, right.second);
  };
  for (const Found* part : std::span(parts).first(count)) {
    if ((part->named & sought) == 0) continue;
    const std::pair one(candidates_.PointsOf(*part), part->ref);
    if (best.size() == most && !is_before(one, best.back())) continue;
    best.insert(std::ranges::upper_bound(best, one, is_before), one);
    if (best.size() > most) best.pop_back();
  }
  FewRefs refs;
  for (const auto& [points, ref] : best) refs.push_back(ref);
  return refs;
}

FewRefs Folding::EntriesAbove(DocRef part, size_t most) const {
  FewRefs entries;
  std::ranges::copy_if(Above(part), std::back_inserter(entries),
                       [&](DocRef ref) { return IsEntry(ref) && !candidates_.IsExcluded(ref); });
  std::ranges::sort(entries, [&](DocRef a, DocRef b) { return index_.IdIsBefore(a, b); });
  entries.resize(std::min(most, entries.size()));
  return entries;
}

}  // namespace wfsearch
