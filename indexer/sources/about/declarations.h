// The files in which a repository lists its workflows: .dockstore.yml and ro-crate-metadata.json.

#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "indexer/sources/about/facets.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::about {

// All as written.
struct Declaration {
  std::string topic;
  std::string description;
  std::string readme;  // A path in the tree.
  Facets facets;
};

struct Declarations {
  std::map<std::string, Declaration> workflows;  // By the path of the primary file.
  std::set<std::string> abstract_copies;         // Files that only outline one of those, in CWL.
  std::vector<std::string> files;                // That say all this.
  std::vector<std::string> warnings;
};

// What the files in `folder` declare. It is empty, or ends with a slash.
Declarations ReadDeclarations(const SourceTree& tree, const std::string& folder);

// The titles and descriptions in the nextflow_schema.json of `folder`, each as a paragraph.
std::string ReadSchemaProse(const SourceTree& tree, const std::string& folder);

}  // namespace wfsearch::about
