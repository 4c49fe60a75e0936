// Channels as terms. All that is followed of one is whether it has items: if not, it is Absent.

#pragma once

#include <span>
#include <string_view>

#include "common/steps/term.h"

namespace wfsearch::nextflow {

// A channel that has items if `has_items` holds. As an object it is true, and equals no constant.
flow::Term NewChannel(flow::Terms& terms, flow::Term has_items);
// Whether it surely is one.
bool IsChannel(flow::Term term);
// False in a step table if the settings make it an empty list.
flow::Term IsNoEmptyList(flow::Terms& terms, flow::Term value);

// What `Channel.name(arguments)` gives.
flow::Term ChannelFactory(flow::Terms& terms, std::string_view name,
                          std::span<const flow::Term> arguments);
// Whether only channels have a method of this name. Lists have `collect`, `join` and others too.
bool IsOperator(std::string_view name);
// Whether an operator of this name emits nothing for nothing.
bool KeepsEmptiness(std::string_view name, bool is_typed);
// What an operator gives. The first of `operands` is its channel, and named arguments are a map.
flow::Term ApplyOperator(flow::Terms& terms, std::string_view name,
                         std::span<const flow::Term> operands, bool is_typed);

// What `condition` demands whatever the item, which is all that varies `depth` loops deep.
flow::Term ForSomeItem(flow::Terms& terms, flow::Term condition, uint32_t depth);

// Whether some item goes a way, given that there are items. `test` is that of one item. Data
// decides that, in these `words`, unless the settings do, or unless `is_last_way` holds.
flow::Term TakesWay(flow::Terms& terms, flow::Term test, uint32_t depth, std::string_view words,
                    flow::Term is_last_way);

}  // namespace wfsearch::nextflow
