// WDL's coercions, operators and functions, as terms.
//
// A Boolean that is not optional is always a condition. An enum's choice is the text of its name.
// Structs and pairs are maps.

#pragma once

#include <span>
#include <string_view>

#include "common/steps/term.h"
#include "indexer/languages/wdl/types.h"

namespace wfsearch::wdl {

// Where an expression stands.
struct Site {
  std::string_view text;  // Names what is unknown.
  uint32_t loops = 0;
  bool in_task = false;  // Which has a folder of its own.
  bool in_placeholder = false;
  bool files_may_vanish = false;  // An optional File is None if its path does not exist.
};

class Operations {
 public:
  Operations(flow::Terms& terms, const Site& site) : terms_(terms), site_(site) {}

  Value Typed(flow::Term term, const Type& type) const;
  // New, and new again in each round.
  Value Unknown(const Type& type = {}) const;
  // Is None when `value` is, and otherwise unknown.
  Value Blurred(const Value& value, const Type& type) const;
  // A function of `operands` alone.
  Value Opaque(std::string_view name, std::span<const Value> operands, const Type& type) const;

  flow::Term IsTrue(const Value& value) const;
  flow::Term IsDefined(const Value& value) const;
  Value Convert(const Value& value, const Type& type) const;
  // As a placeholder writes a value that is not None.
  flow::Term Text(const Value& value) const;
  flow::Term Length(const Value& value) const;

  Value Choose(flow::Term condition, const Value& yes, const Value& no) const;
  Value Array(std::span<const Value> items) const;
  Value Unary(std::string_view sign, const Value& operand) const;
  Value Binary(std::string_view sign, const Value& left, const Value& right) const;
  // In functions.cc.
  Value Function(std::string_view name, std::span<const Value> operands) const;

 private:
  Value Boolean(flow::Term condition) const { return {condition, Type::Of(Type::Kind::kBoolean)}; }
  flow::Term NotNull(const Value& value) const;
  bool MayVanish(const Type& type) const;
  flow::Term Recast(const Value& value, const Type& type) const;
  Value Widen(const Value& value, const Type& common) const;
  flow::Term Equal(const Value& left, const Value& right) const;
  Value Add(const Value& left, const Value& right) const;

  Value SelectFirst(std::span<const Value> operands) const;
  Value SelectAll(const Value& array) const;
  Value Understood(std::string_view name, std::span<const Value> operands) const;

  flow::Terms& terms_;
  Site site_;
};

}  // namespace wfsearch::wdl
