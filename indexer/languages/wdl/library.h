// The parsed files of a source, and what their imports, calls and type names refer to.

#pragma once

#include <map>
#include <string>
#include <string_view>
#include <utility>

#include "common/base/status.h"
#include "indexer/languages/wdl/syntax.h"
#include "indexer/languages/wdl/types.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::wdl {

// A task or workflow as its callers see it.
struct Callee {
  const Source* source = nullptr;
  std::string id;
  const Definition* definition = nullptr;
  std::map<std::string_view, const Declaration*> inputs;  // And its other declarations.
  std::map<std::string_view, const Declaration*> outputs;
};

struct Source {
  std::string path;
  bool is_wdl = false;  // By its name or by its content.
  Status status;
  Document document;
  std::map<std::string_view, const Import*> imports;
  std::map<std::string_view, const TypeDefinition*> types;
  std::map<std::string_view, Callee> tasks;
  std::map<std::string_view, Callee> workflows;
};

std::string UnitId(const Source& source, const Definition& definition);

class Library {
 public:
  explicit Library(const SourceTree& tree) : tree_(tree), sources_(tree), types_(tree) {}

  const Source& Load(const std::string& path);
  // The error says what is wrong with the import, and has no place.
  StatusOr<const Source*> Follow(const Source& from, const Import& import);
  // Null if an import is at fault. The error is for other faults, and has no place.
  StatusOr<const Callee*> Resolve(const Source& from, const Call& call);
  Type Resolve(const Source& from, const TypeName& name);

 private:
  Type FindType(const Source& from, std::string_view name);

  const SourceTree& tree_;
  SourceCache<std::string, Source> sources_;
  SourceCache<std::pair<const Source*, std::string>, Type> types_;
};

}  // namespace wfsearch::wdl
