#include "common/steps/json.h"

#include <absl/container/flat_hash_map.h>
#include <absl/strings/str_join.h>
#include <simdjson.h>

#include "common/base/limits.h"
#include "common/steps/show.h"

namespace wfsearch::steps {
namespace {

using flow::Term;
using Kind = flow::TermNode::Kind;
using Type = SettingValue::Type;

// `room` goes below zero if it cannot be written.
SettingValue Write(Term value, int64_t& room) {
  room -= 4 + std::ssize(value->text);
  if (!value->constant || value->kind == Kind::kAbsent) room = -1;
  if (room < 0) return {};
  if (value->kind == Kind::kText) return {Type::kText, value->text};
  if (value->kind != Kind::kList && value->kind != Kind::kMap)
    return {Type::kLiteral, flow::Show(value, flow::Dialect::kMethods)};
  SettingValue list{Type::kList};
  for (size_t i = 0; i < value->operands.size() && room >= 0; ++i)
    list.items.push_back(Write(value->operands[i], room));
  if (value->kind == Kind::kList) return list;
  std::vector<std::string> members;
  for (size_t i = 0; i + 1 < list.items.size(); i += 2)
    members.push_back(JsonText(list.items[i].text) + ": " + list.items[i + 1].Json());
  return {Type::kLiteral, "{" + absl::StrJoin(members, ", ") + "}"};
}

Term Read(flow::Terms& terms, simdjson::dom::element element) {
  if (element.is_null()) return terms.Null();
  if (element.is_bool()) return terms.Boolean(element.get_bool().value_unsafe());
  if (element.is_number()) return terms.Number(element.get_double().value_unsafe());
  if (element.is_string()) return terms.Text(element.get_string().value_unsafe());
  std::vector<Term> parts;
  if (element.is_array()) {
    const simdjson::dom::array items = element.get_array().value_unsafe();
    for (const simdjson::dom::element item : items) parts.push_back(Read(terms, item));
    return terms.List(std::move(parts));
  }
  const simdjson::dom::object object = element.get_object().value_unsafe();
  for (const auto [key, value] : object)
    parts.insert(parts.end(), {terms.Text(key), Read(terms, value)});
  return terms.Map(std::move(parts));
}

}  // namespace

std::optional<SettingValue> ValueOf(Term value) {
  int64_t room = 4000;
  SettingValue written = Write(value, room);
  return room >= 0 ? std::optional(std::move(written)) : std::nullopt;
}

StatusOr<Term> TermOfJson(flow::Terms& terms, std::string_view json) {
  simdjson::dom::parser parser;
  simdjson::dom::element element;
  simdjson::error_code error = parser.allocate(json.size(), limits::kNesting);
  if (error == simdjson::SUCCESS) error = parser.parse(json.data(), json.size()).get(element);
  if (error != simdjson::SUCCESS) return Invalid("{}", simdjson::error_message(error));
  return Read(terms, element);
}

Term LaidOver(flow::Terms& terms, Term under, Term over) {
  if (under->kind != Kind::kMap || over->kind != Kind::kMap) return over;
  std::vector<Term> entries = under->operands;
  absl::flat_hash_map<Term, size_t> places;
  for (size_t i = 0; i < entries.size(); i += 2) places[entries[i]] = i + 1;
  for (size_t i = 0; i < over->operands.size(); i += 2) {
    const Term value = over->operands[i + 1];
    if (const auto place = places.find(over->operands[i]); place != places.end()) {
      entries[place->second] = LaidOver(terms, entries[place->second], value);
    } else {
      entries.insert(entries.end(), {over->operands[i], value});
    }
  }
  return terms.Map(std::move(entries));
}

}  // namespace wfsearch::steps
