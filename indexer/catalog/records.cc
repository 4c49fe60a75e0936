#include "indexer/catalog/records.h"

#include "common/base/bytes.h"
#include "common/grammar/codec.h"

namespace wfsearch {

StoredGrammar StoredGrammar::Of(const Grammar& grammar, std::string source) {
  std::string bytes = EncodeGrammar(grammar);
  const uint64_t etag = Hash(bytes);
  return {grammar.id,
          std::move(source),
          grammar.file,
          etag,
          std::move(bytes),
          grammar.reuses,
          grammar.variables[grammar.start].line};
}

}  // namespace wfsearch
