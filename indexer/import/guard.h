// Guards: Boolean formulas over subjects, which say when a part of a workflow runs.
//
// Soundness rests on one promise by the reader: two subjects with the same `key` have the same
// value whenever both are evaluated in one run of the unit (or in one round of loop `depth`). When
// in doubt, a reader gives a key of its own, and the guards are independent.

#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace wfsearch::flow {

struct Constant {
  static Constant Boolean(bool value) {
    return {value ? "true" : "false", value ? "true" : "false", value};
  }
  static Constant String(const std::string& text) {
    return {text, "'" + text + "'", !text.empty()};
  }
  // 1 and 1.0 are the same constant.
  static Constant Number(const std::string& written);
  static Constant Null() { return {"null", "null", false, false}; }

  std::string value;  // Constants are equal if this is.
  std::string text;   // As shown to users.
  bool truthy = true;
  bool defined = true;
};

// Something a guard tests: an input, a step's output, or a whole expression that is not understood.
struct Subject {
  std::string key;   // What it is bound to, not how it is spelt.
  std::string text;  // As shown to users.
  std::optional<Constant> default_value;
  // How many of the loops around the guard, counted from the outermost, it takes for the value to
  // be fixed. 0: one value for the whole run. 1: it may differ between rounds of the outermost.
  uint32_t depth = 0;
};

// An immutable formula, cheap to copy. Constants are folded as it is built.
class Guard {
 public:
  enum class Kind : uint8_t { kTrue, kFalse, kTruthy, kDefined, kEquals, kNot, kAnd, kOr };

  Guard() : Guard(Always(true)) {}
  static Guard Always(bool value);
  static Guard Truthy(Subject subject);
  static Guard Defined(Subject subject);
  static Guard Equals(Subject subject, Constant constant);
  static Guard Not(const Guard& operand);
  static Guard And(const Guard& left, const Guard& right);
  static Guard Or(const Guard& left, const Guard& right);

  Kind kind() const { return node_->kind; }
  const Subject& subject() const { return node_->subject; }
  const Constant& constant() const { return node_->constant; }
  const std::vector<Guard>& operands() const { return node_->operands; }

 private:
  struct Node {
    Kind kind;
    Subject subject;
    Constant constant;
    std::vector<Guard> operands;
    size_t size = 1;  // As a tree, in nodes.
  };

  explicit Guard(Node node) : node_(std::make_shared<const Node>(std::move(node))) {}
  static Guard Combine(Kind kind, std::vector<Guard> operands);

  std::shared_ptr<const Node> node_;
};

}  // namespace wfsearch::flow
