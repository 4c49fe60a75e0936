#pragma once

#include <memory>
#include <optional>
#include <string>

#include "indexer/flow/program.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch {

// Reads the files of one language in one source. It is made with the source's tree, and with the
// pool for its terms; both outlive it. The files that it gives outlive it too.
//
// Files are asked for in any order, and not all need be. So what a file is read as must depend only
// on what the tree is asked on its behalf; see SourceCache.
class Reader {
 public:
  virtual ~Reader() = default;

  // Nothing if the file is not in this language. A file that is, but that gives no unit, says why
  // in its status or a warning, unless it is plainly a library of types or functions.
  virtual std::optional<flow::File> Read(const std::string& path) = 0;
};

}  // namespace wfsearch
