#include "indexer/import/argo/reader.h"

#include <algorithm>
#include <deque>

#include "common/text/unicode.h"
#include "indexer/import/argo/conditions.h"
#include "indexer/import/argo/depends.h"
#include "indexer/import/argo/parameters.h"
#include "indexer/import/argo/resources.h"

namespace wfsearch::argo {
namespace {

using flow::Guard;
using flow::Node;
using Nodes = std::vector<Node>;

void AddKeyword(Field field, const std::string& text, flow::Unit& unit) {
  if (!Trim(text).empty()) unit.keywords.push_back({field, text});
}

void AddAnnotations(const Value& annotations, flow::Unit& unit) {
  const std::string& title = annotations["workflows.argoproj.io/title"].text;
  if (!Trim(title).empty()) unit.title = title;
  AddKeyword(Field::kTitle, title, unit);
  AddKeyword(Field::kDescription, annotations["workflows.argoproj.io/description"].text, unit);
  AddKeyword(Field::kTag, annotations["workflows.argoproj.io/tags"].text, unit);
  AddKeyword(Field::kLabel, annotations["workflows.argoproj.io/display-name"].text, unit);
}

void AddImages(const Value& leaf, const Value& defaults, const Scope& scope, flow::Unit& unit) {
  const auto add = [&](const Value& container) {
    AddKeyword(Field::kImage, scope.Expand(container["image"].text, "").value_or(""), unit);
  };
  for (const std::string_view key : {"container", "script"}) {
    if (!leaf[key].is_null()) add(leaf[key]["image"].is_null() ? defaults[key] : leaf[key]);
  }
  for (const Value* list :
       {&leaf["containerSet"]["containers"], &leaf["initContainers"], &leaf["sidecars"]})
    std::ranges::for_each(list->items, add);
}

// Unlike braces, this does not copy the subtree.
Nodes Only(Node node) {
  Nodes nodes;
  nodes.push_back(std::move(node));
  return nodes;
}

Node If(const Guard& guard, uint32_t line, Node node) {
  if (guard.kind() == Guard::Kind::kTrue) return node;
  return Node::Guarded(guard, line, Only(std::move(node)));
}

// The field that makes a step a loop, or a null value.
const Value& LoopOf(const Value& task) {
  const Value& items = task["withItems"];
  if (!items.items.empty() || items.is_string()) return items;
  return task["withParam"].is_null() ? task["withSequence"] : task["withParam"];
}

bool HasExitHandler(const Value& owner) {
  return !owner["onExit"].text.empty() || owner["hooks"]["exit"].is_map();
}

// Turns one resource into units: its own, and one for each template.
class ResourceReader {
 public:
  ResourceReader(Resources& resources, const Resource& resource, flow::Files& files)
      : resources_(resources),
        resource_(resource),
        spec_(*resource.spec),
        files_(files),
        parameters_(resource),
        retries_all_(!spec_["retryStrategy"].is_null() ||
                     !spec_["templateDefaults"]["retryStrategy"].is_null()),
        has_lifecycle_hooks_(std::ranges::any_of(
            spec_["hooks"].items, [](const Value& hook) { return hook.key != "exit"; })) {}

  void Run() {
    flow::Unit unit{.id = resource_.id, .title = resource_.name, .line = resource_.value->line};
    AddKeyword(Field::kTitle, resource_.name, unit);
    AddAnnotations((*resource_.value)["metadata"]["annotations"], unit);
    AddAnnotations((*resource_.value)["spec"]["workflowMetadata"]["annotations"], unit);
    unit.body = WorkflowBody();
    files_[resource_.path].units.push_back(std::move(unit));
    for (const auto& [name, named] : resource_.templates) AddTemplate(named);
    // Reading an inline template may find more of them.
    for (; !inline_.empty(); inline_.pop_front()) AddTemplate(inline_.front());
  }

 private:
  struct Call {
    Node node;
    bool may_be_daemon = true;
  };

  void Warning(uint32_t line, std::string_view cause) { Warn(files_, resource_.path, line, cause); }
  void Refuse(uint32_t line, const Status& status) {
    files_[resource_.path].status.Update(
        Invalid("{}:{}: {}", resource_.path, line, Message(status)));
  }

  static Call CallTemplate(const Template& target, const std::string& label, uint32_t line) {
    return {Node::Of({.label = label, .line = line, .unit = target.id, .tool = target.name}),
            (*target.value)["daemon"].is_true()};
  }

  Call CallNamed(const Resource& owner, const std::string& name, const std::string& label,
                 uint32_t line) {
    const Template* target = owner.Find(name);
    if (target == nullptr) {
      Warning(line, fmt::format("'{}' has no template '{}'", Brief(owner.name), Brief(name)));
      return {Node::Of({.label = label, .line = line, .tool = name})};
    }
    Call call = CallTemplate(*target, label, line);
    // A workflow's retryStrategy covers the templates that it borrows.
    if (retries_all_ && &owner != &resource_ && !target->is_leaf())
      call.node = Node::Loop(line, Only(std::move(call.node)));
    return call;
  }

  const Resource* Resolve(const Value& reference, uint32_t line) {
    const Resource* found = resources_.Resolve(reference, resource_.path);
    if (found == nullptr) {
      Warning(line, fmt::format("cannot find the {}WorkflowTemplate '{}'",
                                reference["clusterScope"].text == "true" ? "Cluster" : "",
                                Brief(reference["name"].text)));
    }
    return found;
  }

  // What a step, task or hook runs. `owner` has the templates that plain names refer to.
  Call CallOf(const Value& caller, const Resource& owner, const std::string& label, uint32_t line) {
    if (const Value& reference = caller["templateRef"]; reference.is_map()) {
      const std::string& name = reference["template"].text;
      if (const Resource* other = Resolve(reference, line))
        return CallNamed(*other, name, label, line);
      return {Node::Of({.label = label,
                        .line = line,
                        .keywords = {{Field::kLabel, reference["name"].text}},
                        .tool = name})};
    }
    if (const Value& definition = caller["inline"]; definition.is_map()) {
      const std::string& name = definition["name"].text.empty() ? label : definition["name"].text;
      inline_.push_back({resources_.NewId(resource_.id + "/" + Brief(name)), name, &definition});
      return CallTemplate(inline_.back(), label, line);
    }
    if (const std::string& name = caller["template"].text; !name.empty())
      return CallNamed(owner, name, label, line);
    Warning(line, "a step has no template, templateRef or inline");
    return {Node::Of({.label = label, .line = line})};
  }

  // A hook's expression is tried again and again as the run goes on, so it excludes nothing.
  Node Hook(const Value& hook, const Resource& owner, uint32_t line, Conditions& conditions) {
    const std::string& expression = hook["expression"].text;
    const bool always = expression.empty() || expression == "true";
    return If(always ? Guard() : Guard::Truthy(conditions.Independent(expression)), line,
              CallOf(hook, owner, hook.key, line).node);
  }

  // `holder` is a step or a spec. What comes from another file is put at `line`.
  void AddExitHandler(const Value& holder, const Resource& owner, Conditions& conditions,
                      Nodes& body, std::optional<uint32_t> line = {}) {
    if (const Value& name = holder["onExit"]; !name.text.empty())
      body.push_back(CallNamed(owner, name.text, name.key, line.value_or(name.line)).node);
    if (const Value& hook = holder["hooks"]["exit"]; hook.is_map())
      body.push_back(Hook(hook, owner, line.value_or(hook.line), conditions));
  }

  void AddLifecycleHooks(const Value& holder, const Resource& owner, Conditions& conditions,
                         Nodes& body, std::optional<uint32_t> line = {}) {
    // Every workflow that refers to a template copies its hooks.
    constexpr size_t kMostHooks = 100;
    const Value& hooks = holder["hooks"];
    if (hooks.items.size() > kMostHooks) {
      Refuse(line.value_or(hooks.line), Invalid("more hooks than the limit of {}", kMostHooks));
      return;
    }
    for (const Value& hook : hooks.items) {
      if (hook.key != "exit")
        body.push_back(Hook(hook, owner, line.value_or(hook.line), conditions));
    }
  }

  Nodes WorkflowBody() {
    const Scope scope;
    Conditions conditions(scope);
    Nodes body;
    const Resource* owner = &resource_;
    const Value& reference = spec_["workflowTemplateRef"];
    const Value& entrypoint = spec_["entrypoint"];
    if (reference.is_map()) {
      owner = Resolve(reference, reference.line);
      if (owner != nullptr) {
        AddInherited(*owner, reference.line, conditions, body);
      } else {
        body.push_back(Node::Of({.line = reference.line, .tool = reference["name"].text}));
        owner = &resource_;
      }
    } else if (entrypoint.text.empty()) {
      AddEveryStart(body);
    }
    if (!entrypoint.text.empty())
      body.push_back(CallNamed(*owner, entrypoint.text, entrypoint.text, entrypoint.line).node);
    AddExitHandler(spec_, *owner, conditions, body);
    AddLifecycleHooks(spec_, *owner, conditions, body);
    return body;
  }

  // What the workflow takes from its workflowTemplateRef, and does not override.
  void AddInherited(const Resource& base, uint32_t line, Conditions& conditions, Nodes& body) {
    const std::string& entrypoint = (*base.spec)["entrypoint"].text;
    const bool own_start = !spec_["entrypoint"].text.empty();
    const bool own_exit = HasExitHandler(spec_) && HasExitHandler(*base.spec);
    if (!own_start && (!own_exit || entrypoint.empty())) {
      Node whole = Node::Of({.label = base.name, .line = line, .unit = base.id, .tool = base.name});
      body.push_back(retries_all_ ? Node::Loop(line, Only(std::move(whole))) : std::move(whole));
      return;
    }
    if (!own_start) body.push_back(CallNamed(base, entrypoint, entrypoint, line).node);
    // `onExit` and `hooks.exit` are separate fields, and each overrides only its like.
    if (spec_["onExit"].is_null() != (*base.spec)["onExit"].is_null() ||
        spec_["hooks"]["exit"].is_null() != (*base.spec)["hooks"]["exit"].is_null())
      AddExitHandler(*base.spec, base, conditions, body, line);
    AddLifecycleHooks(*base.spec, base, conditions, body, line);
  }

  void AddEveryStart(Nodes& body) {
    const flow::Subject start{.key = "entrypoint", .text = "entrypoint"};
    for (const auto& [name, target] : resource_.templates) {
      const uint32_t line = target.value->line;
      const Guard chosen = resource_.templates.size() == 1
                               ? Guard()
                               : Guard::Equals(start, flow::Constant::String(name));
      body.push_back(If(chosen, line, CallTemplate(target, name, line).node));
    }
  }

  void AddTemplate(const Template& source) {
    const Value& value = *source.value;
    flow::Unit unit{.id = source.id, .title = source.name, .line = value.line, .is_module = true};
    AddKeyword(source.is_leaf() ? Field::kTool : Field::kTitle, source.name, unit);
    AddAnnotations(value["annotations"], unit);
    AddAnnotations(value["metadata"]["annotations"], unit);
    Scope scope = parameters_.ScopeOf(source);
    if (source.is_leaf()) {
      AddImages(value, spec_["templateDefaults"], scope, unit);
    } else {
      scope.retried = retries_all_ || !value["retryStrategy"].is_null();
      scope.status_varies = has_lifecycle_hooks_ && source.name != spec_["onExit"].text &&
                            source.name != spec_["hooks"]["exit"]["template"].text;
      unit.body = TemplateBody(value, scope);
      if (scope.retried && !unit.body.empty())
        unit.body = Only(Node::Loop(value.line, std::move(unit.body)));
    }
    files_[resource_.path].units.push_back(std::move(unit));
  }

  Nodes TemplateBody(const Value& definition, const Scope& scope) {
    Conditions conditions(scope);
    std::vector<Task> tasks;
    Nodes calls;
    for (const Value* value : TasksOf(definition)) {
      if (!value->is_map()) {
        Warning(value->line, "a step is not a map");
        continue;
      }
      Call call = CallOf(*value, resource_, (*value)["name"].text, value->line);
      tasks.push_back({.value = value,
                       .when = WhenOf(*value, conditions),
                       .loops = !LoopOf(*value).is_null(),
                       .may_be_daemon = call.may_be_daemon});
      calls.push_back(std::move(call.node));
    }
    if (tasks.empty()) Warning(definition.line, "a template has an empty list of steps or tasks");
    const std::vector<Guard> reached =
        ReachTasks(tasks, conditions, [&](uint32_t line, const Status& status) {
          if (status.code() == Code::kResourceExhausted) Refuse(line, status);
          Warning(line, "what this task depends on is ignored: " + Message(status));
        });
    Nodes body;
    for (size_t i = 0; i < tasks.size(); ++i)
      AddTask(tasks[i], std::move(calls[i]), reached[i], conditions, body);
    return body;
  }

  Guard WhenOf(const Value& task, Conditions& conditions) {
    const Value& when = task["when"];
    if (when.is_map() || when.is_list()) {
      Warning(when.line, "'when' is not a string; one that starts with a tag needs quotes");
      return Guard::Truthy(conditions.Independent("when"));
    }
    const StatusOr<Guard> guard = conditions.When(when.text);
    if (!guard.ok()) Refuse(when.line, guard.status());
    return guard.value_or(Guard());
  }

  void AddTask(const Task& task, Node call, const Guard& reached, Conditions& conditions,
               Nodes& body) {
    const Value& value = *task.value;
    Nodes run = Only(std::move(call));
    Nodes hooks;
    // A loop can end well, and call its exit handler, though every item is skipped.
    AddExitHandler(value, resource_, conditions, task.loops ? hooks : run);
    AddLifecycleHooks(value, resource_, conditions, hooks);
    const uint32_t line = value["when"].is_null() ? value.line : value["when"].line;
    Node node = If(task.when, line, Node::Group(std::move(run)));
    if (!hooks.empty()) {
      hooks.insert(hooks.begin(), std::move(node));
      node = Node::Group(std::move(hooks));
    }
    if (task.loops) node = Repeat(LoopOf(value), std::move(node), conditions);
    body.push_back(If(reached, value.line, std::move(node)));
  }

  // A computed list may be empty, which is how some recursions end.
  static Node Repeat(const Value& loop, Node node, Conditions& conditions) {
    Node repeated = Node::Loop(loop.line, Only(std::move(node)));
    const Value& list = loop.is_map() ? loop["count"] : loop;
    if (!list.is_string() || list.text.find("{{") == std::string::npos) return repeated;
    flow::Subject items = conditions.PerAttempt(list.text + " has items");
    items.default_value = flow::Constant::Boolean(true);
    return If(Guard::Truthy(std::move(items)), loop.line, std::move(repeated));
  }

  Resources& resources_;
  const Resource& resource_;
  const Value& spec_;
  flow::Files& files_;
  Parameters parameters_;
  bool retries_all_;
  bool has_lifecycle_hooks_;
  std::deque<Template> inline_;
};

}  // namespace
}  // namespace wfsearch::argo

namespace wfsearch {

void ReadArgo(const SourceTree& tree, flow::Files& files) {
  argo::Resources resources(tree, files);
  for (const argo::Resource& resource : resources.all())
    argo::ResourceReader(resources, resource, files).Run();
}

}  // namespace wfsearch
