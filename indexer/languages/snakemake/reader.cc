// Each rule is a module of the file that it is written in. A workflow is an entry file, whose body
// calls each rule that loading it can define.

#include "indexer/languages/snakemake/reader.h"

#include <algorithm>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/snakemake/keywords.h"
#include "indexer/languages/snakemake/targets.h"
#include "indexer/sources/file_kinds.h"

namespace wfsearch {
namespace snakemake {
namespace {

using Kind = Node::Kind;

bool IsSnakefile(std::string_view path) { return AsciiLower(FileName(path)) == "snakefile"; }

std::string DocstringOf(const Script& script) {
  const auto& top = script.top->children;
  return !top.empty() && top[0]->kind == Kind::kText ? top[0]->text : "";
}

class SnakemakeReader : public Reader {
 public:
  SnakemakeReader(const SourceTree& tree, flow::Terms& terms)
      : tree_(tree), terms_(terms), project_(tree), tools_(tree), included_(tree) {}

  std::optional<flow::File> Read(const std::string& path) override {
    if (!IsOurs(path)) return std::nullopt;
    const Script& script = project_.ScriptAt(path);
    // Only its name says for sure what a file is.
    if (!IsSnakemakeName(path) && (!script.status.ok() || !DefinesRules(script)))
      return std::nullopt;
    flow::File file{.language = "snakemake", .status = script.status, .warnings = script.warnings};
    if (!file.status.ok()) return file;
    if (IsEntry(path)) AddWorkflow(script, file);
    for (const flow::Unit& tool : ToolsOf(script).units) file.units.push_back(tool);
    return file;
  }

 private:
  // A file's named rules, as they read with nothing around them.
  struct Tools {
    std::vector<flow::Unit> units;
    std::map<const Node*, size_t> places;
  };

  bool IsOurs(const std::string& path) const {
    if (IsSnakemakeName(path) || MayBeRead(path)) return IsSnakemakeName(path);
    const StatusOr<std::string>& text = tree_.Read(path);
    return text.ok() && LooksLikeSnakemake(path, *text);
  }

  static bool DefinesRules(const Script& script) {
    bool found = false;
    ForEachNode(*script.top, [&](const Node& node) {
      found |= (node.kind == Kind::kRule && !node.children.empty()) || node.kind == Kind::kUse ||
               node.Is(Kind::kDirective, "include");
    });
    return found;
  }

  const Tools& ToolsOf(const Script& script) {
    return tools_.Get(script.path, [&](Tools& tools) {
      // The script is asked for again, so that the tools depend on it.
      project_.ScriptAt(script.path);
      flow::Terms terms;
      Interpreter interpreter(project_, terms, script.path);
      std::map<std::string, int> times;
      std::set<const Node*> renamings;
      ForEachNode(*script.top, [&](const Node& node) {
        if (node.kind == Kind::kUse) renamings.insert(node.children[2]);
        if (node.kind != Kind::kRule || node.text.empty() || renamings.contains(&node) ||
            node.Directive("name") != nullptr)
          return;
        std::vector<flow::Software> software;
        const std::set<Keyword> keywords =
            KeywordsOf(interpreter, interpreter.ReadAlone(script, node), software);
        const std::string id =
            script.path + "#" + Printable(Shorten(node.text, limits::kNameBytes));
        const int count = ++times[id];
        tools.places[&node] = tools.units.size();
        tools.units.push_back({.id = count > 1 ? fmt::format("{}~{}", id, count) : id,
                               .title = node.text,
                               .line = node.line,
                               .is_module = true,
                               .keywords = {keywords.begin(), keywords.end()},
                               .software = std::move(software)});
      });
    });
  }

  bool Includes(const std::string& includer, const std::string& path) {
    return included_
        .Get(includer,
             [&](std::set<std::string>& files) {
               if (!IsOurs(includer)) return;
               const Script& script = project_.ScriptAt(includer);
               if (!script.status.ok()) return;
               flow::Terms terms;
               Interpreter interpreter(project_, terms, includer);
               files = interpreter.Load() ? interpreter.files() : NamedFiles(interpreter);
             })
        .contains(path);
  }

  // The likeliest includers are asked first, so that most files depend on nothing else.
  bool IsEntry(const std::string& path) {
    if (IsSnakefile(path)) return true;
    for (std::string folder = FolderOf(path);;
         folder = FolderOf(folder.substr(0, folder.size() - 1))) {
      for (const std::string& other : {folder + "Snakefile", folder + "workflow/Snakefile"}) {
        if (tree_.Has(other) && Includes(other, path)) return false;
      }
      if (folder.empty()) break;
    }
    return std::ranges::none_of(tree_.Snakefiles(), [&](const std::string& other) {
      // Of two that include each other, the first is the entry.
      return other != path && Includes(other, path) &&
             (IsSnakefile(other) || other < path || !Includes(path, other));
    });
  }

  void AddWorkflow(const Script& script, flow::File& file) {
    Interpreter interpreter(project_, terms_, script.path);
    const bool is_whole = interpreter.Load();
    std::ranges::copy(interpreter.warnings(), std::back_inserter(file.warnings));
    const std::string docstring = DocstringOf(script);
    flow::Unit unit{.id = script.path,
                    .keywords = {{Field::kDescription, docstring}},
                    .about = {.summary = docstring}};
    // A stray file of rules is not written to be run.
    if (!IsSnakefile(script.path) && ("/" + FolderOf(script.path)).ends_with("rules/"))
      unit.about.role = About::Role::kPart;
    if (is_whole) {
      AddRules(interpreter, unit);
    } else {
      file.warnings.push_back(
          script.path +
          ":1: takes too much work to follow, so its rules are treated as independent");
      AddAllRules(interpreter, unit);
    }
    if (std::ranges::any_of(unit.body, [](const flow::Statement& statement) {
          return statement.body[0].kind == flow::Statement::Kind::kCall;
        })) {
      file.units.push_back(std::move(unit));
    } else if (IsSnakefile(script.path) || script.top->children.empty()) {
      file.warnings.push_back(script.path + ":1: defines no rule");
    }
  }

  static void Add(Term when, flow::Statement statement, const Script& script, flow::Unit& unit) {
    statement.file = script.path;
    unit.body.push_back(flow::Statement::If(when, statement.line, {statement}));
    unit.body.back().file = script.path;
  }

  void AddRules(Interpreter& interpreter, flow::Unit& unit) {
    flow::Globals asks;
    const std::vector<Term> wanted = WhenWanted(interpreter, asks);
    for (size_t i = 0; i < wanted.size(); ++i) {
      const Rule& rule = interpreter.rules()[i];
      Add(terms_.And(rule.exists, wanted[i]),
          flow::Statement::Of(CallOf(interpreter, rule), rule.node->line), *rule.script, unit);
      unit.body.back().body[0].call.number = static_cast<uint32_t>(i);
    }
    for (const Failure& failure : interpreter.failures())
      Add(failure.when, flow::Statement::Fail(failure.line, failure.message), *failure.script,
          unit);
    const std::shared_ptr<flow::Globals> globals = interpreter.settings().Declare();
    globals->inputs.merge(asks.inputs);
    unit.globals = globals;
  }

  flow::Call CallOf(Interpreter& interpreter, const Rule& rule) {
    std::vector<flow::Software> software;
    std::set<Keyword> keywords = KeywordsOf(interpreter, rule, software);
    flow::Call call{.label = rule.name};
    const Tools& tools = ToolsOf(*rule.script);
    const auto place = tools.places.find(rule.node);
    if (place != tools.places.end() && !rule.is_changed && IsOurs(rule.script->path)) {
      const flow::Unit& tool = tools.units[place->second];
      call = {.label = rule.name, .file = rule.script->path, .unit = tool.id, .tool = rule.name};
      for (const Keyword& keyword : tool.keywords) keywords.erase(keyword);
      if (!tool.software.empty()) software.clear();
    } else if (const auto program = std::ranges::find(keywords, Field::kTool, &Keyword::field);
               call.label.empty() && program != keywords.end()) {
      call.label = program->text;
    }
    call.keywords = {keywords.begin(), keywords.end()};
    call.software = std::move(software);
    return call;
  }

  // For a load that was cut short: the files that it met, and those that they plainly name.
  std::set<std::string> NamedFiles(const Interpreter& interpreter) {
    std::set<std::string> paths;
    std::vector<std::string> open(interpreter.files().begin(), interpreter.files().end());
    while (!open.empty()) {
      const std::string path = std::move(open.back());
      open.pop_back();
      if (!IsOurs(path) || !project_.ScriptAt(path).status.ok() || !paths.insert(path).second)
        continue;
      ForEachNode(*project_.ScriptAt(path).top, [&](const Node& node) {
        if ((node.Is(Kind::kDirective, "include") || node.Is(Kind::kDirective, "snakefile")) &&
            !node.children.empty()) {
          if (const auto named = project_.Find(path, node.child(0).text)) open.push_back(*named);
        }
      });
    }
    return paths;
  }

  void AddAllRules(Interpreter& interpreter, flow::Unit& unit) {
    for (const std::string& path : NamedFiles(interpreter)) {
      const Script& script = project_.ScriptAt(path);
      ForEachNode(*script.top, [&](const Node& node) {
        if (node.kind != Kind::kRule || node.text.find('*') != std::string::npos ||
            (node.text.empty() && node.children.empty()))
          return;
        flow::Call call = CallOf(interpreter, interpreter.ReadAlone(script, node));
        call.number = static_cast<uint32_t>(unit.body.size());
        Add(terms_.Doubt("code that takes too much work to follow"),
            flow::Statement::Of(std::move(call), node.line), script, unit);
      });
    }
  }

  const SourceTree& tree_;
  flow::Terms& terms_;
  Project project_;
  SourceCache<std::string, Tools> tools_;
  SourceCache<std::string, std::set<std::string>> included_;  // By includer, at any depth.
};

}  // namespace
}  // namespace snakemake

std::unique_ptr<Reader> MakeSnakemakeReader(const SourceTree& tree, flow::Terms& terms) {
  return std::make_unique<snakemake::SnakemakeReader>(tree, terms);
}

}  // namespace wfsearch
