// Who reuses a grammar.

#pragma once

#include <vector>

#include "common/base/budget.h"
#include "searcher/match/visibility.h"

namespace wfsearch {

struct User {
  DocRef ref;
  bool direct;
};

// By id. NOT_FOUND unless the grammar passes the filter, or something that passes reuses it.
StatusOr<std::vector<User>> FindUsers(const Index& index, std::string_view id, const Filter& filter,
                                      Scope scope, Budget& budget);

}  // namespace wfsearch
