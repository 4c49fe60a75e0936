#include "indexer/import/residual.h"

#include <algorithm>

namespace wfsearch::flow {

Residuals::Residuals(Budget& budget) : budget_(budget) {
  for (const Kind kind : {Kind::kTrue, Kind::kFalse, Kind::kGroup}) Intern({kind});
}

uint32_t Residuals::NewSubject(uint32_t loop) {
  loop_of_.push_back(loop);
  return static_cast<uint32_t>(loop_of_.size() - 1);
}

Residuals::Id Residuals::Make(Kind kind, uint32_t number, std::vector<Id> parts,
                              uint32_t constant) {
  budget_.Spend(10 + parts.size());
  switch (kind) {
    case Kind::kNot:
      if (parts[0] <= kFalse) return parts[0] == kTrue ? kFalse : kTrue;
      break;
    case Kind::kAnd:
    case Kind::kOr: {
      const Id neutral = kind == Kind::kAnd ? kTrue : kFalse;
      if (parts[0] == neutral || parts[0] == parts[1]) return parts[1];
      if (parts[1] == neutral) return parts[0];
      if (parts[0] <= kFalse || parts[1] <= kFalse) return std::min(parts[0], parts[1]);
      break;
    }
    case Kind::kGroup:
      for (const Id part : std::exchange(parts, {})) {
        if (parts_[part].kind == Kind::kGroup) {
          parts.insert(parts.end(), parts_[part].parts.begin(), parts_[part].parts.end());
        } else {
          parts.push_back(part);
        }
      }
      if (parts.size() == 1) return parts[0];
      break;
    case Kind::kGuarded:
      if (parts[0] == kFalse || parts[1] == kNothing) return kNothing;
      if (parts[0] == kTrue) return parts[1];
      break;
    case Kind::kLoop:
      if (parts[0] == kNothing) return kNothing;
      break;
    default:
      break;
  }
  return Intern({kind, number, constant, std::move(parts)});
}

Residuals::Id Residuals::Intern(Part part) {
  std::vector<uint32_t> key = part.parts;
  key.insert(key.end(), {static_cast<uint32_t>(part.kind), part.number, part.constant});
  const auto [place, added] = ids_.try_emplace(std::move(key), parts_.size());
  if (!added) return place->second;
  if (part.kind >= Kind::kTruthy && part.kind <= Kind::kEquals) part.subjects = {part.number};
  for (const Id inner : part.parts)
    part.subjects.insert(part.subjects.end(), parts_[inner].subjects.begin(),
                         parts_[inner].subjects.end());
  budget_.Spend(part.subjects.size());
  std::ranges::sort(part.subjects);
  part.subjects.erase(std::ranges::unique(part.subjects).begin(), part.subjects.end());
  if (part.kind == Kind::kLoop)
    std::erase_if(part.subjects,
                  [&](uint32_t subject) { return loop_of_[subject] == part.number; });
  parts_.push_back(std::move(part));
  return place->second;
}

Residuals::Id Residuals::Given(Id id, uint32_t subject, const Case& value) {
  const Part& part = parts_[id];
  if (!std::ranges::binary_search(part.subjects, subject)) return id;
  switch (part.kind) {
    case Kind::kTruthy:
      return value.truthy ? kTrue : kFalse;
    case Kind::kDefined:
      return value.defined ? kTrue : kFalse;
    case Kind::kEquals:
      return value.constant == part.constant ? kTrue : kFalse;
    default:
      break;
  }
  std::vector<Id> parts = part.parts;
  for (Id& inner : parts) inner = Given(inner, subject, value);
  return Make(part.kind, part.number, std::move(parts));
}

}  // namespace wfsearch::flow
