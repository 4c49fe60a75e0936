// Which files are worth sending, storing and reading. It depends on each file alone, so what a
// source holds does not depend on the order in which its files arrive.

#pragma once

#include <cstddef>
#include <string_view>

namespace wfsearch {

// Whether the name says that it is a workflow, unlike .yaml or .cfg.
bool IsWorkflowName(std::string_view path);
bool IsSnakemakeName(std::string_view path);
// A Snakefile may include a file of any name, so those that say nothing else may be such.
bool MayBeSnakemake(std::string_view path);
// Whether the file's meaning can depend on other files, or theirs on it: all but the .bag notation.
bool IsLinked(std::string_view path);
// Stored for what it says of the workflows beside it, and never read as one.
bool IsProse(std::string_view path);

// By the name alone: what a client should send.
bool MayBeRead(std::string_view path);
// Downloads, and what workflows import, may have any name. `head` is the file's
// first kSniffedBytes.
inline constexpr size_t kSniffedBytes = 16384;
bool LooksLikeWorkflowText(std::string_view path, std::string_view head);
bool LooksLikeSnakemake(std::string_view path, std::string_view text);
// Only under a name that says nothing, such as that of a download.
bool LooksLikeNextflow(std::string_view path, std::string_view text);
bool IsLfsPointer(std::string_view content);

// Whether a reader may ask for the file. No other is stored, or shown to readers.
bool IsKept(std::string_view path, std::string_view content);

// Whether every version of the readers finds the grammar `id` in the file, if this one does. If the
// file is stored and such a grammar is not, it was deleted.
bool IsStableId(std::string_view path, std::string_view prefix, std::string_view id);

}  // namespace wfsearch
