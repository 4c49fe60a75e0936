// Marks the nodes of a skeleton with what their rules ask of a user, so that a search for the
// settings to change can pass over most of a grammar without reading its outline.

#pragma once

#include <span>

#include "common/index/skeleton.h"
#include "indexer/build/costs.h"

namespace wfsearch {

// `reused` has an entry for each slot.
void MarkSettings(const Layout& layout, const Costs& costs,
                  std::span<const Outline::Summary> reused, std::span<Skeleton::Node> nodes);

}  // namespace wfsearch
