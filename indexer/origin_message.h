#pragma once

#include "indexer/catalog/records.h"
#include "wfsearch/v1/indexer.pb.h"

namespace wfsearch {

inline void ToMessage(const Origin& origin, v1::Origin& message) {
  message.set_link(origin.link);
  message.set_pipeline(origin.pipeline);
  message.set_version(origin.version);
  message.set_entry(origin.entry);
  message.set_title(origin.title);
  message.set_description(origin.description);
  message.set_registry(origin.registry);
  message.set_revision(origin.revision);
  message.set_mute_prefix(origin.mute_prefix);
  message.set_incomplete(origin.incomplete);
  message.mutable_authors()->Add(origin.authors.begin(), origin.authors.end());
}

inline Origin FromMessage(const v1::Origin& message) {
  return {message.link(),
          message.pipeline(),
          message.version(),
          message.entry(),
          message.title(),
          message.description(),
          message.registry(),
          message.revision(),
          {message.authors().begin(), message.authors().end()},
          message.mute_prefix(),
          message.incomplete()};
}

}  // namespace wfsearch
