#include "indexer/languages/argo/helm_parser.h"

#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "common/base/limits.h"
#include "indexer/languages/argo/tags.h"

namespace wfsearch::argo::helm {
namespace {

constexpr std::string_view kSpaces = " \t\r\n";

bool IsWordCharacter(char c) { return absl::ascii_isalnum(c) || c == '_' || c == '.' || c == '$'; }

class Parser {
 public:
  explicit Parser(std::string_view text) : rest_(text) {}

  StatusOr<std::vector<Node>> Run() {
    std::vector<Node> nodes;
    ASSIGN_OR_RETURN(const Ending ending, Block(nodes, 0));
    if (ending != Ending::kFile) return Fault("an 'end' or 'else' closes nothing");
    return nodes;
  }

 private:
  enum class Ending : uint8_t { kFile, kEnd, kElse };

  Status Fault(std::string_view cause) const { return Invalid("line {}: {}", line_, cause); }
  Status CheckDepth(size_t depth) const {
    if (depth <= limits::kNesting) return OkStatus();
    return Fault(fmt::format("it is nested deeper than the limit of {} levels", limits::kNesting));
  }

  std::string_view Take(size_t size) {
    const std::string_view taken = rest_.substr(0, size);
    line_ += static_cast<uint32_t>(std::ranges::count(taken, '\n'));
    rest_.remove_prefix(taken.size());
    return taken;
  }
  void SkipSpaces() { Take(rest_.find_first_not_of(kSpaces)); }
  bool Accept(std::string_view symbol) {
    SkipSpaces();
    const bool runs_on = IsWordCharacter(symbol.back()) && rest_.size() > symbol.size() &&
                         IsWordCharacter(rest_[symbol.size()]);
    return rest_.starts_with(symbol) && !runs_on && !Take(symbol.size()).empty();
  }
  std::string_view Word() {
    const size_t sign = rest_.starts_with('-') ? 1 : 0;
    return Take(std::ranges::find_if_not(rest_.substr(sign), IsWordCharacter) - rest_.begin());
  }
  bool AtClose() {
    SkipSpaces();
    return rest_.starts_with("}}") || rest_.starts_with("-}}");
  }

  Status Close() {
    if (Accept("-}}")) {
      SkipSpaces();
    } else if (!Accept("}}")) {
      return Fault(rest_.empty() ? "an action is not closed"
                                 : fmt::format("unexpected '{}'", Brief(rest_.substr(0, 1))));
    }
    return OkStatus();
  }

  // Reads up to the next action, and past its opening braces. False at the end of the file.
  bool Text(std::vector<Node>& nodes) {
    size_t open = rest_.find("{{");
    // Helm would refuse a tag of Argo's that is not escaped, but what is meant is plain.
    while (open != std::string_view::npos && StartsArgoTag(rest_.substr(open + 2, 40)))
      open = rest_.find("{{", open + 2);
    Node node{.line = line_, .text = Take(open)};
    const bool trims =
        rest_.starts_with("{{-") && rest_.size() > 3 && absl::ascii_isspace(rest_[3]);
    if (trims) node.text = node.text.substr(0, node.text.find_last_not_of(kSpaces) + 1);
    if (!node.text.empty()) nodes.push_back(std::move(node));
    return !Take(trims ? 3 : 2).empty();
  }

  StatusOr<Ending> Block(std::vector<Node>& nodes, size_t depth) {
    RETURN_IF_ERROR(CheckDepth(depth));
    while (Text(nodes)) {
      if (Accept("else")) return Ending::kElse;
      if (Accept("end")) {
        RETURN_IF_ERROR(Close());
        return Ending::kEnd;
      }
      if (Accept("/*")) {
        Take(rest_.find("*/"));
        Take(2);
        RETURN_IF_ERROR(Close());
      } else {
        RETURN_IF_ERROR(Action(nodes.emplace_back(), depth));
      }
    }
    return Ending::kFile;
  }

  Status Action(Node& node, size_t depth) {
    using enum Node::Kind;
    node.line = line_;
    node.kind = Accept("if")       ? kIf
                : Accept("with")   ? kWith
                : Accept("range")  ? kRange
                : Accept("define") ? kDefine
                                   : kAction;
    Variables(node);
    ASSIGN_OR_RETURN(node.pipeline, Pipeline(depth));
    RETURN_IF_ERROR(Close());
    if (node.kind == kAction) return OkStatus();
    ASSIGN_OR_RETURN(Ending ending, Block(node.body, depth + 1));
    // `else if` shares the `end` of the first `if`.
    if (ending == Ending::kElse && !AtClose())
      return Action(node.otherwise.emplace_back(), depth + 1);
    if (ending == Ending::kElse) {
      RETURN_IF_ERROR(Close());
      ASSIGN_OR_RETURN(ending, Block(node.otherwise, depth + 1));
    }
    if (ending != Ending::kEnd) return Invalid("line {}: a block has no 'end'", node.line);
    return OkStatus();
  }

  void Variables(Node& node) {
    const Parser start = *this;
    do {
      SkipSpaces();
      node.variables.emplace_back(Word());
    } while (node.variables.back().starts_with('$') && Accept(","));
    node.declares = Accept(":=");
    if (node.declares || Accept("=")) return;
    node.variables.clear();
    *this = start;
  }

  StatusOr<Operand> Pipeline(size_t depth) {
    RETURN_IF_ERROR(CheckDepth(depth));
    Operand pipeline;
    do {
      Operand& command = pipeline.operands.emplace_back(Operand{Operand::Kind::kCommand});
      do {
        ASSIGN_OR_RETURN(command.operands.emplace_back(), Primary(depth));
      } while (!AtClose() && !rest_.starts_with('|') && !rest_.starts_with(')'));
    } while (Accept("|"));
    return pipeline;
  }

  StatusOr<Operand> Primary(size_t depth) {
    SkipSpaces();
    if (rest_.starts_with('"') || rest_.starts_with('`')) return String();
    Operand operand{Operand::Kind::kVariable};
    if (Accept("(")) {
      ASSIGN_OR_RETURN(operand, Pipeline(depth + 1));
      if (!Accept(")")) return Fault("a parenthesis is not closed");
    }
    const std::string word(Word());
    if (operand.kind == Operand::Kind::kVariable) {
      if (word.empty()) return Close().ok() ? Fault("a value is missing") : Close();
      if (word[0] != '.' && word[0] != '$') return Operand{Operand::Kind::kWord, word};
      operand.text = word.substr(0, word.find('.'));
    }
    operand.fields = absl::StrSplit(word.substr(operand.text.size()), '.', absl::SkipEmpty());
    return operand;
  }

  StatusOr<Operand> String() {
    const bool is_raw = rest_[0] == '`';
    size_t end = 1;
    while (end < rest_.size() && rest_[end] != rest_[0])
      end += !is_raw && rest_[end] == '\\' ? 2 : 1;
    if (end >= rest_.size()) return Fault("a string is not closed");
    const std::string content(Take(end + 1).substr(1, end - 1));
    Operand operand{Operand::Kind::kString};
    if (is_raw || !absl::CUnescape(content, &operand.text)) operand.text = content;
    return operand;
  }

  std::string_view rest_;
  uint32_t line_ = 1;
};

}  // namespace

StatusOr<std::vector<Node>> ParseTemplate(std::string_view text) { return Parser(text).Run(); }

}  // namespace wfsearch::argo::helm
