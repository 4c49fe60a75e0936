// Every fixed limit on input. docs/limits.md lists them for users.

#pragma once

#include <cstddef>

namespace wfsearch::limits {

inline constexpr size_t kMiB = size_t{1} << 20;

inline constexpr size_t kFileBytes = 32 * kMiB;
inline constexpr size_t kMessageBytes = 64 * kMiB;
inline constexpr size_t kImportBytes = 256 * kMiB;
inline constexpr size_t kImportFiles = 100'000;
inline constexpr size_t kNesting = 200;
inline constexpr size_t kDocumentNodes = 2'000'000;
inline constexpr size_t kGrammarSize = 4'000'000;
inline constexpr size_t kGrammarKeys = 2'000'000;
inline constexpr size_t kWritePostings = 40'000'000;
inline constexpr size_t kIdBytes = 1024;
inline constexpr size_t kNameBytes = 128;
inline constexpr size_t kLabels = 64;
inline constexpr size_t kFacets = 256;
inline constexpr size_t kSummaryBytes = 1024;
inline constexpr size_t kProseBytes = 60'000;
inline constexpr size_t kQueryBytes = 8192;
inline constexpr size_t kTerms = 32;
inline constexpr size_t kAlternatives = 64;
inline constexpr size_t kFilterLabels = 10'000;
inline constexpr size_t kPageSize = 10'000;
inline constexpr size_t kTrees = 1000;
inline constexpr size_t kTableSteps = 5'000;
inline constexpr size_t kSettings = 1000;
inline constexpr size_t kNearMisses = 100;
inline constexpr size_t kCompletions = 1000;

}  // namespace wfsearch::limits
