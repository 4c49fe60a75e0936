#include "indexer/languages/snakemake/keywords.h"

#include <absl/strings/str_split.h>

#include <algorithm>

#include "common/base/one_of.h"
#include "common/text/unicode.h"
#include "indexer/languages/shell/programs.h"
#include "indexer/languages/snakemake/patterns.h"
#include "indexer/languages/software/software.h"

namespace wfsearch::snakemake {
namespace {

// Its version is the collection's, and says nothing of the package's.
constexpr std::string_view kWrapper = "wrapper";

std::string After(const std::string& text, std::string_view mark) {
  const size_t at = text.find(mark);
  return at == std::string::npos ? text : text.substr(at + mark.size());
}

// What a text may be as shipped, with `hole` for what is computed.
void AddTexts(Heap& heap, Term text, std::string_view hole, std::set<std::string>& texts) {
  for (const auto& [when, pattern] : PatternsOf(heap, text)) {
    std::vector<Pattern> shipped = AsShipped(heap, pattern);
    shipped.resize(std::clamp<size_t>(shipped.size(), 1, 8), pattern);
    for (const Pattern& one : shipped) texts.insert(Written(one, hole));
  }
}

std::set<std::string> TextsOf(Heap& heap, const Rule& rule, const std::string& directive) {
  std::set<std::string> texts;
  for (const Item& item :
       rule.Get(directive) != nullptr ? rule.Get(directive)->items : std::vector<Item>())
    AddTexts(heap, heap.TermOf(item.value), " ", texts);
  return texts;
}

std::set<std::string> ProgramsOf(Interpreter& interpreter, const Rule& rule) {
  constexpr size_t kMostChoices = 2;
  Heap& heap = interpreter.heap();
  std::vector<Term> commands = interpreter.CommandsOf(rule);
  if (const Ref shell = rule.Get("shell"); shell != nullptr && !shell->items.empty())
    commands.push_back(heap.TermOf(shell->items[0].value));
  std::set<std::string> scripts;
  for (const Term command : commands) {
    size_t choices = 0;
    // A parameter often holds a program, or a piece of a pipe.
    const Term filled = Format(heap, command, [&](const std::string& field) {
      const Ref value = interpreter.FieldOf(rule, field);
      const bool is_text = value != nullptr && (value->kind == Object::Kind::kTerm ||
                                                value->kind == Object::Kind::kConfig);
      const Term usual = is_text ? heap.AsShipped(value->term) : nullptr;
      if (is_text && value->term->kind == TermKind::kSelect && ++choices <= kMostChoices)
        return value->term;
      const bool is_known =
          is_text && usual->kind == TermKind::kText && usual->text.find('{') == std::string::npos;
      return is_known ? usual : heap.terms().Text(shell::kComputed);
    });
    AddTexts(heap, filled, shell::kComputed, scripts);
  }
  return shell::ProgramsInAny(scripts);
}

// samtools for v3.3.0/bio/samtools/sort.
void AddWrapper(const std::string& wrapper, std::set<Keyword>& keywords, software::List& software) {
  std::vector<std::string> parts = absl::StrSplit(wrapper, '/', absl::SkipWhitespace());
  if (!parts.empty() && parts.back().starts_with("wrapper.")) parts.pop_back();
  if (parts.empty()) return;
  auto first = std::ranges::find_if(parts, [](const std::string& part) {
    return IsOneOf(part, {"bio", "utils", "geo", "phys"});
  });
  first = first >= parts.end() - 1 ? parts.end() - 1 : first + 1;
  // That is a topic, and not a program.
  if (*first == "reference" && first + 1 != parts.end()) ++first;
  if (first->find(' ') == std::string::npos) keywords.insert({Field::kTool, *first});
  software::Add(*first, "", kWrapper, software);
  std::string name = *first;
  for (auto part = first + 1; part != parts.end(); ++part) name += " " + *part;
  keywords.insert({Field::kShownName, name});
}

}  // namespace

std::set<Keyword> KeywordsOf(Interpreter& interpreter, const Rule& rule, software::List& software) {
  Heap& heap = interpreter.heap();
  std::set<Keyword> keywords;
  if (!rule.name.empty()) keywords.insert({Field::kTool, rule.name});
  if (rule.is_unread()) return keywords;
  size_t work = 2000;
  ForEachNode(*rule.node, [&](const Node& node) { work += 20 + node.text.size(); });
  heap.Allow(static_cast<int64_t>(work));
  for (const std::string& program : ProgramsOf(interpreter, rule)) {
    if (AsciiLower(program) != AsciiLower(rule.name)) keywords.insert({Field::kTool, program});
  }
  for (const Node* part : rule.node->children) {
    if (part->kind == Node::Kind::kText) keywords.insert({Field::kDescription, part->text});
  }
  for (const std::string& wrapper : TextsOf(heap, rule, "wrapper"))
    AddWrapper(wrapper, keywords, software);
  for (const char* directive : {"script", "notebook", "cwl"}) {
    for (const std::string& path : TextsOf(heap, rule, directive))
      keywords.insert({Field::kShownName, std::string(FileName(path))});
  }
  for (const char* directive : {"container", "singularity", "envmodules"}) {
    for (const std::string& image : TextsOf(heap, rule, directive))
      keywords.insert({Field::kImage, After(image, "://")});
  }
  for (const std::string& name : TextsOf(heap, rule, "conda")) {
    if (const std::optional<std::string> path =
            IsDocumentName(name) ? interpreter.project().Find(rule.script->path, name)
                                 : std::nullopt) {
      if (const StatusOr<Value>& environment = interpreter.project().DocumentAt(*path);
          environment.ok())
        software::AddEnvironment(*environment, software);
    } else {
      keywords.insert(
          {Field::kImage, std::string(IsDocumentName(name) ? FileStem(name) : FileName(name))});
    }
  }
  for (const flow::Software& package : software) {
    if (package.declared_in != kWrapper) keywords.insert({Field::kImage, package.name});
  }
  std::erase_if(keywords, [](const Keyword& keyword) { return Trim(keyword.text).empty(); });
  return keywords;
}

}  // namespace wfsearch::snakemake
