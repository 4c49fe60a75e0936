#pragma once

#include "common/steps/parameter_type.h"
#include "indexer/languages/documents/document.h"

namespace wfsearch {

// That of a property in a JSON Schema.
inline steps::ParameterType SchemaType(const Value& property) {
  using enum steps::ParameterType;
  const std::string& type = property["type"].text;
  if (type == "string")
    return property["format"].text.find("path") == std::string::npos ? kText : kFile;
  return type == "boolean"   ? kBoolean
         : type == "integer" ? kInteger
         : type == "number"  ? kNumber
         : type == "array"   ? kList
         : type == "object"  ? kRecord
                             : kUnknown;
}

}  // namespace wfsearch
