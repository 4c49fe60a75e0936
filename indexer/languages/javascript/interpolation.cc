#include "indexer/languages/javascript/interpolation.h"

#include "indexer/languages/javascript/lexer.h"

namespace wfsearch::javascript {

std::string ReplaceExpressions(std::string_view text, std::string_view replacement) {
  std::string result;
  for (size_t at = 0; at < text.size(); ++at) {
    const std::string_view rest = text.substr(at);
    if (rest.starts_with("\\$")) {
      result += text[++at];
    } else if (rest.starts_with("$(") || rest.starts_with("${")) {
      const auto tokens = Tokenize(rest.substr(1), Extent::kOneBracket);
      result += replacement;
      if (!tokens) break;
      at = static_cast<size_t>(tokens->back().text.data() - text.data()) - 1;
    } else {
      result += text[at];
    }
  }
  return result;
}

}  // namespace wfsearch::javascript
