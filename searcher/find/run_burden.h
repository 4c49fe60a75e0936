// How much a run asks of its user. This only chooses among runs with equally few changes.

#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "searcher/match/bound_query.h"

namespace wfsearch::burden {

inline constexpr uint32_t kData = 1;      // The data must go one way.
inline constexpr uint32_t kChange = 2;    // A setting is changed, to a value that its items give.
inline constexpr uint32_t kTest = 4;      // A value that is given anyway must pass a test.
inline constexpr uint32_t kRequired = 8;  // An input that is required anyway must be a certain one.
inline constexpr uint32_t kNoValue = 40;  // The user must find a value.
inline constexpr uint32_t kFalse = 64;    // `false` stands in for a value that the user must find.

// Of one value or item. A short one that names a wanted tool is the way that was meant.
uint32_t OfValue(std::string_view name, std::string_view value, std::span<const QueryTerm> terms,
                 Mask wanted);

// Of meeting a term in the tool of this name. STAR_ALIGN is what `star` means, rather than
// STAR_GENOMEGENERATE, MERGE_STAR_LOGS or STARFUSION.
uint32_t OfStep(std::string_view name, const QueryTerm& term);
// The same for a module, which is better still if it runs a program of just that name.
uint32_t OfModule(const Segment& segment, uint32_t doc, const QueryTerm& term);

// Whether it is the name of what comes before a tool's work, as building an index does.
bool Prepares(std::string_view name);

}  // namespace wfsearch::burden
