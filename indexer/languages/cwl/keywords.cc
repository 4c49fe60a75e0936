#include "indexer/languages/cwl/keywords.h"

#include <absl/strings/str_split.h>

#include "common/base/limits.h"
#include "common/text/unicode.h"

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

}  // namespace wfsearch::cwl
