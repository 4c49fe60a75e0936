// `wfsearch harvest`: keeps a source for each workflow of a registry. A source has the revision of
// its entry once all of that is indexed, which is all it takes to resume.

#include <google/protobuf/struct.pb.h>

#include <algorithm>

#include "cli/commands.h"
#include "cli/intake/sender.h"
#include "cli/intake/trs.h"
#include "cli/requests.h"
#include "common/text/unicode.h"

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
        registry_(url, downloader_) {}

  Status Run() {
    ASSIGN_OR_RETURN(
        const v1::ListSourcesResponse all,
        connection_.AllPages(&Stub::ListSources, In<v1::ListSourcesRequest>(options_.space)));
    std::map<std::string, const v1::Source*> stored;
    for (const v1::Source& source : all.sources()) {
      if (source.origin().registry() == registry_.address()) stored[source.name()] = &source;
    }
    const Registry::Listing listing = registry_.List(options_.all_versions, [](size_t count) {
      ShowActivity("listed " + Counted(count, "workflow"));
    });
    unreadable_ = listing.unreadable;
    stopped_ = listing.status;
    ProgressBar bar(listing.entries.size(), /*least=*/0);
    size_t out_of_reach = 0;
    for (const Registry::Entry& entry : listing.entries) {
      const auto old = stored.extract(entry.source);
      if (!old.empty() && IsCurrent(*old.mapped(), entry)) {
        ++unchanged_;
        continue;
      }
      bar.Show(&entry - listing.entries.data(), entry.shown);
      StatusOr<Tree> tree = registry_.Fetch(entry);
      out_of_reach = absl::IsUnavailable(tree.status()) ? out_of_reach + 1 : 0;
      if (!tree.ok()) broken_.emplace_back(entry.shown, Message(tree.status()));
      if (tree.ok()) {
        RETURN_IF_ERROR(Index(*tree));
      }
      if (constexpr size_t kMostInARow = 5;
          out_of_reach == kMostInARow || absl::IsResourceExhausted(tree.status())) {
        stopped_.Update(
            Invalid("stopped early, since the registry is out of reach; harvest again to go on"));
        break;
      }
    }
    for (const auto& [name, source] : stopped_.ok() ? stored : decltype(stored)()) {
      // A version that is not the newest was not listed this time, and may well be there still.
      const auto is_listed = [&, &source = source](const Registry::Entry& entry) {
        return entry.origin.pipeline == source->origin().pipeline();
      };
      if (!options_.all_versions && std::ranges::any_of(listing.entries, is_listed)) continue;
      auto request = In<v1::DeleteSourceRequest>(options_.space);
      request.set_name(name);
      const Status status = connection_.Call(&Stub::DeleteSource, request).status();
      removed_ += status.ok() ? 1 : 0;
      if (!status.ok()) broken_.emplace_back(name, Message(status));
    }
    return OkStatus();
  }

  Status Report() {
    ASSIGN_OR_RETURN(
        const v1::IndexerStatus status,
        connection_.Call(&Stub::GetIndexerStatus, In<v1::GetIndexerStatusRequest>(options_.space)));
    for (const auto& [entry, why] : broken_) PrintProblem("broken", entry + ": " + why);
    if (options_.json) {
      google::protobuf::Struct report;
      auto& fields = *report.mutable_fields();
      fields["generation"].set_string_value(std::to_string(status.generation()));
      for (const auto& [name, count] : {std::pair("indexed", indexed_),
                                        {"unchanged", unchanged_},
                                        {"removed", removed_},
                                        {"skipped", unreadable_}})
        fields[name].set_number_value(static_cast<double>(count));
      fields["complete"].set_bool_value(stopped_.ok());
      auto& list = *fields["broken"].mutable_list_value();
      for (const auto& [entry, why] : broken_) {
        auto& one = *list.add_values()->mutable_struct_value()->mutable_fields();
        one["id"].set_string_value(Printable(entry));
        one["error"].set_string_value(Printable(why));
      }
      PrintJson(report);
    } else {
      PrintLine(
          fmt::format("{} indexed, {} unchanged, {} removed, {} in no language that is read, {} "
                      "broken (generation {})",
                      Counted(indexed_, "workflow"), unchanged_, removed_, unreadable_,
                      broken_.size(), status.generation()));
    }
    if (!stopped_.ok()) return Invalid("{}; nothing was removed", Message(stopped_));
    return broken_.empty() ? OkStatus() : Reported();
  }

 private:
  bool IsCurrent(const v1::Source& source, const Registry::Entry& entry) const {
    return source.origin().revision() == entry.origin.revision &&
           HasLabels(source, options_.labels);
  }

  // Fails only if the indexer does.
  Status Index(Tree& tree) {
    const std::string revision = std::exchange(tree.origin->revision, "");
    Tree* const one = &tree;
    const StatusOr<std::vector<Sender::Outcome>> outcomes = sender_.Send({&one, 1}, nullptr);
    if (!absl::IsInvalidArgument(outcomes.status())) {
      RETURN_IF_ERROR(outcomes.status());
    }
    std::string fault =
        outcomes.ok() ? "it has no workflow that can be read" : Message(outcomes.status());
    std::string refusal;
    for (const auto& [path, result] :
         outcomes.ok() ? outcomes->front().results : Sender::Outcome().results) {
      if (!result.ids().empty()) fault.clear();
      if (refusal.empty() || path == tree.origin->entry)
        refusal = result.error().empty() ? refusal : result.error();
      if (!options_.verbose) continue;
      for (const std::string& warning : result.warnings())
        PrintProblem("warning", tree.shown + ": " + warning);
    }
    if (!refusal.empty() || !fault.empty()) {
      broken_.emplace_back(tree.shown, refusal.empty() ? fault : refusal);
      return OkStatus();
    }
    ++indexed_;
    tree.origin->revision = revision;
    return sender_.SendOrigin(tree);
  }

  const Options& options_;
  Connection& connection_;
  Sender sender_;
  Downloader downloader_;
  Registry registry_;
  size_t indexed_ = 0;
  size_t unchanged_ = 0;
  size_t removed_ = 0;
  size_t unreadable_ = 0;
  std::vector<std::pair<std::string, std::string>> broken_;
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
