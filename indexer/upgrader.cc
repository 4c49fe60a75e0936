#include "indexer/upgrader.h"

#include "common/base/log.h"
#include "indexer/sources/importer.h"
#include "indexer/sources/readers.h"

namespace wfsearch {
namespace {

Status Upgrade(const Catalog::SourceName& name, Catalog& catalog, Publisher& publisher) {
  const SnapshotHolder::Pointer before = publisher.snapshots().Get();
  if (!before) return OkStatus();
  ImportRequest request{.space = name.space, .source = name.source, .reuse = {ReuseRule::kAll}};
  const auto plan_on = [&](const Snapshot& base) {
    return PlanImport(request, catalog, base.In(name.space), publisher.LoaderFor(name.space));
  };
  // Writes go on meanwhile. Only if one has come must others wait while the source is read.
  StatusOr<ImportPlan> plan = plan_on(*before);
  ASSIGN_OR_RETURN(const Publisher::Lock lock, publisher.BeginWrite());
  ASSIGN_OR_RETURN(std::optional<StoredSource> source, catalog.FindSource(name.space, name.source));
  if (!source || source->readers >= kReadersVersion) return OkStatus();
  const SnapshotHolder::Pointer now = publisher.snapshots().Get();
  if (now->catalog != before->catalog || now->generation != before->generation) {
    plan = ImportPlan();  // Frees the first before the second is made.
    plan = plan_on(*now);
  }
  if (absl::IsUnavailable(plan.status())) return plan.status();

  const auto warn = [&](std::string_view message, const Status& cause) {
    Log(Level::kWarning, message,
        {{"namespace", name.space}, {"source", name.source}, {"cause", Message(cause)}});
  };
  if (!plan.ok()) {
    warn("cannot read a source again, so it keeps its grammars", plan.status());
    source->failed_readers = kReadersVersion;
    plan = ImportPlan{.change = {.space = name.space, .source = source}};
  }
  for (const FileResult& result : plan->results) {
    if (!result.error.ok())
      warn("cannot read a file again, so it keeps its grammars", result.error);
  }
  plan->change.keep_etag = true;
  return publisher.Commit(lock, plan->change, std::move(plan->contents)).status();
}

}  // namespace

Status UpgradeSources(Catalog& catalog, Publisher& publisher, const std::stop_token& stop) {
  if (!publisher.snapshots().Get()) return OkStatus();
  ASSIGN_OR_RETURN(const std::vector<Catalog::SourceName> outdated,
                   catalog.OutdatedSources(kReadersVersion));
  Status status;
  for (const Catalog::SourceName& name : outdated) {
    if (stop.stop_requested()) break;
    status.Update(Upgrade(name, catalog, publisher));
  }
  return status;
}

}  // namespace wfsearch
