#pragma once

#include "common/grammar/grammar.h"
#include "indexer/languages/cwl/salad.h"

namespace wfsearch::cwl {

// What a workflow's `doc`, `label` and fields from other vocabularies say of it, as written.
About AboutOf(Salad& salad, const Place& workflow);

}  // namespace wfsearch::cwl
