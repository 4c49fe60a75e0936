#include "indexer/languages/argo/programs.h"

#include "indexer/languages/argo/lexer.h"
#include "indexer/languages/shell/branches.h"
#include "indexer/languages/shell/programs.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::argo {
namespace {

std::string ForShell(std::string_view text) {
  std::string result;
  for (const Token& part : SplitTags(text))
    result += part.kind == Token::Kind::kTag ? shell::kComputed : part.content;
  return result;
}

// `usual` is the container of `templateDefaults`.
void AddPrograms(const Value& container, const Value& usual, std::set<std::string>& programs) {
  if (!container.is_map()) return;
  const Value& command = (container["command"].is_null() ? usual : container)["command"];
  shell::Words words;
  for (const Value* list : {&command, &container["args"]}) {
    for (const Value& word : list->items) words.push_back(ForShell(word.text));
  }
  const std::string source = ForShell(container["source"].text);
  if (words.empty()) {
    if (source.starts_with("#!")) programs.merge(shell::ProgramsIn(source));
  } else if (!command.items.empty() || shell::IsShell(words[0])) {
    // Other arguments go to the image's entry point, which is not known.
    programs.merge(shell::ProgramsOf(words, source));
  }
}

// A container's own command names it even if it is only housekeeping, as `sleep` is.
void AddCommand(const Value& container, std::set<std::string>& programs) {
  static const std::set<std::string_view> kShellWords = {"env",  "echo", "printf",
                                                         "exit", "true", "false"};
  const std::vector<Value>& command = container["command"].items;
  if (command.empty() || command[0].text.find_first_of("{$ \n") != std::string::npos) return;
  const std::string_view program = FileName(command[0].text);
  if (!shell::IsShell(program) && !kShellWords.contains(program)) programs.emplace(program);
}

}  // namespace

std::set<std::string> ProgramsOf(const Template& leaf) {
  const Value& value = *leaf.value;
  std::set<std::string> programs;
  AddCommand(value["container"], programs);
  for (const Value& container : value["containerSet"]["containers"].items)
    AddCommand(container, programs);
  for (const std::string_view key : {"container", "script"})
    AddPrograms(value[key], (*leaf.owner->spec)["templateDefaults"][key], programs);
  for (const Value* list :
       {&value["containerSet"]["containers"], &value["initContainers"], &value["sidecars"]}) {
    for (const Value& container : list->items) AddPrograms(container, Value(), programs);
  }
  return programs;
}

std::map<std::string, flow::Term> GuardsOfPrograms(const Template& leaf, Expressions& expressions,
                                                   flow::Terms& terms) {
  const Value& value = *leaf.value;
  const Value& container = value[value["script"].is_map() ? "script" : "container"];
  const std::vector<Value>& command = container["command"].items;
  const std::vector<Value>& words =
      container["args"].items.empty() ? command : container["args"].items;
  if (command.empty() || !shell::IsShell(command[0].text) || !value["initContainers"].is_null() ||
      !value["sidecars"].is_null())
    return {};
  std::string script;
  std::vector<std::string> tags;
  for (const Token& part :
       SplitTags(value["script"].is_map() ? container["source"].text : words.back().text)) {
    const bool is_tag = part.kind == Token::Kind::kTag;
    script += is_tag ? shell::Pasted(tags.size()) : part.content;
    if (is_tag) tags.emplace_back(part.source);
  }
  return shell::GuardsOfPrograms(script, terms, [&](size_t place) {
    return place < tags.size() ? expressions.Text(tags[place]) : nullptr;
  });
}

}  // namespace wfsearch::argo
