#include "indexer/languages/argo/manifests.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <re2/re2.h>

#include <algorithm>

#include "common/text/unicode.h"
#include "indexer/languages/argo/lexer.h"
#include "indexer/languages/argo/tags.h"
#include "indexer/sources/file_kinds.h"

namespace wfsearch::argo {
namespace {

constexpr size_t kNone = std::string_view::npos;

bool IsWorkflowKind(std::string_view kind) {
  return kind == "Workflow" || kind == "WorkflowTemplate" || kind == "ClusterWorkflowTemplate" ||
         kind == "CronWorkflow";
}

uint32_t LineAt(std::string_view text, size_t offset) {
  return 1 + static_cast<uint32_t>(std::ranges::count(text.substr(0, offset), '\n'));
}

// Where text that may not parse gives the kind of a workflow.
size_t FindDeclaration(std::string_view text, bool may_be_indented) {
  if (text.find("argoproj.io") == kNone) return kNone;
  may_be_indented |= text.find("kind: List") != kNone ||
                     (Trim(text).starts_with('{') && !Trim(text).starts_with("{{"));
  constexpr std::string_view kKey = "kind";
  for (size_t at = text.find(kKey); at != kNone; at = text.find(kKey, at + 1)) {
    if (!may_be_indented && at > 0 && text[at - 1] != '\n') continue;
    const size_t start = text.find_first_not_of("\"': \t", at + kKey.size());
    if (start == kNone) break;
    const std::string_view rest = text.substr(start, 30);
    if (IsWorkflowKind({rest.begin(), std::ranges::find_if_not(rest, absl::ascii_isalpha)}))
      return at;
  }
  return kNone;
}

bool MayHoldWorkflow(const std::string& text) {
  const auto has = [&](std::string_view word) { return text.find(word) != kNone; };
  return (has("Workflow") && has("argoproj.io")) ||
         (has("entrypoint") && (has("Workflow") || has("templates")));
}

// Whether it has tags that Argo's own never look like: those of Helm, or of Jinja.
bool HasForeignTags(const std::string& text) {
  static const RE2 kForeign(
      R"re(\{\{ *([-.$`"'(]|/\*|(include|template|if|range|with|toYaml|tpl|printf|print|)re"
      R"re(default|required|quote|index) )|\{%[- ]|)re"
      R"re(\{\{[^{}\n]*\.(Values|Release|Chart)\.)re");
  return RE2::PartialMatch(text, kForeign);
}

// Jinja's {{ name }}, where none of Argo's variables is meant.
bool HasPlainBlanks(const std::string& text) {
  return std::ranges::any_of(SplitTags(text), [](const Token& part) {
    return part.kind == Token::Kind::kTag && !StartsArgoTag(part.content);
  });
}

bool IsManifest(const Value& value) {
  const Value& version = value["apiVersion"];
  return IsWorkflowKind(value["kind"].text) &&
         (version.is_null() ? SpecOf(value)["templates"].is_list()
                            : version.text.starts_with("argoproj.io/"));
}

bool RunsNothing(const Value& manifest) {
  const Value& spec = SpecOf(manifest);
  return spec["templates"].items.empty() && spec["workflowTemplateRef"].is_null();
}

// Kustomize sets a few fields of a resource with a document of the same kind.
bool IsPatch(const Value& manifest) {
  return RunsNothing(manifest) && manifest["spec"].is_map() &&
         SpecOf(manifest)["entrypoint"].is_null();
}

template <typename Visit>
void ForEachValue(Value& value, const Visit& visit) {
  visit(value);
  for (Value& item : value.items) ForEachValue(item, visit);
}

// Argo reads YAML 1.1, in which a bare `yes` or `off` is a Boolean.
void ResolveBooleans(Value& manifest, const std::vector<absl::string_view>& lines) {
  static const RE2 kWord("([yY]|[yY]es|YES|[oO]n|ON)|[nN]|[nN]o|NO|[oO]ff|OFF");
  ForEachValue(manifest, [&](Value& value) {
    std::string yes;
    if ((value.key != "value" && value.key != "default") || value.line > lines.size() ||
        !RE2::FullMatch(value.text, kWord, &yes))
      return;
    const std::string line(lines[value.line - 1].substr(0, 1000));
    const auto has = [&](const std::string& part) { return line.find(part) != kNone; };
    if (has(value.key + ": " + value.text) && !has(value.text + "\"") && !has(value.text + "'"))
      value.text = yes.empty() ? "false" : "true";
  });
}

class FileReader {
 public:
  FileReader(const std::string& path, flow::File& report, ChartValues& chart)
      : path_(path), report_(report), chart_(chart) {}

  std::vector<Value> Read(const SourceTree& tree, const std::string& text) {
    const bool is_foreign = HasForeignTags(text);
    const size_t declaration = FindDeclaration(text, false);
    const std::optional<std::string> chart = is_foreign ? FindChart(tree, path_) : std::nullopt;
    if (chart && declaration != kNone) {
      ReadChart(tree, *chart, text, LineAt(text, declaration));
    } else if (const Status status = Parse(text); !status.ok() && declaration != kNone) {
      if (is_foreign || HasPlainBlanks(text)) {
        WarnOfTemplate(LineAt(text, declaration));
      } else {
        report_.status = status;
      }
    }
    std::erase_if(found_, [&](const Value& manifest) {
      // A template can be valid YAML. A real workflow can hold Go templates too, in a script.
      const Value& name = NameOf(manifest);
      const bool is_blank = is_foreign && (name.is_map() || HasTags(name.text));
      if (is_blank) WarnOfTemplate(manifest.line);
      return is_blank;
    });
    DropIdle();
    return std::move(found_);
  }

 private:
  void WarnOfTemplate(uint32_t line) {
    Warn(report_, path_, line,
         "the workflow is not indexed: it is a Jinja template, or a Helm template with no "
         "Chart.yaml above it; index what it renders to");
  }

  Status Parse(const std::string& text) {
    ASSIGN_OR_RETURN(std::vector<Value> documents, ParseYaml(path_, text));
    for (Value& document : documents) Collect(document);
    if (found_.empty()) return OkStatus();
    const std::vector<absl::string_view> lines = absl::StrSplit(text, '\n');
    for (Value& manifest : found_) ResolveBooleans(manifest, lines);
    return OkStatus();
  }

  void Collect(Value& value) {
    if (IsManifest(value)) {
      found_.push_back(std::move(value));
    } else if (value.is_list()) {
      for (Value& item : value.items) Collect(item);
    } else if (value["kind"].text.ends_with("List")) {
      for (Value& member : value.items) {
        if (member.key == "items") Collect(member);
      }
    } else if (value["spec"]["entrypoint"].is_string() && value["spec"]["templates"].is_list()) {
      Warn(report_, path_, value.line,
           fmt::format("it looks like a workflow, but is not indexed: kind '{}' of '{}' is not one "
                       "of Argo's",
                       Brief(value["kind"].text), Brief(value["apiVersion"].text)));
    } else {
      ForEachValue(value, [&](const Value& inner) {
        if (IsManifest(inner) && !RunsNothing(inner))
          Warn(report_, path_, inner.line, "a workflow inside another resource is not indexed");
      });
    }
  }

  void ReadChart(const SourceTree& tree, const std::string& chart, const std::string& text,
                 uint32_t line) {
    StatusOr<Rendering> rendering;
    Status status;
    for (const bool all_arms : {true, false}) {
      rendering = RenderChartFile(tree, chart, text, all_arms);
      status = rendering.ok() ? Parse(rendering->text) : rendering.status();
      if (status.ok()) break;
    }
    if (!status.ok()) {
      Warn(report_, path_, line,
           fmt::format("the workflow is not indexed: the Helm template {}: {}",
                       rendering.ok() ? "does not render to YAML" : "cannot be rendered",
                       Message(status)));
      return;
    }
    for (Value& manifest : found_)
      ForEachValue(manifest, [&](Value& value) { value.line = rendering->SourceLine(value.line); });
    if (found_.empty()) {
      Warn(report_, path_, line, "with the chart's values.yaml, the template gives no workflow");
      return;
    }
    chart_ = std::move(rendering->values);
    for (const auto& [at, cause] : rendering->omissions) Warn(report_, path_, at, cause);
  }

  void DropIdle() {
    constexpr std::string_view kEmpty = "the workflow has no templates and no workflowTemplateRef";
    const bool none_runs = std::ranges::all_of(found_, RunsNothing);
    for (const Value& manifest : found_) {
      if (IsPatch(manifest)) {
        Warn(report_, path_, manifest.line,
             "the workflow has no templates and no entrypoint, so it is taken for a patch, and is "
             "neither indexed nor applied");
      } else if (none_runs) {
        report_.status.Update(Invalid("{}:{}: {}", path_, manifest.line, kEmpty));
      } else if (RunsNothing(manifest)) {
        Warn(report_, path_, manifest.line, kEmpty);
      }
    }
    std::erase_if(found_, RunsNothing);
  }

  const std::string& path_;
  flow::File& report_;
  ChartValues& chart_;
  std::vector<Value> found_;
};

// A bare tag is not YAML until Argo has replaced it, so a word stands in for it meanwhile.
StatusOr<std::vector<Value>> ParseWithTags(const std::string& text) {
  static const RE2 kMask("argo-tag-([0-9]+)-");
  std::vector<std::string_view> tags;
  std::string masked;
  for (const Token& part : SplitTags(text)) {
    if (part.kind == Token::Kind::kTag) {
      masked += fmt::format("argo-tag-{}-", tags.size());
      tags.push_back(part.source);
    } else {
      masked += part.source;
    }
  }
  ASSIGN_OR_RETURN(std::vector<Value> documents, ParseYaml("manifest", masked));
  const auto unmask = [&](Value& value) {
    std::string restored;
    std::string_view rest = value.text;
    re2::StringPiece found[2];  // NOLINT(modernize-avoid-c-arrays): as RE2 takes it.
    while (kMask.Match(rest, 0, rest.size(), RE2::UNANCHORED, found, 2)) {
      const size_t number = std::strtoul(found[1].data(), nullptr, 10);
      const size_t at = found[0].data() - rest.data();
      restored += rest.substr(0, at);
      if (number < tags.size() && restored.size() <= text.size()) restored += tags[number];
      rest.remove_prefix(at + found[0].size());
    }
    value.text = restored.append(rest);
  };
  for (Value& document : documents) ForEachValue(document, unmask);
  return documents;
}

}  // namespace

void Warn(flow::File& file, std::string_view path, uint32_t line, std::string_view cause) {
  file.warnings.push_back(fmt::format("{}:{}: {}", path, line, cause));
}

const Value& SpecOf(const Value& manifest) {
  return manifest["kind"].text == "CronWorkflow" ? manifest["spec"]["workflowSpec"]
                                                 : manifest["spec"];
}

const Value& NameOf(const Value& manifest) {
  const Value& metadata = manifest["metadata"];
  return metadata["name"].is_null() ? metadata["generateName"] : metadata["name"];
}

std::vector<Value> ReadManifests(const SourceTree& tree, const std::string& path,
                                 flow::File& report, ChartValues& chart) {
  if (!IsDocumentName(path) && MayBeRead(path)) return {};
  const StatusOr<std::string>& text = tree.Read(path);
  if (!text.ok() || !MayHoldWorkflow(*text)) return {};
  return FileReader(path, report, chart).Read(tree, *text);
}

std::optional<Value> ReadChild(const Value& definition, const std::string& path,
                               flow::File& report) {
  const std::string& action = definition["resource"]["action"].text;
  const Value& manifest = definition["resource"]["manifest"];
  if ((action != "create" && action != "apply" && action != "replace" && !HasTags(action)) ||
      FindDeclaration(manifest.text, true) == kNone)
    return std::nullopt;
  StatusOr<std::vector<Value>> documents = ParseWithTags(manifest.text);
  if (!documents.ok()) {
    Warn(report, path, manifest.line,
         "the workflow that this template submits is left out: " + Message(documents.status()));
    return std::nullopt;
  }
  for (Value& document : *documents) {
    if (document["kind"].text != "Workflow" || !IsManifest(document) || RunsNothing(document))
      continue;
    ForEachValue(document, [&](Value& value) { value.line = manifest.line; });
    return std::move(document);
  }
  return std::nullopt;
}

}  // namespace wfsearch::argo
