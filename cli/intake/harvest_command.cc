// `wfsearch harvest`: keeps a source for each workflow of a registry. A source has the revision of
// its entry once all of that is indexed, which is all it takes to resume.

#include <google/protobuf/struct.pb.h>

#include <algorithm>

#include "cli/commands.h"
#include "cli/intake/sender.h"
#include "cli/intake/trs_files.h"
#include "cli/requests.h"
#include "common/text/unicode.h"
#include "indexer/origin_message.h"

namespace wfsearch::cli {
namespace {

using Stub = v1::Indexer::Stub;

class Harvest {
 public:
  Harvest(const Options& options, const Url& url, Connection& connection)
      : options_(options),
        connection_(connection),
        sender_(options, connection),
        downloader_(url, options.retries, [](const std::string& why) { ShowActivity(why); }),
        registry_(url, options.all_versions, downloader_) {}

  Status Run() {
    ASSIGN_OR_RETURN(
        const v1::ListSourcesResponse all,
        connection_.AllPages(&Stub::ListSources, In<v1::ListSourcesRequest>(options_.space)));
    for (const v1::Source& source : all.sources()) {
      if (source.origin().registry() == registry_.address()) unmet_[source.name()] = source;
    }
    const size_t stored = unmet_.size();
    RETURN_IF_ERROR(TakeListing());
    // A withdrawal shifts the pages, so a listing can skip a live entry. A source goes only if a
    // second listing lacks it too, and the registry denies having it.
    if (stopped_.ok() && !unmet_.empty()) {
      RETURN_IF_ERROR(TakeListing());
    }
    while (stopped_.ok() && !unmet_.empty()) {
      const v1::Source source = unmet_.begin()->second;
      const auto entries = registry_.LookUp(source.origin().pipeline());
      if (entries.ok()) {
        RETURN_IF_ERROR(Take(*entries));
      }
      if (!stopped_.ok() || unmet_.erase(source.name()) == 0) continue;
      if (entries.ok()) {
        doomed_.push_back(source);
      } else {
        broken_.emplace_back(source.name(), Message(entries.status()));
      }
    }
    // An outage looks just like that.
    const bool is_all = doomed_.size() > 1 && doomed_.size() == stored;
    if (is_all)
      stopped_.Update(Invalid("the registry gives none of the {} stored workflows", stored));
    for (const v1::Source& source : doomed_) {
      RETURN_IF_ERROR(is_all ? Relabel(source) : Remove(source.name()));
    }
    return OkStatus();
  }

  Status Report() {
    ASSIGN_OR_RETURN(
        const v1::IndexerStatus status,
        connection_.Call(&Stub::GetIndexerStatus, In<v1::GetIndexerStatusRequest>(options_.space)));
    for (const auto& [entry, why] : incomplete_) PrintProblem("incomplete", entry + ": " + why);
    for (const auto& [entry, why] : broken_) PrintProblem("broken", entry + ": " + why);
    if (options_.json) {
      google::protobuf::Struct report;
      auto& fields = *report.mutable_fields();
      fields["generation"].set_string_value(std::to_string(status.generation()));
      for (const auto& [name, count] : {std::pair("indexed", indexed_),
                                        {"unchanged", unchanged_},
                                        {"removed", removed_},
                                        {"closed", closed_},
                                        {"skipped", unreadable_}})
        fields[name].set_number_value(static_cast<double>(count));
      fields["complete"].set_bool_value(stopped_.ok());
      for (const auto& [name, faults] :
           {std::pair("broken", &broken_), {"incomplete", &incomplete_}}) {
        auto& list = *fields[name].mutable_list_value();
        for (const auto& [entry, why] : *faults) {
          auto& one = *list.add_values()->mutable_struct_value()->mutable_fields();
          one["id"].set_string_value(Printable(entry));
          one["error"].set_string_value(Printable(why));
        }
      }
      PrintJson(report);
    } else {
      PrintLine(fmt::format(
          "{} indexed, {} unchanged, {} removed, {} in no language that is read, {}{}{} broken "
          "(generation {})",
          Counted(indexed_, "workflow"), unchanged_, removed_, unreadable_,
          closed_ > 0 ? fmt::format("{} closed to download, ", closed_) : "",
          incomplete_.empty() ? "" : fmt::format("{} incomplete, ", incomplete_.size()),
          broken_.size(), status.generation()));
    }
    if (!stopped_.ok())
      return Invalid("{}; nothing was removed for being unlisted", Message(stopped_));
    return broken_.empty() ? OkStatus() : Reported();
  }

 private:
  using Stored = std::optional<v1::Source>;

  // These fail only if the indexer does.
  Status TakeListing() {
    const Registry::Listing listing =
        registry_.List([](size_t count) { ShowActivity("listed " + Counted(count, "workflow")); });
    unreadable_ = listing.unreadable;
    stopped_ = listing.status;
    return Take(listing.entries);
  }

  Status Take(const std::vector<RegistryEntry>& entries) {
    constexpr size_t kMostInARow = 5;
    ProgressBar bar(entries.size(), /*least=*/0);
    std::set<std::string_view> pipelines;
    for (const RegistryEntry& entry : entries) {
      pipelines.insert(entry.origin.pipeline);
      if (!taken_.insert(entry.source).second) continue;
      bar.Show(&entry - entries.data(), entry.shown);
      const auto old = unmet_.extract(entry.source);
      RETURN_IF_ERROR(Update(entry, old.empty() ? Stored() : old.mapped()));
      if (out_of_reach_ < kMostInARow) continue;
      stopped_.Update(
          Invalid("stopped early, since the registry is out of reach; harvest again to go on"));
      break;
    }
    // A version that is not the newest was not listed this time, and may well be there still.
    for (auto old = unmet_.begin(); old != unmet_.end() && !options_.all_versions;) {
      if (!pipelines.contains(old->second.origin().pipeline())) {
        ++old;
        continue;
      }
      RETURN_IF_ERROR(Relabel(unmet_.extract(old++).mapped()));
    }
    return OkStatus();
  }

  bool MayUseRepository(const RegistryEntry& entry) const {
    return entry.repository &&
           std::ranges::count(options_.allowed_hosts, entry.repository->host, AsciiLower) > 0;
  }

  bool IsCurrent(const RegistryEntry& entry, const Origin& origin, const Stored& old) {
    if (!old || old->origin().revision() != origin.revision ||
        !HasLabels(old->labels(), options_.labels))
      return false;
    ++unchanged_;
    if (old->origin().incomplete()) NoteIncomplete(entry, OkStatus());
    return true;
  }

  void NoteIncomplete(const RegistryEntry& entry, const Status& repository) {
    std::string why = "files that it refers to are missing";
    if (!repository.ok()) {
      why += "; as for its repository, " + Message(repository);
    } else if (entry.repository && !MayUseRepository(entry)) {
      why += fmt::format("; --allow-host {} fetches them", entry.repository->host);
    }
    incomplete_.emplace_back(entry.shown, why);
  }

  Status Update(const RegistryEntry& entry, const Stored& old) {
    const bool may_gain = old && old->origin().incomplete() && MayUseRepository(entry);
    if (!may_gain && !entry.changes_unannounced && IsCurrent(entry, entry.origin, old))
      return OkStatus();
    StatusOr<EntryFiles> files =
        FetchEntry(entry, MayUseRepository(entry), options_.data, downloader_);
    out_of_reach_ = absl::IsResourceExhausted(files.status()) ? SIZE_MAX
                    : absl::IsUnavailable(files.status())     ? out_of_reach_ + 1
                                                              : 0;
    if (!files.ok()) return Fail(entry, old, files.status());
    // A complete version is better than part of a newer one.
    if (!files->repository.ok() && old && !old->origin().incomplete())
      return Fail(entry, old, Invalid("its repository: {}", Message(files->repository)));
    if (!may_gain && IsCurrent(entry, *files->tree.origin, old)) return OkStatus();
    return Index(entry, old, *files);
  }

  bool IsClosed(RegistryEntry entry, const std::string& address) {
    entry.address = address;
    return absl::IsNotFound(FetchEntry(entry, false, options_.data, downloader_).status());
  }

  Status Fail(const RegistryEntry& entry, const Stored& old, const Status& why) {
    // It is asked twice, since a stored source is at stake.
    if (absl::IsNotFound(why) && (!old || IsClosed(entry, entry.address))) {
      ++closed_;
      if (!old) return OkStatus();
      const auto earlier = entry.others.find(old->origin().version());
      if (earlier == entry.others.end() || IsClosed(entry, earlier->second)) {
        doomed_.push_back(*old);
        return OkStatus();
      }
    } else {
      broken_.emplace_back(entry.shown, Message(why));
    }
    return old ? Relabel(*old) : OkStatus();
  }

  // What stays must not be seen by more people than the new labels allow.
  Status Relabel(const v1::Source& old) {
    if (HasLabels(old.labels(), options_.labels)) return OkStatus();
    Tree tree{.source = old.name(), .origin = FromMessage(old.origin())};
    tree.origin->revision.clear();
    return sender_.SendOrigin(tree);
  }

  Status Remove(const std::string& source) {
    auto request = In<v1::DeleteSourceRequest>(options_.space);
    request.set_name(source);
    const Status status = connection_.Call(&Stub::DeleteSource, request).status();
    removed_ += status.ok() ? 1 : 0;
    if (!status.ok()) broken_.emplace_back(source, Message(status));
    return OkStatus();
  }

  Status Index(const RegistryEntry& entry, const Stored& old, EntryFiles& files) {
    Tree* const tree = &files.tree;
    const std::string revision = std::exchange(tree->origin->revision, "");
    const StatusOr<std::vector<Sender::Outcome>> sent = sender_.Send({&tree, 1}, nullptr);
    if (absl::IsInvalidArgument(sent.status()) || absl::IsFailedPrecondition(sent.status())) {
      broken_.emplace_back(entry.shown, Message(sent.status()));
      return OkStatus();
    }
    RETURN_IF_ERROR(sent.status());
    if (!sent->front().refusal.ok()) return Fail(entry, old, Invalid("it has no workflow file"));
    bool has_workflow = false;
    bool has_changed = !old;
    std::string refusal;
    for (const auto& [path, result] : sent->front().results) {
      has_workflow |= !result.ids().empty();
      has_changed |= result.outcome() == v1::FileResult::OUTCOME_INDEXED ||
                     result.outcome() == v1::FileResult::OUTCOME_DELETED;
      // Another file's fault does not make the entry broken.
      if (path == tree->origin->entry) {
        refusal = result.error();
      } else if (!result.error().empty()) {
        PrintProblem("warning", entry.shown + ": " + result.error());
      }
      if (!options_.verbose) continue;
      for (const std::string& warning : result.warnings())
        PrintProblem("warning", entry.shown + ": " + warning);
    }
    if (!refusal.empty() || !has_workflow) {
      broken_.emplace_back(entry.shown,
                           refusal.empty() ? "it has no workflow that can be read" : refusal);
      return OkStatus();
    }
    ++(has_changed ? indexed_ : unchanged_);
    if (tree->origin->incomplete) NoteIncomplete(entry, files.repository);
    tree->origin->revision = revision;
    return sender_.SendOrigin(*tree);
  }

  const Options& options_;
  Connection& connection_;
  Sender sender_;
  Downloader downloader_;
  Registry registry_;
  std::map<std::string, v1::Source> unmet_;  // Stored sources that no listing has had yet.
  std::vector<v1::Source> doomed_;           // Closed or withdrawn.
  std::set<std::string> taken_;
  size_t indexed_ = 0;
  size_t unchanged_ = 0;
  size_t removed_ = 0;
  size_t closed_ = 0;
  size_t unreadable_ = 0;
  size_t out_of_reach_ = 0;  // Entries in a row.
  std::vector<std::pair<std::string, std::string>> broken_;
  std::vector<std::pair<std::string, std::string>> incomplete_;
  Status stopped_;
};

}  // namespace

Status RunHarvest(const Options& options) {
  const std::optional<Url> url = Url::Parse(options.id);
  if (!url || !url->IsWeb() || url->host.empty())
    return Invalid(
        "a registry's address starts with https:// or http://, and as a rule ends with "
        "/ga4gh/trs/v2");
  ASSIGN_OR_RETURN(Connection connection, Connection::Open(options, Need::kCreate));
  Harvest harvest(options, *url, connection);
  RETURN_IF_ERROR(harvest.Run());
  return harvest.Report();
}

}  // namespace wfsearch::cli
