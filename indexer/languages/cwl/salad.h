// The conventions of Schema Salad, on which CWL rests: `$import`, `$mixin`, identifiers,
// references, and maps that stand for lists.

#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "indexer/flow/program.h"
#include "indexer/languages/documents/document.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::cwl {

// "#main/align/reads" has the fragment "main/align/reads" and the short name "reads".
std::string_view Fragment(std::string_view id);
std::string_view ShortName(std::string_view id);

// A URI reference, with percent-encoding undone.
struct Reference {
  std::string file;  // Empty for the document it is written in.
  std::string fragment;
};
Reference SplitReference(std::string_view text);

// Text from a file, made fit for a message or an id.
std::string Shown(std::string_view text);

struct Document {
  std::string path;
  Status status;
  Value root;
  const Value* graph = nullptr;  // The list of entries, if the document is packed.
  std::map<std::string, const Value*, std::less<>> entries;  // By the fragments of their ids.
};

// A value, with the document that its references are relative to.
struct Place {
  const Value& operator*() const { return *value; }
  const Value* operator->() const { return value; }

  const Value* value = nullptr;
  const Document* document = nullptr;
  uint32_t line = 1;  // In the file being read: for what is imported, that of the `$import`.
  bool imported = false;
  const Document* host = nullptr;  // The one that it is mixed into, if any.
};

// Parses each file once.
class Documents {
 public:
  explicit Documents(const SourceTree& tree) : tree_(tree), documents_(tree) {}

  const Document& Load(const std::string& path);
  // The document that `reference` names when written at `from`; null if it is not in the tree.
  const Document* Find(const Place& from, std::string_view reference);

 private:
  const SourceTree& tree_;
  SourceCache<std::string, Document> documents_;
};

// A member of a list of records, or of the map that stands for one.
struct Member {
  std::string_view name;
  Place place;
};

// Reads on behalf of one file, following imports as it meets them, and reports to that file. Once
// the file is refused everything reads as empty, which ends all loops.
class Salad {
 public:
  Salad(Documents& documents, const Document& document, flow::File& file)
      : documents_(documents), document_(document), file_(file) {}

  Place Root() { return Child({.document = &document_}, document_.root); }
  // A null value if it is absent.
  Place Get(Place map, std::string_view field);
  // The items of a list. Any other value but null is a list of one.
  std::vector<Place> Items(const Place& place);
  // In the list form, members are named by their field `name_field`.
  std::vector<Member> Members(const Place& place, std::string_view name_field);

  void Warn(uint32_t line, std::string_view cause);
  void Refuse(uint32_t line, std::string_view cause);

 private:
  Place Child(const Place& parent, const Value& value);
  Place Import(const Place& directive, std::string_view field);
  // What `map` mixes in, after `depth` others. A null value if nothing.
  Place Mixin(const Place& map, size_t depth);
  void RefuseCycle(uint32_t line);
  void Flatten(const Place& list, size_t depth, std::vector<Place>& items);

  Documents& documents_;
  const Document& document_;
  flow::File& file_;
  size_t visited_ = 0;
};

}  // namespace wfsearch::cwl
