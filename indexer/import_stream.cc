#include "indexer/import_stream.h"

#include "indexer/origin_message.h"
#include "wfsearch/v1/indexer.pb.h"

namespace wfsearch {

StatusOr<ImportRequest> ReadImport(const Gate::Call& call, Reservation& held, ClientStream stream) {
  v1::ImportFilesRequest message;
  ASSIGN_OR_RETURN(bool has_message, stream.Read(message));
  if (!has_message || !message.has_header()) {
    return Invalid(
        "an import starts with a message that has a header and is within the limit of {} MiB",
        limits::kMessageBytes / limits::kMiB);
  }
  const v1::ImportFilesRequest::Header& header = message.header();
  ImportRequest request{.source = header.source(),
                        .etag = header.etag(),
                        .delete_other_files = header.delete_other_files(),
                        .take_over_ids = header.take_over_ids(),
                        .reread = header.reread()};
  ASSIGN_OR_RETURN(request.space, call.Enter(header.namespace_()));
  if (header.has_prefix()) request.prefix = header.prefix();
  if (header.has_origin()) request.origin = FromMessage(header.origin());
  request.take_over_across_prefixes = header.take_over_across_prefixes();
  request.spare_prefixes.assign(header.spare_prefixes().begin(), header.spare_prefixes().end());
  request.protect_labels = header.protect_labels();
  if (header.has_place()) request.place = header.place();
  if (header.has_labels())
    request.labels.emplace(header.labels().values().begin(), header.labels().values().end());
  message.clear_header();
  while (has_message) {
    if (message.has_header()) return Invalid("only the first message of an import has a header");
    RETURN_IF_ERROR(held.Add(message.ByteSizeLong()));
    for (v1::File& file : *message.mutable_files()) {
      if (!file.labels_of().empty()) request.labels_of[file.path()] = file.labels_of();
      (file.unreadable() ? request.unreadable : request.files)
          .push_back({file.path(),
                      std::move(*file.mutable_content()),
                      {file.labels().begin(), file.labels().end()}});
    }
    request.deleted_files.insert(request.deleted_files.end(), message.deleted_paths().begin(),
                                 message.deleted_paths().end());
    if (held.bytes() > limits::kImportBytes ||
        request.files.size() + request.unreadable.size() + request.deleted_files.size() >
            limits::kImportFiles) {
      return Error(Code::kResourceExhausted,
                   "the import is past the limit of {} MiB or {} files; send it in parts",
                   limits::kImportBytes / limits::kMiB, limits::kImportFiles);
    }
    ASSIGN_OR_RETURN(has_message, stream.Read(message));
  }
  return request;
}

}  // namespace wfsearch
