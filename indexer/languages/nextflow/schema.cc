#include "indexer/languages/nextflow/schema.h"

#include <set>

#include "indexer/languages/documents/schema_type.h"
#include "indexer/languages/nextflow/groovy.h"
#include "indexer/languages/nextflow/pipeline.h"

namespace wfsearch::nextflow {
namespace {

using flow::Term;

// The schema itself, and the groups of parameters that its `allOf` names.
std::vector<const Value*> GroupsOf(const Value& schema) {
  std::vector<const Value*> groups = {&schema};
  std::set<const Value*> seen;
  for (const Value& part : schema["allOf"].items) {
    const std::string& reference = part["$ref"].text;
    const Value* group = reference.empty() ? &part : nullptr;
    for (const std::string home : {"$defs", "defs", "definitions"}) {
      if (reference.starts_with("#/" + home + "/"))
        group = &schema[home][reference.substr(home.size() + 3)];
    }
    if (group != nullptr && seen.insert(group).second) groups.push_back(group);
  }
  return groups;
}

// Balanced, so that a long schema does not make a tall term.
Term AnyOf(flow::Terms& terms, std::span<const Term> conditions) {
  if (conditions.size() < 2) return conditions.empty() ? terms.Boolean(false) : conditions[0];
  const Term left = AnyOf(terms, conditions.first(conditions.size() / 2));
  return terms.Or(left, AnyOf(terms, conditions.subspan(conditions.size() / 2)));
}

bool IsSwitchValue(Term value) {
  using enum flow::TermNode::Kind;
  return value != nullptr && (value->kind == kBoolean || value->kind == kNull);
}

// Null unless it has an enum of plain values. A number may be given as text, and the reverse.
Term ChoicesOf(flow::Terms& terms, const Value& property) {
  std::vector<Term> choices;
  for (const Value& choice : property["enum"].items) {
    if (!choice.is_scalar()) return nullptr;
    choices.push_back(terms.Text(choice.text));
    if (const Term number = NumberOf(terms, choice.text)) choices.push_back(number);
    if (choice.text == "true" || choice.text == "false")
      choices.push_back(terms.Boolean(choice.text == "true"));
  }
  return choices.empty() ? nullptr : terms.List(std::move(choices));
}

void Describe(flow::Terms& terms, const Value& property, flow::Input& input) {
  input.description = property["description"].text;
  input.type = SchemaType(property);
  input.pattern = property["pattern"].text;
  for (const Value& choice : property["enum"].items) {
    const Term number = choice.is_string() ? nullptr : NumberOf(terms, choice.text);
    input.choices.push_back(number != nullptr ? number : terms.Text(choice.text));
  }
}

}  // namespace

void ApplySchema(const SourceTree& tree, const std::string& root, flow::Terms& terms,
                 flow::Globals& globals, std::vector<std::string>& warnings) {
  const std::string path = root + "nextflow_schema.json";
  const StatusOr<std::string>* text = tree.Has(path) ? &tree.Read(path) : nullptr;
  const StatusOr<Value> schema = text == nullptr ? Value()
                                 : text->ok()    ? ParseJson(path, **text)
                                                 : text->status();
  if (!schema.ok()) warnings.push_back(Message(schema.status()) + "; the schema is not used");

  std::vector<Term> faults;
  for (const Value* group : schema.ok() ? GroupsOf(*schema) : std::vector<const Value*>()) {
    std::set<std::string> required;
    for (const Value& name : (*group)["required"].items) required.insert(name.text);
    for (const Value& property : (*group)["properties"].items) {
      const std::string name = ParamName(property.key);
      const bool is_required = required.contains(property.key);
      const Term choices = ChoicesOf(terms, property);
      const auto input = globals.inputs.find(name);
      const bool is_declared = input != globals.inputs.end();
      Describe(terms, property,
               is_declared ? input->second : globals.described[name] = {.name = name});
      if (!is_declared && choices == nullptr) continue;
      if (is_declared && is_required && input->second.default_value == terms.Null())
        input->second.default_value = nullptr;
      // Otherwise a run could give a switch some value that is neither true nor false.
      if (is_declared && property["type"].text == "boolean" &&
          IsSwitchValue(input->second.default_value))
        input->second.domain.type = flow::Domain::Type::kBoolean;
      // A script may yet give a valid default to one that the configuration lacks.
      const Term value = ParamTerm(terms, name, is_declared ? nullptr : choices->operands[0]);
      const Term is_given = Truth(terms, value);
      if (choices != nullptr) {
        const Term is_other = terms.Not(terms.Pure(flow::Operator::kContains, {choices, value}));
        faults.push_back(is_required ? is_other : terms.And(is_given, is_other));
      } else if (is_required && property["type"].text == "string") {
        faults.push_back(terms.Not(is_given));
      }
    }
  }
  const std::string name(kBreaksSchema);
  globals.inputs[name] = {.name = name, .default_value = AnyOf(terms, faults), .fixed = true};
  // A run that turns validation off to get past it is not one that the pipeline offers.
  if (const auto option = globals.inputs.find("validate_params"); option != globals.inputs.end())
    option->second.held = option->second.default_value == terms.Boolean(true);
}

}  // namespace wfsearch::nextflow
