// The values of a Helm template, and those of its functions that need nothing but their arguments.

#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "indexer/languages/documents/document.h"

namespace wfsearch::argo::helm {

// Never null. A member shares the ownership of what holds it.
using Data = std::shared_ptr<const Value>;

Data DataOf(Value value);
Data TextData(std::string text);
Data Member(const Data& holder, std::string_view key);
void AddMember(Value& map, std::string key, Value member);

bool IsTrue(const Value& value);
// As an action writes it.
std::string Print(const Value& value);

// A function that is not known gives its last argument, which is right for most filters.
Data Apply(std::string_view function, std::span<const Data> arguments);

}  // namespace wfsearch::argo::helm
