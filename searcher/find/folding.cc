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
    if (above.size() < kFewRefs) return std::ranges::find(above, user) == above.end();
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
  // A name that the pipeline has too is the pipeline's.
  if (std::ranges::any_of(above, [&](DocRef user) {
        return stands_for_it(user) &&
               (!may_be_named ||
                (Covers(candidates_.Find(user)->named, found.named) && IsEntry(user)));
      }))
    return std::nullopt;
  return declared == kFixture ? kFixture : kPart;
}

std::vector<DocRef> Folding::NamedParts(const Found& whole, size_t most) {
  const Mask sought = whole.held & ~whole.named & candidates_.named();
  if (sought == 0) return {};
  absl::InlinedVector<const Found*, 32> parts;
  absl::InlinedVector<DocRef, 32> open = {whole.ref};
  ++walks_;
  walked_.resize(candidates_.all().size());
  while (!open.empty() && budget_.ok()) {
    const DocRef ref = open.back();
    open.pop_back();
    index_.ForEachReusedWorkflow(ref, [&](DocRef reused) {
      budget_.Spend(2);
      const Found* part = candidates_.Find(reused);
      if (part == nullptr || (part->held & sought) == 0 ||
          std::exchange(walked_[part - candidates_.all().data()], walks_) == walks_)
        return;
      open.push_back(reused);
      if ((part->named & sought) != 0) parts.push_back(part);
    });
  }
  std::ranges::sort(parts, [&](const Found* left, const Found* right) {
    return left->points != right->points ? left->points > right->points
                                         : index_.id(left->ref) < index_.id(right->ref);
  });
  std::vector<DocRef> refs;
  refs.reserve(std::min(most, parts.size()));
  for (const Found* part : std::span(parts).first(std::min(most, parts.size())))
    refs.push_back(part->ref);
  return refs;
}

std::vector<DocRef> Folding::EntriesAbove(DocRef part, size_t most) const {
  std::vector<DocRef> entries;
  std::ranges::copy_if(Above(part), std::back_inserter(entries),
                       [&](DocRef ref) { return IsEntry(ref); });
  std::ranges::sort(entries, {}, [&](DocRef ref) { return index_.id(ref); });
  entries.resize(std::min(most, entries.size()));
  return entries;
}

}  // namespace wfsearch
