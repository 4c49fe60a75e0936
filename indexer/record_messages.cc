#include "indexer/record_messages.h"

#include "common/base/bytes.h"
#include "common/grammar/codec.h"
#include "common/rpc/grammar_message.h"
#include "indexer/origin_message.h"

namespace wfsearch {

Status Describe(const StoredGrammar& stored, bool with_rules, v1::Grammar& message) {
  ASSIGN_OR_RETURN(const Grammar grammar, DecodeGrammar(stored.bytes));
  ToMessage(grammar, with_rules, message);
  message.set_source(stored.source);
  message.set_etag(Hex(stored.etag));
  return OkStatus();
}

void Describe(const StoredSource& source, v1::Source& message) {
  message.set_name(source.name);
  message.set_prefix(source.prefix);
  message.mutable_labels()->insert(source.labels.begin(), source.labels.end());
  message.set_etag(std::to_string(source.generation));
  message.set_place(source.origin.place);
  if (source.origin != Origin{.place = source.origin.place})
    ToMessage(source.origin, *message.mutable_origin());
}

void Describe(const StoredFile& file, v1::File& message) {
  message.set_path(file.path);
  message.set_content(file.content);
  message.mutable_labels()->insert(file.labels.begin(), file.labels.end());
}

}  // namespace wfsearch
