// Small parts of requests that several commands make.

#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "wfsearch/v1/indexer.pb.h"

namespace wfsearch::cli {

template <typename Request>
Request In(const std::string& space) {
  Request request;
  request.set_namespace_(space);
  if constexpr (requires { request.page_size(); }) request.set_page_size(1000);
  return request;
}

// Each label is KEY=VALUE.
inline bool HasLabels(const v1::Source& source, const std::vector<std::string>& labels) {
  return std::ranges::all_of(labels, [&](const std::string& label) {
    const auto found = source.labels().find(label.substr(0, label.find('=')));
    return found != source.labels().end() && found->second == label.substr(label.find('=') + 1);
  });
}

}  // namespace wfsearch::cli
