// What is kept of a WDL file. Views point into its text. Expressions and blocks refer to each
// other by index, so no input makes a destructor recurse far.

#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/grammar/grammar.h"

namespace wfsearch::wdl {

using ExpressionId = uint32_t;
using BlockId = uint32_t;

struct Expression {
  enum class Kind : uint8_t {
    kUnknown,  // It could not be parsed.
    kName,     // Also true, false and None.
    kNumber,
    kString,
    kTemplate,     // Operands: its texts and placeholders, in order.
    kPlaceholder,  // Operands: its expression, then its options.
    kOption,       // word=operand
    kInexact,      // A string with escapes or indentation left in. Operands: as of a template.
    kMember,       // operand.word
    kUnary,
    kBinary,  // Also indexing, with the word "[".
    kIf,
    kFunction,
    kArray,
    kPair,
    kMap,     // Keys and values alternate.
    kStruct,  // Likewise. The word is its type, or "object".
  };

  Kind kind = Kind::kUnknown;
  std::string word;  // The name, operator or literal.
  std::vector<ExpressionId> operands;
  std::string_view text;  // As written, without outer parentheses.
  uint32_t line = 0;
};

struct TypeName {
  std::string_view word;
  bool optional = false;
  std::vector<TypeName> parameters;
};

struct Declaration {
  std::string_view name;
  TypeName type;
  bool in_input_section = false;
  std::optional<ExpressionId> value;
};

// A struct or an enum. An enum's choices have the type of its values, if it states one.
struct TypeDefinition {
  std::string_view name;
  bool is_enum = false;
  std::vector<Declaration> members;
};

struct Call {
  struct Input {
    std::string_view name;
    ExpressionId value = 0;
  };

  std::vector<std::string_view> target;  // Namespaces, then a task or workflow.
  std::string_view name;                 // The alias, or else the target's name.
  uint32_t line = 0;
  uint32_t number = 0;
  std::vector<Input> inputs;
};

// The body of a task or workflow, its outputs, a scatter, or one arm of a conditional.
struct Block {
  enum class Kind : uint8_t { kBody, kOutputs, kScatter, kArm };

  Kind kind = Kind::kBody;
  uint32_t line = 0;
  BlockId parent = 0;
  uint32_t loops = 0;                      // The scatters around its contents.
  std::string_view item;                   // Of a scatter.
  std::optional<ExpressionId> expression;  // The collection or condition. A plain `else` has none.
  std::optional<BlockId> previous_arm;
  std::vector<Declaration> declarations;
  std::vector<Call> calls;
  std::vector<BlockId> blocks;
};

// A task or a workflow.
struct Definition {
  std::string_view name;
  uint32_t line = 0;
  bool is_task = false;
  bool has_command = false;
  uint32_t calls = 0;
  bool has_input_section = false;
  std::vector<Block> blocks;      // The first is the body. A parent precedes its children.
  std::vector<Keyword> keywords;  // From `meta` and `parameter_meta`.
  About about;
  std::map<std::string, std::string, std::less<>> descriptions;  // Of its inputs.
  std::multimap<std::string, std::string, std::less<>> choices;  // Likewise.
  bool allows_nested_inputs = true;                              // Unless it says not.
  std::vector<ExpressionId> images;
  // The pieces of the command's text, with what is inside a placeholder between each two.
  std::vector<std::string_view> command;
};

struct Import {
  struct Alias {
    std::string_view type;
    std::string_view name;
  };

  std::string reference;
  std::string name;  // Its namespace.
  uint32_t line = 0;
  std::vector<Alias> aliases;
};

// Only the versions between which a meaning changes are told apart.
enum class Version : uint8_t { kDraft2, kBefore12, kSince12 };

struct Document {
  Version version = Version::kDraft2;
  std::vector<Import> imports;
  std::vector<TypeDefinition> types;
  std::vector<Definition> tasks;
  std::vector<Definition> workflows;
  std::vector<Expression> expressions;
  std::vector<std::string> warnings;
};

}  // namespace wfsearch::wdl
