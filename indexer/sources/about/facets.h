// Makes authors, licences and topics alike enough to be counted, however files write them.

#pragma once

#include <string>
#include <utility>
#include <vector>

namespace wfsearch::about {

using Facets = std::vector<std::pair<std::string, std::string>>;

// Takes values as written, under the keys `author`, `license` and `topic`, and `authors` for a text
// that may name several. The result is fit for About::facets.
Facets CleanFacets(const Facets& written);

}  // namespace wfsearch::about
