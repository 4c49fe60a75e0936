#include "tests/bench/cluster.h"

#include <absl/strings/str_join.h>
#include <curl/curl.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/impl/codegen/client_unary_call.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include <thread>

#include "common/grammar/setting_value.h"
#include "common/rpc/client.h"
#include "common/rpc/status.h"
#include "tests/bench/process.h"
#include "wfsearch/v1/indexer.grpc.pb.h"
#include "wfsearch/v1/searcher.grpc.pb.h"

namespace wfsearch::bench {
namespace {

template <typename Stub, typename Request, typename Response>
Response Call(Stub& stub,
              grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
              const Request& request) {
  grpc::ClientContext context;
  Response response;
  Must(FromGrpc((stub.*method)(&context, request, &response)));
  return response;
}

}  // namespace

struct Cluster::State {
  explicit State(const Path& data)
      : indexer(data / "indexer.log",
                {"wfsearch-indexer", "--listen", "127.0.0.1:0", "--data", data / "indexer"}),
        searcher(data / "searcher.log", {"wfsearch-searcher", "--listen", "127.0.0.1:0", "--data",
                                         data / "searcher", "--indexer", indexer.Address()}) {}

  Process indexer;
  Process searcher;
  std::shared_ptr<grpc::Channel> channel = Must(Peers::Dial(searcher.Address(), {})).channel();
  v1::Searcher::Stub reader{channel};
  v1::Indexer::Stub writer{Must(Peers::Dial(indexer.Address(), {})).channel()};
  grpc::internal::RpcMethod health{"/grpc.health.v1.Health/Check",
                                   grpc::internal::RpcMethod::NORMAL_RPC, channel};
  std::optional<Process> gateway;
  std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> http{curl_easy_init(), curl_easy_cleanup};
  std::unique_ptr<curl_slist, decltype(&curl_slist_free_all)> headers{
      curl_slist_append(nullptr, "Content-Type: application/json"), curl_slist_free_all};
};

Cluster::Cluster() : state_(std::make_unique<State>(data_.path())) {}

Cluster::~Cluster() = default;

void Cluster::Index(const Path& folder, std::vector<std::string> flags) {
  flags.insert(flags.begin(),
               {"wfsearch", "index", folder, "--indexer", state_->indexer.Address()});
  Process(data_.path() / "client.log", flags).Finish();
  v1::GetSearcherStatusRequest request;
  request.set_min_generation(
      Call(state_->writer, &v1::Indexer::Stub::GetIndexerStatus, {}).generation());
  for (int tries = 1;; ++tries) {
    grpc::ClientContext context;
    v1::SearcherStatus response;
    const grpc::Status status = state_->reader.GetSearcherStatus(&context, request, &response);
    if (status.ok() || tries == 30) return Must(FromGrpc(status));
  }
}

void Cluster::Settle() {
  for (std::string ticks, before = "?"; ticks != before;
       std::this_thread::sleep_for(std::chrono::milliseconds(400))) {
    before = std::exchange(ticks, state_->indexer.Ticks() + " " + state_->searcher.Ticks());
  }
  sync();
}

Sample Cluster::Batch(const std::string& command, const std::vector<std::string>& queries) {
  const std::string lines = absl::StrJoin(queries, "\n") + "\n";
  Must(WriteFile(data_.path() / "batch", lines + lines));
  const std::string answers =
      Process(data_.path() / "client.log",
              {"wfsearch", command, "--json", "--batch", data_.path() / "batch", "--searcher",
               state_->searcher.Address()})
          .Finish();
  constexpr std::string_view kField = R"("engineMicros":)";
  Sample second;
  size_t count = 0;
  for (size_t at = 0; (at = answers.find(kField, at + 1)) != std::string::npos;) {
    if (count++ >= queries.size()) second.Add(std::strtod(&answers[at + kField.size()], nullptr));
  }
  if (second.size() != queries.size()) throw std::runtime_error("a query had no answer");
  return second;
}

void Cluster::SaveFile(const std::string& source, const std::string& path,
                       const std::string& text) {
  v1::ImportFilesRequest message;
  message.mutable_header()->set_source(source);
  v1::File& file = *message.add_files();
  file.set_path(path);
  file.set_content(text);
  grpc::ClientContext context;
  v1::ImportFilesResponse response;
  const auto stream = state_->writer.ImportFiles(&context, &response);
  stream->Write(message);
  stream->WritesDone();
  Must(FromGrpc(stream->Finish()));
  if (std::ranges::count(response.results(), v1::FileResult::OUTCOME_INDEXED,
                         &v1::FileResult::outcome) == 0)
    throw std::runtime_error("saving " + path + " changed nothing");
  v1::GetSearcherStatusRequest request;
  request.set_min_generation(response.generation());
  Call(state_->reader, &v1::Searcher::Stub::GetSearcherStatus, request);
}

void Cluster::CheckHealth() {
  // Debian ships no stub for the health service. An empty message asks about the whole server.
  grpc::ClientContext context;
  const v1::Filter request;
  v1::Filter response;
  Must(FromGrpc(grpc::internal::BlockingUnaryCall(state_->channel.get(), state_->health, &context,
                                                  request, &response)));
}

void Cluster::Search(const std::string& query, int trees) {
  v1::SearchRequest request;
  request.set_query(query);
  request.set_trees_per_hit(trees);
  Call(state_->reader, &v1::Searcher::Stub::Search, request);
}

void Cluster::Find(const std::string& query) {
  v1::FindRequest request;
  request.set_query(query);
  Call(state_->reader, &v1::Searcher::Stub::Find, request);
}

void Cluster::FindOverHttp(const std::string& query) {
  CURL* http = state_->http.get();
  if (!state_->gateway) {
    const Process& gateway = state_->gateway.emplace(
        data_.path() / "gateway.log",
        std::vector<std::string>{"wfsearch", "serve", "--json", "--listen", "127.0.0.1:0",
                                 "--searcher", state_->searcher.Address()});
    const std::string url = "http://" + gateway.Address("http://") + "/v1/find";
    const curl_write_callback drop = [](char*, size_t, size_t size, void*) { return size; };
    curl_easy_setopt(http, CURLOPT_URL, url.c_str());
    curl_easy_setopt(http, CURLOPT_PROXY, "");
    curl_easy_setopt(http, CURLOPT_HTTPHEADER, state_->headers.get());
    curl_easy_setopt(http, CURLOPT_FAILONERROR, 1L);
    curl_easy_setopt(http, CURLOPT_WRITEFUNCTION, drop);
  }
  const std::string body = fmt::format(R"({{"query":{}}})", JsonText(query));
  curl_easy_setopt(http, CURLOPT_POSTFIELDS, body.c_str());
  if (curl_easy_perform(http) != CURLE_OK) throw std::runtime_error("a find over HTTP failed");
}

void Cluster::WriteAndFind(int number) {
  const std::string word = fmt::format("written{}", number);
  v1::PutGrammarsRequest put;
  v1::Grammar& grammar = *put.add_grammars();
  grammar.set_id(word);
  grammar.add_rules()->set_head("S");
  for (const std::string& text : {word, std::string("t00k00")})
    grammar.mutable_rules(0)->add_body()->mutable_keyword()->set_text(text);
  v1::SearchRequest request;
  request.set_query(word);
  request.set_min_generation(
      Call(state_->writer, &v1::Indexer::Stub::PutGrammars, put).generation());
  if (Call(state_->reader, &v1::Searcher::Stub::Search, request).hits().empty())
    throw std::runtime_error("a write was not found");
}

double Cluster::PeakIndexerMegabytes() const { return state_->indexer.Megabytes("VmHWM:"); }

double Cluster::SearcherMegabytes() const { return state_->searcher.Megabytes("VmRSS:"); }

}  // namespace wfsearch::bench
