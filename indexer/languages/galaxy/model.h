// What the native format and Format 2 have in common, with connections resolved to step numbers.

#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "indexer/flow/program.h"
#include "indexer/languages/documents/document.h"

namespace wfsearch::galaxy {

inline constexpr std::string_view kMapTool = "map_param_value";
inline constexpr std::string_view kPickTool = "pick_value";
inline constexpr std::string_view kReadTool = "param_value_from_file";

struct Source {
  size_t step = 0;
  std::string output;
};

// One input of a step.
struct Link {
  std::vector<Source> sources;
  std::string inner_id;  // The subworkflow's input step, if it is not given by its label.
  Value default_value;
};

struct Step {
  enum class Kind : uint8_t {
    kDataset,
    kCollection,
    kParameter,
    kTool,
    kSubworkflow,
    kPick,
    kOther
  };

  bool is_input() const { return kind <= Kind::kParameter; }

  Kind kind = Kind::kOther;
  uint32_t line = 0;
  std::string label;
  std::vector<Keyword> keywords;
  std::string when;
  std::map<std::string, Link> links;

  // Of an input.
  std::string type;  // Of a parameter that is one value, such as "text".
  bool optional = false;
  Value default_value;
  Value restrictions;
  // Of a tool.
  std::string tool;
  std::vector<flow::Software> software;
  Value state;  // Only for the tools named above, and for kPick.
  // Of a subworkflow: the id it should have, and the reference as written.
  std::string callee;
  std::string callee_file;  // Empty for this one.
  std::string reference;
};

using StepNumbers = std::map<std::string, size_t>;

struct Workflow {
  std::string path;
  flow::Unit unit;  // Without its body.
  std::vector<Step> steps;
  StepNumbers by_id;
  StepNumbers by_label;
  std::map<std::string, Source> outputs;
};

// Collects the workflows of one file.
class Document {
 public:
  Document(const std::string& path, flow::File& file, std::vector<Workflow>& workflows)
      : path_(path), file_(file), workflows_(workflows) {}

  const std::string& path() const { return path_; }
  void Warn(uint32_t line, std::string_view cause);
  // A new id each time: embedded subworkflows often share a name.
  std::string ModuleId(std::string_view name);
  // A workflow with the title, tags and descriptions of `value`, and no steps yet.
  Workflow Begin(const Value& value, const std::string& id) const;
  void Add(Workflow workflow) { workflows_.push_back(std::move(workflow)); }

  // The fields that both formats write alike: annotations and `when`.
  Step BeginStep(const Value& value);
  // Makes `step` a tool step. `definition` is the tool itself, if the file holds it.
  void SetTool(Step& step, const Value& value, const Value& definition);
  // Makes it a step of the type pick_value, which runs no tool.
  static void SetPick(Step& step, const Value& value);
  // Makes `step` an input, with the settings in `state`.
  static void SetInput(Step& step, Step::Kind kind, std::string_view type, const Value& state);

 private:
  const std::string& path_;
  flow::File& file_;
  std::vector<Workflow>& workflows_;
  std::map<std::string, size_t> times_named_;
};

// Nothing if `type` does not name a kind of input step.
std::optional<Step::Kind> InputKind(std::string_view type);
const std::string& TitleOf(const Value& workflow);
// The first of the two that has any text.
const std::string& TextOr(const Value& first, const Value& second);
// The items of a list, or else the value itself unless it is null.
std::span<const Value> OneOrMany(const Value& value);
// A step's `tool_state`, which is usually JSON inside a string. Null if that is broken.
Value ToolState(const Value& step);
// Text from the file, made fit for a message.
std::string Quoted(std::string_view text);

}  // namespace wfsearch::galaxy
