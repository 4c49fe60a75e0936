#include "searcher/find/run_text.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <algorithm>

#include "common/base/one_of.h"
#include "common/grammar/setting_name.h"
#include "common/text/unicode.h"

namespace wfsearch {
namespace {

using Type = SettingValue::Type;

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

std::string Joined(const SettingValue& list, const std::string& glue) {
  return absl::StrJoin(list.items, glue,
                       [](std::string* out, const SettingValue& item) { *out += item.Plain(); });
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
  return "-p " + ShellWord(name + "=" + value.Plain());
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

// Nothing if `--config` would read it as something else.
std::optional<std::string> ConfigOption(const std::string& name, const SettingValue& value) {
  const auto is_word = [](const std::string& text, std::string_view signs) {
    return !text.empty() && absl::ascii_isalpha(text[0]) && std::ranges::all_of(text, [&](char c) {
      return absl::ascii_isalnum(c) || signs.find(c) != std::string::npos;
    });
  };
  const auto is_text = [&](const SettingValue& one) {
    return one.type == Type::kText && is_word(one.text, "_-./+,") &&
           !IsOneOf(AsciiLower(one.text), {"true", "false", "none", "nan", "inf", "infinity"});
  };
  if (!is_word(name, "_") || name.size() < 2) return std::nullopt;
  if (value.Is("true") || value.Is("false")) return name + (value.Is("true") ? "=True" : "=False");
  const bool is_plain = value.type == Type::kList      ? std::ranges::all_of(value.items, is_text)
                        : value.type == Type::kLiteral ? value.text[0] != '{' && !value.Is("null")
                                                       : is_text(value);
  return is_plain ? std::optional(ShellWord(name + "=" + value.Plain())) : std::nullopt;
}

using Member = std::pair<std::vector<std::string>, const SettingValue*>;

// The members are sorted, and share their first `depth` keys. A map of keys wins over one value.
std::string NestedJson(std::span<const Member> members, size_t depth) {
  if (members.back().first.size() == depth) return members.back().second->Json();
  std::vector<std::string> parts;
  for (auto at = members.begin() + (members[0].first.size() == depth ? 1 : 0);
       at != members.end();) {
    const std::string& key = at->first[depth];
    const auto end =
        std::find_if(at, members.end(), [&](const Member& one) { return one.first[depth] != key; });
    parts.push_back(JsonText(key) + ": " + NestedJson({at, end}, depth + 1));
    at = end;
  }
  return "{" + absl::StrJoin(parts, ", ") + "}";
}

void WriteForSnakemake(const std::vector<RunSetting>& settings, RunPlan& plan) {
  std::vector<std::string> words;
  std::vector<std::string> options;
  std::vector<Member> members;
  for (const auto& [name, value, condition, required] : settings) {
    if (name.starts_with(kFileSetting)) {
      plan.targets.push_back(name.substr(kFileSetting.size()));
    } else if (name.starts_with(kTargetsSetting)) {
      for (const std::string& target :
           std::vector<std::string>(absl::StrSplit(name.substr(kTargetsSetting.size()), ' '))) {
        if (std::ranges::count(plan.targets, target) > 0) continue;
        plan.targets.push_back(target);
        words.push_back(ShellWord(target));
      }
    } else if (value || std::ranges::none_of(settings, [&, &name = name](const RunSetting& inner) {
                 return inner.name.starts_with(name + ".");
               })) {
      plan.settings.push_back({name, value ? value->Plain() : "", condition, required});
      if (value) members.emplace_back(SplitKeys(name), &*value);
      if (const auto option = value ? ConfigOption(name, *value) : std::nullopt)
        options.push_back(*option);
    }
  }
  if (options.size() < members.size()) {
    std::ranges::sort(members, {}, &Member::first);
    plan.file = NestedJson(members, 0);
    words.emplace_back("--configfile settings.json");
  } else if (!options.empty()) {
    words.push_back("--config " + absl::StrJoin(options, " "));
  }
  plan.text = absl::StrJoin(words, " ");
}

}  // namespace

void WriteSettings(const Segment& segment, uint32_t doc, std::vector<RunSetting> settings,
                   RunPlan& plan) {
  const std::string_view language = segment.ValueOf(doc, "language");
  if (language == "snakemake") return WriteForSnakemake(settings, plan);
  // What a named Nextflow workflow requires, it takes from its caller.
  const bool is_called =
      language == "nextflow" && segment.ids()[doc].find(".nf#") != std::string::npos;
  const bool is_shell = language == "nextflow" || language == "argo";
  const bool is_form = language == "galaxy";
  std::string prefix(language == "wdl" ? segment.ValueOf(doc, "wdl-name") : "");
  if (language == "wdl")
    prefix = (prefix.empty() ? std::string(segment.titles()[doc]) : prefix) + ".";
  plan.settings.reserve(settings.size());
  for (RunSetting& setting : settings) {
    if (language == "nextflow") FitForNextflow(setting);
    const auto& [name, value, condition, required] = setting;
    plan.settings.push_back({name, value ? value->Plain() : "", condition, required});
    if (!value || (is_called && required)) continue;
    if (!plan.text.empty()) plan.text += is_shell ? " " : is_form ? "; " : ", ";
    plan.text += language == "nextflow" ? NextflowOption(name, *value)
                 : language == "argo"   ? ArgoOption(name, *value)
                 : is_form              ? GalaxyField(name, *value)
                                        : JsonText(prefix + name) + ": " + value->Json();
  }
  if (!is_shell && !is_form && !plan.text.empty()) plan.text = "{" + plan.text + "}";
}

}  // namespace wfsearch
