#pragma once

#include <span>

#include "common/base/status.h"
#include "indexer/build/compiled.h"

namespace wfsearch {

// Turns a normalized grammar into what a segment stores. `reused` follows grammar.reuses.
StatusOr<CompiledGrammar> Compile(const Grammar& grammar, std::string_view source, uint64_t etag,
                                  std::span<const CompiledGrammar* const> reused);

}  // namespace wfsearch
