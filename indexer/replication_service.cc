#include "indexer/replication_service.h"

#include <google/protobuf/util/time_util.h>

#include "common/base/limits.h"
#include "wfsearch/v1/replication.grpc.pb.h"

namespace wfsearch {
namespace {

v1::WatchManifestResponse Describe(const Snapshot& snapshot) {
  v1::WatchManifestResponse message;
  message.set_catalog(snapshot.catalog);
  message.set_generation(snapshot.generation);
  message.set_format(Segment::kFormat);
  for (const auto& [name, segments] : Manifest::Of(snapshot).segments) {
    auto& space = *message.add_namespaces();
    space.set_name(name);
    space.mutable_segments()->Add(segments.begin(), segments.end());
  }
  const std::chrono::nanoseconds now = std::chrono::system_clock::now().time_since_epoch();
  *message.mutable_send_time() =
      google::protobuf::util::TimeUtil::NanosecondsToTimestamp(now.count());
  return message;
}

class ReplicationService final : public v1::Replication::Service {
 public:
  ReplicationService(Indexer& indexer, Gate& gate) : indexer_(indexer), gate_(gate) {}

  grpc::Status WatchManifest(grpc::ServerContext* context,
                             const v1::WatchManifestRequest* /*request*/,
                             grpc::ServerWriter<v1::WatchManifestResponse>* writer) override {
    return gate_.Run(
        context, "WatchManifest", Right::kReplicate, [&](const Gate::Call& call) -> Status {
          for (SnapshotHolder::Pointer sent; !call.draining();) {
            RETURN_IF_ERROR(call.Interrupted());
            ASSIGN_OR_RETURN(const SnapshotHolder::Pointer current, indexer_.Current());
            if (std::exchange(sent, current) != current && !writer->Write(Describe(*current)))
              break;
            indexer_.snapshots().Await([&](const auto& snapshot) { return snapshot != sent; },
                                       std::chrono::milliseconds(100));
          }
          return Error(Code::kUnavailable, "the indexer is stopping");
        });
  }

  grpc::Status FetchSegment(grpc::ServerContext* context, const v1::FetchSegmentRequest* request,
                            grpc::ServerWriter<v1::FetchSegmentResponse>* writer) override {
    return gate_.Run(
        context, "FetchSegment", Right::kReplicate, [&](const Gate::Call& /*call*/) -> Status {
          ASSIGN_OR_RETURN(const auto segment, indexer_.publisher().OpenVerified(request->name()));
          const MappedFile* file = &segment->file();
          PageSweeper sweeper({&file, 1});
          v1::FetchSegmentResponse piece;
          for (std::string_view rest = segment->bytes(); !rest.empty();
               rest.remove_prefix(piece.data().size())) {
            piece.set_data(rest.data(), std::min(rest.size(), limits::kMiB / 4));
            sweeper.Note(piece.data().size());
            if (!writer->Write(piece)) return Error(Code::kCancelled, "the call was cancelled");
          }
          return OkStatus();
        });
  }

 private:
  Indexer& indexer_;
  Gate& gate_;
};

}  // namespace

std::shared_ptr<grpc::Service> MakeReplicationService(Indexer& indexer, Gate& gate) {
  return std::make_shared<ReplicationService>(indexer, gate);
}

}  // namespace wfsearch
