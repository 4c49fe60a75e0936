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

using LabelMap = google::protobuf::Map<std::string, std::string>;

// Each label is KEY=VALUE.
inline LabelMap LabelsOf(const std::vector<std::string>& labels) {
  LabelMap map;
  for (const std::string& label : labels)
    map[label.substr(0, label.find('='))] = label.substr(label.find('=') + 1);
  return map;
}

// `held` is a LabelMap or Labels.
bool HasLabels(const auto& held, const std::vector<std::string>& labels) {
  return std::ranges::all_of(labels, [&](const std::string& label) {
    const auto found = held.find(label.substr(0, label.find('=')));
    return found != held.end() && found->second == label.substr(label.find('=') + 1);
  });
}

}  // namespace wfsearch::cli
