// Turns programs into grammars: one for each unit. docs/design.md has an outline of the passes.

#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "common/grammar/grammar.h"
#include "indexer/analysis/limits.h"
#include "indexer/flow/program.h"

namespace wfsearch::analysis {

// Returns the normalized grammars of each of the `wanted` files, with `prefix` before every id.
// `files` must also hold the files that those call, at any depth. Refusals and warnings are added
// to `files`. A file's grammars do not depend on which others are wanted.
std::map<std::string, std::vector<Grammar>> Analyze(flow::Files& files,
                                                    std::span<const std::string> wanted,
                                                    const std::string& prefix,
                                                    const Limits& limits = {});

}  // namespace wfsearch::analysis
