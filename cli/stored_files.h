#pragma once

#include <string>

#include "cli/connection.h"
#include "cli/requests.h"
#include "wfsearch/v1/indexer.grpc.pb.h"

namespace wfsearch::cli {

// All that the source has stored, without their content.
inline StatusOr<v1::ListFilesResponse> FilesOf(Connection& connection, const std::string& space,
                                               const std::string& source) {
  auto request = In<v1::ListFilesRequest>(space);
  request.set_source(source);
  return connection.AllPages(&v1::Indexer::Stub::ListFiles, request);
}

}  // namespace wfsearch::cli
