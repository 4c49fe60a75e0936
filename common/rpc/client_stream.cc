#include "common/rpc/client_stream.h"

#include <grpc/byte_buffer_reader.h>
#include <grpc/grpc.h>

namespace wfsearch {

StatusOr<bool> ClientStream::Read(google::protobuf::MessageLite& message) {
  grpc_byte_buffer* buffer = nullptr;
  grpc_op receive{.op = GRPC_OP_RECV_MESSAGE};
  receive.data.recv_message.recv_message = &buffer;
  const bool succeeded =
      grpc_call_start_batch(call_.call(), &receive, 1, &receive, nullptr) == GRPC_CALL_OK &&
      grpc_completion_queue_pluck(call_.cq()->cq(), &receive, gpr_inf_future(GPR_CLOCK_REALTIME),
                                  nullptr)
              .success != 0;
  if (buffer == nullptr) {
    if (succeeded && grpc_call_failed_before_recv_message(call_.call()) == 0) return false;
    return Error(Code::kCancelled, "the stream broke off, or a message of it was too large");
  }
  grpc_byte_buffer_reader reader;
  grpc::Slice bytes;
  const bool has_bytes = grpc_byte_buffer_reader_init(&reader, buffer) != 0;
  if (has_bytes) {
    bytes = grpc::Slice(grpc_byte_buffer_reader_readall(&reader), grpc::Slice::STEAL_REF);
    grpc_byte_buffer_reader_destroy(&reader);
  }
  grpc_byte_buffer_destroy(buffer);
  if (has_bytes && message.ParseFromArray(bytes.begin(), static_cast<int>(bytes.size())))
    return true;
  return Invalid("a message of the stream cannot be read; is all its text, such as paths, UTF-8?");
}

}  // namespace wfsearch
