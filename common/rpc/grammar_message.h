// Grammars to and from their API messages.

#pragma once

#include "common/base/status.h"
#include "common/grammar/grammar.h"
#include "wfsearch/v1/grammar.pb.h"

namespace wfsearch {

// The result is not yet normalized.
StatusOr<Grammar> FromMessage(const v1::Grammar& message);
void ToMessage(const Grammar& grammar, bool with_rules, v1::Grammar& message);

}  // namespace wfsearch
