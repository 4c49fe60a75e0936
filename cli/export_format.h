// What `export` writes and `restore` reads: a header line, then an ExportRecord in JSON on each
// line.

#pragma once

#include <string>

namespace wfsearch::cli {

// Format 1 has grammars as the first readers made them, and only the files that those used.
inline constexpr int kExportFormat = 2;

template <typename Request>
Request In(const std::string& space) {
  Request request;
  request.set_namespace_(space);
  if constexpr (requires { request.page_size(); }) request.set_page_size(1000);
  return request;
}

}  // namespace wfsearch::cli
