// The pure operators, and what they give for constants. Their numbers are stored in step tables.
//
// Where languages differ, these are different operators, or the reader converts first. Nothing
// here converts silently: 1 is not '1'. Unless it says otherwise, an operator gives null for a null
// first operand, which is right for `?.` and harmless where the language would stop the run.

#pragma once

#include <cstdint>
#include <span>

namespace wfsearch::flow {

struct TermNode;
class Terms;
using Term = const TermNode*;

enum class Operator : uint8_t {
  // These are always true or false.
  kPresent,       // (x): it is not absent.
  kTruthy,        // (x): it is not null, false, 0, '', [] or {}, as in Groovy and Python.
  kTruthyScalar,  // (x): it is not null, false, 0 or '', as in JavaScript.
  kEqual,         // (x, y)
  kLess,          // (x, y), of numbers or of texts. Null is less than all else.
  kLessOrEqual,   // (x, y)
  kContains,      // (whole, x): an item of a list, a key of a map, or a part of a text.
  kStartsWith,    // (text, start)
  kEndsWith,      // (text, end)
  kMatches,       // (text, regular expression), as a whole.
  kFinds,         // (text, regular expression), anywhere.
  kIsCase,  // (whole, x): Groovy's `in`. Of a list, an item; of a text, equal; of a map, true.
  // (condition): false only if it cannot hold. So a loop is taken to have rounds unless it is known
  // to have none.
  kPresumed,

  kText,       // (x): of a text, a Boolean or an integer; "null" for null.
  kNumber,     // (x): of a number, or of a text that spells one.
  kLength,     // (x): of a list, a map or a text.
  kLower,      // (text)
  kUpper,      // (text)
  kTrim,       // (text)
  kReplace,    // (text, part, with), everywhere and literally.
  kSplit,      // (text, separator), which is literal.
  kSplitJava,  // Likewise, but without empty parts at the end.
  kTokenize,   // (text, characters), without empty parts.
  kJoin,       // (list, separator)
  kIndex,      // (list or map, key); null if there is no such item. Absent for absent.
  kAdd,        // (x, y): two numbers, two texts or two lists.
  kSubtract,   // (x, y): two numbers, or a list less the items of another.
  kMultiply,   // (x, y): two numbers.
  kIntersect,  // (list, list)
  kCollect,    // (list, a term of Element): that term for each item.
  kFilter,     // (list, a condition on Element): the items for which it holds.
  // (x): one element of x, if x may be a channel. That is x itself if it is computed from settings
  // alone, and otherwise an unknown that is fresh in the innermost loop.
  kEach,
  kSplitPattern,    // (text, regular expression), and otherwise as kSplitJava.
  kReplacePattern,  // (text, regular expression, with), where that has no `$` or backslash.
  kTypeOf,          // (x): "null", "boolean", "number", "text", "list" or "map".
  kOpaque,          // See Terms::Opaque.
};

constexpr bool IsTest(Operator op) { return op <= Operator::kPresumed; }
constexpr bool IsSplit(Operator op) { return op >= Operator::kSplit && op <= Operator::kTokenize; }

// Null if the operands are not all known, or the result is not certain.
Term Compute(Terms& terms, Operator op, std::span<const Term> operands);

}  // namespace wfsearch::flow
