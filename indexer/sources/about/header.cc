#include "indexer/sources/about/header.h"

#include <re2/re2.h>

#include <algorithm>

#include "common/text/unicode.h"

namespace wfsearch::about {

Page ReadHeader(std::string_view source) {
  constexpr size_t kHeaderBytes = 16384;
  static const RE2 kPreamble(
      R"(|---|#!.*|[#\s]*(?:version \S+|import\s+["'].*|[\w-]+: \$schema.*))");
  static const RE2 kLegalOrCode(
      R"((?i)[{}]|<<<| = |copyright|licen[cs]|warrant(?:y|ies)|all rights reserved|©)");
  std::string comments;
  for (std::string_view rest = source.substr(0, kHeaderBytes); !rest.empty();) {
    const size_t end = std::min(rest.find('\n'), rest.size());
    const std::string_view line = Trim(rest.substr(0, end));
    rest.remove_prefix(std::min(end + 1, rest.size()));
    if (!RE2::FullMatch(line, kPreamble)) {
      if (!line.starts_with('#')) break;
      comments += Trim(line.substr(std::min(line.find_first_not_of('#'), line.size())));
    }
    comments += '\n';
  }
  Page page = ReadPage(comments);
  std::erase_if(page.paragraphs, [](const Paragraph& paragraph) {
    return RE2::PartialMatch(paragraph.text, kLegalOrCode);
  });
  return page;
}

}  // namespace wfsearch::about
