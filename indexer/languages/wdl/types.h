// Static types. They choose the operator that a sign stands for, and say what cannot be None.

#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "common/steps/term.h"
#include "indexer/languages/wdl/syntax.h"

namespace wfsearch::wdl {

struct Source;

struct Type {
  enum class Kind : uint8_t {
    kAny,   // An Object, or what comes from a file that is missing.
    kNone,  // Of None, and of the items of [].
    kBoolean,
    kInt,
    kFloat,
    kString,
    kFile,  // Or a Directory.
    kEnum,
    kArray,
    kMap,
    kPair,
    kStruct,
  };

  static Type Of(Kind kind, std::vector<Type> parts = {});
  static Type ArrayOf(Type item) { return Of(Kind::kArray, {std::move(item)}); }

  bool Is(Kind wanted) const { return kind == wanted; }
  bool is_number() const { return kind == Kind::kInt || kind == Kind::kFloat; }
  bool is_text() const { return kind == Kind::kString || kind == Kind::kFile; }
  Type Optional(bool wanted = true) const;
  // An array's items; a map's keys and values; a pair's sides. Any, if there is no such part.
  Type Part(size_t index) const;

  Kind kind = Kind::kAny;
  bool optional = true;
  std::shared_ptr<const std::vector<Type>> parts;
  // Of a struct or an enum.
  const TypeDefinition* definition = nullptr;
  const Source* source = nullptr;
};

struct Value {
  flow::Term term = nullptr;
  Type type;
  flow::Term length = nullptr;  // Of an array, if more is known of that than of its items.
};

// Whether a value that is not None stays the same term when it is given the type `to`.
bool Keeps(const Type& from, const Type& to);
// The type that values of both types keep their terms in, or else any.
Type Common(const Type& left, const Type& right);
// Whether it may hold a path, at any depth.
bool MayHoldFiles(const Type& type);
flow::Domain DomainOf(const Type& type, flow::Terms& terms);

}  // namespace wfsearch::wdl
