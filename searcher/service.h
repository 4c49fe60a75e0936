// The Searcher service of the API.

#pragma once

#include <functional>
#include <memory>

#include "common/base/budget.h"
#include "common/index/snapshot.h"
#include "common/rpc/gate.h"
#include "searcher/find/glossary.h"

namespace grpc {
class Service;
}

namespace wfsearch {

struct SearcherSetup {
  const SnapshotHolder& snapshots;
  std::function<bool()> is_following;
  int64_t work_budget = Budget::kDefaultSteps;
  Glossary glossary = Glossary::Common();
};

std::shared_ptr<grpc::Service> MakeSearcherService(SearcherSetup setup, Gate& gate);

}  // namespace wfsearch
