#include "indexer/languages/argo/reader.h"

#include "common/text/unicode.h"
#include "indexer/languages/argo/calls.h"
#include "indexer/languages/argo/programs.h"
#include "indexer/languages/argo/steps.h"
#include "indexer/languages/argo/tags.h"
#include "indexer/languages/argo/workflows.h"

namespace wfsearch::argo {
namespace {

void AddKeyword(Field field, const std::string& text, flow::Unit& unit) {
  if (!Trim(text).empty()) unit.keywords.push_back({field, text});
}

void AddAnnotations(const Value& annotations, flow::Unit& unit) {
  const std::string& title = annotations["workflows.argoproj.io/title"].text;
  if (!Trim(title).empty()) unit.title = title;
  AddKeyword(Field::kTitle, title, unit);
  AddKeyword(Field::kDescription, annotations["workflows.argoproj.io/description"].text, unit);
  AddKeyword(Field::kTag, annotations["workflows.argoproj.io/tags"].text, unit);
  if (unit.about.summary.empty())
    unit.about.summary = annotations["workflows.argoproj.io/description"].text;
  unit.about.facets.emplace_back("topic", annotations["workflows.argoproj.io/tags"].text);
  AddKeyword(Field::kLabel, annotations["workflows.argoproj.io/display-name"].text, unit);
}

void AddContainers(const Template& leaf, Expressions& expressions, flow::Terms& terms,
                   flow::Unit& unit) {
  const Value& value = *leaf.value;
  for (const std::string& image : Images::Own(leaf)) AddKeyword(Field::kImage, image, unit);
  const std::map<std::string, flow::Term> guards = GuardsOfPrograms(leaf, expressions, terms);
  for (const std::string& program : ProgramsOf(leaf)) {
    if (program == leaf.name) continue;
    if (const auto guard = guards.find(program);
        guard != guards.end() && !guard->second->IsTrue()) {
      unit.body.push_back(flow::Statement::Branch(guard->second, value.line, program));
    } else {
      AddKeyword(Field::kTool, program, unit);
    }
  }
  for (const Value& container : value["containerSet"]["containers"].items) {
    unit.body.push_back(flow::Statement::Of({.label = container["name"].text}, container.line));
  }
}

void AddInputs(Expressions& expressions, flow::Terms& terms, flow::Unit& unit) {
  for (const Value& input : (*expressions.scope().source()->value)["inputs"]["parameters"].items) {
    const std::string& name = input["name"].text;
    const std::optional<std::string> usual = ValueOf(input);
    unit.inputs.push_back({.name = name,
                           .shown = Brief(std::string(kInputPrefix) + name),
                           .default_value = usual ? expressions.Text(*usual) : nullptr,
                           .domain = {flow::Domain::Type::kText, false},
                           .description = input["description"].text});
    const flow::Term value = terms.Param(name);
    unit.inputs.push_back({.name = BareName(name),
                           .default_value = usual ? expressions.BareIf(value, *usual) : value,
                           .fixed = true});
  }
}

flow::Unit NewUnit(const Context& context, const std::string& id, const std::string& title,
                   uint32_t line) {
  return {.id = id,
          .title = title,
          .line = line,
          .inputs = {{.name = std::string(kChildParameters),
                      .default_value = context.terms.Null(),
                      .fixed = true}}};
}

flow::Unit TemplateUnit(const Context& context, const Template& source) {
  const Value& value = *source.value;
  flow::Unit unit = NewUnit(context, source.id, source.name, value.line);
  unit.is_module = true;
  AddKeyword(source.is_leaf() ? Field::kTool : Field::kTitle, source.name, unit);
  Scope scope(context.terms, *source.owner, &source);
  Expressions expressions(context.terms, scope);
  if (source.is_leaf()) AddContainers(source, expressions, context.terms, unit);
  AddAnnotations(value["annotations"], unit);
  AddAnnotations(value["metadata"]["annotations"], unit);
  AddInputs(expressions, context.terms, unit);
  AddSteps(context, expressions, unit);
  if (source.child != nullptr) Append(ChildRun(context, expressions), unit.body);
  if (scope.depth() > 0) unit.body = Repeated(value.line, std::move(unit.body));
  return unit;
}

flow::Unit ResourceUnit(const Context& context, const Resource& resource) {
  const Value& manifest = resource.manifest;
  flow::Unit unit = NewUnit(context, resource.id, resource.name, manifest.line);
  AddKeyword(Field::kTitle, resource.name, unit);
  AddAnnotations(manifest["metadata"]["annotations"], unit);
  AddAnnotations(manifest["spec"]["workflowMetadata"]["annotations"], unit);
  AddWorkflow(context, resource, unit);
  return unit;
}

class ArgoReader : public Reader {
 public:
  ArgoReader(const SourceTree& tree, flow::Terms& terms) : terms_(terms), resources_(tree) {}

  std::optional<flow::File> Read(const std::string& path) override {
    const Source& source = resources_.Load(path);
    flow::File file = source.report;
    if (source.resources.empty() && file.status.ok() && file.warnings.empty()) return std::nullopt;
    file.language = "argo";
    Targets targets(resources_, terms_, path, file);
    const Recursions recursions(source, targets);
    Images images(targets);
    const Context context{terms_, path, file, targets, recursions, images};
    for (const Resource& resource : source.resources) {
      // A child has no unit of its own: it runs in that of its host.
      std::shared_ptr<const flow::Globals> globals;
      if (resource.host == nullptr)
        globals = file.units.emplace_back(ResourceUnit(context, resource)).globals;
      for (const Template& own : resource.templates)
        file.units.emplace_back(TemplateUnit(context, own)).globals = globals;
    }
    return file;
  }

 private:
  flow::Terms& terms_;
  Resources resources_;
};

}  // namespace
}  // namespace wfsearch::argo

namespace wfsearch {

std::unique_ptr<Reader> MakeArgoReader(const SourceTree& tree, flow::Terms& terms) {
  return std::make_unique<argo::ArgoReader>(tree, terms);
}

}  // namespace wfsearch
