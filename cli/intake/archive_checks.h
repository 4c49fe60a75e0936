// What libarchive does not check of an archive. A member that is lost to damage would be taken for
// one that was deleted.

#pragma once

#include <cstdint>
#include <string_view>

#include "common/base/status.h"

namespace wfsearch::cli {

// To pass over a member of a compressed tar file is to inflate it.
inline constexpr int64_t kMostInflated = int64_t{4} << 30;

// Inflates all of a gzip file, for its checksums.
Status CheckGzip(std::string_view bytes);
// A header that is zeroed reads as the end of a tar file. `rest` starts there.
Status CheckTarEnd(std::string_view rest);
// A zip's checksums cover no name, but it has each name twice.
Status CheckZipNames(std::string_view bytes);

}  // namespace wfsearch::cli
