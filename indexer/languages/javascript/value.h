// A term, with what a reader knows of its type. JavaScript's operators convert, so the types decide
// which of flow's operators says the same.

#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "common/steps/term.h"

namespace wfsearch::javascript {

struct Type {
  // A set of these.
  static constexpr uint8_t kNull = 1;  // Or undefined.
  static constexpr uint8_t kBoolean = 2;
  static constexpr uint8_t kNumber = 4;
  static constexpr uint8_t kNaN = 8;
  static constexpr uint8_t kText = 16;
  static constexpr uint8_t kList = 32;
  static constexpr uint8_t kRecord = 64;
  static constexpr uint8_t kFile = 128;  // CWL's File or Directory, as Galaxy has it too.
  static constexpr uint8_t kObject = kList | kRecord | kFile;
  static constexpr uint8_t kAny = 255;

  using Members = std::map<std::string, Type, std::less<>>;

  static Type ListOf(const Type& item);
  static Type Either(const Type& left, const Type& right);

  bool May(uint8_t some) const { return (kinds & some) != 0; }
  // Whether it is one of these, unless it is null.
  bool Is(uint8_t some) const { return (kinds & ~(some | kNull)) == 0; }
  Type OrNull() const;
  Type NotNull() const;
  // Anything, unless `members` says more.
  Type Member(std::string_view name) const;
  Type Item() const { return Member(""); }
  flow::Domain ToDomain() const;

  uint8_t kinds = kAny;
  bool whole = false;                      // Its numbers are integers.
  std::shared_ptr<const Members> members;  // A list's items go by the empty name.
  std::shared_ptr<const std::vector<flow::Term>> choices;
};

struct Value {
  flow::Term term = nullptr;  // Null stands for `undefined` too.
  Type type;
  // Conditions, where they say more than the term. Each may be left out.
  flow::Term undefined = nullptr;  // If it is null, it is `undefined`. Otherwise it never is.
  flow::Term defined = nullptr;
  flow::Term truth = nullptr;
  bool is_new = false;  // A literal list or object, which is equal to no other.
};

}  // namespace wfsearch::javascript
