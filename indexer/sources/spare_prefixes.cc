#include "indexer/sources/spare_prefixes.h"

#include <algorithm>
#include <set>

#include "indexer/sources/file_kinds.h"

namespace wfsearch {
namespace {

// The sources of the grammars whose ids are made from this prefix and path.
std::set<std::string_view> HoldersOf(const std::string& stem, const Index& index) {
  std::set<std::string_view> holders;
  const std::string named = stem + "#";
  if (const std::optional<DocRef> ref = index.Find(stem))
    holders.insert(index.segment(*ref).outline(ref->doc).source());
  for (uint32_t position = 0; position < index.segments().size(); ++position) {
    const Segment& segment = *index.segments()[position];
    for (uint32_t doc = segment.ids().LowerBound(named);
         doc < segment.size() && segment.ids()[doc].starts_with(named); ++doc) {
      if (index.IsLive({position, doc})) holders.insert(segment.outline(doc).source());
    }
  }
  return holders;
}

StatusOr<bool> IsFree(const std::string& prefix, const ImportRequest& request,
                      const std::optional<StoredSource>& old, Catalog& catalog,
                      const Index& index) {
  const bool is_present = old && old->prefix == prefix;
  // A new prefix moves the stored files too.
  std::vector<StoredFile> stored;
  if (old && !is_present) {
    ASSIGN_OR_RETURN(stored, catalog.ListFiles(request.space, request.source, "", INT64_MAX));
  }
  for (const auto* files : {&request.files, &std::as_const(stored)}) {
    for (const StoredFile& file : *files) {
      if (IsProse(file.path)) continue;
      std::set<std::string_view> holders = HoldersOf(prefix + file.path, index);
      if (holders.empty() || holders.contains(request.source)) continue;
      // What was put directly over a stored file gives way when that is read again.
      if (is_present && holders == std::set<std::string_view>{""}) {
        ASSIGN_OR_RETURN(const std::optional<StoredFile> known,
                         catalog.FindFile(request.space, request.source, file.path, false));
        if (known) continue;
      }
      return false;
    }
  }
  return true;
}

}  // namespace

StatusOr<std::optional<std::string>> SettlePrefix(ImportRequest& request,
                                                  const std::optional<StoredSource>& old,
                                                  Catalog& catalog, const Index& index) {
  const StoredSource before = old.value_or(StoredSource());
  Origin& origin = request.origin.emplace(request.origin.value_or(before.origin));
  const bool is_given = request.prefix.has_value();
  if (!is_given) origin.mute_prefix = before.origin.mute_prefix;
  const bool has_spare = std::ranges::count(request.spare_prefixes, before.prefix) > 0;
  const std::string wanted = has_spare ? before.prefix : request.prefix.value_or(before.prefix);
  request.prefix = wanted;
  const bool is_bare_version = !old && !is_given && !origin.version.empty();
  ASSIGN_OR_RETURN(const bool is_free, IsFree(wanted, request, old, catalog, index));
  if (is_free && !is_bare_version) return std::nullopt;
  for (const std::string& spare : request.spare_prefixes) {
    ASSIGN_OR_RETURN(const bool will_do, IsFree(spare, request, old, catalog, index));
    if (!will_do) continue;
    if (!is_given) origin.mute_prefix = true;
    return request.prefix = spare;
  }
  return std::nullopt;
}

}  // namespace wfsearch
