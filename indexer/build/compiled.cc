#include "indexer/build/compiled.h"

namespace wfsearch {

CompiledGrammar CompiledGrammar::WithoutKeys(const Segment& segment, uint32_t doc) {
  CompiledGrammar compiled{.id = std::string(segment.ids()[doc]),
                           .is_module = segment.is_module(doc),
                           .postings = segment.postings_of(doc),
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
  return compiled;
}

CompiledGrammar CompiledGrammar::From(const Segment& segment, uint32_t doc) {
  CompiledGrammar compiled = WithoutKeys(segment, doc);
  KeyList::Texts keys;
  for (const uint32_t key : segment.KeysOf(doc)) {
    keys.Add(segment.keys()[key]);
    compiled.numbers.push_back(
        static_cast<uint32_t>(segment.postings(key).Find(doc) - compiled.postings.data()));
  }
  compiled.keys = KeyList(std::move(keys));
  return compiled;
}

}  // namespace wfsearch
