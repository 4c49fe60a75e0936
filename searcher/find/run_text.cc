#include "searcher/find/run_text.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <fmt/format.h>

#include <algorithm>

#include "common/text/unicode.h"

namespace wfsearch {
namespace {

using Type = SettingValue::Type;

std::string_view LanguageOf(const Segment& segment, uint32_t doc) {
  constexpr std::string_view kKey("language\0", 9);
  for (const uint32_t index : segment.labels_of(doc)) {
    if (const std::string_view label = segment.labels()[index]; label.starts_with(kKey))
      return label.substr(kKey.size());
  }
  return "";
}

// One word for a POSIX shell, on one line.
std::string ShellWord(const std::string& text) {
  const auto is_plain = [](char c) {
    return absl::ascii_isalnum(c) || std::string_view("_-.,/:+@%=").find(c) != std::string::npos;
  };
  // zsh expands a word that starts with '='.
  if (!text.empty() && text[0] != '=' && std::ranges::all_of(text, is_plain)) return text;
  if (Printable(text) == text) return "'" + absl::StrReplaceAll(text, {{"'", "'\\''"}}) + "'";
  std::string word = "$'";
  for (const char c : text)
    word += is_plain(c) ? std::string(1, c) : fmt::format("\\{:03o}", static_cast<uint8_t>(c));
  return word + "'";
}

std::string PlainText(const SettingValue& value) {
  return value.type == Type::kList ? value.Json() : value.text;
}

std::string Joined(const SettingValue& list, const std::string& glue) {
  return absl::StrJoin(list.items, glue,
                       [](std::string* out, const SettingValue& item) { *out += PlainText(item); });
}

// Nextflow reads `--x ''` as true and `--x null` as a text, and has no way to write a list.
void FitForNextflow(RunSetting& setting) {
  if (!setting.value) return;
  const SettingValue& value = *setting.value;
  if (value.type == Type::kText
          ? !value.text.empty()
          : value.type == Type::kLiteral && value.text != "null" && !value.text.starts_with('{'))
    return;
  setting.condition = fmt::format("set it to {} in a -params-file", value.Json());
  setting.value.reset();
}

std::string NextflowOption(const std::string& name, const SettingValue& value) {
  if (name == "-profile") return "-profile " + ShellWord(value.text);
  if (value.Is("true")) return ShellWord("--" + name);
  // By itself, it would be read as the next option.
  if (value.text.starts_with('-')) return ShellWord("--" + name + "=" + value.text);
  return ShellWord("--" + name) + " " + ShellWord(value.text);
}

std::string ArgoOption(const std::string& name, const SettingValue& value) {
  if (name == "--entrypoint") return "--entrypoint " + ShellWord(value.text);
  return "-p " + ShellWord(name + "=" + PlainText(value));
}

std::string GalaxyField(const std::string& name, const SettingValue& value) {
  const std::string shown = value.Is("true")            ? "Yes"
                            : value.Is("false")         ? "No"
                            : value.type == Type::kList ? Joined(value, ", ")
                                                        : value.text;
  const bool is_empty = shown.empty() || value.Is("null");
  return Printable(name + (name.ends_with('?') || name.ends_with(':') ? " " : ": ") +
                   (is_empty ? "(empty)" : shown));
}

}  // namespace

void WriteSettings(const Segment& segment, uint32_t doc, std::vector<RunSetting> settings,
                   RunPlan& plan) {
  const std::string_view language = LanguageOf(segment, doc);
  // What a named Nextflow workflow requires, it takes from its caller.
  const bool is_called =
      language == "nextflow" && segment.ids()[doc].find(".nf#") != std::string::npos;
  const bool is_shell = language == "nextflow" || language == "argo";
  const bool is_form = language == "galaxy";
  const std::string prefix = language == "wdl" ? std::string(segment.titles()[doc]) + "." : "";
  std::vector<std::string> parts;
  for (RunSetting& setting : settings) {
    if (language == "nextflow") FitForNextflow(setting);
    const auto& [name, value, condition, required] = setting;
    plan.settings.push_back({name, value ? PlainText(*value) : "", condition, required});
    if (!value || (is_called && required)) continue;
    parts.push_back(language == "nextflow" ? NextflowOption(name, *value)
                    : language == "argo"   ? ArgoOption(name, *value)
                    : is_form              ? GalaxyField(name, *value)
                                           : JsonText(prefix + name) + ": " + value->Json());
  }
  plan.text = absl::StrJoin(parts, is_shell ? " " : is_form ? "; " : ", ");
  if (!is_shell && !is_form && !parts.empty()) plan.text = "{" + plan.text + "}";
}

}  // namespace wfsearch
