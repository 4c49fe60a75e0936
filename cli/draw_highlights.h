// The highlights of a run as a few lines of text:
//
//   * bwa  when aligner == 'bwa'  (in Align, tasks/align.wdl:12)
//   * samtools  (in Sort, line 40)
//   in a run where !skip_alignment

#pragma once

#include <span>
#include <string>
#include <string_view>

#include "cli/picture.h"

namespace wfsearch::cli {

// `terms` are those of the response. The tree must have highlights.
std::string DrawHighlights(const v1::Tree& tree, std::span<const std::string> terms, Detail detail,
                           std::string_view indent);

}  // namespace wfsearch::cli
