#include "tests/bench/cluster.h"

#include <fcntl.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/impl/codegen/client_unary_call.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <httplib.h>
#include <spawn.h>
#include <sys/wait.h>

#include <csignal>
#include <iterator>
#include <sstream>
#include <thread>

#include "common/grammar/setting_value.h"
#include "common/rpc/client.h"
#include "common/rpc/status.h"
#include "wfsearch/v1/indexer.grpc.pb.h"
#include "wfsearch/v1/searcher.grpc.pb.h"

namespace wfsearch::bench {
namespace {

// One of the programs that lie beside this one.
class Process {
 public:
  Process(const Path& log, std::vector<std::string> words) : log_(log) {
    words[0] = std::filesystem::canonical("/proc/self/exe").parent_path() / words[0];
    std::vector<char*> argv;
    for (std::string& word : words) argv.push_back(word.data());
    argv.push_back(nullptr);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(),
                                     O_WRONLY | O_CREAT | O_TRUNC, 0644);
    posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
    const int error = posix_spawn(&id_, argv[0], &actions, nullptr, argv.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0) throw std::runtime_error("cannot start " + words[0]);
  }
  ~Process() {
    if (id_ != 0 && kill(id_, SIGKILL) == 0) waitpid(id_, nullptr, 0);
  }

  void Finish() {
    int status = 0;
    waitpid(std::exchange(id_, 0), &status, 0);
    if (status != 0) throw std::runtime_error(Must(ReadFile(log_)));
  }

  std::string Address(std::string_view before = R"("listening","address":")") const {
    for (int tries = 0; tries < 1000;
         ++tries, std::this_thread::sleep_for(std::chrono::milliseconds(10))) {
      const std::string log = Must(ReadFile(log_));
      if (const size_t at = log.find(before); at != std::string::npos)
        return log.substr(at + before.size(),
                          log.find_first_of("\"/", at + before.size()) - at - before.size());
    }
    throw std::runtime_error(Must(ReadFile(log_)));
  }

  std::string Facts(const char* file) const {
    return Must(ReadFile(fmt::format("/proc/{}/{}", id_, file)));
  }
  double Megabytes(const std::string& field) const {
    const std::string status = Facts("status");
    return std::stod(status.substr(status.find(field) + field.size())) * 1024 / 1e6;
  }
  // Its processor time, coarsely enough that idling seldom changes it.
  std::string Ticks() const {
    std::istringstream in(Facts("stat"));
    const std::vector<std::string> fields{std::istream_iterator<std::string>(in), {}};
    return std::to_string((std::stol(fields.at(13)) + std::stol(fields.at(14))) / 4);
  }

 private:
  Path log_;
  pid_t id_ = 0;
};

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
  std::optional<httplib::Client> http;
};

Cluster::Cluster() : state_(std::make_unique<State>(data_.path())) {}

Cluster::~Cluster() = default;

void Cluster::Index(const Path& folder) {
  Process(data_.path() / "client.log",
          {"wfsearch", "index", folder, "--indexer", state_->indexer.Address()})
      .Finish();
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
  if (!state_->http) {
    const Process& gateway = state_->gateway.emplace(
        data_.path() / "gateway.log",
        std::vector<std::string>{"wfsearch", "serve", "--json", "--listen", "127.0.0.1:0",
                                 "--searcher", state_->searcher.Address()});
    state_->http.emplace("http://" + gateway.Address("http://"));
    state_->http->set_keep_alive(true);
    state_->http->set_tcp_nodelay(true);
  }
  const httplib::Result result = state_->http->Post(
      "/v1/find", fmt::format(R"({{"query":{}}})", JsonText(query)), "application/json");
  if (!result || result->status != 200) throw std::runtime_error("a find over HTTP failed");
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
