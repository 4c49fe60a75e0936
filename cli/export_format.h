// What `export` writes and `restore` reads: a header line, then an ExportRecord in JSON on each
// line.

#pragma once

namespace wfsearch::cli {

// Format 1 has grammars as the first readers made them, and only the files that those used.
inline constexpr int kExportFormat = 2;

}  // namespace wfsearch::cli
