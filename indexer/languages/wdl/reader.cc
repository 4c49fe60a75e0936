#include "indexer/languages/wdl/reader.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/shell/branches.h"
#include "indexer/languages/shell/programs.h"
#include "indexer/languages/software/software.h"
#include "indexer/languages/wdl/library.h"
#include "indexer/languages/wdl/variables.h"

namespace wfsearch {
namespace wdl {
namespace {

struct Images {
  std::vector<std::string> texts;
  std::set<std::string_view> names;  // Of the declarations that they come through.
};

// The strings that these expressions are made of, through the defaults of declarations.
Images ImagesIn(const Document& document, const Definition& definition,
                std::span<const ExpressionId> expressions) {
  using Kind = Expression::Kind;
  std::map<std::string_view, ExpressionId> defaults;
  for (const Declaration& declaration : definition.blocks.front().declarations) {
    if (declaration.value) defaults.emplace(declaration.name, *declaration.value);
  }
  Images images;
  std::vector<std::pair<ExpressionId, bool>> open;  // With whether it lies in a string.
  open.reserve(expressions.size());
  for (const ExpressionId image : expressions) open.emplace_back(image, false);
  while (!open.empty()) {
    const auto [id, in_string] = open.back();
    open.pop_back();
    const Expression& expression = document.expressions[id];
    const bool is_string = expression.kind == Kind::kString || expression.kind == Kind::kTemplate ||
                           expression.kind == Kind::kInexact;
    if (is_string && !in_string) images.texts.push_back(expression.word);
    if (expression.kind == Kind::kName && images.names.insert(expression.word).second) {
      if (const auto found = defaults.find(expression.word); found != defaults.end())
        open.emplace_back(found->second, false);
    }
    const size_t conditions = expression.kind == Kind::kIf && !in_string ? 1 : 0;
    for (size_t i = conditions; i < expression.operands.size(); ++i)
      open.emplace_back(expression.operands[i], in_string || is_string);
  }
  return images;
}

// A placeholder that names a declaration with a short text for its default stands for that text.
// A program that only a test of the task's inputs leads to is a branch of the task.
void AddPrograms(const Document& document, const Definition& task, Variables& variables,
                 flow::Terms& terms, flow::Unit& unit) {
  std::map<std::string_view, std::string_view> texts;
  for (const Declaration& declaration : task.blocks.front().declarations) {
    const Expression* value =
        declaration.value ? &document.expressions[*declaration.value] : nullptr;
    if (value != nullptr && value->kind == Expression::Kind::kString &&
        value->word.size() <= limits::kNameBytes)
      texts.emplace(declaration.name, value->word);
  }
  std::string script;
  std::string numbered;
  std::set<std::string_view> pasted;
  for (size_t i = 0; i < task.command.size(); ++i) {
    const auto text = i % 2 == 0 ? texts.end() : texts.find(Trim(task.command[i]));
    script += i % 2 == 0 ? task.command[i] : text == texts.end() ? shell::kComputed : text->second;
    if (text != texts.end()) pasted.insert(text->second);
    numbered += i % 2 == 0 ? std::string(task.command[i]) : shell::Pasted(i);
  }
  const auto text_of = [&](size_t place) -> flow::Term {
    const std::optional<Value> value = place < task.command.size()
                                           ? variables.Variable(Trim(task.command[place]), 0)
                                           : std::nullopt;
    if (!value || (!value->type.Is(Type::Kind::kString) && !value->type.Is(Type::Kind::kBoolean)))
      return nullptr;
    const Operations operations(terms, variables.SiteOf(0, task.command[place]));
    return terms.Select(operations.IsDefined(*value), operations.Text(*value), terms.Text(""));
  };
  const std::map<std::string, flow::Term> guards =
      shell::GuardsOfPrograms(numbered, terms, text_of);
  for (const std::string& program : shell::ProgramsIn(script)) {
    if (AsciiLower(program) == AsciiLower(task.name)) continue;
    // A default may name it too, wherever that is pasted.
    const auto guard = guards.find(program);
    if (guard == guards.end() || guard->second->IsTrue() ||
        std::ranges::any_of(pasted, [&](std::string_view text) {
          return text.find(program) != std::string_view::npos && text != program;
        })) {
      unit.keywords.push_back({Field::kTool, program});
    } else {
      unit.body.push_back(flow::Statement::Branch(guard->second, task.line, program));
    }
  }
}

void Warn(const Source& source, uint32_t line, std::string_view cause, flow::File& file) {
  file.warnings.push_back(fmt::format("{}:{}: {}", source.path, line, cause));
}

class UnitBuilder {
 public:
  UnitBuilder(Context& context, const Source& source, const Definition& definition,
              flow::File& file)
      : context_(context),
        source_(source),
        definition_(definition),
        file_(file),
        variables_(context, source, definition) {}

  flow::Unit Run() {
    const std::string name(definition_.name);
    flow::Unit unit{.id = UnitId(source_, definition_),
                    .title = name,
                    .line = definition_.line,
                    .is_module = definition_.is_task,
                    .keywords = {{definition_.is_task ? Field::kTool : Field::kTitle, name}}};
    unit.keywords.insert(unit.keywords.end(), definition_.keywords.begin(),
                         definition_.keywords.end());
    unit.about = definition_.about;
    variables_.Declare(unit);
    if (definition_.is_task) {
      for (std::string& image : ImagesIn(source_.document, definition_, definition_.images).texts)
        unit.keywords.push_back({Field::kImage, std::move(image)});
      AddPrograms(source_.document, definition_, variables_, context_.terms, unit);
    } else {
      unit.body = Contents(0);
      AddChecks(unit);
    }
    return unit;
  }

 private:
  std::vector<flow::Statement> Contents(BlockId id) {
    std::vector<flow::Statement> statements;
    for (const Call& call : definition_.blocks[id].calls)
      statements.push_back(flow::Statement::Of(CallOf(call, id), call.line));
    for (const BlockId inner : definition_.blocks[id].blocks) {
      const Block& block = definition_.blocks[inner];
      std::vector<flow::Statement> body = Contents(inner);
      if (body.empty()) continue;
      const flow::Term enters = variables_.Enters(inner);
      if (block.kind == Block::Kind::kScatter)
        body = {flow::Statement::Loop(block.line, std::move(body))};
      statements.push_back(block.kind == Block::Kind::kScatter && enters->IsTrue()
                               ? std::move(body[0])
                               : flow::Statement::If(enters, block.line, std::move(body)));
    }
    std::ranges::stable_sort(statements, {}, &flow::Statement::line);
    return statements;
  }

  void AddChecks(flow::Unit& unit) {
    for (const Context::NoneFound& found : std::exchange(context_.none_found, {})) {
      if (definition_.blocks[found.block].loops > 0) continue;
      flow::Term fails = found.when;
      for (BlockId id = found.block; id != 0; id = definition_.blocks[id].parent) {
        if (definition_.blocks[id].kind == Block::Kind::kArm)
          fails = context_.terms.And(variables_.Enters(id), fails);
      }
      const std::string message = Shorten(found.call->text, limits::kNameBytes) + " finds no value";
      unit.checks.push_back(
          flow::Statement::Check(fails, found.call->line, context_.terms.Text(message)));
    }
  }

  flow::Call CallOf(const Call& call, BlockId block) {
    flow::Call result{.number = call.number,
                      .label = std::string(call.name),
                      .tool = std::string(call.target.back()),
                      .open = definition_.allows_nested_inputs};
    const StatusOr<const Callee*> found = context_.library.Resolve(source_, call);
    if (!found.ok()) Warn(source_, call.line, Message(found.status()), file_);
    const Callee* callee = found.value_or(nullptr);
    if (callee != nullptr) {
      result.file = callee->source->path;
      result.unit = callee->id;
      AddPassedImages(call, *callee, result.software);
    }
    for (const Call::Input& input : call.inputs)
      result.arguments.push_back({std::string(input.name), ArgumentOf(input, callee, block)});
    return result;
  }

  // An image that a call passes takes the place of the task's default, and of its versions.
  void AddPassedImages(const Call& call, const Callee& callee, software::List& list) const {
    const Definition& task = *callee.definition;
    if (task.images.empty()) return;
    const Images usual = ImagesIn(callee.source->document, task, task.images);
    std::vector<ExpressionId> passed;
    for (const Call::Input& input : call.inputs) {
      const auto declared = callee.inputs.find(input.name);
      if (usual.names.contains(input.name) && declared != callee.inputs.end() &&
          context_.library.Resolve(*callee.source, declared->second->type).Is(Type::Kind::kString))
        passed.push_back(input.value);
    }
    if (passed.empty()) return;
    for (const std::string& image : usual.texts) software::AddImage(image, list);
    for (flow::Software& one : list) one.version.clear();
    for (const std::string& image : ImagesIn(source_.document, definition_, passed).texts)
      software::AddImage(image, list);
  }

  flow::Term ArgumentOf(const Call::Input& input, const Callee* callee, BlockId block) {
    const std::string_view text = source_.document.expressions[input.value].text;
    Expressions expressions = variables_.In(block, text);
    if (callee == nullptr || !callee->inputs.contains(input.name))
      return expressions.Translate(input.value).term;
    const Declaration& declaration = *callee->inputs.at(input.name);
    const Source& home = *callee->source;
    const Type type = context_.library.Resolve(home, declaration.type);
    if (!declaration.value) return expressions.TranslateAs(input.value, type).term;

    // None gives the default to an input that is not optional. By the specification an optional
    // one stays None, but Cromwell, which reads nothing after 1.1, may give it the default too.
    const Value given = expressions.TranslateAs(input.value, type, /*or_none=*/true);
    if (!given.type.optional || (type.optional && home.document.version == Version::kSince12))
      return given.term;
    flow::Terms& terms = context_.terms;
    Site site = variables_.SiteOf(block, input.name);
    site.files_may_vanish = home.document.version == Version::kSince12;
    flow::Term fallback =
        Expressions(context_, home, nullptr, 0, site).TranslateAs(*declaration.value, type).term;
    if (type.optional) {
      const flow::Term is_replaced =
          terms.Unknown(fmt::format("the engine replaces None for {}", input.name), 0,
                        {flow::Domain::Type::kBoolean, /*nullable=*/false});
      fallback = terms.Select(is_replaced, fallback, terms.Null());
    }
    return terms.OrElse(given.term, fallback);
  }

  Context& context_;
  const Source& source_;
  const Definition& definition_;
  flow::File& file_;
  Variables variables_;
};

class WdlReader final : public Reader {
 public:
  WdlReader(const SourceTree& tree, flow::Terms& terms) : library_(tree), terms_(terms) {}

  std::optional<flow::File> Read(const std::string& path) override {
    const Source& source = library_.Load(path);
    if (!source.is_wdl) return std::nullopt;
    const Document& document = source.document;
    flow::File file{.language = "wdl",
                    .dialect = flow::Dialect::kFunctions,
                    .status = source.status,
                    .warnings = document.warnings};
    if (!file.status.ok()) return file;
    for (const Import& import : document.imports) {
      const StatusOr<const Source*> found = library_.Follow(source, import);
      if (!found.ok()) {
        Warn(source, import.line, Message(found.status()), file);
      } else if (import.reference.find("://") != std::string::npos) {
        Warn(source, import.line,
             fmt::format("the import is a URL, and is read from {}, which may be another version",
                         (*found)->path),
             file);
      }
    }
    Context context{library_, terms_};
    for (const auto* definitions : {&document.workflows, &document.tasks}) {
      for (const Definition& definition : *definitions)
        file.units.push_back(UnitBuilder(context, source, definition, file).Run());
    }
    if (context.too_deep_line) {
      Warn(source, *context.too_deep_line,
           fmt::format("an expression goes deeper than the limit of {}; the rest of it is treated "
                       "as unknown",
                       limits::kNesting),
           file);
    }
    if (file.units.empty() && document.types.empty() && file.warnings.empty())
      Warn(source, 1, "the file has no task or workflow", file);
    return file;
  }

 private:
  Library library_;
  flow::Terms& terms_;
};

}  // namespace
}  // namespace wdl

std::unique_ptr<Reader> MakeWdlReader(const SourceTree& tree, flow::Terms& terms) {
  return std::make_unique<wdl::WdlReader>(tree, terms);
}

}  // namespace wfsearch
