// Completes what a file says of its workflows with what their repository says. docs/repositories.md
// has the rules.
//
// A source may hold many repositories, so nothing here knows of a root: each folder above a
// workflow is asked what it declares.

#pragma once

#include <string>

#include "indexer/catalog/records.h"
#include "indexer/flow/program.h"
#include "indexer/sources/about/declarations.h"
#include "indexer/sources/about/readmes.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::about {

class Describer {
 public:
  Describer(const SourceTree& tree, const SourceTree::Store& store, const StoredSource& source)
      : tree_(tree),
        store_(store),
        labels_(source.labels),
        origin_(source.origin),
        declarations_(tree),
        readmes_(tree) {}

  // Turns each unit's `about`, which its reader left as written, into one that is fit to store.
  // Faults in what it reads become warnings of `file`.
  void Describe(const std::string& path, flow::File& file);

 private:
  struct Context;

  Context Gather(const std::string& path, bool is_main_script, flow::File& file);
  const Declarations& DeclaredIn(const std::string& folder);
  bool IsAbstractCopy(const std::string& path);
  bool MayQuote(const std::string& workflow, const std::string& other) const;

  const SourceTree& tree_;
  const SourceTree::Store& store_;
  const Labels& labels_;
  const Origin& origin_;
  SourceCache<std::string, Declarations> declarations_;  // By folder.
  Readmes readmes_;
};

}  // namespace wfsearch::about
