#include "searcher/service.h"

#include "common/rpc/status_message.h"
#include "searcher/messages.h"
#include "wfsearch/v1/searcher.grpc.pb.h"

namespace wfsearch {
namespace {

using Clock = std::chrono::steady_clock;
using Context = grpc::ServerContext;

class SearcherService final : public v1::Searcher::Service {
 public:
  SearcherService(SearcherSetup setup, Gate& gate) : setup_(std::move(setup)), gate_(gate) {}

  grpc::Status Find(Context* context, const v1::FindRequest* request,
                    v1::FindResponse* response) override {
    return Handle(context, "Find", *request, *response);
  }
  grpc::Status Search(Context* context, const v1::SearchRequest* request,
                      v1::SearchResponse* response) override {
    return Handle(context, "Search", *request, *response);
  }

  grpc::Status Match(Context* context, const v1::MatchRequest* request,
                     v1::MatchResponse* response) override {
    return Handle(context, "Match", *request, *response);
  }

  grpc::Status Explain(Context* context, const v1::ExplainRequest* request,
                       v1::ExplainResponse* response) override {
    return Handle(context, "Explain", *request, *response);
  }

  grpc::Status Inspect(Context* context, const v1::InspectRequest* request,
                       v1::InspectResponse* response) override {
    return Handle(context, "Inspect", *request, *response);
  }

  grpc::Status Complete(Context* context, const v1::CompleteRequest* request,
                        v1::CompleteResponse* response) override {
    return Handle(context, "Complete", *request, *response);
  }

  grpc::Status ListUsers(Context* context, const v1::ListUsersRequest* request,
                         v1::ListUsersResponse* response) override {
    return Handle(context, "ListUsers", *request, *response);
  }

  grpc::Status GetSearcherStatus(Context* context, const v1::GetSearcherStatusRequest* request,
                                 v1::SearcherStatus* response) override {
    return gate_.Run(context, "GetSearcherStatus", Right::kRead,
                     [&](const Gate::Call& call) -> Status {
                       ASSIGN_OR_RETURN(const std::string space, call.Enter(request->namespace_()));
                       ASSIGN_OR_RETURN(const SnapshotHolder::Pointer snapshot,
                                        Reach(request->min_generation(), call));
                       DescribeStatus(*snapshot, space, *response);
                       response->set_following(setup_.is_following());
                       return OkStatus();
                     });
  }

 private:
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

  template <typename Request, typename Response>
  grpc::Status Handle(Context* context, const char* method, const Request& request,
                      Response& response) {
    return gate_.Run(context, method, Right::kRead, [&](const Gate::Call& call) -> Status {
      ASSIGN_OR_RETURN(const std::string space, call.Enter(request.namespace_()));
      ASSIGN_OR_RETURN(const SnapshotHolder::Pointer snapshot,
                       Reach(request.min_generation(), call));
      const Clock::time_point start = Clock::now();
      Budget budget(setup_.work_budget, [&] { return call.Interrupted(); });
      if constexpr (std::is_same_v<Request, v1::FindRequest>) {
        RETURN_IF_ERROR(Answer(snapshot->In(space), setup_.glossary, request, budget, response));
      } else {
        RETURN_IF_ERROR(Answer(snapshot->In(space), request, budget, response));
      }
      response.set_generation(snapshot->generation);
      response.mutable_stats()->set_engine_micros(
          std::chrono::duration<double, std::micro>(Clock::now() - start).count());
      return OkStatus();
    });
  }

  SearcherSetup setup_;
  Gate& gate_;
};

}  // namespace

std::shared_ptr<grpc::Service> MakeSearcherService(SearcherSetup setup, Gate& gate) {
  return std::make_shared<SearcherService>(std::move(setup), gate);
}

}  // namespace wfsearch
