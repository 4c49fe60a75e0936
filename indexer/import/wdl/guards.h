// Turns a workflow's conditions into guards, by following names to what they are bound to.

#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <string_view>
#include <vector>

#include "indexer/import/guard.h"
#include "indexer/import/wdl/syntax.h"

namespace wfsearch::wdl {

using Names = std::set<std::string_view, std::less<>>;

struct Guards {
  std::vector<flow::Guard> by_block;  // For an arm, when it is entered from the block around it.
  // The first place where a chain of operators or declarations was too long to follow.
  std::optional<uint32_t> too_deep_line;
};

Guards FindGuards(const Document& document, const Definition& workflow, const Names& enums);

}  // namespace wfsearch::wdl
