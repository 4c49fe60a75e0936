#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "common/base/status.h"
#include "common/grammar/grammar.h"

namespace wfsearch {

// Reads the `.bag` notation of docs/bag.md, and hands over each grammar, not yet normalized, as
// it ends. Rules before any %grammar line get `default_id`.
Status ReadBag(const std::string& path, const std::string& default_id, std::string_view text,
               const std::function<Status(Grammar&)>& on_grammar);

}  // namespace wfsearch
