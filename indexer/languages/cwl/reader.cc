#include "indexer/languages/cwl/reader.h"

#include <algorithm>

#include "indexer/languages/cwl/about.h"
#include "indexer/languages/cwl/keywords.h"
#include "indexer/languages/cwl/steps.h"
#include "indexer/languages/cwl/tool_outputs.h"

namespace wfsearch {
namespace cwl {
namespace {

steps::ParameterType TypeOf(const js::Type& type) {
  using enum steps::ParameterType;
  return type.Is(js::Type::kFile)     ? kFile
         : type.Is(js::Type::kList)   ? kList
         : type.Is(js::Type::kRecord) ? kRecord
                                      : kUnknown;
}

// All but its body and outputs.
flow::Unit Declare(Context& context, const Process& process) {
  Salad& salad = context.salad;
  const Place& place = process.place;
  const std::string& label = salad.Get(place, "label")->text;
  flow::Unit unit{.id = process.id,
                  .title = label.empty() ? process.name : label,
                  .line = place.line,
                  .is_module = process.is_inline || !process.is_workflow()};
  const Field name_field = process.is_workflow() ? Field::kTitle : Field::kTool;
  if (const std::string name = NameIn(salad.Get(place, "id")->text); name != "main")
    AddKeyword(name_field, name, unit.keywords);
  AddBaseCommand(salad, place, unit.keywords);
  // An inline process borrows its step's name only if it has no other.
  if (!process.is_inline || unit.keywords.empty())
    AddKeyword(name_field, process.name, unit.keywords);
  AddPrograms(salad, place, unit.keywords);
  AddKeyword(process.is_workflow() ? Field::kTitle : Field::kLabel, label, unit.keywords);
  AddDescription(salad, place, unit.keywords);
  AddSoftware(salad, place, unit.software);
  if (!unit.is_module) unit.about = AboutOf(salad, place);
  std::ranges::sort(unit.keywords);
  unit.keywords.erase(std::ranges::unique(unit.keywords).begin(), unit.keywords.end());

  for (const auto& [name, port] : process.inputs) {
    flow::Input input{.name = name, .domain = port.type.ToDomain()};
    if (port.is_optional) input.default_value = context.terms.Null();
    if (port.default_value) input.default_value = port.default_value->term;
    input.type = TypeOf(port.type.NotNull());
    for (const std::string_view field : {"label", "doc"}) {
      for (const Place& line : salad.Items(salad.Get(port.place, field)))
        input.description += (input.description.empty() ? "" : " ") + line->text;
    }
    unit.inputs.push_back(std::move(input));
  }
  return unit;
}

class CwlReader final : public Reader {
 public:
  CwlReader(const SourceTree& tree, flow::Terms& terms)
      : tree_(tree), terms_(terms), documents_(tree), outlines_(tree, documents_, terms) {}

  std::optional<flow::File> Read(const std::string& path) override {
    const Outline& outline = outlines_.Of(path);
    if (!outline.is_cwl) return std::nullopt;
    flow::File file = outline.file;
    Salad salad(documents_, documents_.Load(path), file);
    if (!file.status.ok()) return file;
    Context context{outlines_, outline, salad, terms_, js::Budget(tree_.Read(path)->size())};
    const bool may_report = tree_.Mentions(path, "cwl.output.json");
    for (const Process& process : outline.processes) {
      if (!file.status.ok()) break;
      flow::Unit& unit = file.units.emplace_back(Declare(context, process));
      if (process.is_workflow()) {
        ReadSteps(context, process, unit);
      } else {
        ReadToolOutputs(context, process, may_report, unit);
      }
    }
    if (!file.status.ok()) file.units.clear();
    return file;
  }

 private:
  const SourceTree& tree_;
  flow::Terms& terms_;
  Documents documents_;
  Outlines outlines_;
};

}  // namespace
}  // namespace cwl

std::unique_ptr<Reader> MakeCwlReader(const SourceTree& tree, flow::Terms& terms) {
  return std::make_unique<cwl::CwlReader>(tree, terms);
}

}  // namespace wfsearch
