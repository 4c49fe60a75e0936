#include "indexer/import/galaxy/trace.h"

#include <fmt/core.h>

#include <set>

namespace wfsearch::galaxy {
namespace {

using flow::Constant;
using flow::Guard;
using flow::Subject;

// Each guard runs every case through the whole chain.
constexpr size_t kLongestChain = 16;
constexpr size_t kMostCases = 128;

Constant ConstantOf(std::string_view value, Type type) {
  if (type == Type::kBoolean) return Constant::Boolean(value == "true");
  if (type != Type::kText) return Constant::Number(std::string(value));
  // Unquoted, as in the form where the user picks it.
  Constant constant = Constant::String(std::string(value));
  if (!value.empty()) constant.text = value;
  return constant;
}

Subject SubjectOf(const Origin& origin, Type type) {
  // A value of unknown type that is read as two types makes two subjects.
  Subject subject{.key = fmt::format("{}:{}", origin.number, static_cast<int>(type)),
                  .text = origin.text,
                  .depth = origin.varies ? 1U : 0U};
  if (origin.default_value) subject.default_value = ConstantOf(*origin.default_value, type);
  return subject;
}

bool Gives(const Trace& trace, std::string_view value, bool wanted) {
  for (const Mapping* mapping : trace.mappings) {
    const std::optional<std::string_view> mapped = mapping->Apply(value);
    if (!mapped) return false;
    value = *mapped;
  }
  return (value == "true") == wanted;
}

// All values of the origin that the chain may treat differently from any other.
std::set<std::string_view> SpecialValues(const Trace& trace, Type type) {
  std::set<std::string_view> values = {"0"};
  if (type == Type::kText) values = {"", "false", "False"};
  for (const Mapping* mapping : trace.mappings) {
    if (mapping->from != type) break;
    for (const auto& [from, to] : mapping->cases) values.insert(from);
  }
  return values;
}

}  // namespace

std::optional<Trace> Trace::Then(const Mapping& mapping) const {
  size_t cases = mapping.cases.size();
  for (const Mapping* earlier : mappings) cases += earlier->cases.size();
  if (mappings.size() >= kLongestChain || cases > kMostCases) return std::nullopt;
  if (type() != Type::kUnknown && type() != mapping.from) return std::nullopt;
  Trace longer = *this;
  longer.mappings.push_back(&mapping);
  return longer;
}

Guard Trace::Is(bool wanted) const {
  const Type read_as = mappings.empty() ? Type::kBoolean : mappings.front()->from;
  const Subject subject = SubjectOf(*origin, read_as);
  // Start from the result for most values, and add the exceptions.
  const bool usually = Gives(*this, read_as == Type::kBoolean ? "false" : kAnyOther, wanted);
  Guard guard = Guard::Always(usually);
  const auto except = [&](const Guard& exception) {
    guard = usually ? Guard::And(guard, Guard::Not(exception)) : Guard::Or(guard, exception);
  };
  if (read_as == Type::kBoolean) {
    if (Gives(*this, "true", wanted) != usually) except(Guard::Truthy(subject));
  } else {
    for (const std::string_view value : SpecialValues(*this, read_as)) {
      if (Gives(*this, value, wanted) != usually)
        except(Guard::Equals(subject, ConstantOf(value, read_as)));
    }
  }
  if (origin->may_be_unset && !usually && Gives(*this, kUnset, wanted))
    except(Guard::Not(Guard::Defined(subject)));
  return guard;
}

}  // namespace wfsearch::galaxy
