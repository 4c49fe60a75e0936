#pragma once

#include "indexer/languages/galaxy/model.h"

namespace wfsearch::galaxy {

// Whether `root` says that it is a Format 2 workflow, or a `$graph` with one.
bool IsFormat2(const Value& root);
// Adds the workflow and its subworkflows to `document`.
void ReadFormat2(const Value& root, Document& document);

}  // namespace wfsearch::galaxy
