#include "indexer/languages/wdl/library.h"

#include <re2/re2.h>

#include <algorithm>
#include <set>
#include <vector>

#include "common/text/unicode.h"
#include "indexer/languages/wdl/parser.h"

namespace wfsearch::wdl {
namespace {

using Kind = Type::Kind;

std::string Quoted(std::string_view text) { return "'" + Printable(Shorten(text, 200)) + "'"; }

bool OpensLikeWdl(const std::string& text) {
  static const RE2 kOpening(R"(^(?:\s|#[^\n]*\n)*(?:version\s+(?:\d+\.\d+|development|draft-\d)\s|)"
                            R"(import\s+["']|(?:task|workflow)\s+\w+\s*\{))");
  return RE2::PartialMatch(text, kOpening);
}

// Whether a file that does not parse is broken WDL, such as a template for it.
bool IsMeantAsWdl(const std::string& text) {
  static const RE2 kDefinition(
      R"(^(?:\s|#[^\n]*\n)*version\s(?s:.*)\b(?:task|workflow|struct)\s+\S[^\n]*\{)");
  return RE2::PartialMatch(text, kDefinition);
}

// Without a version line, other languages have `workflow NAME { ... }` too.
bool IsPlainlyWdl(const Document& document) {
  if (document.version != Version::kDraft2) {
    return !document.imports.empty() || !document.types.empty() || !document.tasks.empty() ||
           !document.workflows.empty();
  }
  return document.warnings.empty() &&
         (std::ranges::any_of(document.tasks, &Definition::has_command) ||
          std::ranges::any_of(document.workflows, [](const auto& each) { return each.calls > 0; }));
}

Callee CalleeOf(const Source& source, const Definition& definition) {
  Callee callee{&source, UnitId(source, definition), &definition};
  for (const Block& block : definition.blocks) {
    auto& names = block.kind == Block::Kind::kOutputs ? callee.outputs : callee.inputs;
    for (const Declaration& declaration : block.declarations)
      names.try_emplace(declaration.name, &declaration);
  }
  return callee;
}

void Fill(const SourceTree& tree, Source& source) {
  source.is_wdl = Extension(source.path) == ".wdl";
  const StatusOr<std::string>& text = tree.Read(source.path);
  source.status = text.status();
  if (!text.ok() || !(source.is_wdl || OpensLikeWdl(*text))) return;
  StatusOr<Document> document = Parse(source.path, *text);
  source.status = document.status();
  source.is_wdl = source.is_wdl || (document.ok() ? IsPlainlyWdl(*document) : IsMeantAsWdl(*text));
  if (!document.ok() || !source.is_wdl) return;
  source.document = *std::move(document);
  for (const Import& import : source.document.imports)
    source.imports.try_emplace(import.name, &import);
  for (const TypeDefinition& type : source.document.types)
    source.types.try_emplace(type.name, &type);
  for (const Definition& task : source.document.tasks)
    source.tasks.try_emplace(task.name, CalleeOf(source, task));
  for (const Definition& workflow : source.document.workflows)
    source.workflows.try_emplace(workflow.name, CalleeOf(source, workflow));
}

// A repository may import its own files by their raw URLs: host/owner/name/ref/path. The source may
// hold the repository in a folder, at or above the file that imports.
std::optional<std::string> FileAtUrl(const SourceTree& tree, const std::string& from,
                                     const std::string& url) {
  static const RE2 kRaw(
      R"(https://(?:raw\.githubusercontent\.com/[^/]+/[^/]+|[^/]+/.*?/raw)/(?:refs/\w+/)?[^/]+/([^?#]+).*)");
  std::string path;
  if (!RE2::FullMatch(url, kRaw, &path)) return std::nullopt;
  for (size_t end = from.size(); end != std::string::npos && end > 0;) {
    end = from.rfind('/', end - 1);
    const std::string file = from.substr(0, end + 1) + path;
    // A bare name says too little, and a file that wraps its namesake does not mean itself.
    if (path.find('/') != std::string::npos && file != from && tree.Has(file)) return file;
  }
  return std::nullopt;
}

}  // namespace

// WDL allows one workflow to a file. Any others are told apart from tasks of the same name.
std::string UnitId(const Source& source, const Definition& definition) {
  if (definition.is_task) return fmt::format("{}#{}", source.path, definition.name);
  if (&definition == &source.document.workflows.front()) return source.path;
  return fmt::format("{}#workflow.{}", source.path, definition.name);
}

const Source& Library::Load(const std::string& path) {
  return sources_.Get(path, [&](Source& source) {
    source.path = path;
    Fill(tree_, source);
  });
}

StatusOr<const Source*> Library::Follow(const Source& from, const Import& import) {
  std::optional<std::string> path = ResolvePath(from.path, import.reference);
  if (!path) path = FileAtUrl(tree_, from.path, import.reference);
  std::string_view cause = "is not among the files";
  if (import.reference.find("://") != std::string::npos) cause = "is a URL, which is not fetched";
  if (path && tree_.Has(*path)) {
    const Source& source = Load(*path);
    if (source.is_wdl && source.status.ok()) return &source;
    cause = "could not be read as WDL";
  } else if (path) {
    tree_.NoteGap();
  }
  return Invalid("the import {} {}; what is called from it is known by name only",
                 Quoted(import.reference), cause);
}

StatusOr<const Callee*> Library::Resolve(const Source& from, const Call& call) {
  const Source* source = &from;
  for (size_t i = 0; i + 1 < call.target.size(); ++i) {
    const auto import = source->imports.find(call.target[i]);
    if (import == source->imports.end())
      return Invalid("no import is named {}", Quoted(call.target[i]));
    source = Follow(*source, *import->second).value_or(nullptr);
    if (source == nullptr) return nullptr;
  }
  // Of a task and a workflow with one name, their own file means the task, and others mean the
  // workflow that wraps it.
  const auto task = source->tasks.find(call.target.back());
  const auto workflow = source->workflows.find(call.target.back());
  const bool has_task = task != source->tasks.end();
  if (has_task && call.target.size() == 1) return &task->second;
  if (workflow != source->workflows.end()) return &workflow->second;
  if (has_task) return &task->second;
  return Invalid("no task or workflow is named {}; it is known by name only",
                 Quoted(call.target.back()));
}

Type Library::Resolve(const Source& from, const TypeName& name) {
  static const std::map<std::string_view, Kind> kBuiltIn = {
      {"Boolean", Kind::kBoolean}, {"Int", Kind::kInt},   {"Float", Kind::kFloat},
      {"String", Kind::kString},   {"File", Kind::kFile}, {"Directory", Kind::kFile},
      {"Array", Kind::kArray},     {"Map", Kind::kMap},   {"Pair", Kind::kPair},
      {"Object", Kind::kAny}};
  const auto built_in = kBuiltIn.find(name.word);
  if (built_in == kBuiltIn.end()) {
    const auto find = [&](Type& type) { type = FindType(from, name.word); };
    return types_.Get({&from, std::string(name.word)}, find).Optional(name.optional);
  }
  std::vector<Type> parts;
  parts.reserve(name.parameters.size());
  for (const TypeName& parameter : name.parameters) parts.push_back(Resolve(from, parameter));
  return Type::Of(built_in->second, std::move(parts)).Optional(name.optional);
}

// An import brings along the types of all that it imports in turn. The nearest is taken.
Type Library::FindType(const Source& from, std::string_view name) {
  using Place = std::pair<const Source*, std::string_view>;
  std::vector<Place> places = {{&from, name}};
  std::set<Place> seen = {places.front()};
  int imports_left = 2000;
  for (size_t i = 0; i < places.size(); ++i) {
    const auto [source, here] = places[i];
    if (const auto found = source->types.find(here); found != source->types.end()) {
      return {.kind = found->second->is_enum ? Kind::kEnum : Kind::kStruct,
              .definition = found->second,
              .source = source};
    }
    for (const Import& import : source->document.imports) {
      if (--imports_left < 0) break;
      const auto alias = std::ranges::find(import.aliases, here, &Import::Alias::name);
      const bool is_alias = alias != import.aliases.end();
      if (!is_alias && std::ranges::count(import.aliases, here, &Import::Alias::type) > 0) continue;
      const Place next = {Follow(*source, import).value_or(nullptr), is_alias ? alias->type : here};
      if (next.first != nullptr && seen.insert(next).second) places.push_back(next);
    }
  }
  return {};
}

}  // namespace wfsearch::wdl
