#include "indexer/import/galaxy/model.h"

#include <algorithm>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::galaxy {
namespace {

// A Tool Shed id is host/repos/owner/repository/tool/version, where the version may be left out.
std::string ShortToolId(std::string_view id) {
  constexpr std::string_view kRepos = "/repos/";
  const size_t at = id.find(kRepos);
  if (at == std::string_view::npos) return std::string(id);
  const bool versioned = std::ranges::count(id.substr(at + kRepos.size()), '/') > 2;
  return std::string(FileName(versioned ? id.substr(0, id.rfind('/')) : id));
}

void AddKeywords(Field field, const Value& texts, std::vector<Keyword>& keywords) {
  for (const Value& text : OneOrMany(texts)) {
    if (!text.text.empty()) keywords.push_back({field, text.text});
  }
}

}  // namespace

void Document::Warn(uint32_t line, std::string_view cause) {
  file_.warnings.push_back(fmt::format("{}:{}: {}", path_, line, cause));
}

std::string Document::ModuleId(std::string_view name) {
  name = Trim(name);
  const std::string base =
      path_ + "#" + Shorten(Printable(name.empty() ? "subworkflow" : name), limits::kNameBytes);
  size_t& times = times_named_[base];
  if (++times == 1) return base;
  while (true) {
    std::string id = fmt::format("{}~{}", base, times);
    if (times_named_.try_emplace(id, 1).second) return id;
    ++times;
  }
}

Workflow Document::Begin(const Value& value, const std::string& id) const {
  flow::Unit unit{.id = id,
                  .title = TitleOf(value),
                  .line = std::max(value.line, 1U),
                  .is_module = id != path_};
  unit.keywords.push_back({Field::kTitle, unit.title});
  for (const char* field : {"annotation", "doc", "readme", "help"})
    AddKeywords(Field::kDescription, value[field], unit.keywords);
  AddKeywords(Field::kTag, value["tags"], unit.keywords);
  return {.path = path_, .unit = std::move(unit)};
}

Step Document::BeginStep(const Value& value) {
  Step step{.line = value.line, .label = value["label"].text};
  for (const char* field : {"annotation", "doc"})
    AddKeywords(Field::kDescription, value[field], step.keywords);
  const Value& when = value["when"];
  step.when = Trim(when.text);
  if (when.is_list() || when.is_map())
    Warn(when.line, "'when' is not an expression; it is ignored");
  return step;
}

void Document::SetTool(Step& step, const Value& value) {
  step.kind = Step::Kind::kTool;
  const Value& id = value["tool_id"].is_null() ? value["content_id"] : value["tool_id"];
  step.tool = ShortToolId(Trim(id.text));
  if (step.tool.empty()) Warn(step.line, "the step names no tool");
  // With more links than the one, the table itself is computed.
  if (step.tool != kMapTool || step.links.size() != 1) return;
  step.mapping =
      value["state"].is_map() ? Mapping::Of(value["state"]) : Mapping::Of(ToolState(value));
}

void Document::SetInput(Step& step, Step::Kind kind, std::string_view type, const Value& state) {
  step.kind = kind;
  step.optional = state["optional"].is_true();
  if (kind != Step::Kind::kParameter) return;
  step.type = TypeNamed(type);
  if (const Value& value = state["default"]; value.is_scalar())
    step.default_value = Spelling(value.text, step.type);
}

std::optional<Step::Kind> InputKind(std::string_view type) {
  if (type == "data_input" || type == "input" || type == "data" || type == "File")
    return Step::Kind::kDataset;
  if (type == "data_collection_input" || type == "input_collection" || type == "data_collection" ||
      type == "collection") {
    return Step::Kind::kCollection;
  }
  if (type == "parameter_input" || type == "parameter") return Step::Kind::kParameter;
  return std::nullopt;
}

const std::string& TitleOf(const Value& workflow) {
  return TextOr(workflow["label"], workflow["name"]);
}

const std::string& TextOr(const Value& first, const Value& second) {
  return first.text.empty() ? second.text : first.text;
}

std::span<const Value> OneOrMany(const Value& value) {
  if (value.is_list()) return value.items;
  return {&value, value.is_null() ? 0U : 1U};
}

Value ToolState(const Value& step) {
  const Value& written = step["tool_state"];
  Value state = written.is_string() ? ParseJson("", written.text).value_or(Value()) : written;
  // Older exports encode each member once more.
  for (Value& member : state.items) {
    if (!member.is_string() || !member.text.starts_with('{')) continue;
    if (StatusOr<Value> inner = ParseJson("", member.text); inner.ok()) {
      inner->key = std::move(member.key);
      member = *std::move(inner);
    }
  }
  return state;
}

std::string Quoted(std::string_view text) {
  return "'" + Printable(Shorten(text, limits::kNameBytes)) + "'";
}

}  // namespace wfsearch::galaxy
