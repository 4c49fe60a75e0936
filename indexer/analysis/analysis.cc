#include "indexer/analysis/analysis.h"

namespace wfsearch::analysis {

std::map<std::string, std::vector<Grammar>> Analyze(flow::Files&, std::span<const std::string>,
                                                    const std::string&) {
  return {};
}

}  // namespace wfsearch::analysis
