// JavaScript's operators, as terms. Where the language would throw, any result will do, since such
// a run does not count.

#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "indexer/languages/javascript/value.h"

namespace wfsearch::javascript {

class Operations {
 public:
  // Unknowns are made at the loop depth `depth`. `unit` is a term that stands for the call of the
  // workflow or tool: each of those may see a file at another path.
  Operations(flow::Terms& terms, uint32_t depth, flow::Term unit)
      : terms_(terms), depth_(depth), unit_(unit) {}

  flow::Terms& terms() const { return terms_; }
  // How many Unknowns were made.
  size_t guesses() const { return guesses_; }

  Value Null() const { return {terms_.Null(), {Type::kNull}}; }
  Value Undefined() const { return {terms_.Null(), {Type::kNull}, terms_.Boolean(true)}; }
  static Value Boolean(flow::Term condition) { return {condition, {Type::kBoolean}}; }
  Value Number(double number) const { return {terms_.Number(number), {Type::kNumber}}; }
  Value Text(std::string_view text) const { return {terms_.Text(text), {Type::kText}}; }
  Value List(std::span<const Value> items);
  Value Unknown(std::string_view shown, const Type& type = {});
  // A function that gives equal results for equal operands.
  Value Opaque(std::string_view name, std::span<const Value> operands, const Type& type = {}) const;

  flow::Term Truthy(const Value& value) const;
  // Neither null nor undefined.
  flow::Term Defined(const Value& value) const;
  flow::Term IsUndefined(const Value& value) const;
  Value Choose(flow::Term condition, const Value& yes, const Value& no) const;
  // `value`, or `fallback` in place of null.
  Value OrElse(Value value, const Value& fallback) const;
  Value ToNumber(const Value& value) const;
  Value ToText(const Value& value) const;

  Value Unary(std::string_view symbol, const Value& operand) const;
  Value Binary(std::string_view symbol, const Value& left, const Value& right);
  Value Member(const Value& object, const Value& key);
  flow::Term Has(const Value& object, const Value& key);
  flow::Term StrictlyEqual(const Value& left, const Value& right);

 private:
  flow::Term Test(std::string_view name, const Value& left, const Value& right) const;
  flow::Term Same(const Value& left, const Value& right) const;
  flow::Term SameObject(std::string_view symbol, const Value& left, const Value& right);
  flow::Term LooselyEqual(const Value& left, const Value& right);
  flow::Term EqualsText(const Value& value, const Value& text) const;
  flow::Term Less(const Value& left, const Value& right, bool or_equal) const;
  Value Arithmetic(std::string_view symbol, const Value& left, const Value& right) const;
  Value TypeOf(const Value& value) const;
  Value FileMember(const Value& file, const std::string& name, Value member);

  flow::Terms& terms_;
  uint32_t depth_;
  flow::Term unit_;
  size_t guesses_ = 0;
};

}  // namespace wfsearch::javascript
