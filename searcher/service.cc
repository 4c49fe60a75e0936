#include "searcher/service.h"

#include <grpcpp/impl/codegen/method_handler.h>

#include <forward_list>

#include "common/base/limits.h"
#include "common/rpc/status_message.h"
#include "searcher/messages.h"
#include "searcher/suggest/label_keys.h"
#include "wfsearch/v1/searcher.grpc.pb.h"

namespace wfsearch {
namespace {

using Clock = std::chrono::steady_clock;
using Context = grpc::ServerContext;

void WriteStats(const WorkCounts& counts, Clock::time_point start, WireWriter& out) {
  out.Number(v1::Stats::kCandidatesFieldNumber, counts.candidates);
  out.Number(v1::Stats::kSortedAccessesFieldNumber, counts.sorted_accesses);
  out.Number(v1::Stats::kRandomAccessesFieldNumber, counts.random_accesses);
  out.Number(v1::Stats::kGrammarsScoredFieldNumber, counts.grammars_scored);
  out.Real(v1::Stats::kEngineMicrosFieldNumber,
           std::chrono::duration<double, std::micro>(Clock::now() - start).count());
}

// It registers its methods as the generated class would, but they answer in bytes.
class SearcherService final : public grpc::Service {
 public:
  SearcherService(SearcherSetup setup, Gate& gate) : setup_(std::move(setup)), gate_(gate) {
    Offer<v1::FindRequest, v1::FindResponse>("Find");
    Offer<v1::SearchRequest, v1::SearchResponse>("Search");
    Offer<v1::MatchRequest, v1::MatchResponse>("Match");
    Offer<v1::ExplainRequest, v1::ExplainResponse>("Explain");
    Offer<v1::InspectRequest, v1::InspectResponse>("Inspect");
    Offer<v1::CompleteRequest, v1::CompleteResponse>("Complete");
    Offer<v1::ListUsersRequest, v1::ListUsersResponse>("ListUsers");
    Offer<v1::GetSearcherStatusRequest, v1::SearcherStatus>("GetSearcherStatus");
  }

 private:
  template <typename Request, typename Response>
  void Offer(const char* method) {
    using namespace grpc::internal;  // NOLINT(google-build-using-namespace)
    const auto handle = [method](SearcherService* self, Context* context, const Request* request,
                                 grpc::ByteBuffer* response) {
      return self->gate_.Run(context, method, Right::kRead, [&](const Gate::Call& call) {
        return self->Handle<Response>(call, *request, *response);
      });
    };
    paths_.push_front(fmt::format("/{}/{}", v1::Searcher::service_full_name(), method));
    AddMethod(
        new RpcServiceMethod(paths_.front().c_str(), RpcMethod::NORMAL_RPC,
                             new RpcMethodHandler<SearcherService, Request, grpc::ByteBuffer,
                                                  google::protobuf::MessageLite>(handle, this)));
  }

  StatusOr<SnapshotHolder::Pointer> Reach(uint64_t generation, const Gate::Call& call) const {
    const auto is_recent = [&](const SnapshotHolder::Pointer& snapshot) {
      return snapshot && snapshot->generation >= generation;
    };
    SnapshotHolder::Pointer snapshot = setup_.snapshots.Get();
    if (is_recent(snapshot)) return snapshot;
    RETURN_IF_ERROR(call.Waiting([&]() -> Status {
      for (const auto end = Clock::now() + std::chrono::seconds(10);
           generation > 0 && !is_recent(snapshot) && Clock::now() < end && !call.draining();) {
        RETURN_IF_ERROR(call.Interrupted());
        snapshot = setup_.snapshots.Await(is_recent, std::chrono::milliseconds(20));
      }
      return OkStatus();
    }));
    if (is_recent(snapshot)) return snapshot;
    if (!snapshot) return Error(Code::kUnavailable, "this searcher has no index yet");
    return Error(Code::kUnavailable, "this searcher is at generation {}, and has not reached {}",
                 snapshot->generation, generation);
  }

  template <typename Response, typename Request>
  Status Handle(const Gate::Call& call, const Request& request, grpc::ByteBuffer& response) const {
    ASSIGN_OR_RETURN(const std::string space, call.Enter(request.namespace_()));
    ASSIGN_OR_RETURN(const SnapshotHolder::Pointer snapshot, Reach(request.min_generation(), call));
    grpc::Slice bytes;
    if constexpr (std::is_same_v<Response, v1::SearcherStatus>) {
      Response status;
      DescribeStatus(*snapshot, space, status);
      status.set_following(setup_.is_following());
      const std::set<std::string> keys(request.check_keys().begin(), request.check_keys().end());
      if (keys.size() > limits::kFilterLabels)
        return Invalid("more keys than the limit of {}", limits::kFilterLabels);
      for (const auto& [key, meant] : UnknownKeys(snapshot->In(space), keys))
        (*status.mutable_unknown_keys())[key] = meant;
      bytes = status.SerializeAsString();
    } else {
      const Clock::time_point start = Clock::now();
      Budget budget(setup_.work_budget, [&] { return call.Interrupted(); });
      WireWriter out;
      ASSIGN_OR_RETURN(const WorkCounts counts, Ask(snapshot->In(space), request, budget, out));
      out.Number(Response::kGenerationFieldNumber, snapshot->generation);
      out.Message(Response::kStatsFieldNumber, [&] { WriteStats(counts, start, out); });
      bytes = {out.bytes().data(), out.size()};
    }
    response = {&bytes, 1};
    return OkStatus();
  }

  StatusOr<WorkCounts> Ask(const Index& index, const auto& request, Budget& budget,
                           WireWriter& out) const {
    if constexpr (std::is_same_v<decltype(request), const v1::FindRequest&>) {
      return Answer(index, setup_.glossary, request, budget, out);
    } else {
      return Answer(index, request, budget, out);
    }
  }

  SearcherSetup setup_;
  Gate& gate_;
  std::forward_list<std::string> paths_;  // gRPC keeps pointers to them.
};

}  // namespace

std::shared_ptr<grpc::Service> MakeSearcherService(SearcherSetup setup, Gate& gate) {
  return std::make_shared<SearcherService>(std::move(setup), gate);
}

}  // namespace wfsearch
