// A probabilistic bag grammar: the model of one workflow or module.

#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace wfsearch {

// Where a keyword's text comes from. The numbers are stored, and equal those of the API.
enum class Field : uint8_t {
  kLiteral = 0,  // Matched whole, never split or stemmed: the keywords of `.bag`.
  kTitle = 1,
  kTag = 2,
  kTool = 3,
  kLabel = 4,
  kDescription = 5,
  kPath = 6,
  kImage = 7,
};

struct Keyword {
  Field field = Field::kLiteral;
  std::string text;
  friend auto operator<=>(const Keyword&, const Keyword&) = default;
};

// An index into a grammar's variables, keywords or reuses.
class Symbol {
 public:
  enum Kind : uint8_t { kVariable, kKeyword, kReuse };

  Symbol(Kind kind, size_t index) : bits_(static_cast<uint32_t>(index << 2) | kind) {}
  static Symbol FromBits(uint32_t bits) { return {static_cast<Kind>(bits & 3), bits >> 2}; }

  Kind kind() const { return static_cast<Kind>(bits_ & 3); }
  uint32_t index() const { return bits_ >> 2; }
  uint32_t bits() const { return bits_; }
  friend auto operator<=>(Symbol, Symbol) = default;

 private:
  uint32_t bits_;
};

struct Variable {
  std::string name;
  std::string step;  // What the workflow calls this step; empty if the variable is only structure.
  std::string file;  // Empty for the grammar's own file.
  uint32_t line = 0;
};

struct Rule {
  uint32_t head = 0;
  std::vector<Symbol> body;
  double probability = 0;  // 0 until given, or made uniform by Normalize.
  double weight = 0;       // 0 means the probability.
  std::string condition;   // When this rule is taken, in the workflow's own terms.
  uint32_t number = 0;     // The N of its name, rN. 0 means its place in the grammar.
  uint32_t line = 0;       // For error messages only; not stored.

  double Weight() const { return weight > 0 ? weight : probability; }
};

using Labels = std::map<std::string, std::string>;

struct Grammar {
  std::string id;
  std::string title;
  std::string file;
  bool is_module = false;
  Labels labels;
  uint32_t start = 0;
  std::vector<Variable> variables;
  std::vector<Keyword> keywords;
  std::vector<std::string> reuses;  // Ids of other grammars.
  std::vector<Rule> rules;

  // The paper's measure: one for each rule and each symbol of a body.
  size_t Size() const {
    size_t size = rules.size();
    for (const Rule& rule : rules) size += rule.body.size();
    return size;
  }
};

}  // namespace wfsearch
