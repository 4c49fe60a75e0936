#include "indexer/analysis/parameters.h"

#include "common/base/limits.h"
#include "common/text/unicode.h"

namespace wfsearch::analysis {
namespace {

using flow::Term;
using steps::ParameterType;
using Kind = flow::TermNode::Kind;

// As declared, or else as its default shows.
ParameterType TypeOf(const flow::Input& input) {
  using enum flow::Domain::Type;
  if (input.type != ParameterType::kUnknown) return input.type;
  const flow::Domain::Type type = input.domain.type;
  const Kind usual = input.default_value != nullptr ? input.default_value->kind : Kind::kNull;
  if (type == kInteger || type == kCount) return ParameterType::kInteger;
  if (type == kBoolean) return ParameterType::kBoolean;
  if (type == kText || (type == kAny && usual == Kind::kText)) return ParameterType::kText;
  if (type == kNumber || usual == Kind::kNumber) return ParameterType::kNumber;
  // `false` often stands for "none", and then any text may be given.
  if (usual == Kind::kBoolean && input.default_value->IsTrue()) return ParameterType::kBoolean;
  return usual == Kind::kList  ? ParameterType::kList
         : usual == Kind::kMap ? ParameterType::kRecord
                               : ParameterType::kUnknown;
}

bool IsOption(std::string_view name) { return name.starts_with('-') || name.starts_with('.'); }

}  // namespace

std::vector<const flow::Input*> DeclaredBy(const flow::Unit& unit) {
  std::vector<const flow::Input*> inputs;
  for (const flow::Input& input : unit.inputs) inputs.push_back(&input);
  if (unit.globals != nullptr && unit.about.role != About::Role::kPart) {
    for (const auto& [name, input] : unit.globals->inputs) inputs.push_back(&input);
    for (const auto& [name, input] : unit.globals->described) inputs.push_back(&input);
  }
  std::erase_if(inputs,
                [](const flow::Input* input) { return input->fixed || IsOption(input->name); });
  return inputs;
}

Term Parameters::Resolve(Term leaf) {
  const auto found = subjects_.find(leaf);
  if (found == subjects_.end()) return leaf;
  const Subject& subject = found->second;
  if (subject.setting.empty()) return terms_.Unknown(leaf->shown, leaf->depth, subject.domain);
  Met& met = met_[subject.setting];
  if (met.input == nullptr) met.input = subject.input;
  if (subject.default_value == nullptr && met.missing == nullptr) {
    flow::Domain domain = subject.domain;
    const ParameterType type = met.input != nullptr ? TypeOf(*met.input) : ParameterType::kUnknown;
    domain.filled =
        type == ParameterType::kFile ||
        (type == ParameterType::kText && met.input->domain.type == flow::Domain::Type::kAny);
    domain.nullable &=
        type == ParameterType::kUnknown || met.input->domain.type != flow::Domain::Type::kAny;
    met.missing = terms_.Unknown(leaf->shown + ", which is not given", 0, std::move(domain));
  }
  const Term value = terms_.Global(
      subject.setting, "", subject.default_value != nullptr ? subject.default_value : met.missing);
  if (met.value == nullptr || subject.default_value == nullptr) met.value = value;
  return value;
}

void Parameters::WriteTo(steps::TableWriter& writer, bool with_untested) {
  const flow::Unit& unit = *entry_.unit;
  std::map<std::string, Term> values;
  for (const flow::Input* input : DeclaredBy(unit)) {
    if (!with_untested && !met_.contains(input->name)) continue;
    met_[input->name].input = input;
    values.try_emplace(input->name,
                       entry_.FindInput(input->name) == input
                           ? terms_.Param(input->name)
                           : terms_.Global(input->name, input->name, input->default_value));
  }
  for (auto& [name, value] : values) writer.Add(value = values_.Evaluate(values_.entry(), value));
  for (const auto& [name, met] : std::map(met_)) {
    const flow::Input none;
    const flow::Input& input = met.input != nullptr ? *met.input : none;
    const Term value = values.contains(name) ? values.at(name) : met.value;
    std::vector<Term> choices = input.choices.empty() ? input.domain.choices : input.choices;
    for (Term& choice : choices) choice = values_.Evaluate(values_.entry(), choice);
    writer.parameters.push_back(
        {.name = writer.Text(name),
         .description = writer.Text(Shorten(Trim(input.description), limits::kSummaryBytes)),
         .value = writer.Add(value),
         .missing = writer.Add(met.missing),
         .choices = writer.Add(choices.empty() ? nullptr : terms_.List(std::move(choices))),
         .pattern = writer.Text(input.pattern.size() <= limits::kSummaryBytes ? input.pattern : ""),
         .type = TypeOf(input),
         .is_option = IsOption(name),
         .is_needed = input.is_needed});
  }
  for (size_t i = 0; unit.globals != nullptr && i < unit.globals->profiles.size(); ++i)
    writer.profiles.push_back(writer.Text(unit.globals->profiles[i]));
}

}  // namespace wfsearch::analysis
