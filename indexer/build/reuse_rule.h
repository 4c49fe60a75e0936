// Whose grammars a write may reuse, and be told about.

#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

namespace wfsearch {

struct ReuseRule {
  // Grammars that were put directly count as one source, with an empty name.
  bool Allows(std::string_view user, std::string_view owner) const {
    return !is_confined || user == owner || std::ranges::count(shared_sources, owner) > 0;
  }

  bool is_confined = false;
  std::vector<std::string> shared_sources;
};

}  // namespace wfsearch
