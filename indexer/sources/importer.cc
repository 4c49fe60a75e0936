#include "indexer/sources/importer.h"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <deque>
#include <map>

#include "common/base/limits.h"
#include "common/grammar/link.h"
#include "common/grammar/validate.h"
#include "common/text/unicode.h"
#include "indexer/sources/entries.h"
#include "indexer/sources/file_kinds.h"
#include "indexer/sources/kept_parts.h"
#include "indexer/sources/relabelling.h"
#include "indexer/sources/spare_prefixes.h"

namespace wfsearch {
namespace {

Status CheckOrigin(const Origin& origin) {
  RETURN_IF_ERROR(CheckLink(origin.link));
  for (const std::string* name : {&origin.pipeline, &origin.version, &origin.entry, &origin.title,
                                  &origin.registry, &origin.revision}) {
    if (name->empty()) continue;
    RETURN_IF_ERROR(CheckName("name in the origin", *name, limits::kIdBytes / 2));
  }
  if (origin.Encode().size() > 2 * limits::kProseBytes)
    return Invalid("the origin is larger than the limit of {} bytes", 2 * limits::kProseBytes);
  return OkStatus();
}

// Less what only the client reads.
Origin BearingOf(Origin origin) {
  origin.registry = origin.revision = origin.place = "";
  return origin;
}

class Importer {
 public:
  Importer(ImportRequest& request, const std::optional<StoredSource>& old, Catalog& catalog,
           const Index& index, const LoadGrammar& load)
      : request_(request),
        catalog_(catalog),
        index_(index),
        load_(load),
        entries_(request, catalog) {
    SettleSource(old);
  }

  StatusOr<ImportPlan> Run() {
    RETURN_IF_ERROR(entries_.Collect(reread_on_request_ || outdated_));
    for (bool again = true; again;) {
      ASSIGN_OR_RETURN(causes_, entries_.Read(source_));
      ASSIGN_OR_RETURN(again, WantMissingParts());
      if (causes_.empty() && !again) {
        RETURN_IF_ERROR(PlanGrammars());
      }
      if (causes_.empty()) continue;
      RETURN_IF_ERROR(entries_.Refuse(causes_));
      again = true;
    }
    RETURN_IF_ERROR(PlanFiles());
    return std::move(plan_);
  }

 private:
  // What one round of planning does to a file.
  struct Effect {
    bool changed = false;
    std::string warning;
  };

  void SettleSource(const std::optional<StoredSource>& old) {
    source_ = old.value_or(StoredSource{request_.source});
    source_.prefix = request_.prefix.value_or(source_.prefix);
    source_.labels = request_.labels.value_or(source_.labels);
    source_.readers = kReadersVersion;
    source_.failed_readers = 0;
    const std::string place = request_.place.value_or(source_.origin.place);
    source_.origin = request_.origin.value_or(source_.origin);
    source_.origin.place = place;
    settings_changed_ = old && (old->prefix != source_.prefix || old->labels != source_.labels ||
                                BearingOf(old->origin) != BearingOf(source_.origin));
    // Files that come later must get these, even if none is accepted now.
    must_store_ = old ? old->origin != source_.origin
                      : !source_.prefix.empty() || !source_.labels.empty() ||
                            BearingOf(source_.origin) != Origin() ||
                            !source_.origin.registry.empty();
    reread_on_request_ = settings_changed_ || request_.reread;
    outdated_ = old && old->readers != kReadersVersion;
    has_readings_ = !old || old->readers > 0;
  }

  bool IsAnothersId(const std::string& id) const {
    const std::optional<DocRef> ref = index_.Find(id);
    const std::string_view owner = ref ? index_.segment(*ref).outline(ref->doc).source() : "";
    return !owner.empty() && owner != source_.name;
  }

  // A part may have been deleted or taken over while nothing reused it. Its file must then be read
  // too. So must the users of a kept part, to learn whether they still need it.
  StatusOr<bool> WantMissingParts() {
    std::set<std::string> paths;
    for (const auto& [path, entry] : entries_.all()) {
      if (!entry.reading || !IsLinked(path)) continue;
      for (const StoredGrammar& grammar : entry.reading->grammars) {
        for (const std::string& id : grammar.reuses) {
          if (index_.Find(id) && !IsAnothersId(id)) continue;
          const std::string name = id.substr(source_.prefix.size());
          paths.insert({name, name.substr(0, name.rfind('#'))});
        }
      }
      for (const std::string& id : entry.owned) {
        const std::optional<DocRef> kept =
            IsKeptId(id, source_.name) ? index_.Find(id) : std::nullopt;
        for (const DocRef user : kept ? index_.Users(*kept) : std::vector<DocRef>())
          paths.emplace(index_.segment(user).outline(user.doc).file());
      }
    }
    bool more = false;
    for (const std::string& path : paths) {
      ASSIGN_OR_RETURN(const bool is_new, entries_.MakeStale(path));
      more |= is_new;
    }
    return more;
  }

  // The grammars that were deleted or taken over since their files were last read. A file that is
  // read again unasked leaves those as they are, but for deleted ones that are needed again.
  absl::flat_hash_set<const StoredGrammar*> FindLost() {
    absl::flat_hash_set<const StoredGrammar*> lost;
    absl::flat_hash_map<std::string_view, const StoredGrammar*> deleted;
    std::vector<const StoredGrammar*> open;
    for (const auto& [path, entry] : entries_.all()) {
      if (!entry.reading) continue;
      const std::vector<StoredGrammar>& grammars = entry.reading->grammars;
      const bool asked = reread_on_request_ || entry.Accepted();
      const bool recorded = has_readings_ && IsLinked(path);
      const absl::flat_hash_set<std::string_view> given(entry.last.ids.begin(),
                                                        entry.last.ids.end());
      // With no record, a missing id may as well be one that earlier readers did not find.
      const bool has_deletions = !asked && std::ranges::any_of(grammars, [&](const auto& grammar) {
        return !index_.Find(grammar.id) && IsStableId(path, source_.prefix, grammar.id);
      });
      for (const StoredGrammar& grammar : grammars) {
        const bool exists = index_.Find(grammar.id).has_value();
        // What was taken over before is not taken back, which would lose the other's.
        const bool yields = asked && !request_.spare_prefixes.empty() && !entry.owned.empty() &&
                            IsAnothersId(grammar.id) && IsLinked(path);
        if (yields) {
          effects_[path].warning = fmt::format(
              "{}:{}: another source has taken the id '{}'; to have both, index this "
              "with --prefix and --source '{}'",
              path, grammar.line, grammar.id, source_.name);
        } else if (asked || entry.Owns(grammar.id) ||
                   !(recorded ? given.contains(grammar.id) : exists || has_deletions)) {
          open.push_back(&grammar);
          continue;
        }
        lost.insert(&grammar);
        if (!exists) deleted[grammar.id] = &grammar;
      }
    }
    for (size_t next = 0; next < open.size() && !deleted.empty(); ++next) {
      for (const std::string& id : open[next]->reuses) {
        const auto part = deleted.find(id);
        if (part != deleted.end() && lost.erase(part->second) > 0) open.push_back(part->second);
      }
    }
    return lost;
  }

  // Whether the file's old grammars give way to what it was read as.
  static bool Replaces(const Entry& entry) { return entry.reading || entry.Goes(); }

  // Whoever gives two sources different prefixes does not mean one to replace the other.
  StatusOr<bool> IsKeptApart(const StoredGrammar& grammar, const StoredGrammar& old) {
    if (request_.take_over_across_prefixes || old.source.empty() || IsLinked(grammar.file) ||
        grammar.id == source_.prefix + grammar.file)
      return false;
    ASSIGN_OR_RETURN(const std::optional<StoredSource> owner,
                     catalog_.FindSource(request_.space, old.source));
    return owner && owner->prefix != source_.prefix;
  }

  StatusOr<bool> MayTakeOver(const StoredGrammar& grammar, const StoredGrammar& old) {
    if (!request_.spare_prefixes.empty() && old.source != source_.name)
      return old.source.empty() && entries_.all().at(grammar.file).stored.has_value();
    if (!request_.take_over_ids) return false;
    ASSIGN_OR_RETURN(const bool is_apart, IsKeptApart(grammar, old));
    return !is_apart;
  }

  // Whether `grammar` differs from what has its id now. Refuses its file if the id is not free.
  StatusOr<bool> NeedsPut(const StoredGrammar& grammar, Effect& effect) {
    const std::optional<DocRef> ref = index_.Find(grammar.id);
    if (!ref) return true;
    ASSIGN_OR_RETURN(const std::optional<StoredGrammar> old,
                     catalog_.FindGrammar(request_.space, grammar.id, false));
    if (!old) return true;
    const std::map<std::string, Entry>& entries = entries_.all();
    const auto holder = old->source == source_.name ? entries.find(old->file) : entries.end();
    if (holder != entries.end() && Replaces(holder->second)) return old->etag != grammar.etag;
    const std::string origin =
        !request_.reuse.Allows(Owner::Of(grammar), Owner::Of(index_, *ref)) ? "another source"
        : old->source.empty() ? "a grammar that was put directly"
                              : fmt::format("{} of source '{}'", old->file, old->source);
    ASSIGN_OR_RETURN(const bool may_take, MayTakeOver(grammar, *old));
    if (!may_take) {
      causes_.try_emplace(
          grammar.file,
          Error(Code::kAlreadyExists, "{}:{}: the id '{}' belongs to {}{}", grammar.file,
                grammar.line, grammar.id, origin,
                grammar.id.starts_with(source_.prefix + grammar.file)
                    ? ""
                    : "; a prefix does not change a %grammar id, so rename one or use another "
                      "namespace"));
    } else if (old->etag != grammar.etag && effect.warning.empty()) {
      effect.warning = fmt::format("{}:{}: the id '{}' is taken over from {}", grammar.file,
                                   grammar.line, grammar.id, origin);
    }
    return true;
  }

  // What stands for the grammars that reuse a part which another source has taken, and for those
  // parts.
  StatusOr<absl::flat_hash_map<const StoredGrammar*, StoredGrammar*>> KeepOwnParts(
      const absl::flat_hash_set<const StoredGrammar*>& lost) {
    absl::flat_hash_map<const StoredGrammar*, StoredGrammar*> rewritten;
    std::map<std::string, const StoredGrammar*> parts;
    std::set<std::string> taken;
    for (const StoredGrammar* grammar : lost) {
      if (IsAnothersId(grammar->id)) parts[*taken.insert(grammar->id).first] = grammar;
    }
    std::vector<const StoredGrammar*> open;
    for (const auto& [path, entry] : entries_.all()) {
      if (taken.empty() || !entry.reading || !IsLinked(path)) continue;
      for (const StoredGrammar& grammar : entry.reading->grammars) {
        if (!lost.contains(&grammar) &&
            std::ranges::any_of(grammar.reuses,
                                [&](const std::string& id) { return taken.contains(id); }))
          open.push_back(&grammar);
      }
    }
    for (size_t next = 0; next < open.size(); ++next) {  // NOLINT: it grows.
      if (rewritten.contains(open[next])) continue;
      ASSIGN_OR_RETURN(rewritten_.emplace_back(), WithKeptParts(*open[next], taken));
      rewritten[open[next]] = &rewritten_.back();
      for (const std::string& id : open[next]->reuses) {
        if (taken.contains(id)) open.push_back(parts.at(id));
      }
    }
    return rewritten;
  }

  using FileOfId = absl::flat_hash_map<std::string, const std::string*>;

  StatusOr<std::vector<StoredGrammar*>> FindPuts(FileOfId& file_of) {
    for (const auto& [path, entry] : entries_.all()) {
      if (!entry.Accepted() || Replaces(entry)) continue;
      for (const std::string& id : entry.owned) file_of[id] = &path;
    }
    const absl::flat_hash_set<const StoredGrammar*> lost = FindLost();
    ASSIGN_OR_RETURN(const auto rewritten, KeepOwnParts(lost));
    std::vector<StoredGrammar*> puts;
    for (auto& [path, entry] : entries_.all()) {
      if (!entry.reading) continue;
      Effect& effect = effects_[path];
      for (StoredGrammar& read : entry.reading->grammars) {
        const auto other_form = rewritten.find(&read);
        if (lost.contains(&read) && other_form == rewritten.end()) continue;
        StoredGrammar& grammar = other_form == rewritten.end() ? read : *other_form->second;
        if (const auto [other, added] = file_of.try_emplace(grammar.id, &path); !added) {
          causes_.try_emplace(path, Error(Code::kAlreadyExists,
                                          "{}:{}: duplicate id: '{}' is already defined in {}",
                                          path, grammar.line, grammar.id, *other->second));
          break;
        }
        ASSIGN_OR_RETURN(const bool differs, NeedsPut(grammar, effect));
        if (differs) puts.push_back(&grammar);
        effect.changed |= differs;
      }
    }
    return puts;
  }

  Status PlanGrammars() {
    Change& change = plan_.change = {request_.space};
    effects_.clear();
    FileOfId file_of;
    ASSIGN_OR_RETURN(const std::vector<StoredGrammar*> puts, FindPuts(file_of));
    if (!causes_.empty()) return OkStatus();
    for (const auto& [path, entry] : entries_.all()) {
      for (const std::string& id : entry.owned) {
        if (!Replaces(entry) || !file_of.try_emplace(id, &path).second) continue;
        change.deletes.push_back(id);
        effects_[path].changed = true;
      }
    }

    // Lent, not copied: another round may need them back.
    for (StoredGrammar* grammar : puts) change.puts.push_back(std::move(*grammar));
    std::set<std::string> taken;
    for (const StoredGrammar& grammar : change.puts) {
      if (IsAnothersId(grammar.id)) taken.insert(grammar.id);
    }
    ASSIGN_OR_RETURN(std::vector<StoredGrammar> kept,
                     KeepPartsOfOthers(index_, source_.name, taken, load_));
    std::ranges::move(kept, std::back_inserter(change.puts));
    // A source may have come in many writes, but is brought up to date in one.
    ASSIGN_OR_RETURN(Update update,
                     PlanUpdate(index_, change.puts, change.deletes, load_,
                                outdated_ ? Growth::kUnlimited : Growth::kLimited, request_.reuse));
    plan_.contents = std::move(update.contents);
    for (size_t i = 0; i < puts.size(); ++i) {
      *puts[i] =
          update.faults.empty() ? StoredGrammar{change.puts[i].id} : std::move(change.puts[i]);
    }
    for (const Fault& fault : update.faults) {
      const auto file = file_of.find(fault.id);
      if (file == file_of.end()) return fault.status;
      const std::string& path = *file->second;
      const bool placed = Message(fault.status).starts_with(path);
      causes_.try_emplace(
          path, placed ? fault.status
                       : Error(fault.status.code(), "{}: {}", path, Message(fault.status)));
    }
    return OkStatus();
  }

  // What the catalog is to know of a file's reading.
  StoredReading RecordOf(const std::string& path, Entry& entry) {
    if (entry.Version() == nullptr) return {};
    if (!entry.reading && !entry.frozen) return entry.last;
    StoredReading record{.needs = entries_.NeedsOf(path), .failed = entry.frozen};
    if (entry.reading) {
      for (StoredGrammar& grammar : entry.reading->grammars)
        record.ids.push_back(std::move(grammar.id));
      record.warnings = std::move(entry.reading->warnings);
    } else {
      record.ids = has_readings_ ? entry.last.ids : entry.owned;
    }
    return record;
  }

  void Report(const std::string& path, const Entry& entry, const StoredReading& record) {
    using enum FileResult::Outcome;
    const Effect& effect = effects_[path];
    FileResult result{.path = Printable(path), .error = entry.refusal};
    if (!entry.refusal.ok()) {
      result.outcome = kRefused;
    } else if (entry.deleting) {
      result.outcome = entry.stored ? kDeleted : kSkipped;
    } else if (entry.offered != nullptr || effect.changed) {
      if (!record.ids.empty()) result.outcome = effect.changed ? kIndexed : kUnchanged;
      result.ids = record.ids;
      result.warnings = record.warnings;
      if (!effect.warning.empty()) result.warnings.push_back(effect.warning);
    } else {
      return;
    }
    plan_.results.push_back(std::move(result));
  }

  Status PlanFiles() {
    Change& change = plan_.change;
    ASSIGN_OR_RETURN(const std::vector<std::string> unsent,
                     catalog_.UnsentFiles(request_.space, source_.name));
    for (auto& [path, entry] : entries_.all()) {
      // Labels can hide workflows, so they reach all of a source or none of it.
      if (settings_changed_ && entry.frozen) return entry.refusal;
      StoredReading record = RecordOf(path, entry);
      Report(path, entry, record);
      if (IsLinked(path) && record != entry.last) change.readings[path] = std::move(record);

      const StoredFile* version = entry.Version();
      if (version == nullptr && entry.stored) change.deleted_files.push_back(path);
      if (version != nullptr && (!entry.stored || entry.stored->hash != version->hash))
        change.files.push_back(version);
      // Nothing beside a .bag file bears on it.
      const bool was_unsent = std::ranges::binary_search(unsent, path);
      const bool is_unsent =
          version != nullptr && IsLinked(path) &&
          (entry.offered != nullptr ? request_.from_earlier_version : was_unsent);
      if (is_unsent != was_unsent) change.unsent[path] = is_unsent;
    }
    if (!change.empty() || !change.files.empty() || !change.deleted_files.empty() ||
        !change.readings.empty() || !change.unsent.empty() || settings_changed_ || outdated_ ||
        must_store_)
      change.source = source_;
    return OkStatus();
  }

  ImportRequest& request_;
  Catalog& catalog_;
  const Index& index_;
  const LoadGrammar& load_;
  Entries entries_;
  StoredSource source_;
  bool settings_changed_ = false;
  bool must_store_ = false;
  bool reread_on_request_ = false;
  bool outdated_ = false;
  bool has_readings_ = false;  // The first format of the catalog kept none.
  // Of the round in hand, by path.
  std::map<std::string, Status> causes_;
  std::map<std::string, Effect> effects_;
  std::deque<StoredGrammar> rewritten_;
  ImportPlan plan_;
};

Status CheckRequest(const ImportRequest& request) {
  constexpr size_t kMostSpares = 8;
  RETURN_IF_ERROR(CheckName("source name", request.source, limits::kIdBytes / 2));
  if (request.prefix && !request.prefix->empty()) {
    RETURN_IF_ERROR(CheckName("prefix", *request.prefix, limits::kIdBytes / 2));
  }
  if (request.spare_prefixes.size() > kMostSpares)
    return Invalid("more spare prefixes than the limit of {}", kMostSpares);
  for (const std::string& spare : request.spare_prefixes)
    RETURN_IF_ERROR(CheckName("prefix", spare, limits::kIdBytes / 2));
  if (request.place && !request.place->empty()) {
    RETURN_IF_ERROR(CheckName("place", *request.place, 8 * limits::kIdBytes));
  }
  RETURN_IF_ERROR(CheckLabels(request.labels.value_or(Labels())));
  return CheckOrigin(request.origin.value_or(Origin()));
}

}  // namespace

StatusOr<ImportPlan> PlanImport(ImportRequest& request, Catalog& catalog, const Index& index,
                                const LoadGrammar& load) {
  RETURN_IF_ERROR(CheckRequest(request));
  ASSIGN_OR_RETURN(const std::optional<StoredSource> old,
                   catalog.FindSource(request.space, request.source));
  if (!request.etag.empty() && (!old || request.etag != std::to_string(old->generation)))
    return Error(Code::kAborted, "source '{}' has changed since its etag was read", request.source);
  Relabelling relabelling(request, old, catalog);
  RETURN_IF_ERROR(relabelling.Start());
  std::optional<std::string> new_prefix;
  if (!request.spare_prefixes.empty()) {
    ASSIGN_OR_RETURN(new_prefix, SettlePrefix(request, old, catalog, index));
  }
  while (true) {
    ASSIGN_OR_RETURN(ImportPlan plan, Importer(request, old, catalog, index, load).Run());
    ASSIGN_OR_RETURN(const bool again, relabelling.Review(plan.results));
    plan.new_prefix = new_prefix;
    if (!again) return plan;
  }
}

}  // namespace wfsearch
