#pragma once

#include <string>

#include "indexer/languages/galaxy/model.h"

namespace wfsearch::galaxy {

// Adds a workflow in the native format, that of `.ga` files, and its subworkflows to `document`.
void ReadNative(const Value& workflow, const std::string& id, Document& document);

}  // namespace wfsearch::galaxy
