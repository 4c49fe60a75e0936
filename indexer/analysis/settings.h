// Says what a user does for an arm to be taken. common/grammar/setting_value.h has the values'
// form.
//
//   kValue                 give this value
//   kChange [kCondition]   give some value; a list starts from this one, and the arms below edit it
//   kChange, kAdd/kRemove  an edit of that list
//   kAdd/kRemove alone     how the list is already, which later edits must not undo
//   kCondition alone       a test of a value that is given further up, if it is
//
// The tests of a required input have a kChange too, since no arm above need have one. It comes
// last where the list is so already.

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "indexer/analysis/cases.h"
#include "indexer/flow/program.h"

namespace wfsearch::analysis {

// `arm` holds numbers of cases, in rising order. None if it is taken by default, or depends on data
// alone.
std::vector<Setting> SettingsOf(const Variables& variables, uint32_t number,
                                std::span<const uint32_t> arm, flow::Dialect dialect);

// For the test of an item of a list setting, the case that it has while nobody adds or removes it.
std::optional<uint32_t> UneditedCase(const Variables& variables, uint32_t number);

}  // namespace wfsearch::analysis
