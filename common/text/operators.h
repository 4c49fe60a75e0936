// The operators between terms: `and`, `+` and a comma; `or` and a spaced `|`; `NOT`.
//
// They are read apart from the terms, because that takes the index: a token that is a whole `.bag`
// keyword, such as "and" or "1,2-diol", is that keyword. `or` binds closest, then `NOT`. An
// operator that lacks a term to work on is text.

#pragma once

#include <functional>
#include <vector>

#include "common/text/query.h"

namespace wfsearch {

// Whether the namespace has a literal keyword that this finds.
using KeywordTest = std::function<bool(const Lookup&)>;

// PlanQuery, after reading the operators among the typed terms and marking the compounds.
StatusOr<std::vector<QueryTerm>> PlanWithOperators(const std::vector<Term>& terms,
                                                   const KeywordTest& is_keyword);

}  // namespace wfsearch
