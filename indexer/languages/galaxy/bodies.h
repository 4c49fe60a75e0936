#pragma once

#include <vector>

#include "indexer/import/flow.h"
#include "indexer/import/galaxy/model.h"

namespace wfsearch::galaxy {

// Adds each workflow to its file as a unit, following values along the connections to learn which
// input each `when` tests and which steps are mapped over values that differ.
void AddUnits(const std::vector<Workflow>& workflows, flow::Files& files);

}  // namespace wfsearch::galaxy
