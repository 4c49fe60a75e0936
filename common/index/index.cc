#include "common/index/index.h"

#include <algorithm>

namespace wfsearch {

StatusOr<std::shared_ptr<const Index>> Index::Make(Segments segments, const Index& previous) {
  auto index = std::make_shared<Index>();
  const auto shared = std::ranges::mismatch(segments, previous.segments_).in1 - segments.begin();
  index->segments_ = std::move(segments);
  index->links_.assign(previous.links_.begin(), previous.links_.begin() + shared);
  index->hidden_.resize(index->segments_.size());
  index->hidden_counts_.resize(index->segments_.size());
  for (uint32_t position = 0; position < index->segments_.size(); ++position) {
    if (position >= shared) {
      RETURN_IF_ERROR(index->Link(position));
    }
    const Links& links = *index->links_[position];
    index->modules_ += links.modules;
    index->workflows_ += index->segments_[position]->size() - links.modules;
    for (const DocRef ref : links.hides) {
      index->hidden_[ref.segment].resize(index->segment(ref).size());
      index->hidden_[ref.segment][ref.doc] = true;
      ++index->hidden_counts_[ref.segment];
      --(index->segment(ref).is_module(ref.doc) ? index->modules_ : index->workflows_);
    }
  }
  return index;
}

Status Index::Link(uint32_t position) {
  const Segment& segment = *segments_[position];
  const auto links = std::make_shared<Links>();
  links_.push_back(links);
  for (uint32_t i = 0; i < segment.imports().size(); ++i) {
    const std::optional<DocRef> found = FindBefore(segment.imports()[i], position);
    if (!found)
      return Error(Code::kDataLoss, "segment {} reuses a grammar that the index lacks",
                   segment.name());
    links->imports.push_back(*found);
  }
  for (const StringTable<uint64_t>& ids : {segment.ids(), segment.deleted()}) {
    for (uint32_t i = 0; i < ids.size(); ++i) {
      if (const std::optional<DocRef> old = FindBefore(ids[i], position))
        links->hides.push_back(*old);
    }
  }
  std::vector<Graph::Edge> users;
  std::vector<Graph::Edge> workflows;
  for (uint32_t doc = 0; doc < segment.size(); ++doc) {
    if (!segment.is_module(doc)) links->families.emplace_back(segment.family(doc), doc);
    for (const uint32_t target : segment.reuses(doc)) {
      const DocRef reused = Resolve(position, target);
      if (reused.segment == position) users.emplace_back(reused.doc, doc);
      if (reused.segment != position) links->importers.emplace_back(reused, doc);
      if (!this->segment(reused).is_module(reused.doc)) workflows.emplace_back(doc, target);
    }
  }
  links->modules = segment.size() - links->families.size();
  links->users = Graph(segment.size(), users);
  links->workflows = Graph(segment.size(), workflows);
  std::ranges::sort(links->importers);
  std::ranges::sort(links->families);
  links->has_kin.resize(segment.size());
  for (size_t i = 1; i < links->families.size(); ++i) {
    const auto [family, doc] = links->families[i];
    const auto [last_family, last_doc] = links->families[i - 1];
    if (family == last_family) links->has_kin[doc] = links->has_kin[last_doc] = true;
  }
  return OkStatus();
}

std::optional<DocRef> Index::FindBefore(std::string_view id, size_t end) const {
  for (auto position = static_cast<uint32_t>(end); position-- > 0;) {
    const Segment& segment = *segments_[position];
    if (const uint32_t doc = segment.ids().Find(id); doc < segment.size())
      return DocRef{position, doc};
    if (segment.deleted().Find(id) < segment.deleted().size()) break;
  }
  return std::nullopt;
}

std::vector<DocRef> Index::Users(DocRef ref) const {
  std::vector<DocRef> users;
  AnyUser(ref, [&](DocRef user) {
    users.push_back(user);
    return false;
  });
  return users;
}

}  // namespace wfsearch
