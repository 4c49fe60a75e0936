// Turns a change to a namespace into the contents of one segment: the changed grammars and all
// that reuse them, compiled in reuse order.

#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "common/index/index.h"
#include "indexer/build/reuse_rule.h"
#include "indexer/build/segment_writer.h"
#include "indexer/catalog/records.h"

namespace wfsearch {

// Why one grammar cannot be put or deleted.
struct Fault {
  std::string id;
  Status status;
};

struct Update {
  SegmentContents contents;
  // An undefined or barred reuse, a reuse cycle, the deletion of something in use, or a limit. If
  // there are any, `contents` must be dropped.
  std::vector<Fault> faults;
};

// Reads an unchanged grammar from the catalog.
using LoadGrammar = std::function<StatusOr<StoredGrammar>(const std::string& id)>;

// Unlimited is for building again what was accepted before, write by write.
enum class Growth : uint8_t { kLimited, kUnlimited };

StatusOr<Update> PlanUpdate(const Index& index, std::span<const StoredGrammar> puts,
                            std::span<const std::string> deletes, const LoadGrammar& load,
                            Growth growth, const ReuseRule& rule);

}  // namespace wfsearch
