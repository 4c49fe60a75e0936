#include "indexer/languages/wdl/types.h"

#include <algorithm>

namespace wfsearch::wdl {
namespace {

using Kind = Type::Kind;

// Parts are shared, so a type can be exponentially larger than its text.
constexpr int kDeepest = 6;

bool KeepsWithin(const Type& from, const Type& to, int depth) {
  if (from.Is(Kind::kNone) || to.Is(Kind::kAny)) return true;
  if (from.kind != to.kind) {
    return (from.Is(Kind::kInt) && to.Is(Kind::kFloat)) ||
           (from.Is(Kind::kFile) && to.Is(Kind::kString));
  }
  if (from.definition != nullptr) return from.definition->name == to.definition->name;
  if (from.parts == to.parts) return true;
  const auto keeps_part = [&](size_t i) {
    return (!from.Part(i).optional || to.Part(i).optional) &&
           KeepsWithin(from.Part(i), to.Part(i), depth + 1);
  };
  return depth < kDeepest && keeps_part(0) && keeps_part(1);
}

}  // namespace

Type Type::Of(Kind kind, std::vector<Type> parts) {
  Type type{.kind = kind, .optional = false};
  if (!parts.empty()) type.parts = std::make_shared<const std::vector<Type>>(std::move(parts));
  return type;
}

Type Type::Optional(bool wanted) const {
  Type type = *this;
  type.optional = wanted;
  return type;
}

Type Type::Part(size_t index) const {
  return parts && index < parts->size() ? (*parts)[index] : Type();
}

bool Keeps(const Type& from, const Type& to) { return KeepsWithin(from, to, 0); }

Type Common(const Type& left, const Type& right) {
  const bool optional = left.optional || right.optional;
  if (Keeps(left, right)) return right.Optional(optional);
  return (Keeps(right, left) ? left : Type()).Optional(optional);
}

bool MayHoldFiles(const Type& type) {
  const auto is_plain = [](const Type& part) {
    return part.Is(Kind::kBoolean) || part.is_number() || part.Is(Kind::kString) ||
           part.Is(Kind::kEnum);
  };
  return type.parts ? !std::ranges::all_of(*type.parts, is_plain) : !is_plain(type);
}

flow::Domain DomainOf(const Type& type, flow::Terms& terms) {
  using Values = flow::Domain::Type;
  flow::Domain domain{.nullable = type.optional};
  if (type.Is(Kind::kBoolean)) domain.type = Values::kBoolean;
  if (type.Is(Kind::kInt)) domain.type = Values::kInteger;
  if (type.Is(Kind::kFloat)) domain.type = Values::kNumber;
  if (type.Is(Kind::kString) || type.Is(Kind::kEnum)) domain.type = Values::kText;
  if (type.Is(Kind::kEnum)) {
    for (const Declaration& choice : type.definition->members)
      domain.choices.push_back(terms.Text(choice.name));
  }
  return domain;
}

}  // namespace wfsearch::wdl
