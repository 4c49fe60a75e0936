#include "indexer/languages/javascript/value.h"

namespace wfsearch::javascript {

Type Type::ListOf(const Type& item) {
  return {.kinds = kList, .members = std::make_shared<const Members>(Members{{"", item}})};
}

Type Type::Either(const Type& left, const Type& right) {
  Type type = left.Is(kNull) ? right : left;
  type.kinds = left.kinds | right.kinds;
  if (left.Is(kNull) || right.Is(kNull)) return type;
  type.whole = left.whole && right.whole;
  if (left.members != right.members) type.members = nullptr;
  if (left.choices != right.choices) type.choices = nullptr;
  return type;
}

Type Type::OrNull() const { return Either(*this, {kNull}); }

Type Type::NotNull() const {
  Type type = *this;
  type.kinds = static_cast<uint8_t>(kinds & ~kNull);
  return type;
}

Type Type::Member(std::string_view name) const {
  if (members == nullptr) return {};
  const auto found = members->find(name);
  return found == members->end() ? Type() : found->second;
}

flow::Domain Type::ToDomain() const {
  using Base = flow::Domain::Type;
  flow::Domain domain{.nullable = May(kNull)};
  if (Is(kNull)) return {};
  if (Is(kBoolean)) domain.type = Base::kBoolean;
  if (Is(kText)) domain.type = Base::kText;
  if (Is(kNumber)) domain.type = whole ? Base::kInteger : Base::kNumber;
  if (choices != nullptr) domain.choices = *choices;
  return domain;
}

}  // namespace wfsearch::javascript
