// Works out when the tasks of a DAG are reached, from their `depends` and `dependencies`.

#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "indexer/import/argo/conditions.h"
#include "indexer/languages/documents/document.h"
#include "indexer/import/guard.h"

namespace wfsearch::argo {

// A step, or a task of a DAG.
struct Task {
  const Value* value = nullptr;
  flow::Guard when;
  bool loops = false;
  bool may_be_daemon = false;
};

// For each task, a guard that holds whenever it is not omitted. Its own `when` is no part of that.
// `report` is told of each `depends` that is ignored, and why.
std::vector<flow::Guard> ReachTasks(std::span<const Task> tasks, Conditions& conditions,
                                    const std::function<void(uint32_t, const Status&)>& report);

}  // namespace wfsearch::argo
