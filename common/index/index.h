// The index of one namespace: its segments, oldest first, where a newer one hides the docs it
// replaces or deletes. A change rewrites all that reuse it, so a live doc reuses only live docs,
// in its own segment or older ones.

#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "common/base/graph.h"
#include "common/index/segment.h"

namespace wfsearch {

using Segments = std::vector<std::shared_ptr<const Segment>>;

struct DocRef {
  uint32_t segment = 0;
  uint32_t doc = 0;

  uint64_t bits() const { return uint64_t{segment} << 32 | doc; }
  friend auto operator<=>(DocRef, DocRef) = default;
};

class Index {
 public:
  Index() = default;
  // Shares with `previous` the work done for the segments that both start with, so adding a small
  // segment to a large index is cheap.
  static StatusOr<std::shared_ptr<const Index>> Make(Segments segments, const Index& previous);

  const Segments& segments() const { return segments_; }
  const Segment& segment(DocRef ref) const { return *segments_[ref.segment]; }
  size_t workflows() const { return workflows_; }
  size_t modules() const { return modules_; }

  bool IsLive(DocRef ref) const {
    return hidden_[ref.segment].empty() || !hidden_[ref.segment][ref.doc];
  }
  std::optional<DocRef> Find(std::string_view id) const { return FindBefore(id, segments_.size()); }
  // As if the segments from `end` on were not there.
  std::optional<DocRef> FindBefore(std::string_view id, size_t end) const;
  size_t HiddenIn(size_t segment) const { return hidden_counts_[segment]; }
  std::string_view id(DocRef ref) const { return segment(ref).ids()[ref.doc]; }
  // A segment's docs are in the order of their ids.
  bool IdIsBefore(DocRef a, DocRef b) const {
    return a.segment == b.segment ? a.doc < b.doc : id(a) < id(b);
  }

  // The grammar in a slot of `ref`.
  DocRef Reused(DocRef ref, uint32_t slot) const {
    return Resolve(ref.segment, segment(ref).reuses(ref.doc)[slot]);
  }
  // Those of its reuses that are not modules.
  std::span<const uint32_t> ReusedWorkflows(DocRef ref) const {
    return links_[ref.segment]->workflows[ref.doc];
  }
  // `target` is one of the reuses of a doc in that segment.
  DocRef Resolve(uint32_t segment, uint32_t target) const {
    if (target & Segment::kImported) return links_[segment]->imports[target & ~Segment::kImported];
    return {segment, target};
  }
  // The live docs that have a slot for `ref`.
  std::vector<DocRef> Users(DocRef ref) const;
  // Whether `wanted` holds for one of those. Stops at the first.
  template <typename Wanted>
  bool AnyUser(DocRef ref, const Wanted& wanted) const {
    for (const uint32_t user : links_[ref.segment]->users[ref.doc]) {
      if (IsLive({ref.segment, user}) && wanted(DocRef{ref.segment, user})) return true;
    }
    for (uint32_t position = ref.segment + 1; position < segments_.size(); ++position) {
      const auto& users = links_[position]->importers;
      for (auto at = std::ranges::lower_bound(users, std::pair(ref, 0U));
           at != users.end() && at->first == ref; ++at) {
        if (IsLive({position, at->second}) && wanted(DocRef{position, at->second})) return true;
      }
    }
    return false;
  }

  // The workflows of its family, itself and hidden ones included. `ref` is a workflow.
  template <typename Visit>
  void ForEachVersion(DocRef ref, const Visit& visit) const {
    for (uint32_t position = 0; position < segments_.size(); ++position) {
      if (position == ref.segment && !links_[position]->has_kin[ref.doc]) {
        visit(ref);
        continue;
      }
      const uint64_t family = segment(ref).family(ref.doc);
      const auto& all = links_[position]->families;
      for (auto at = std::ranges::lower_bound(all, std::pair(family, 0U));
           at != all.end() && at->first == family; ++at)
        visit(DocRef{position, at->second});
    }
  }

  template <typename Visit>
  void ForEachLive(const Visit& visit) const {
    for (uint32_t segment = 0; segment < segments_.size(); ++segment) {
      for (uint32_t doc = 0; doc < segments_[segment]->size(); ++doc) {
        if (IsLive({segment, doc})) visit(DocRef{segment, doc});
      }
    }
  }

 private:
  // How a segment relates to those before it.
  struct Links {
    std::vector<DocRef> imports;
    std::vector<DocRef> hides;
    Graph users;      // Within the segment.
    Graph workflows;  // By doc: those of its reuses that are not modules.
    std::vector<std::pair<DocRef, uint32_t>> importers;   // (import, doc that reuses it), sorted.
    std::vector<std::pair<uint64_t, uint32_t>> families;  // (family, workflow), sorted.
    std::vector<bool> has_kin;  // By doc: the segment has another of its family.
    size_t modules = 0;
  };

  Status Link(uint32_t position);

  Segments segments_;
  std::vector<std::shared_ptr<const Links>> links_;
  std::vector<std::vector<bool>> hidden_;
  std::vector<size_t> hidden_counts_;
  size_t workflows_ = 0;
  size_t modules_ = 0;
};

}  // namespace wfsearch
