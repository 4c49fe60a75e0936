#include "indexer/languages/argo/helm.h"

#include <absl/strings/str_join.h>
#include <re2/re2.h>

#include <algorithm>
#include <deque>
#include <utility>

#include "common/base/limits.h"
#include "indexer/languages/argo/helm_functions.h"
#include "indexer/languages/argo/helm_parser.h"
#include "indexer/languages/argo/tags.h"

namespace wfsearch::argo {
namespace helm {
namespace {

using Nodes = std::vector<Node>;

// Counted in bytes, a value or a step being kStepCost.
constexpr int64_t kBudget = 128 * limits::kMiB;
constexpr int64_t kStepCost = 64;

// The first of the chart's values that it reads.
std::string ValueName(const Operand& operand) {
  if (operand.fields.size() > 1 && operand.fields[0] == "Values")
    return Brief(absl::StrJoin(operand.fields, "."));
  for (const Operand& inner : operand.operands) {
    if (std::string name = ValueName(inner); !name.empty()) return name;
  }
  return "";
}

void AppendText(const Nodes& nodes, std::string& text) {
  for (const Node& node : nodes) {
    text += node.text;
    AppendText(node.body, text);
  }
}

class Renderer {
 public:
  explicit Renderer(bool all_arms) : all_arms_(all_arms) {}

  // The nodes last as long as this does, and the templates that they define can be included.
  const Nodes& Parse(std::string text) {
    StatusOr<Nodes> parsed = ParseTemplate(texts_.emplace_back(std::move(text)));
    status_.Update(parsed.status());
    const Nodes& nodes = trees_.emplace_back(std::move(parsed).value_or(Nodes()));
    for (const Node& node : nodes) {
      if (node.kind == Node::Kind::kDefine)
        defined_[node.pipeline.operands[0].operands[0].text] = &node.body;
    }
    return nodes;
  }

  StatusOr<Rendering> Run(const Nodes& nodes, const Data& root) {
    variables_ = {{"$", root}};
    result_.lines = {1};
    Render(nodes, root);
    RETURN_IF_ERROR(status_);
    return std::move(result_);
  }

  const Status& status() const { return status_; }

 private:
  // False once rendering has failed.
  bool Spend(size_t cost, size_t height = 0) {
    if ((budget_ -= static_cast<int64_t>(cost) + kStepCost) < 0)
      status_.Update(Invalid("line {}: it takes more work than the limit allows", line_));
    if (std::max(depth_, height) > limits::kNesting)
      status_.Update(Invalid("line {}: it is nested deeper than the limit of {} levels", line_,
                             limits::kNesting));
    return status_.ok();
  }

  bool SpendOn(const Value& value, size_t height = 0) {
    return Spend(value.text.size() + value.key.size(), height) &&
           std::ranges::all_of(value.items,
                               [&](const Value& item) { return SpendOn(item, height + 1); });
  }

  void Write(std::string_view text, bool is_source) {
    if (!Spend(text.size())) return;
    if (capture_ != nullptr) {
      capture_->append(text);
      return;
    }
    result_.text += text;
    for (const char c : text) {
      if (c == '\n') {
        line_ += is_source ? 1 : 0;
        result_.lines.push_back(line_);
        at_margin_ = true;
      } else if (c != ' ' && std::exchange(at_margin_, false)) {
        result_.lines.back() = line_;
        if (switch_.line != 0) result_.values.switches.try_emplace(line_, switch_);
      }
    }
  }

  void Render(const Nodes& nodes, const Data& dot) {
    const size_t outer = variables_.size();
    ++depth_;
    for (const Node& node : nodes) {
      if (!Spend(variables_.size())) break;
      if (capture_ == nullptr) line_ = node.line;
      if (node.kind == Node::Kind::kText) {
        Write(node.text, true);
      } else if (node.kind != Node::Kind::kDefine) {
        Act(node, dot);
      }
    }
    --depth_;
    variables_.resize(outer);
  }

  void Act(const Node& node, const Data& dot) {
    const Data value = Evaluate(node.pipeline, dot);
    if (node.kind == Node::Kind::kRange) return Range(node, value, dot);
    if (!node.variables.empty()) Set(node.variables[0], value, node.declares);
    if (node.kind != Node::Kind::kAction) return Choose(node, value, dot);
    if (!node.variables.empty() || !SpendOn(*value)) return;
    if (std::string name = ValueName(node.pipeline); !name.empty())
      result_.values.blanks.try_emplace(line_, std::move(name));
    Write(Print(*value), false);
  }

  void Choose(const Node& node, const Data& value, const Data& dot) {
    const bool holds = IsTrue(*value);
    const Nodes& taken = holds ? node.body : node.otherwise;
    const Nodes& other = holds ? node.otherwise : node.body;
    Render(taken, holds && node.kind == Node::Kind::kWith ? value : dot);
    if (other.empty() || capture_ != nullptr) return;

    static const RE2 kStep(R"(\b(template|templateRef|inline):\s)");
    static const RE2 kDefinition(
        R"(\b(steps|dag|container|containerSet|script|resource|suspend|http|onExit):\s|kind: *\w*Workflow)");
    static const RE2 kWhole(R"(^(\s|#.*)*(- |---|(apiVersion|kind|onExit|hooks):))");
    std::string text;
    AppendText(other, text);
    text += '\n';
    if (!Spend(text.size())) return;
    const bool defines = RE2::PartialMatch(text, kDefinition);
    if (!defines && !RE2::PartialMatch(text, kStep)) return;
    // Two arms that define something most often give it the same name.
    if (!all_arms_ || node.kind != Node::Kind::kIf || (defines && !taken.empty()) ||
        !RE2::PartialMatch(text, kWhole)) {
      result_.omissions[node.line] = "a part that the chart's own values leave out is not indexed";
      return;
    }
    const std::string name = ValueName(node.pipeline);
    const ChartValues::Switch outer =
        std::exchange(switch_, {node.line, name.empty() ? "Values" : name});
    // The arm may have had its first line break trimmed, and the one before it its last.
    if (!at_margin_ && !taken.empty()) Write("\n", false);
    Render(other, dot);
    switch_ = outer;
  }

  void Range(const Node& node, const Data& whole, const Data& dot) {
    if (whole->items.empty()) Render(node.otherwise, dot);
    for (size_t i = 0; i < whole->items.size() && Spend(0); ++i) {
      const Data item(whole, &whole->items[i]);
      const size_t outer = variables_.size();
      if (node.variables.size() > 1) {
        Set(node.variables[0],
            whole->is_map() ? TextData(item->key)
                            : DataOf({.type = Value::Type::kNumber, .text = std::to_string(i)}),
            true);
      }
      if (!node.variables.empty()) Set(node.variables.back(), item, true);
      Render(node.body, item);
      variables_.resize(outer);
    }
  }

  Data* Find(const std::string& name) {
    Spend(variables_.size());
    const auto found = std::find_if(variables_.rbegin(), variables_.rend(),
                                    [&](const auto& variable) { return variable.first == name; });
    return found == variables_.rend() ? nullptr : &found->second;
  }

  void Set(const std::string& name, const Data& value, bool declares) {
    if (Data* known = declares ? nullptr : Find(name)) {
      *known = value;
    } else {
      variables_.emplace_back(name, value);
    }
  }

  Data Evaluate(const Operand& operand, const Data& dot) {
    if (!Spend(operand.text.size())) return DataOf({});
    if (operand.kind == Operand::Kind::kString) return TextData(operand.text);
    if (operand.kind == Operand::Kind::kWord) return Call(operand.text, {});
    Data value;
    ++depth_;
    for (const Operand& command : operand.operands) value = Command(command, value, dot);
    --depth_;
    if (operand.kind == Operand::Kind::kVariable) {
      const Data* found = operand.text.empty() ? &dot : Find(operand.text);
      value = found != nullptr ? *found : DataOf({});
    }
    for (const std::string& field : operand.fields) {
      if (Spend(value->items.size())) value = Member(value, field);
    }
    return value;
  }

  // `piped` is null for the first command of a pipeline.
  Data Command(const Operand& command, const Data& piped, const Data& dot) {
    const Operand& head = command.operands[0];
    if (head.kind != Operand::Kind::kWord) return Evaluate(head, dot);
    std::vector<Data> arguments;
    for (const Operand& operand : std::span(command.operands).subspan(1))
      arguments.push_back(Evaluate(operand, dot));
    if (piped != nullptr) arguments.push_back(piped);
    return Call(head.text, arguments);
  }

  Data Call(const std::string& name, const std::vector<Data>& arguments) {
    if (name == "true" || name == "false")
      return DataOf({.type = Value::Type::kBoolean, .text = name});
    if (name.find_first_of("-0123456789") == 0)
      return DataOf({.type = Value::Type::kNumber, .text = name});
    if (!arguments.empty() && (name == "include" || name == "template"))
      return Include(arguments[0]->text, arguments.back());
    if (name == "tpl" && arguments.size() == 2 && Spend(16 * arguments[0]->text.size()))
      return Capture(Parse(arguments[0]->text), arguments[1]);
    if (!std::ranges::all_of(arguments, [&](const Data& value) { return SpendOn(*value); }))
      return DataOf({});
    Data result = Apply(name, arguments);
    return SpendOn(*result) ? result : DataOf({});
  }

  Data Include(const std::string& name, const Data& dot) {
    if (const auto found = defined_.find(name); found != defined_.end())
      return Capture(*found->second, dot);
    result_.omissions[line_] = fmt::format(
        "the Helm template '{}' is not in this file or in templates/_helpers.tpl, so it is left "
        "out",
        Brief(name));
    // By custom, such a template gives the name of the chart.
    return name.ends_with("name") ? Member(Member(variables_[0].second, "Chart"), "Name")
                                  : TextData("");
  }

  Data Capture(const Nodes& nodes, const Data& dot) {
    std::string text;
    std::string* const outer = std::exchange(capture_, &text);
    variables_.emplace_back("$", dot);
    Render(nodes, dot);
    variables_.pop_back();
    capture_ = outer;
    return TextData(std::move(text));
  }

  bool all_arms_;
  std::deque<std::string> texts_;
  std::deque<Nodes> trees_;
  std::map<std::string, const Nodes*> defined_;
  std::vector<std::pair<std::string, Data>> variables_;
  Rendering result_;
  Status status_;
  std::string* capture_ = nullptr;  // Where an included template writes.
  ChartValues::Switch switch_;      // The innermost arm in hand that is not taken.
  uint32_t line_ = 1;
  bool at_margin_ = true;
  size_t depth_ = 0;
  int64_t budget_ = kBudget;
};

StatusOr<Value> ReadDocument(const SourceTree& tree, const std::string& path) {
  if (!tree.Has(path)) return Value();
  ASSIGN_OR_RETURN(const std::string text, tree.Read(path));
  ASSIGN_OR_RETURN(std::vector<Value> documents, ParseYaml(path, text));
  return documents.empty() ? Value() : std::move(documents[0]);
}

// The release is named after the chart.
StatusOr<Data> BuiltInObjects(const SourceTree& tree, const std::string& folder) {
  ASSIGN_OR_RETURN(Value values, ReadDocument(tree, folder + "values.yaml"));
  ASSIGN_OR_RETURN(const Value description, ReadDocument(tree, folder + "Chart.yaml"));
  Value chart;
  AddMember(chart, "Name", description["name"]);
  AddMember(chart, "Version", description["version"]);
  AddMember(chart, "AppVersion", description["appVersion"]);
  Value release;
  AddMember(release, "Name", description["name"]);
  AddMember(release, "Namespace", *TextData("default"));
  AddMember(release, "Service", *TextData("Helm"));
  Value root;
  AddMember(root, "Values", std::move(values));
  AddMember(root, "Chart", std::move(chart));
  AddMember(root, "Release", std::move(release));
  return DataOf(std::move(root));
}

}  // namespace
}  // namespace helm

std::optional<std::string> FindChart(const SourceTree& tree, const std::string& path) {
  const std::string rooted = "/" + path;
  for (size_t at = rooted.rfind("/templates/"); at != std::string::npos;
       at = at == 0 ? std::string::npos : rooted.rfind("/templates/", at - 1)) {
    if (tree.Has(path.substr(0, at) + "Chart.yaml")) return path.substr(0, at);
  }
  return std::nullopt;
}

StatusOr<Rendering> RenderChartFile(const SourceTree& tree, const std::string& chart,
                                    const std::string& text, bool all_arms) {
  ASSIGN_OR_RETURN(const helm::Data root, helm::BuiltInObjects(tree, chart));
  helm::Renderer renderer(all_arms);
  const std::string helpers = chart + "templates/_helpers.tpl";
  renderer.Parse(tree.Read(helpers).value_or(""));
  if (!renderer.status().ok()) return Invalid("{}, {}", helpers, Message(renderer.status()));
  return renderer.Run(renderer.Parse(text), root);
}

}  // namespace wfsearch::argo
