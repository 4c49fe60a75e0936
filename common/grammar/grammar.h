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
  kShownName = 8,     // What an editor calls a tool: found by `tool:`, but not by `tool=`.
  kOptionalTool = 9,  // A program that a step runs only under a condition in its own script.
  // No plain word finds these two.
  kSoftware = 10,   // A name, a space and a version.
  kParameter = 11,  // A parameter's name and description. Its workflow's users do not hold it.
};

struct Keyword {
  Field field = Field::kLiteral;
  std::string text;
  // How many calls deep the part lies that it was copied from. It is as relevant as if reused.
  uint8_t depth = 0;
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

// One thing that a user does for a rule to be taken. The numbers are stored, and equal the API's.
struct Setting {
  enum class Kind : uint8_t {
    kValue = 1,      // Set it to `value`.
    kCondition = 2,  // Set it so that the condition in `value` holds.
    kAdd = 3,        // It is a list, or a text with separators: put `value` in it.
    kRemove = 4,     // Take `value` out of it.
    // Change it from its default, `value`, as the settings of the rules below say.
    kChange = 5,
    kScope = 6,  // The settings below this rule are named NAME.SETTING.
  };

  Kind kind = Kind::kValue;
  std::string name;  // The entry's own, as its engine takes it.
  std::string value;
  friend bool operator==(const Setting&, const Setting&) = default;
};

struct Rule {
  uint32_t head = 0;
  std::vector<Symbol> body;
  double probability = 0;  // 0 until given, or made uniform by Normalize.
  double weight = 0;       // 0 means the probability.
  std::string condition;   // When this rule is taken, in the workflow's own terms.
  uint32_t number = 0;     // The N of its name, rN. 0 means its place in the grammar.
  uint32_t line = 0;       // For error messages only; not stored.
  std::vector<Setting> settings;

  double Weight() const { return weight > 0 ? weight : probability; }
};

using Labels = std::map<std::string, std::string>;

// What a repository says of a workflow. `find` reads it; it never satisfies a term of `search`.
struct About {
  // The numbers are stored, and equal the API's.
  enum class Role : uint8_t {
    kUndeclared = 0,  // An entry if nothing reuses it, and otherwise a part.
    kEntry = 1,       // Its repository offers it to be run.
    kPart = 2,        // It is written to be called, even if nothing does.
    kFixture = 3,     // It is there to test others.
  };

  Role role = Role::kUndeclared;
  std::string summary;  // One line of plain text.
  std::string prose;    // Plain text, a paragraph to a line.
  // Filtered and counted as labels are, but a key may have several values. Sorted and distinct.
  std::vector<std::pair<std::string, std::string>> facets;
  std::string link;    // See link.h.
  std::string family;  // Equal for the versions of one workflow. The facet `version` orders them.

  friend bool operator==(const About&, const About&) = default;
};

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
  // The reuses that its own steps call, in rising order; empty if that is all of them. They differ
  // when a part is copied into the rules: it is then still among the reuses, though no rule has it,
  // and so is whatever it calls.
  std::vector<uint32_t> calls;
  About about;
  std::string table;  // The bytes of its steps::Table. Empty unless it was read from a workflow.

  // The paper's measure: one for each rule and each symbol of a body.
  size_t Size() const {
    size_t size = rules.size();
    for (const Rule& rule : rules) size += rule.body.size();
    return size;
  }
};

}  // namespace wfsearch
