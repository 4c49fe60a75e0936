#pragma once

#include <absl/strings/str_join.h>

#include <algorithm>
#include <set>
#include <string_view>

#include "common/base/status.h"
#include "wfsearch/v1/searcher.pb.h"

namespace wfsearch::cli {

// KEY=A,OTHER=B needs either label; KEY!=A rules one out.
inline void AddFilter(std::string_view text, v1::Filter& filter) {
  v1::Filter::Clause* clause = nullptr;
  while (!text.empty()) {
    const size_t equals = text.find('=');
    const size_t next_equals = text.find('=', equals + 1);
    size_t end = next_equals == std::string_view::npos ? next_equals : text.rfind(',', next_equals);
    if (end == std::string_view::npos || end < equals) end = text.size();
    const bool negated = equals > 0 && text[equals - 1] == '!';
    if (!negated && clause == nullptr) clause = filter.add_all_of();
    v1::Label& label = negated ? *filter.add_none_of() : *clause->add_any_of();
    label.mutable_key()->assign(text.substr(0, equals - (negated ? 1 : 0)));
    label.mutable_value()->assign(text.substr(equals + 1, end - equals - 1));
    text.remove_prefix(std::min(text.size(), end + 1));
  }
}

// The request that tells which keys of the filter nothing has.
inline v1::GetSearcherStatusRequest AskForKeys(const v1::Filter& filter, const std::string& space) {
  v1::GetSearcherStatusRequest request;
  request.set_namespace_(space);
  for (const v1::Label& label : filter.none_of()) request.add_check_keys(label.key());
  for (const v1::Filter::Clause& clause : filter.all_of()) {
    for (const v1::Label& label : clause.any_of()) request.add_check_keys(label.key());
  }
  return request;
}

// From its answer: what to tell the user, if anything. Fails for a key that looks misspelt.
inline StatusOr<std::string> NoteOnKeys(const v1::SearcherStatus& status) {
  std::set<std::string> keys;
  for (const auto& [key, meant] : status.unknown_keys()) {
    if (!meant.empty())
      return Invalid("nothing has the filter's key '{}'; did you mean '{}'?", key, meant);
    keys.insert("'" + key + "'");
  }
  return keys.empty() ? "" : "Nothing has the key " + absl::StrJoin(keys, " or ") + ".";
}

}  // namespace wfsearch::cli
