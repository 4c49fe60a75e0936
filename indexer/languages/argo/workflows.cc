#include "indexer/languages/argo/workflows.h"

#include <map>
#include <memory>

#include "indexer/languages/argo/tags.h"

namespace wfsearch::argo {
namespace {

using flow::Term;
using Type = flow::Domain::Type;

// An input of a resource that has none. It is an option of `argo submit`, not a parameter.
constexpr std::string_view kEntrypoint = "entrypoint";
constexpr std::string_view kEntrypointOption = "--entrypoint";

bool HasExitHandler(const Value& spec) {
  return !spec["onExit"].text.empty() || spec["hooks"]["exit"].is_map();
}

// The resource itself, unless it has a workflowTemplateRef.
std::vector<Target> BasesOf(const Context& context, const Resource& resource,
                            Expressions& expressions) {
  const Value& reference = (*resource.spec)["workflowTemplateRef"];
  if (reference.is_map()) return context.targets.Referred(reference, expressions, reference.line);
  return {{context.terms.Boolean(true), &resource}};
}

// By name: its own, and those of its base that it does not override.
std::map<std::string, const Value*> ParametersOf(const Resource& resource, const Resource* base) {
  std::map<std::string, const Value*> parameters;
  for (const Resource* holder : {&resource, base != nullptr ? base : &resource}) {
    for (const Value& parameter : (*holder->spec)["arguments"]["parameters"].items)
      parameters.try_emplace(parameter["name"].text, &parameter);
  }
  return parameters;
}

class RunWriter {
 public:
  RunWriter(const Context& context, Expressions& expressions)
      : context_(context),
        expressions_(expressions),
        resource_(expressions.scope().resource()),
        spec_(*resource_.spec),
        calls_(context, expressions) {}

  Statements Run(const Target& base) {
    const uint32_t line = spec_["workflowTemplateRef"].line;
    const Resource& owner = base.resource != nullptr ? *base.resource : resource_;
    const Value& entrypoint = spec_["entrypoint"];
    if (base.resource == nullptr) {
      body_.push_back(flow::Statement::Of({.tool = base.resource_name}, line));
    } else if (spec_["workflowTemplateRef"].is_map()) {
      AddInherited(owner, line);
    } else if (entrypoint.text.empty()) {
      AddEveryStart();
    }
    if (!entrypoint.text.empty()) AddStart(owner, entrypoint.text, entrypoint.line);
    Append(calls_.ExitHandler(spec_, owner), body_);
    Append(calls_.LifecycleHooks(spec_, owner), body_);
    return std::move(body_);
  }

 private:
  void AddStart(const Resource& owner, const std::string& name, uint32_t line) {
    Append(calls_.To(context_.targets.Named(owner, name, expressions_, line),
                     {&spec_, name, line, {}, true}),
           body_);
  }

  // What the workflow takes from its workflowTemplateRef, and does not override.
  void AddInherited(const Resource& base, uint32_t line) {
    const Value& inherited = *base.spec;
    const std::string& entrypoint = inherited["entrypoint"].text;
    const bool own_start = !spec_["entrypoint"].text.empty();
    const bool own_exit = HasExitHandler(spec_) && HasExitHandler(inherited);
    if (!own_start && (!own_exit || entrypoint.empty()))
      return Append(calls_.ToResource(base, line), body_);
    if (!own_start) AddStart(base, entrypoint, line);
    // `onExit` and `hooks.exit` are separate fields, and each overrides only its like.
    if (spec_["onExit"].is_null() != inherited["onExit"].is_null() ||
        spec_["hooks"]["exit"].is_null() != inherited["hooks"]["exit"].is_null())
      Append(calls_.ExitHandler(inherited, base, line), body_);
    Append(calls_.LifecycleHooks(inherited, base, line), body_);
  }

  void AddEveryStart() {
    flow::Terms& terms = context_.terms;
    const Term start = resource_.host == nullptr
                           ? terms.Param(kEntrypointOption)
                           : expressions_.scope().Independent(kEntrypoint, Type::kText);
    for (const auto& [name, found] : resource_.named) {
      const Term chosen =
          resource_.named.size() == 1 ? terms.Boolean(true) : terms.Equal(start, terms.Text(name));
      Append(calls_.To({{chosen, &resource_, found, resource_.name, name}},
                       {&spec_, name, found->value->line, {}, true}),
             body_);
    }
  }

  const Context& context_;
  Expressions& expressions_;
  const Resource& resource_;
  const Value& spec_;
  Calls calls_;
  Statements body_;
};

}  // namespace

void AddWorkflow(const Context& context, const Resource& resource, flow::Unit& unit) {
  Scope scope(context.terms, resource, nullptr);
  Expressions expressions(context.terms, scope);
  const std::vector<Target> bases = BasesOf(context, resource, expressions);
  for (const Target& base : bases)
    Append(Under(base.condition, unit.line, RunWriter(context, expressions).Run(base)), unit.body);

  auto globals = std::make_shared<flow::Globals>();
  for (const auto& [name, parameter] :
       ParametersOf(resource, bases.size() == 1 ? bases[0].resource : nullptr)) {
    flow::Input& input = globals->inputs[name] = {.name = name, .domain = {Type::kText, false}};
    input.description = (*parameter)["description"].text;
    if (const std::optional<std::string> value = ValueOf(*parameter))
      input.default_value = expressions.Text(*value);
    for (const Value& choice : (*parameter)["enum"].items)
      input.domain.choices.push_back(context.terms.Text(TextOf(choice)));
  }
  unit.globals = std::move(globals);

  flow::Input start{.name = std::string(kEntrypointOption),
                    .shown = std::string(kEntrypoint),
                    .domain = {Type::kText, false}};
  for (const auto& [name, found] : resource.named)
    start.domain.choices.push_back(context.terms.Text(name));
  unit.inputs.push_back(std::move(start));
}

Statements ChildRun(const Context& context, Expressions& host) {
  flow::Terms& terms = context.terms;
  const Template& source = *host.scope().source();
  const Resource& child = *source.child;
  Statements body;
  bool recurses = false;
  for (const Target& base : BasesOf(context, child, host)) {
    recurses |= base.resource == source.owner && !base.condition->IsTrue();
    std::vector<Term> parameters;
    for (const auto& [name, parameter] : ParametersOf(child, base.resource)) {
      // The tags in the defaults of a base are not the host's to replace.
      const bool is_own = FindParameter((*child.spec)["arguments"], name).is_map();
      const std::optional<std::string> value = ValueOf(*parameter);
      parameters.push_back(terms.Text(name));
      parameters.push_back(terms.List({value && (is_own || !HasTags(*value))
                                           ? host.Text(*value)
                                           : host.scope().Independent(name, Type::kText)}));
    }
    Scope scope(terms, child, nullptr);
    scope.SetChildParameters(terms.Map(std::move(parameters)));
    Expressions expressions(terms, scope);
    Append(Under(base.condition, child.manifest.line, RunWriter(context, expressions).Run(base)),
           body);
  }
  for (const Template* start : context.targets.Starts(child))
    recurses |= context.recursions.AreInOneCycle(&source, start);
  if (!recurses) return body;
  // A workflow may submit itself for ever, but each of its runs ends.
  return Under(host.scope().Independent("the child workflow starts", Type::kBoolean),
               child.manifest.line, std::move(body));
}

}  // namespace wfsearch::argo
