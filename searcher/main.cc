#include "common/rpc/flags.h"
#include "searcher/replica/replica.h"
#include "searcher/service.h"

namespace wfsearch {
namespace {

struct Options {
  ServerOptions server{.listen = "127.0.0.1:7412", .most_message_bytes = 4 * limits::kMiB};
  ClientOptions client;
  std::string indexer = "127.0.0.1:7411";
  Path data;
  Path abbreviations;
  int64_t work_budget = Budget::kDefaultSteps;
};

Status Run(const Options& options) {
  RETURN_IF_ERROR(CheckExposure(options.server));
  ASSIGN_OR_RETURN(Glossary glossary, Glossary::Load(options.abbreviations));
  Gate gate;
  ASSIGN_OR_RETURN(const auto lock, DirectoryLock::Acquire(options.data));
  ASSIGN_OR_RETURN(Peers indexers, Peers::Dial(options.indexer, options.client));
  Replica replica(options.data / "cache", std::move(indexers));
  RETURN_IF_ERROR(replica.Start());
  const auto service =
      MakeSearcherService({replica.snapshots(), [&] { return replica.following(); },
                           options.work_budget, std::move(glossary)},
                          gate);
  return Serve(options.server, gate, "wfsearch.v1.Searcher", {service.get()}, replica.snapshots());
}

}  // namespace
}  // namespace wfsearch

int main(int argc, char** argv) {
  wfsearch::PrepareToServe();
  CLI::App app("Answers queries from a copy of an indexer's index.", "wfsearch-searcher");
  wfsearch::Options options;
  wfsearch::AddServerFlags(app, options.server);
  app.add_option("--data", options.data, "Folder for the copy of the index")
      ->type_name("DIR")
      ->required();
  app.add_option("--indexer", options.indexer, "The indexer to follow; several with commas between")
      ->type_name("HOST:PORT")
      ->capture_default_str();
  app.add_option("--work-budget", options.work_budget, "Steps that one query may take")
      ->check(CLI::PositiveNumber)
      ->capture_default_str();
  app.add_option("--abbreviations", options.abbreviations,
                 "More for find, as lines of SHORT = long form")
      ->type_name("FILE");
  wfsearch::AllowEnvironment(app);
  wfsearch::AddClientFlags(app, options.client);
  if (const std::optional<int> exit_status = wfsearch::ParseFlags(app, argc, argv))
    return *exit_status;
  return wfsearch::ExitStatus(wfsearch::Run(options));
}
