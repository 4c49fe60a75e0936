#include "indexer/languages/nextflow/typed_params.h"

#include "indexer/languages/nextflow/pipeline.h"

namespace wfsearch::nextflow {
namespace {

steps::ParameterType TypeNamed(std::string_view name) {
  using enum steps::ParameterType;
  if (name.ends_with('?')) name.remove_suffix(1);
  return name == "Boolean"                       ? kBoolean
         : name == "Integer"                     ? kInteger
         : name == "Float"                       ? kNumber
         : name == "String"                      ? kText
         : name == "Path"                        ? kFile
         : IsOneOf(name, {"List", "Set", "Bag"}) ? kList
         : name == "Map"                         ? kRecord
                                                 : kUnknown;
}

}  // namespace

void ApplyParamsBlock(const Module& main, flow::Terms& terms, flow::Globals& globals) {
  for (const Node* statement : main.script.top->children) {
    if (statement->text != "params" || BlockOf(*statement) == nullptr) continue;
    for (const Node* param : BlockOf(*statement)->children) {
      if (param->kind != Node::Kind::kDeclare || param->text.empty()) continue;
      const std::string name = ParamName(DeclaredName(*param));
      const flow::Input bare{.name = name,
                             .default_value = param->text.ends_with('?') ? terms.Null() : nullptr};
      flow::Input& input = globals.inputs.try_emplace(name, bare).first->second;
      input.type = TypeNamed(param->text);
      if (param->text == "Boolean") input.domain = {flow::Domain::Type::kBoolean, false};
    }
  }
}

}  // namespace wfsearch::nextflow
