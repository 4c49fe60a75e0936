#include "indexer/sources/file_kinds.h"

#include <re2/re2.h>

#include <algorithm>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/documents/encoding.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch {
namespace {

bool HasExtension(std::string_view path, std::initializer_list<std::string_view> extensions) {
  return std::ranges::find(extensions, Extension(path)) != extensions.end();
}

bool Mentions(std::string_view path, std::string_view content,
              std::initializer_list<std::string_view> markers) {
  const StatusOr<std::string> text = DecodeText(path, content);
  return text.ok() && std::ranges::any_of(markers, [&](std::string_view marker) {
           return text->find(marker) != std::string::npos;
         });
}

// Repositories hold JSON and YAML data of any size. A large file must show that it is more.
bool IsBulkData(std::string_view path, std::string_view content) {
  const std::string_view name = FileName(path);
  return content.size() > limits::kMiB && IsDocumentName(path) && name != "nextflow_schema.json" &&
         name != "ro-crate-metadata.json" && name != "values.yaml" &&
         !Mentions(path, content,
                   {"cwlVersion", "CommandLineTool", "symbols:", "\"symbols\"", "GalaxyWorkflow",
                    "a_galaxy_workflow", "argoproj.io", "entrypoint"});
}

}  // namespace

bool IsWorkflowName(std::string_view path) {
  return HasExtension(path, {".bag", ".pcfg", ".ga", ".cwl", ".wdl", ".nf"}) ||
         IsSnakemakeName(path);
}

bool IsSnakemakeName(std::string_view path) {
  return HasExtension(path, {".smk", ".snakefile"}) || AsciiLower(FileName(path)) == "snakefile";
}

bool MayBeSnakemake(std::string_view path) { return IsSnakemakeName(path) || !MayBeRead(path); }

bool IsLinked(std::string_view path) { return !HasExtension(path, {".bag", ".cfg", ".pcfg"}); }

bool IsProse(std::string_view path) {
  if (AsciiLower(FileStem(path)) == "readme")
    return HasExtension(path, {"", ".md", ".markdown", ".rst", ".txt"});
  // Any page may be named after a workflow, or by a .dockstore.yml, but for those of every project.
  static const RE2 kCommon(
      R"((?i)(?:.*[._-])?(?:changelog|changes|history|citations?|contributing|code.of.conduct|licen[cs]e))");
  return HasExtension(path, {".md", ".rst"}) && !RE2::FullMatch(FileStem(path), kCommon);
}

bool MayBeRead(std::string_view path) {
  return IsWorkflowName(path) || IsDocumentName(path) || IsProse(path) ||
         FileName(path) == "_helpers.tpl" || HasExtension(path, {".cfg", ".config"}) ||
         (Extension(path) == ".groovy" &&
          fmt::format("/{}", path).ends_with(fmt::format("/lib/{}", FileName(path))));
}

bool LooksLikeWorkflowText(std::string_view path, std::string_view head) {
  // Manuals quote workflows, and editors leave copies of them.
  if (path.ends_with('~') || HasExtension(path, {".md", ".rst", ".bak", ".orig"})) return false;
  const StatusOr<std::string> text = DecodeText(path, head.substr(0, kSniffedBytes));
  if (!text.ok()) return false;
  if (LooksLikeSnakemake(path, *text) || LooksLikeNextflow(path, *text)) return true;
  static const RE2 kPreamble(R"((?:\s+|#.*|%YAML.*|---)*)");
  static const RE2 kWdl(
      R"(version[ \t]+(?:\d+\.\d+|development|draft-\d)[\w.-]*[ \t]*(?:#.*)?(?:\n|$)|)"
      R"(import\s+["'](?s:.*)\b(?:workflow|task|struct)\s+\w+\s*\{|)"
      R"((?:workflow|task|struct)\s+\w+\s*\{)");
  static const RE2 kDocument(R"([\[{]|(?:-\s+)?["']?[\w$:.-]+["']?[ \t]*:(?:\s|$))");
  // A whole document, or a piece that one may import or mix in.
  static const RE2 kCwl(
      R"((?m)\b(?:cwlVersion|baseCommand)["']?\s*:|\$(?:graph|import|mixin)["']?\s*:|)"
      R"(\bclass["']?\s*:\s*["']?(?:Workflow|CommandLineTool|ExpressionTool|Operation|\w+Requirement)\b|)"
      R"(\btype["']?\s*:\s*["']?(?:enum|record)\b|^(?:inputs|outputs|steps|requirements|hints|run):)");
  static const RE2 kOther(
      R"((?m)\x22a_galaxy_workflow\x22\s*:|(?:^class|\x22class\x22)\s*:\s*\x22?GalaxyWorkflow|)"
      R"((?:^apiVersion|\x22apiVersion\x22)\s*:\s*["']?argoproj\.io/)");
  re2::StringPiece rest(*text);
  RE2::Consume(&rest, kPreamble);
  re2::StringPiece start = rest;
  return RE2::Consume(&start, kWdl) ||
         (RE2::Consume(&start, kDocument) &&
          (RE2::PartialMatch(rest, kCwl) || RE2::PartialMatch(rest, kOther)));
}

bool LooksLikeSnakemake(std::string_view path, std::string_view text) {
  static const RE2 kName(R"((?i)snakefile.*|[^.]*|.*\.(?:py|rules?|sm|snk|snake\w*))");
  static const RE2 kRule(R"((?m)^[ \t]*(?:rule|checkpoint)\b[ \t\w]*:[ \t]*(?:#.*)?$)");
  static const RE2 kDirective(R"((?m)^[ \t]+(?:input|output|shell|run|script|wrapper)[ \t]*:)");
  // Snakemake's logs show each job as a rule.
  static const RE2 kLog(R"((?m)^[ \t]+jobid: \d)");
  static const RE2 kPart(
      R"((?m)^(?:include|configfile)[ \t]*:\s*f?["']|^use rule |^def \w+\((?:wildcards|wc)\b|)"
      R"(^(?:\w+ *=|if\b)(?:.*[^.\w\n])?config(?:\[|\.get\())");
  text = text.substr(0, kSniffedBytes);
  return RE2::FullMatch(FileName(path), kName) && !RE2::PartialMatch(text, kLog) &&
         ((RE2::PartialMatch(text, kRule) && RE2::PartialMatch(text, kDirective)) ||
          RE2::PartialMatch(text, kPart));
}

bool LooksLikeNextflow(std::string_view path, std::string_view text) {
  static const RE2 kName(R"((?i)[^.]*|.*\.(?:txt|text|download|nextflow|nxf|\d+|nf \(\d+\)))");
  static const RE2 kSign(
      R"((?m)\A#!.*\bnextflow\b|^nextflow\.enable\.dsl|^(?:process +\w+|workflow) *\{|^include *\{.*\} *from\b)");
  return RE2::FullMatch(FileName(path), kName) &&
         RE2::PartialMatch(text.substr(0, kSniffedBytes), kSign);
}

bool IsLfsPointer(std::string_view content) {
  return content.size() < 1024 && content.starts_with("version https://git-lfs.");
}

bool IsKept(std::string_view path, std::string_view content) {
  // Many other things are called .cfg.
  if (Extension(path) == ".cfg") return Mentions(path, content, {"->"});
  if (IsProse(path) && AsciiLower(FileStem(path)) != "readme")
    return content.size() <= limits::kMiB;
  return MayBeRead(path) ? !IsBulkData(path, content) : LooksLikeWorkflowText(path, content);
}

bool IsStableId(std::string_view path, std::string_view prefix, std::string_view id) {
  return !IsLinked(path) ||
         (id.substr(prefix.size()) == path && HasExtension(path, {".ga", ".cwl", ".wdl"}));
}

}  // namespace wfsearch
