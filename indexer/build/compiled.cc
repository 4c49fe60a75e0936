#include "indexer/build/compiled.h"

namespace wfsearch {

CompiledGrammar CompiledGrammar::From(const Segment& segment, uint32_t doc) {
  CompiledGrammar compiled{.id = std::string(segment.ids()[doc]),
                           .is_module = segment.is_module(doc),
                           .skeleton = segment.skeleton_bytes(doc),
                           .outline = segment.outline_bytes(doc)};
  for (const uint32_t label : segment.labels_of(doc))
    compiled.labels.emplace_back(segment.labels()[label]);
  for (const uint32_t facet : segment.facets_of(doc))
    compiled.facets.emplace_back(segment.labels()[facet]);
  for (const uint32_t target : segment.reuses(doc)) {
    compiled.reuses.emplace_back(target & Segment::kImported
                                     ? segment.imports()[target & ~Segment::kImported]
                                     : segment.ids()[target]);
  }
  compiled.keys.reserve(segment.keys_of(doc).size());
  for (const uint32_t key : segment.keys_of(doc)) {
    compiled.keys.push_back({std::string(segment.keys()[key]), *segment.postings(key).Find(doc)});
  }
  return compiled;
}

}  // namespace wfsearch
