#include "common/rpc/flags.h"
#include "indexer/replication_service.h"

namespace wfsearch {
namespace {

Status Run(const ServerOptions& server, const Indexer::Options& options) {
  RETURN_IF_ERROR(CheckExposure(server));
  Gate gate;
  ASSIGN_OR_RETURN(const std::unique_ptr<Indexer> indexer, Indexer::Open(options));
  indexer->StartUpkeep();
  const auto service = MakeIndexerService(*indexer, gate);
  const auto replication = MakeReplicationService(*indexer, gate);
  return Serve(server, gate, "wfsearch.v1.Indexer", {service.get(), replication.get()},
               indexer->snapshots());
}

}  // namespace
}  // namespace wfsearch

int main(int argc, char** argv) {
  wfsearch::PrepareToServe();
  CLI::App app("Stores workflows and builds the index that searchers follow.", "wfsearch-indexer");
  wfsearch::ServerOptions server{.listen = "127.0.0.1:7411"};
  wfsearch::Indexer::Options options{.builds_later = true};
  wfsearch::AddServerFlags(app, server);
  app.add_option("--data", options.data, "Folder for the index and the SQLite catalog")
      ->type_name("DIR")
      ->required();
  app.add_option("--catalog", options.catalog_url, "Keep the catalog in PostgreSQL")
      ->type_name("postgresql://...");
  app.add_option("--catalog-timeout", options.catalog_timeout,
                 "Seconds of silence after which the indexer and PostgreSQL give each other up")
      ->check(CLI::Range(0.1, 86400.0).description(""))
      ->capture_default_str();
  app.add_flag("--restored", options.is_restored,
               "The catalog is from a backup: give out no generation that it may have had since");
  app.add_flag_callback(
      "--confine-reuse", [&] { options.reuse.others = wfsearch::ReuseRule::kNone; },
      "Let a file reuse only its own source and shared ones, even where labels are alike");
  app.add_option("--shared-sources", options.reuse.shared_sources,
                 "The sources that all may reuse, with commas between")
      ->type_name("NAME")
      ->delimiter(',');
  wfsearch::AllowEnvironment(app);
  if (const std::optional<int> exit_status = wfsearch::ParseFlags(app, argc, argv))
    return *exit_status;
  return wfsearch::ExitStatus(wfsearch::Run(server, options));
}
