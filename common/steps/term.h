// Terms: the values that a workflow computes, in one form for every language.
//
// Terms are interned, so two are the same exactly when their pointers are. Whatever is known is
// computed as they are made. Soundness rests on one promise by the reader: one term has one value
// wherever it is used in a call of its unit (or in a round of the loops that it varies in). When in
// doubt, a reader makes a new Unknown.

#pragma once

#include <absl/container/flat_hash_set.h>

#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/steps/operators.h"

namespace wfsearch::flow {

// The values that an input or an unknown can have.
struct Domain {
  // A count is an integer that is not negative. Files, lists and records are kAny.
  enum class Type : uint8_t { kAny, kBoolean, kText, kNumber, kInteger, kCount };

  Type type = Type::kAny;
  bool nullable = true;
  std::vector<Term> choices;  // If there are any, it is one of these constants, or perhaps null.
  bool filled = false;        // It is never empty, false or zero, as a file that must be given.
};

struct TermNode {
  // The numbers are stored in step tables.
  enum class Kind : uint8_t {
    kAbsent,  // No value at all: an empty channel, or the output of a call that did not run.
    kNull,
    kBoolean,
    kNumber,
    kText,
    kList,  // Of its operands.
    kMap,   // Its operands are a key, a value, a key, ...
    kParam,
    kGlobal,
    kConfigured,
    kOutput,
    kUnknown,
    kElement,
    kSelect,
    kNot,
    kAnd,
    kOr,
    kPure,
    kSome,  // Its operand holds in some round of the loop `index`. Only the analysis makes these.
    kRefined,  // See Terms::Refined.
  };

  bool Is(Operator wanted) const { return kind == Kind::kPure && op == wanted; }
  bool IsTrue() const { return kind == Kind::kBoolean && number != 0; }
  bool IsFalse() const { return kind == Kind::kBoolean && number == 0; }
  // Whether it is always true or false.
  bool IsCondition() const;

  Kind kind = Kind::kNull;
  Operator op = Operator::kOpaque;
  bool constant = false;
  uint32_t index = 0;  // An Output's call; what tells one Unknown from another.
  uint32_t depth = 0;  // The greatest of any Unknown in it.
  uint32_t height = 1;
  double number = 0;
  std::string text;   // A constant's text, or a name.
  std::string shown;  // How a Global or an Unknown is written for users.
  const Domain* domain = nullptr;
  std::vector<Term> operands;
};

// Makes and owns terms. One thread may make them at a time; any number may read them.
class Terms {
 public:
  // As an Unknown's depth: it varies in every loop around the place where it is used.
  static constexpr uint32_t kInnermost = UINT32_MAX;
  // A taller term becomes an Unknown, so that terms are safe to recurse over.
  static constexpr uint32_t kTallest = 1000;

  Terms();
  Terms(const Terms&) = delete;
  Terms& operator=(const Terms&) = delete;

  Term Absent() { return Intern({.kind = Kind::kAbsent}); }
  Term Null() { return Intern({.kind = Kind::kNull}); }
  Term Boolean(bool value) const { return value ? true_ : false_; }
  Term Number(double value);
  Term Text(std::string_view text);
  Term List(std::vector<Term> items);
  Term Map(std::vector<Term> keys_and_values);

  // An input of the unit that the term is in.
  Term Param(std::string_view name);
  // A setting of the whole run, such as `x` shown as `params.x`. If the user does not set it, and
  // the entry's Globals do not declare it, it is `fallback`, if there is one.
  Term Global(std::string_view name, std::string_view shown, Term fallback = nullptr);
  // What the entry's Globals configure for `key`, at the place in the run where it is used.
  Term Configured(std::string_view key);
  // Absent unless that call of the same unit runs. Seen from outside a loop around the call, it is
  // an unknown collection, absent only if no round could run the call.
  Term Output(uint32_t call, std::string_view name);
  // Equal only to itself, never absent, and fresh in each call of its unit. `depth` is the number
  // of loops, counted from the unit's outermost, in each round of which it is fresh too.
  Term Unknown(std::string_view shown, uint32_t depth, Domain domain = {});
  // A loop's item: the Unknown of the loop that is `depth` deep, from 1.
  Term Item(std::string_view shown, uint32_t depth, Domain domain = {}) {
    return Unknown(shown, depth, std::move(domain));
  }
  // The element in hand, in the second operand of kCollect or kFilter.
  Term Element() { return Intern({.kind = Kind::kElement}); }

  // Conditions must be Boolean: languages differ in what else is true, so a reader applies
  // kTruthy or kTruthyScalar first.
  Term Select(Term condition, Term yes, Term no);
  Term Not(Term condition);
  Term And(Term left, Term right);
  Term Or(Term left, Term right);
  Term Pure(Operator op, std::vector<Term> operands);
  // A function that is not understood, but that gives equal results for equal operands.
  Term Opaque(std::string_view name, std::vector<Term> operands);
  Term Some(uint32_t loop, Term condition, uint32_t depth);

  // A grammar asks which steps can run together, and a step table what one run does. So where a
  // reader knows more than the grammar has use for, the grammar gets `rough` and the table `exact`.
  Term Refined(Term rough, Term exact);
  // Where a reader gives up, or data decides. In a grammar it holds; in a table it is unknown.
  // `words` say what it depends on.
  Term Doubt(std::string_view words, uint32_t depth = 0);

  Term Equal(Term left, Term right) { return Pure(Operator::kEqual, {left, right}); }
  Term Present(Term value) { return Pure(Operator::kPresent, {value}); }
  Term Defined(Term value) { return Not(Equal(value, Null())); }
  // `value`, or `fallback` in place of null.
  Term OrElse(Term value, Term fallback) { return Select(Defined(value), value, fallback); }
  // For the languages in which a skipped step gives null.
  Term NullIfAbsent(Term value) { return Select(Present(value), value, Null()); }

  // A term like `model`, which may be another pool's, with other operands. Not for an Unknown.
  Term With(Term model, std::vector<Term> operands);

  size_t size() const { return nodes_.size(); }

 private:
  using Kind = TermNode::Kind;

  struct Hash {
    size_t operator()(Term term) const;
  };
  struct Same {
    bool operator()(Term left, Term right) const;
  };

  Term Intern(TermNode node);

  std::deque<TermNode> nodes_;
  std::deque<Domain> domains_;
  absl::flat_hash_set<Term, Hash, Same> known_;
  Term true_;
  Term false_;
};

}  // namespace wfsearch::flow
