#include "indexer/languages/argo/calls.h"

#include <algorithm>
#include <iterator>

#include "indexer/languages/argo/manifests.h"
#include "indexer/languages/argo/tags.h"

namespace wfsearch::argo {
namespace {

using flow::Statement;
using flow::Term;
using Type = flow::Domain::Type;

// Unlike braces, this does not copy the statement.
Statements Only(Statement statement) {
  Statements body;
  body.push_back(std::move(statement));
  return body;
}

}  // namespace

void Context::Warn(uint32_t line, std::string_view cause) const {
  argo::Warn(file, path, line, cause);
}

void Context::Refuse(uint32_t line, const Status& status) const {
  file.status.Update(Invalid("{}:{}: {}", path, line, Message(status)));
}

void Append(Statements more, Statements& body) {
  std::ranges::move(more, std::back_inserter(body));
}

Statements Under(Term condition, uint32_t line, Statements body) {
  if (condition->IsTrue() || body.empty()) return body;
  return Only(Statement::If(condition, line, std::move(body)));
}

Statements Repeated(uint32_t line, Statements body) {
  if (body.empty()) return body;
  return Only(Statement::Loop(line, std::move(body)));
}

void Calls::AddArguments(const Site& site, flow::Call& call) {
  Scope& scope = expressions_.scope();
  for (const Value& parameter : (*site.caller)["arguments"]["parameters"].items) {
    const std::string& name = parameter["name"].text;
    const Value& value = parameter["value"];
    if (!value.is_scalar() || scope.IsFromChart(value)) {
      const Term unknown = scope.Independent(name, Type::kText);
      const Term text = value.is_scalar() ? expressions_.Text(TextOf(value)) : unknown;
      call.arguments.push_back({name, scope.UnlessChartDiffers(value, text, unknown)});
      continue;
    }
    call.arguments.push_back({name, expressions_.Text(TextOf(value))});
    call.arguments.push_back({BareName(name), expressions_.Bare(TextOf(value))});
  }
}

void Calls::AddParameters(const Template& start, flow::Call& call) {
  Scope& scope = expressions_.scope();
  for (const Value& input : (*start.value)["inputs"]["parameters"].items) {
    const std::string& name = input["name"].text;
    const std::optional<std::string> own = ValueOf(input);
    const Term value = scope.Parameter(name, own ? expressions_.Text(*own) : nullptr);
    call.arguments.push_back({name, value});
    const std::optional<std::string> given =
        ValueOf(FindParameter((*scope.resource().spec)["arguments"], name));
    if (given && !HasTags(*given))
      call.arguments.push_back({BareName(name), expressions_.BareIf(value, *given)});
  }
}

Statements Calls::To(const Target& target, const Site& site) {
  const Scope& scope = expressions_.scope();
  flow::Call call{.number = site.number ? *site.number : next_number_++,
                  .label = site.label,
                  .tool = target.name};
  if (target.resource == nullptr) call.keywords = {{Field::kLabel, target.resource_name}};
  if (target.found == nullptr) return Only(Statement::Of(std::move(call), site.line));
  const Template& callee = *target.found;
  call.file = callee.owner->path;
  call.unit = callee.id;
  for (const std::string& image :
       context_.images.Given(*site.caller, scope.item(), scope.resource(), callee))
    call.keywords.push_back({Field::kImage, image});
  call.arguments = {{std::string(kChildParameters), scope.child_parameters()}};
  if (site.is_start) {
    AddParameters(callee, call);
  } else {
    AddArguments(site, call);
  }
  Statements body = Only(Statement::Of(std::move(call), site.line));
  // A workflow's retryStrategy covers the templates that it borrows.
  if (RetriesAll(scope.resource()) && callee.owner != &scope.resource() && callee.runs_others())
    return Repeated(site.line, std::move(body));
  return body;
}

Statements Calls::To(const std::vector<Target>& targets, const Site& site) {
  Statements body;
  for (const Target& target : targets)
    Append(Under(target.condition, site.line, To(target, site)), body);
  return body;
}

Statements Calls::ToResource(const Resource& resource, uint32_t line) {
  const Scope& scope = expressions_.scope();
  flow::Call call{.number = next_number_++,
                  .label = resource.name,
                  .file = resource.path,
                  .unit = resource.id,
                  .tool = resource.name,
                  .arguments = {{std::string(kChildParameters), scope.child_parameters()}}};
  for (const Template* start : context_.targets.Starts(scope.resource())) {
    for (const std::string& image :
         context_.images.Given(*scope.resource().spec, nullptr, scope.resource(), *start))
      call.keywords.push_back({Field::kImage, image});
  }
  Statements body = Only(Statement::Of(std::move(call), line));
  return RetriesAll(scope.resource()) ? Repeated(line, std::move(body)) : std::move(body);
}

// A hook's expression is tried again and again as the run goes on, so it excludes nothing.
Statements Calls::Hook(const Value& hook, const Resource& owner, uint32_t line) {
  const std::string& expression = hook["expression"].text;
  const Term fires = expression.empty() || expression == "true"
                         ? context_.terms.Boolean(true)
                         : expressions_.scope().Independent(expression, Type::kBoolean);
  return Under(fires, line,
               To(context_.targets.Of(hook, owner, expressions_, line), {&hook, hook.key, line}));
}

Statements Calls::ExitHandler(const Value& holder, const Resource& owner,
                              std::optional<uint32_t> line) {
  Statements body;
  if (const Value& name = holder["onExit"]; !name.text.empty()) {
    const uint32_t at = line.value_or(name.line);
    // That of a workflow gets its arguments, and that of a step none.
    const bool of_workflow = expressions_.scope().source() == nullptr;
    body = To(context_.targets.Named(owner, name.text, expressions_, at),
              {of_workflow ? &holder : &name, name.key, at, {}, of_workflow});
  }
  if (const Value& hook = holder["hooks"]["exit"]; hook.is_map())
    Append(Hook(hook, owner, line.value_or(hook.line)), body);
  return body;
}

Statements Calls::LifecycleHooks(const Value& holder, const Resource& owner,
                                 std::optional<uint32_t> line) {
  // Every workflow that refers to a template copies its hooks.
  constexpr size_t kMostHooks = 100;
  const Value& hooks = holder["hooks"];
  Statements body;
  if (hooks.items.size() > kMostHooks) {
    context_.Refuse(line.value_or(hooks.line),
                    Invalid("more hooks than the limit of {}", kMostHooks));
    return body;
  }
  for (const Value& hook : hooks.items) {
    if (hook.key != "exit") Append(Hook(hook, owner, line.value_or(hook.line)), body);
  }
  return body;
}

}  // namespace wfsearch::argo
