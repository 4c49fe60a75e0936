#include "indexer/languages/cwl/ports.h"

#include "common/base/limits.h"

namespace wfsearch::cwl {
namespace {

using js::Type;

constexpr size_t kDeepestType = 16;
constexpr size_t kLargestEnum = 256;
constexpr size_t kLargestDefault = 256;  // In values.

class TypeReader {
 public:
  TypeReader(Salad& salad, flow::Terms& terms, const Place& process)
      : salad_(salad), terms_(terms) {
    const Place schemas = Requirement(salad, process, "SchemaDefRequirement");
    for (const Place& type : salad.Items(salad.Get(schemas, "types"))) {
      const auto [known, added] =
          named_.try_emplace(ShortName(salad.Get(type, "name")->text), type);
      // Two files may use one name.
      if (!added && known->second.place.value != type.value) known->second.type = Type();
    }
  }

  // Of an input, an output or a field, which may be written as just its type.
  Type OfMember(const Place& member, size_t depth = 0) {
    return Read(member->is_map() ? salad_.Get(member, "type") : member, depth);
  }

 private:
  struct Named {
    explicit Named(const Place& definition) : place(definition) {}

    Place place;
    std::optional<Type> type;
  };

  Type Read(const Place& place, size_t depth) {
    if (place->is_null() || depth > kDeepestType) return {};
    Type type{0};
    for (const Place& option : salad_.Items(place)) {
      type = Type::Either(type, option->is_null()  ? Type{Type::kNull}
                                : option->is_map() ? Schema(option, depth + 1)
                                                   : Name(option->text, depth + 1));
    }
    return type.kinds == 0 ? Type() : type;
  }

  Type Name(std::string_view name, size_t depth) {
    if (depth > kDeepestType) return {};
    if (name.ends_with('?')) return Name(name.substr(0, name.size() - 1), depth + 1).OrNull();
    if (name.ends_with("[]")) return Type::ListOf(Name(name.substr(0, name.size() - 2), depth + 1));
    if (name == "null") return {Type::kNull};
    if (name == "boolean") return {Type::kBoolean};
    if (name == "string") return {Type::kText};
    if (name == "int" || name == "long") return {.kinds = Type::kNumber, .whole = true};
    if (name == "float" || name == "double") return {Type::kNumber};
    if (name == "File" || name == "Directory" || name == "stdin" || name == "stdout" ||
        name == "stderr")
      return {Type::kFile};
    const auto found = named_.find(ShortName(name));
    // Runners let null pass for Any, though the specification does not.
    if (found == named_.end()) return name == "Any" ? Type() : Type().NotNull();
    std::optional<Type>& type = found->second.type;
    if (!type) {
      type = Type();  // For a type that holds itself.
      type = Schema(found->second.place, depth + 1);
    }
    return *type;
  }

  Type Schema(const Place& schema, size_t depth) {
    const Place kind = salad_.Get(schema, "type");
    if (kind->text == "array") return Type::ListOf(Read(salad_.Get(schema, "items"), depth));
    if (kind->text == "enum") return Enum(schema);
    if (kind->text != "record") return Read(kind, depth);
    Type::Members members;
    for (const auto& [name, field] : salad_.Members(salad_.Get(schema, "fields"), "name"))
      members.emplace(ShortName(name), OfMember(field, depth));
    return {.kinds = Type::kRecord,
            .members = std::make_shared<const Type::Members>(std::move(members))};
  }

  Type Enum(const Place& schema) {
    std::vector<flow::Term> choices;
    for (const Place& symbol : salad_.Items(salad_.Get(schema, "symbols"))) {
      // A symbol is an identifier. Packing makes it absolute; what else a slash means is in doubt.
      const std::string& text = symbol->text;
      if ((!text.starts_with('#') && text.find_first_of("#/:") != std::string::npos) ||
          choices.size() == kLargestEnum)
        return {Type::kText};
      choices.push_back(terms_.Text(ShortName(text)));
    }
    return {.kinds = Type::kText,
            .choices = std::make_shared<const std::vector<flow::Term>>(std::move(choices))};
  }

  Salad& salad_;
  flow::Terms& terms_;
  std::map<std::string_view, Named> named_;
};

js::Value Constant(js::Operations& operations, const Value& value, std::string_view shown,
                   size_t& size) {
  if (value.is_null()) return operations.Null();
  if (value.type == Value::Type::kBoolean)
    return js::Operations::Boolean(operations.terms().Boolean(value.is_true()));
  if (value.type == Value::Type::kNumber) {
    const std::optional<double> number = NumberIn(value.text);
    return number ? operations.Number(*number)
                  : operations.Unknown(shown, {Type::kNumber | Type::kNaN});
  }
  if (value.is_string()) {
    return value.text.size() <= limits::kIdBytes ? operations.Text(value.text)
                                                 : operations.Unknown(shown, {Type::kText});
  }
  // The runner fills in a file's members.
  if (value["class"].text == "File" || value["class"].text == "Directory")
    return operations.Unknown(shown, {Type::kFile});
  for (const std::string_view directive : {"$import", "$include", "$mixin"}) {
    if (!value[directive].is_null()) return operations.Unknown(shown, Type().NotNull());
  }
  if ((size += value.items.size()) > kLargestDefault)
    return operations.Unknown(shown, {value.is_list() ? Type::kList : Type::kRecord});
  std::vector<js::Value> items;
  std::vector<flow::Term> entries;
  for (const Value& item : value.items) {
    items.push_back(Constant(operations, item, shown, size));
    entries.insert(entries.end(), {operations.Text(item.key).term, items.back().term});
  }
  if (value.is_map()) return {operations.terms().Map(std::move(entries)), {Type::kRecord}};
  const js::Value list = operations.List(items);
  return {list.term, list.type};
}

}  // namespace

Ports ReadPorts(Salad& salad, flow::Terms& terms, const Place& process, std::string_view field) {
  TypeReader types(salad, terms, process);
  Ports ports;
  for (const Member& member : salad.Members(salad.Get(process, field), "id")) {
    Port port{member.name, member.place, types.OfMember(member.place)};
    const Place type = member.place->is_map() ? salad.Get(member.place, "type") : member.place;
    for (const Place& option : salad.Items(type))
      port.is_optional |=
          option->is_null() || option->text == "null" || option->text.ends_with('?');
    if (field == "inputs") port.default_value = ReadDefault(salad, terms, member);
    if (port.default_value) {
      port.type = port.type.NotNull();
      if (!port.default_value->type.Is(port.type.kinds)) port.type = Type().NotNull();
    }
    port.type = WithContents(salad, member.place, port.type);
    ports.insert_or_assign(std::string(ShortName(member.name)), std::move(port));
  }
  return ports;
}

std::optional<js::Value> ReadDefault(Salad& salad, flow::Terms& terms, const Member& input) {
  const Place value = salad.Get(input.place, "default");
  if (value->is_null()) return std::nullopt;
  js::Operations operations(terms, 0, nullptr);
  size_t size = 0;
  return Constant(operations, *value, fmt::format("the default {}", ShortName(input.name)), size);
}

Type WithContents(Salad& salad, const Place& input, Type type) {
  if (type.Is(Type::kFile) && salad.Get(input, "loadContents")->is_true())
    type.members =
        std::make_shared<const Type::Members>(Type::Members{{"contents", {Type::kText}}});
  return type;
}

Place Requirement(Salad& salad, const Place& place, std::string_view name) {
  for (const Member& requirement : salad.Members(salad.Get(place, "requirements"), "class")) {
    if (requirement.name == name) return requirement.place;
  }
  return salad.Get(place, "");
}

}  // namespace wfsearch::cwl
