// Whose grammars a write may reuse, and be told about.

#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "common/index/index.h"
#include "indexer/catalog/records.h"

namespace wfsearch {

// Whose a grammar is. Those that were put directly count as one source, with an empty name.
struct Owner {
  static Owner Of(const StoredGrammar& grammar) { return {grammar.source, grammar.audience}; }
  static Owner Of(const Index& index, DocRef ref);

  std::string source;
  std::string audience;  // As in StoredGrammar.
  friend auto operator<=>(const Owner&, const Owner&) = default;
};

// A source may always reuse its own grammars, and those of the shared sources.
struct ReuseRule {
  enum Others : uint8_t {
    kAlike,  // Also those with the same labels, or none.
    kNone,
    kAll,  // For storing again what was stored before.
  };

  bool IsShared(std::string_view source) const {
    return std::ranges::count(shared_sources, source) > 0;
  }
  bool Allows(const Owner& user, const Owner& part) const {
    return others == kAll || user.source == part.source || IsShared(part.source) ||
           (others == kAlike && (part.audience.empty() || part.audience == user.audience));
  }

  Others others = kAlike;
  std::vector<std::string> shared_sources;
};

}  // namespace wfsearch
