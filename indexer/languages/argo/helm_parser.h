// Syntax trees of Go's text/template, in which Helm charts are written.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"

namespace wfsearch::argo::helm {

struct Operand {
  enum class Kind : uint8_t {
    kString,
    kWord,      // A function, a number, true, false or nil.
    kVariable,  // `text` is its name, as in "$" and "$x", or empty for the dot.
    kCommand,   // Its first operand, applied to the rest.
    kPipeline,  // Of commands.
  };

  Kind kind = Kind::kPipeline;
  std::string text;
  std::vector<std::string> fields;  // Selected from the value, one after another.
  std::vector<Operand> operands;
};

struct Node {
  enum class Kind : uint8_t { kText, kAction, kIf, kWith, kRange, kDefine };

  Kind kind = Kind::kText;
  uint32_t line = 0;
  std::string_view text;               // Of kText.
  std::vector<std::string> variables;  // Those that it sets.
  bool declares = true;                // With := rather than =.
  Operand pipeline;
  std::vector<Node> body;
  std::vector<Node> otherwise;
};

// The nodes point into `text`. Errors start with "line N: ".
StatusOr<std::vector<Node>> ParseTemplate(std::string_view text);

}  // namespace wfsearch::argo::helm
