#include "indexer/build/reuse_check.h"

#include "common/grammar/labels.h"

namespace wfsearch {

Owner Owner::Of(const Index& index, DocRef ref) {
  const Segment& segment = index.segment(ref);
  Owner owner{std::string(segment.outline(ref.doc).source())};
  for (const uint32_t number : segment.labels_of(ref.doc)) {
    const std::string_view label = segment.labels()[number];
    if (label.substr(0, label.find('\0')) != kLanguageLabel)
      owner.audience.append(label).append(1, '\0');
  }
  return owner;
}

ReuseCheck::ReuseCheck(const Index& index, std::span<const StoredGrammar> puts,
                       const ReuseRule& rule)
    : index_(index), rule_(rule) {
  for (const StoredGrammar& put : puts) puts_[put.id] = &put;
}

std::vector<std::string_view> ReuseCheck::StoredReuses(DocRef ref) const {
  std::vector<std::string_view> ids;
  for (const uint32_t target : index_.segment(ref).reuses(ref.doc))
    ids.push_back(index_.id(index_.Resolve(ref.segment, target)));
  return ids;
}

bool ReuseCheck::KeepsOwner(std::string_view id) const {
  const auto put = puts_.find(id);
  const std::optional<DocRef> ref = index_.Find(id);
  return ref && (put == puts_.end() || Owner::Of(*put->second) == Owner::Of(index_, *ref));
}

bool ReuseCheck::IsRewired(const StoredGrammar& put) const {
  const std::optional<DocRef> ref = index_.Find(put.id);
  return !ref || !KeepsOwner(put.id) || !std::ranges::equal(put.reuses, StoredReuses(*ref));
}

bool ReuseCheck::Reached(std::string_view user, std::string_view part) const {
  Ids seen;
  for (std::vector<std::string_view> open = {user}; !open.empty() && !seen.contains(part);) {
    const std::optional<DocRef> ref = index_.Find(open.back());
    open.pop_back();
    if (!ref) continue;
    for (const std::string_view id : StoredReuses(*ref)) {
      if (seen.insert(id).second) open.push_back(id);
    }
  }
  return seen.contains(part);
}

bool ReuseCheck::MayReach(std::string_view user, const Owner& owner, std::string_view part,
                          Ids& seen) {
  Ids& cleared = cleared_[owner];
  bool has_exception = false;
  for (std::vector<std::string_view> open = {part}; !open.empty();) {
    const std::string_view id = open.back();
    open.pop_back();
    if (cleared.contains(id) || !seen.insert(id).second || !Exists(id)) continue;
    const auto put = puts_.find(id);
    const DocRef ref = put == puts_.end() ? index_.Find(id).value_or(DocRef()) : DocRef();
    const Owner its = put == puts_.end() ? Owner::Of(index_, ref) : Owner::Of(*put->second);
    if (!rule_.Allows(owner, its)) {
      if (!KeepsOwner(user) || !KeepsOwner(id) || !Reached(user, id)) return false;
      has_exception = true;
    }
    // To share a grammar is to share all of its content.
    if (rule_.IsShared(its.source)) continue;
    if (put == puts_.end()) {
      std::ranges::copy(StoredReuses(ref), std::back_inserter(open));
    } else {
      open.insert(open.end(), put->second->reuses.begin(), put->second->reuses.end());
    }
  }
  if (!has_exception) cleared.insert(seen.begin(), seen.end());
  return true;
}

const std::string* ReuseCheck::FirstBarred(const StoredGrammar& put) {
  for (const std::string& id : put.reuses) {
    if (Ids seen; !Exists(id) || !MayReach(put.id, Owner::Of(put), id, seen)) return &id;
  }
  return nullptr;
}

std::vector<const StoredGrammar*> ReuseCheck::PutsThatExpose(std::string_view user) {
  std::vector<const StoredGrammar*> causes;
  const Owner owner = Owner::Of(index_, index_.Find(user).value_or(DocRef()));
  Ids seen;
  if (MayReach(user, owner, user, seen)) return causes;
  // The walk may have passed harmless changes too.
  for (const std::string_view id : seen) {
    const auto put = puts_.find(id);
    if (Ids below;
        put != puts_.end() && IsRewired(*put->second) && !MayReach(user, owner, id, below))
      causes.push_back(put->second);
  }
  std::ranges::sort(causes);
  return causes;
}

}  // namespace wfsearch
