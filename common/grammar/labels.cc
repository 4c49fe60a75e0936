#include "common/grammar/labels.h"

#include "common/base/bytes.h"
#include "common/base/limits.h"

namespace wfsearch {
namespace {

constexpr std::string_view kWithheld = "withheld:";

bool Has(const Labels& labels, const std::string& key, const std::string& value) {
  const auto found = labels.find(key);
  return found != labels.end() && found->second == value;
}

}  // namespace

std::string WithheldKey(std::string_view key, std::string_view value) {
  const std::string label = std::string(key).append("=").append(value);
  return std::string(kWithheld) +
         (kWithheld.size() + label.size() <= limits::kNameBytes ? label : Hex(Hash(label)));
}

Labels WithoutWithheld(Labels labels) {
  std::erase_if(labels, [](const auto& label) { return label.first.starts_with(kWithheld); });
  return labels;
}

Labels LabelsInForce(Labels source, const Labels& own) {
  if (own.empty()) return source;
  for (const auto& [key, value] : own) source[key] = value;
  std::erase_if(source, [&](const auto& label) {
    return label.first == kBorrowedLabel || own.contains(WithheldKey(label.first, label.second));
  });
  return source;
}

Labels Narrowed(const Labels& before, const Labels& source, Labels own) {
  own = WithoutWithheld(std::move(own));
  const Labels after = LabelsInForce(source, own);
  for (const auto& [key, value] : before) {
    if (!Has(after, key, value)) own[key.starts_with(kWithheld) ? key : WithheldKey(key, value)];
  }
  for (const auto& [key, value] : after) {
    if (!Has(before, key, value)) own[WithheldKey(key, value)];
  }
  return own;
}

}  // namespace wfsearch
