#pragma once

#include <algorithm>
#include <string_view>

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

}  // namespace wfsearch::cli
