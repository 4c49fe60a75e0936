// The bytes that the catalog keeps for a grammar. They are part of the catalog's format.

#pragma once

#include <string>
#include <string_view>

#include "common/base/bytes.h"
#include "common/base/status.h"
#include "common/grammar/grammar.h"

namespace wfsearch {

std::string EncodeGrammar(const Grammar& grammar);
StatusOr<Grammar> DecodeGrammar(std::string_view bytes);

std::string EncodeLabels(const Labels& labels);
Labels DecodeLabels(std::string_view bytes);

}  // namespace wfsearch
