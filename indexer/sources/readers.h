// Chooses the reader for each file, and takes files all the way to grammars.

#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "indexer/catalog/records.h"

namespace wfsearch {

// By the name alone: what a client need not even send.
bool MayBeRead(std::string_view path);
// Whether the name says that it is a workflow, unlike .yaml or .cfg.
bool IsWorkflowName(std::string_view path);
// Whether the file's meaning can depend on other files, or theirs on it.
bool IsLinked(std::string_view path);

struct Reading {
  Status status;
  bool needed = false;  // It is a workflow file, or one refers to it; so it must be kept.
  std::vector<StoredGrammar> grammars;
  std::vector<std::string> warnings;
};

// `files` must hold every linked file of the source, or none. The result is by path.
std::map<std::string, Reading> ReadFiles(std::span<const StoredFile* const> files,
                                         const StoredSource& source);

}  // namespace wfsearch
