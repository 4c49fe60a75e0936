#include "cli/json_writer.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_cat.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "common/grammar/setting_value.h"

namespace wfsearch::cli {
namespace {

using Field = google::protobuf::FieldDescriptor;
using google::protobuf::Message;

void AppendText(const std::string& text, std::string& json) {
  const auto is_plain = [](char c) { return absl::ascii_isprint(c) && c != '"' && c != '\\'; };
  if (std::ranges::all_of(text, is_plain)) return absl::StrAppend(&json, "\"", text, "\"");
  json += JsonText(text);
}

void AppendReal(double number, std::string& json) {
  json += std::isfinite(number) ? fmt::format("{}", number)
          : std::isnan(number)  ? R"("NaN")"
          : number > 0          ? R"("Infinity")"
                                : R"("-Infinity")";
}

// `at` is the place in a repeated field.
void AppendValue(const Message& message, const Field* field, int at, std::string& json) {
  using R = google::protobuf::Reflection;
  const R& reflection = *message.GetReflection();
  const auto get = [&](auto one, auto many) -> decltype(auto) {
    return field->is_repeated() ? (reflection.*many)(message, field, at)
                                : (reflection.*one)(message, field);
  };
  switch (field->cpp_type()) {
    case Field::CPPTYPE_INT32:
      return absl::StrAppend(&json, get(&R::GetInt32, &R::GetRepeatedInt32));
    case Field::CPPTYPE_UINT32:
      return absl::StrAppend(&json, get(&R::GetUInt32, &R::GetRepeatedUInt32));
    case Field::CPPTYPE_INT64:
      return absl::StrAppend(&json, "\"", get(&R::GetInt64, &R::GetRepeatedInt64), "\"");
    case Field::CPPTYPE_UINT64:
      return absl::StrAppend(&json, "\"", get(&R::GetUInt64, &R::GetRepeatedUInt64), "\"");
    case Field::CPPTYPE_DOUBLE:
      return AppendReal(get(&R::GetDouble, &R::GetRepeatedDouble), json);
    case Field::CPPTYPE_FLOAT:
      return AppendReal(get(&R::GetFloat, &R::GetRepeatedFloat), json);
    case Field::CPPTYPE_BOOL:
      return absl::StrAppend(&json, get(&R::GetBool, &R::GetRepeatedBool) ? "true" : "false");
    case Field::CPPTYPE_ENUM: {
      // A newer searcher may send a value that has no name here.
      const int number = get(&R::GetEnumValue, &R::GetRepeatedEnumValue);
      const auto* value = field->enum_type()->FindValueByNumber(number);
      return value != nullptr ? AppendText(value->name(), json) : absl::StrAppend(&json, number);
    }
    case Field::CPPTYPE_STRING: {
      std::string scratch;
      return AppendText(field->is_repeated()
                            ? reflection.GetRepeatedStringReference(message, field, at, &scratch)
                            : reflection.GetStringReference(message, field, &scratch),
                        json);
    }
    case Field::CPPTYPE_MESSAGE:
      return AppendJson(field->is_repeated() ? reflection.GetRepeatedMessage(message, field, at)
                                             : reflection.GetMessage(message, field),
                        json);
  }
}

void AppendAll(const Message& message, const Field* field, std::string& json) {
  json += field->is_map() ? '{' : '[';
  for (int at = 0, size = message.GetReflection()->FieldSize(message, field); at < size; ++at) {
    if (at > 0) json += ',';
    if (!field->is_map()) {
      AppendValue(message, field, at, json);
      continue;
    }
    const Message& entry = message.GetReflection()->GetRepeatedMessage(message, field, at);
    AppendValue(entry, field->message_type()->map_key(), 0, json);
    json += ':';
    AppendValue(entry, field->message_type()->map_value(), 0, json);
  }
  json += field->is_map() ? '}' : ']';
}

}  // namespace

void AppendJson(const Message& message, std::string& json) {
  const google::protobuf::Descriptor& type = *message.GetDescriptor();
  json += '{';
  for (int i = 0; i < type.field_count(); ++i) {
    const Field* field = type.field(i);
    if (field->has_presence() && !message.GetReflection()->HasField(message, field)) continue;
    absl::StrAppend(&json, json.back() == '{' ? "\"" : ",\"", field->json_name(), "\":");
    if (field->is_repeated()) {
      AppendAll(message, field, json);
    } else {
      AppendValue(message, field, 0, json);
    }
  }
  json += '}';
}

}  // namespace wfsearch::cli
