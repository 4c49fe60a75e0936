#include "indexer/sources/importer.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <map>

#include "common/base/bytes.h"
#include "common/base/limits.h"
#include "common/grammar/codec.h"
#include "common/grammar/validate.h"
#include "common/text/unicode.h"
#include "indexer/sources/readers.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch {
namespace {

Status CheckFile(const StoredFile& file) {
  RETURN_IF_ERROR(CheckName("path", file.path, limits::kIdBytes));
  if (ResolvePath("", file.path) != file.path)
    return Invalid("{}: a path must be relative, without . or .. or //", file.path);
  if (file.content.size() > limits::kFileBytes) {
    return Invalid("{}: larger than the file size limit of {} MiB", file.path,
                   limits::kFileBytes / limits::kMiB);
  }
  return OkStatus();
}

// One path that the import touches.
struct Entry {
  const StoredFile* offered = nullptr;
  bool deleting = false;
  std::optional<StoredFile> stored;  // Its content is loaded only when it must be read again.
  bool loaded = false;
  std::vector<StoredGrammar> old_grammars;

  Status refusal;
  bool just_refused = false;  // Its reading is still in use, and is dropped in the next round.
  bool frozen = false;  // Even its stored version fails now, so its grammars stay as they are.
  std::optional<Reading> reading;
  std::vector<std::string> warnings;
  bool changed = false;

  bool Accepted() const { return refusal.ok() && (offered != nullptr || deleting); }
};

class Importer {
 public:
  Importer(ImportRequest& request, Catalog& catalog, const Index& index, const LoadGrammar& load)
      : request_(request), catalog_(catalog), index_(index), load_(load) {}

  StatusOr<ImportPlan> Run() {
    RETURN_IF_ERROR(FindSource());
    RETURN_IF_ERROR(CollectEntries());
    do {
      refused_more_ = false;
      RETURN_IF_ERROR(Read());
      if (!refused_more_) {
        RETURN_IF_ERROR(PlanGrammars());
      }
    } while (refused_more_);
    RETURN_IF_ERROR(PlanFiles());
    return std::move(plan_);
  }

 private:
  Status FindSource() {
    ASSIGN_OR_RETURN(const std::optional<StoredSource> old,
                     catalog_.FindSource(request_.space, request_.source));
    if (!request_.etag.empty() && (!old || request_.etag != std::to_string(old->generation))) {
      return Error(Code::kAborted, "source '{}' has changed since its etag was read",
                   request_.source);
    }
    source_ = old.value_or(StoredSource{request_.source});
    source_.prefix = request_.prefix.value_or(source_.prefix);
    source_.labels = request_.labels.value_or(source_.labels);
    settings_changed_ = old && (old->prefix != source_.prefix || old->labels != source_.labels);
    reread_all_ = settings_changed_ || request_.reread;
    return OkStatus();
  }

  Status CollectEntries() {
    for (StoredFile& file : request_.files) {
      Entry& entry = entries_[file.path];
      if (entry.offered != nullptr)
        return Invalid("the file {} is sent twice", Printable(file.path));
      file.hash = Hash(file.content) ^ Hash(EncodeLabels(file.labels)) * 3;
      entry.offered = &file;
      entry.refusal = CheckFile(file);
    }
    for (const std::string& path : request_.deleted_files) {
      if (entries_[path].offered != nullptr)
        return Invalid("the file {} is both sent and deleted", Printable(path));
      entries_[path].deleting = true;
    }
    // Any linked file may refer to any other, so they are all read again. Only the grammars that
    // come out different are written.
    const bool links =
        std::ranges::any_of(entries_, [](const auto& entry) { return IsLinked(entry.first); });
    if (links || reread_all_ || request_.delete_other_files) {
      ASSIGN_OR_RETURN(const std::vector<StoredFile> stored,
                       catalog_.ListFiles(request_.space, source_.name, "", INT64_MAX));
      for (const StoredFile& file : stored) {
        if (request_.delete_other_files) {
          entries_[file.path].deleting = entries_[file.path].offered == nullptr;
        } else if (reread_all_ || IsLinked(file.path)) {
          entries_[file.path];
        }
      }
    }
    for (auto& [path, entry] : entries_) {
      ASSIGN_OR_RETURN(entry.stored, catalog_.FindFile(request_.space, source_.name, path, false));
      if (entry.stored) {
        ASSIGN_OR_RETURN(entry.old_grammars,
                         catalog_.GrammarsOfFile(request_.space, source_.name, path));
      }
    }
    return OkStatus();
  }

  void Refuse(const std::string& path, const Status& cause) {
    Entry& entry = entries_.at(path);
    if (std::exchange(entry.just_refused, true)) return;
    if (!entry.Accepted()) entry.frozen = true;
    entry.refusal.Update(cause);

    relink_ |= IsLinked(path);
    refused_more_ = true;
  }

  // The version of the file that counts in this round, if it needs reading.
  StatusOr<const StoredFile*> VersionToRead(const std::string& path, Entry& entry) {
    if (entry.frozen || (entry.reading && !(relink_ && IsLinked(path)))) return nullptr;
    if (entry.Accepted()) return entry.offered;
    if (!entry.stored || !(reread_all_ || IsLinked(path))) return nullptr;
    if (!std::exchange(entry.loaded, true)) {
      ASSIGN_OR_RETURN(entry.stored, catalog_.FindFile(request_.space, source_.name, path, true));
    }
    return entry.stored ? &*entry.stored : nullptr;
  }

  Status Read() {
    std::vector<const StoredFile*> files;
    for (auto& [path, entry] : entries_) {
      if (std::exchange(entry.just_refused, false)) entry.reading.reset();
      ASSIGN_OR_RETURN(const StoredFile* file, VersionToRead(path, entry));
      if (file != nullptr) files.push_back(file);
    }
    relink_ = false;
    for (auto& [path, reading] : ReadFiles(files, source_)) {
      if (reading.status.ok()) {
        entries_.at(path).reading = std::move(reading);
      } else {
        Refuse(path, reading.status);
      }
    }
    return OkStatus();
  }

  // Whether the file's old grammars give way to what it was read as.
  static bool Replaces(const Entry& entry) {
    return entry.reading || (entry.deleting && entry.Accepted());
  }

  // Whether `grammar` differs from what has its id now. Refuses its file if the id is not free.
  StatusOr<bool> NeedsPut(const StoredGrammar& grammar, Entry& entry) {
    if (!index_.Find(grammar.id)) return true;
    ASSIGN_OR_RETURN(const std::optional<StoredGrammar> old,
                     catalog_.FindGrammar(request_.space, grammar.id, false));
    if (!old) return true;
    const bool same_source = old->source == source_.name;
    const auto holder = same_source ? entries_.find(old->file) : entries_.end();
    if (holder != entries_.end() && Replaces(holder->second)) return old->etag != grammar.etag;
    const std::string origin = old->source.empty()
                                   ? "a grammar that was put directly"
                                   : fmt::format("{} of source '{}'", old->file, old->source);
    if (!request_.take_over_ids) {
      Refuse(grammar.file, Error(Code::kAlreadyExists, "{}:{}: the id '{}' belongs to {}",
                                 grammar.file, grammar.line, grammar.id, origin));
    } else if (old->etag != grammar.etag && entry.warnings.empty()) {
      entry.warnings.push_back(
          fmt::format("{}:{}: the id '{}' is taken over from {}; a prefix keeps two sources apart",
                      grammar.file, grammar.line, grammar.id, origin));
    }
    return true;
  }

  Status PlanGrammars() {
    Change& change = plan_.change = {request_.space};
    absl::flat_hash_map<std::string, const std::string*> file_of;
    std::vector<StoredGrammar*> puts;
    for (auto& [path, entry] : entries_) {
      entry.changed = false;
      entry.warnings.clear();
      for (size_t i = 0; entry.reading && i < entry.reading->grammars.size(); ++i) {
        StoredGrammar& grammar = entry.reading->grammars[i];
        if (const auto [other, added] = file_of.try_emplace(grammar.id, &path); !added) {
          Refuse(path,
                 Error(Code::kAlreadyExists, "{}:{}: duplicate id: '{}' is already defined in {}",
                       path, grammar.line, grammar.id, *other->second));
          break;
        }
        ASSIGN_OR_RETURN(const bool differs, NeedsPut(grammar, entry));
        if (differs) puts.push_back(&grammar);
        entry.changed |= differs;
      }
    }
    if (refused_more_) return OkStatus();
    for (auto& [path, entry] : entries_) {
      for (const StoredGrammar& old : entry.old_grammars) {
        if (!Replaces(entry) || !file_of.try_emplace(old.id, &path).second) continue;
        change.deletes.push_back(old.id);
        entry.changed = true;
      }
    }

    // Lent, not copied: another round may need them back.
    for (StoredGrammar* grammar : puts) change.puts.push_back(std::move(*grammar));
    ASSIGN_OR_RETURN(Update update, PlanUpdate(index_, change.puts, change.deletes, load_));
    plan_.contents = std::move(update.contents);
    for (size_t i = 0; i < puts.size(); ++i) {
      *puts[i] =
          update.faults.empty() ? StoredGrammar{change.puts[i].id} : std::move(change.puts[i]);
    }
    std::map<std::string, Status> causes;
    for (const Fault& fault : update.faults) {
      const auto file = file_of.find(fault.id);
      if (file == file_of.end()) return fault.status;
      const std::string& path = *file->second;
      const bool placed = Message(fault.status).starts_with(path);
      causes.try_emplace(
          path, placed ? fault.status
                       : Error(fault.status.code(), "{}: {}", path, Message(fault.status)));
    }
    for (const auto& [path, cause] : causes) Refuse(path, cause);
    return OkStatus();
  }

  Status PlanFiles() {
    using enum FileResult::Outcome;
    Change& change = plan_.change;
    for (auto& [path, entry] : entries_) {
      // Labels can hide workflows, so they reach all of a source or none of it.
      if (settings_changed_ && entry.frozen) return entry.refusal;
      FileResult result{.path = Printable(path),
                        .outcome = entry.changed ? kIndexed : kUnchanged,
                        .error = entry.refusal};
      if (!entry.refusal.ok()) {
        result.outcome = kRefused;
      } else if (entry.deleting) {
        result.outcome = entry.stored ? kDeleted : kSkipped;
        if (entry.stored) change.deleted_files.push_back(path);
      } else if (entry.reading) {
        const bool is_new =
            entry.offered != nullptr &&
            (entry.stored ? entry.stored->hash != entry.offered->hash : entry.reading->needed);
        if (is_new) change.files.push_back(entry.offered);
        if (entry.offered == nullptr && !entry.changed) continue;
        if (entry.reading->grammars.empty()) result.outcome = kSkipped;
        result.warnings = std::move(entry.reading->warnings);
        result.warnings.insert(result.warnings.end(), entry.warnings.begin(), entry.warnings.end());
        for (const StoredGrammar& grammar : entry.reading->grammars)
          result.ids.push_back(grammar.id);
      }
      plan_.results.push_back(std::move(result));
    }
    if (!change.empty() || !change.files.empty() || !change.deleted_files.empty() ||
        settings_changed_)
      change.source = source_;
    return OkStatus();
  }

  ImportRequest& request_;
  Catalog& catalog_;
  const Index& index_;
  const LoadGrammar& load_;
  StoredSource source_;
  bool settings_changed_ = false;
  bool reread_all_ = false;
  bool relink_ = false;
  bool refused_more_ = false;
  std::map<std::string, Entry> entries_;
  ImportPlan plan_;
};

}  // namespace

StatusOr<ImportPlan> PlanImport(ImportRequest& request, Catalog& catalog, const Index& index,
                                const LoadGrammar& load) {
  RETURN_IF_ERROR(CheckName("source name", request.source, limits::kIdBytes / 2));
  if (request.prefix && !request.prefix->empty()) {
    RETURN_IF_ERROR(CheckName("prefix", *request.prefix, limits::kIdBytes / 2));
  }
  RETURN_IF_ERROR(CheckLabels(request.labels.value_or(Labels())));
  return Importer(request, catalog, index, load).Run();
}

}  // namespace wfsearch
