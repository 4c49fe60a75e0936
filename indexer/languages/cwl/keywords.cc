#include "indexer/languages/cwl/keywords.h"

#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/javascript/interpolation.h"
#include "indexer/languages/shell/programs.h"
#include "indexer/languages/software/software.h"

namespace wfsearch::cwl {
namespace {

std::vector<std::string> Split(const std::string& text, const char* separators) {
  return absl::StrSplit(text, absl::ByAnyChar(separators), absl::SkipWhitespace());
}

void AddTags(Salad& salad, const Place& place, std::vector<Keyword>& keywords) {
  for (const Value& field : place->items) {
    // A document chooses its own prefix for schema.org.
    if (!field.key.ends_with(":keywords") && !field.key.ends_with("schema.org/keywords")) continue;
    for (const Place& item : salad.Items(salad.Get(place, field.key))) {
      for (const std::string& tag : Split(item->text, ",")) AddKeyword(Field::kTag, tag, keywords);
    }
    return;
  }
}

void AddImages(Salad& salad, const Place& requirements, std::vector<Keyword>& keywords) {
  for (const Member& requirement : salad.Members(requirements, "class")) {
    if (requirement.name != "DockerRequirement") continue;
    for (const std::string_view field : {"dockerPull", "dockerImageId"})
      AddKeyword(Field::kImage, salad.Get(requirement.place, field)->text, keywords);
  }
}

// An argument as a shell gets it.
std::string ForShell(std::string_view text, bool is_quoted) {
  const std::string result = javascript::ReplaceExpressions(text, shell::kComputed);
  return is_quoted ? "'" + absl::StrReplaceAll(result, {{"'", R"('\'')"}}) + "' " : result + " ";
}

}  // namespace

std::string NameIn(std::string_view reference) {
  std::string_view name = ShortName(reference);
  // Seven Bridges ends its ids with a revision.
  if (name.size() < reference.size() && name.find_first_not_of("0123456789") == std::string::npos)
    name = ShortName(reference.substr(0, reference.size() - name.size() - 1));
  const std::string extension = Extension(name);
  if (extension == ".cwl" || extension == ".json" || extension == ".yaml" || extension == ".yml")
    name = FileStem(name);
  return Shorten(name, limits::kNameBytes);
}

void AddKeyword(Field field, std::string_view text, std::vector<Keyword>& keywords) {
  if (!Trim(text).empty()) keywords.push_back({field, std::string(Trim(text))});
}

void AddDescription(Salad& salad, const Place& place, std::vector<Keyword>& keywords) {
  for (const Place& line : salad.Items(salad.Get(place, "doc")))
    AddKeyword(Field::kDescription, line->text, keywords);
  AddTags(salad, place, keywords);
  AddImages(salad, salad.Get(place, "requirements"), keywords);
  AddImages(salad, salad.Get(place, "hints"), keywords);
}

void AddSoftware(Salad& salad, const Place& place, std::vector<flow::Software>& software) {
  for (const std::string_view field : {"requirements", "hints"}) {
    for (const Member& requirement : salad.Members(salad.Get(place, field), "class")) {
      if (requirement.name != "SoftwareRequirement") continue;
      for (const auto& [name, package] :
           salad.Members(salad.Get(requirement.place, "packages"), "package")) {
        // Several are each acceptable.
        const std::vector<Place> versions = salad.Items(salad.Get(package, "version"));
        software::Add(name, versions.size() == 1 ? versions[0]->text : "", "SoftwareRequirement",
                      software);
      }
    }
  }
}

void AddBaseCommand(Salad& salad, const Place& tool, std::vector<Keyword>& keywords) {
  std::vector<std::string> words;
  for (const Place& item : salad.Items(salad.Get(tool, "baseCommand"))) {
    for (std::string& word : Split(item->text, " \t\n")) words.push_back(std::move(word));
  }
  constexpr size_t kMostWords = 3;
  std::string command;
  for (size_t i = 0; i < words.size() && i < kMostWords && !words[i].starts_with('-'); ++i) {
    if (i > 0) command += ' ';
    command += FileName(words[i]);
    AddKeyword(Field::kTool, command, keywords);
  }
}

void AddPrograms(Salad& salad, const Place& tool, std::vector<Keyword>& keywords) {
  constexpr size_t kLongestArgument = 65536;
  std::string command;
  for (const Place& word : salad.Items(salad.Get(tool, "baseCommand")))
    command += ForShell(word->text.substr(0, kLongestArgument), true);
  std::vector<std::pair<double, std::string>> arguments;
  for (const Place& argument : salad.Items(salad.Get(tool, "arguments"))) {
    const bool is_quoted = salad.Get(argument, "shellQuote")->text != "false";
    std::string words;
    for (const Place& part :
         {argument, salad.Get(argument, "prefix"), salad.Get(argument, "valueFrom")}) {
      if (part->is_scalar()) words += ForShell(part->text.substr(0, kLongestArgument), is_quoted);
    }
    arguments.emplace_back(NumberIn(salad.Get(argument, "position")->text).value_or(0), words);
  }
  std::ranges::stable_sort(arguments, {}, [](const auto& argument) { return argument.first; });
  for (const auto& [position, words] : arguments) command += words;
  std::vector<std::string> scripts = {command};
  for (const Member& requirement : salad.Members(salad.Get(tool, "requirements"), "class")) {
    if (requirement.name != "InitialWorkDirRequirement") continue;
    for (const Place& file : salad.Items(salad.Get(requirement.place, "listing"))) {
      const std::string& name = salad.Get(file, "entryname")->text;
      if (name.ends_with(".sh") && command.find(name) != std::string::npos)
        scripts.push_back(
            ForShell(salad.Get(file, "entry")->text.substr(0, kLongestArgument), false));
    }
  }
  for (const std::string& script : scripts) {
    for (const std::string& program : shell::ProgramsIn(script))
      AddKeyword(Field::kTool, program, keywords);
  }
}

}  // namespace wfsearch::cwl
