#include "indexer/import/galaxy/when.h"

#include <cctype>

#include "common/base/limits.h"
#include "common/text/unicode.h"

namespace wfsearch::galaxy {
namespace {

bool IsNameCharacter(char c) {
  return c == '_' || std::isalnum(static_cast<unsigned char>(c)) != 0;
}

// when    = "$(" test ")" | "${" "return" test [";"] "}"
// test    = operand [("==" | "===" | "!=" | "!==") ("true" | "false")]
// operand = "!" operand | "(" test ")" | "inputs" ("." name | "[" string "]")
class Parser {
 public:
  explicit Parser(std::string_view text) : rest_(text) { Advance(); }

  std::optional<Test> Parse() {
    if (!Take("$")) return std::nullopt;
    bool parsed = false;
    if (Take("(")) {
      parsed = Comparison(0) && Take(")");
    } else if (Take("{") && Take("return") && Comparison(0)) {
      Take(";");
      parsed = Take("}");
    }
    return parsed && token_.empty() ? std::optional(test_) : std::nullopt;
  }

 private:
  size_t TokenLength() const {
    if (rest_.empty()) return 0;
    for (const std::string_view sign : {"===", "!==", "==", "!="}) {
      if (rest_.starts_with(sign)) return sign.size();
    }
    if (rest_.front() == '"' || rest_.front() == '\'') {
      const size_t end = rest_.find(rest_.front(), 1);
      return end == std::string_view::npos ? 1 : end + 1;
    }
    size_t length = 0;
    while (length < rest_.size() && IsNameCharacter(rest_[length])) ++length;
    return length == 0 ? 1 : length;
  }

  void Advance() {
    while (!rest_.empty() && std::isspace(static_cast<unsigned char>(rest_.front())) != 0)
      rest_.remove_prefix(1);
    token_ = rest_.substr(0, TokenLength());
    rest_.remove_prefix(token_.size());
  }

  bool Take(std::string_view token) {
    if (token_ != token) return false;
    Advance();
    return true;
  }

  bool Comparison(size_t depth) {
    if (!Operand(depth)) return false;
    const bool equal = Take("==") || Take("===");
    if (!equal && !Take("!=") && !Take("!==")) return true;
    const bool constant = Take("true");
    if (equal != constant) test_.wanted = !test_.wanted;
    // An unset input is not false, so `!= false` holds for it although `== true` does not.
    return constant || (Take("false") && equal && depth == 0);
  }

  bool Operand(size_t depth) {
    if (depth > limits::kNesting) return false;
    if (Take("!")) {
      test_.wanted = !test_.wanted;
      return Operand(depth + 1);
    }
    if (Take("(")) return Comparison(depth + 1) && Take(")");
    return Take("inputs") && Member();
  }

  bool Member() {
    if (Take(".")) {
      test_.input = token_;
      return !token_.empty() && IsNameCharacter(token_.front()) && Take(token_);
    }
    if (!Take("[") || token_.size() < 2 || (token_.front() != '"' && token_.front() != '\''))
      return false;
    test_.input = token_.substr(1, token_.size() - 2);
    return test_.input.find('\\') == std::string::npos && Take(token_) && Take("]");
  }

  std::string_view rest_;
  std::string_view token_;  // Empty at the end.
  Test test_;
};

}  // namespace

std::optional<Test> ParseWhen(std::string_view expression) { return Parser(expression).Parse(); }

std::string_view WhenText(std::string_view expression) {
  if (!expression.starts_with("$(") || !expression.ends_with(')')) return expression;
  return Trim(expression.substr(2, expression.size() - 3));
}

}  // namespace wfsearch::galaxy
