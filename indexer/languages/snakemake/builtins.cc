// The functions of Python, its library and Snakemake that bear on which rules exist or are needed.

#include <absl/strings/str_split.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "common/base/one_of.h"
#include "indexer/languages/snakemake/interpreter.h"

namespace wfsearch::snakemake {
namespace {

using Type = Object::Kind;

constexpr size_t kNoPlace = SIZE_MAX;

std::string_view FirstPart(std::string_view name) { return name.substr(0, name.find('.')); }

// What they give comes from outside the workflow.
bool ReadsData(std::string_view name) {
  return IsOneOf(FirstPart(name), {"pandas",
                                   "polars",
                                   "open",
                                   "json",
                                   "yaml",
                                   "ruamel",
                                   "csv",
                                   "glob_wildcards",
                                   "Paramspace",
                                   "datetime",
                                   "time",
                                   "tempfile",
                                   "subprocess",
                                   "socket",
                                   "storage",
                                   "remote",
                                   "pep",
                                   "logging",
                                   "load_configfile",
                                   "os",
                                   "sys",
                                   "workflow",
                                   "input",
                                   "exists",
                                   "multiprocessing"});
}

// They leave their arguments as they are.
bool IsHarmless(std::string_view name) {
  return ReadsData(name) ||
         IsOneOf(FirstPart(name),
                 {"print",         "logger",    "pprint",   "warnings", "re",        "numpy",
                  "math",          "itertools", "textwrap", "shutil",   "min",       "max",
                  "sum",           "abs",       "round",    "repr",     "type",      "hasattr",
                  "getattr",       "next",      "iter",     "filter",   "dir",       "callable",
                  "min_version",   "makedirs",  "hashlib",  "operator", "functools", "collections",
                  "Path",          "evaluate",  "subpath",  "format",   "listfiles", "ValueError",
                  "WorkflowError", "Exception"});
}

}  // namespace

Ref Interpreter::CallImported(const std::string& whole_name, Ref arguments, const Node& node) {
  std::string_view name = whole_name;
  for (const std::string_view prefix :
       {"snakemake.", "utils.", "io.", "ioutils.", "pathlib.", "common.configfile."}) {
    const bool is_own = prefix != "utils." || whole_name.starts_with("snakemake.");
    if (is_own && name.starts_with(prefix)) name.remove_prefix(prefix.size());
  }
  for (const auto function : {&Interpreter::SnakemakeFunction, &Interpreter::PythonFunction,
                              &Interpreter::PathFunction}) {
    if (const Ref result = (this->*function)(name, arguments, node)) return result;
  }
  bool may_name_files = !IsHarmless(name);
  bool takes_config = false;
  for (const Item& item : arguments->items) {
    const Ref value = heap_.Settle(item.value);
    takes_config |= value->kind == Type::kConfig && value->key->path.empty();
    may_name_files |= value->kind > Type::kConfig || value->IsText() ||
                      value->term->Is(Operator::kAdd) || heap_.IsFromCode(value->term);
    if (!IsHarmless(name)) heap_.Spoil(value, Origin::kCode);
  }
  const Ref result =
      Unknown(node, may_name_files && !ReadsData(name) ? Origin::kCode : Origin::kData);
  result->is_from_config = takes_config;
  return result;
}

Ref Interpreter::PythonFunction(std::string_view name, Ref arguments, const Node& node) {
  const Ref first = Argument(arguments, 0);
  if (IsOneOf(name, {"exit", "quit", "sys.exit", "os._exit"})) {
    const Term told = first != nullptr ? heap_.TermOf(first) : nullptr;
    Raise(node.line, heap_.True(),
          told != nullptr && told->kind != TermKind::kNumber ? told : nullptr);
    return heap_.None();
  }
  if (name == "globals" || name == "locals") return Imported("globals()");
  if (name == "exec" || name == "globals().update") {
    Forget();
    module().config_is_global |=
        first != nullptr && first->kind == Type::kConfig && first->key->path.empty();
    return heap_.None();
  }
  if (IsOneOf(name, {"dict", "collections.OrderedDict"})) {
    if (first != nullptr && first->kind == Type::kConfig && arguments->items.size() == 1)
      return Config::Copy(first);
    const Ref dict = heap_.New({.kind = Type::kDict});
    if (first != nullptr && first->kind != Type::kList) dict->items = MembersOf(heap_, first);
    for (const Item& pair : first != nullptr && first->kind == Type::kList ? heap_.ItemsOf(first)
                                                                           : std::vector<Item>()) {
      const auto part = [&](double place) {
        return Index(heap_, pair.value, heap_.Of(terms_.Number(place)));
      };
      dict->items.push_back({pair.when, part(1), heap_.Of(heap_.TermOf(part(0))), pair.is_many});
    }
    std::ranges::copy_if(arguments->items, std::back_inserter(dict->items),
                         [](const Item& item) { return item.key != nullptr; });
    return dict;
  }
  if (IsOneOf(name,
              {"list", "tuple", "set", "frozenset", "sorted", "reversed", "itertools.chain"})) {
    const Ref list = heap_.List();
    list->is_unordered = name != "list" && name != "tuple";
    for (const Item& whole : arguments->items) {
      for (Item item : whole.key == nullptr ? heap_.ItemsOf(whole.value) : std::vector<Item>())
        list->items.push_back({terms_.And(whole.when, item.when), item.value, nullptr,
                               whole.is_many || item.is_many});
    }
    return list;
  }
  if (first == nullptr) return nullptr;
  if (name == "len") return Length(heap_, first);
  if (name == "bool") return heap_.Of(Truth(heap_, first));
  if (name == "str" || name == "os.fspath") return heap_.Of(TextOf(heap_, first));
  if (name == "int" || name == "float") {
    const Term number = terms_.Pure(Operator::kNumber, {heap_.TermOf(first)});
    return heap_.Of(name == "int" && number->constant ? terms_.Number(std::trunc(number->number))
                                                      : number);
  }
  if (name == "copy.copy" || name == "copy.deepcopy")
    return heap_.OnArms(first, [&](Ref arm) {
      return arm->kind == Type::kConfig ? Config::Copy(arm)
             : name == "copy.copy"      ? heap_.New(*arm)
                                        : heap_.Refresh(arm);
    });
  if (name == "any" || name == "all") {
    Term found = terms_.Boolean(false);
    for (const Item& item : heap_.ItemsOf(first)) {
      const Term holds = Truth(heap_, item.value);
      const Term is_it = terms_.And(item.when, name == "any" ? holds : terms_.Not(holds));
      found = terms_.Or(found, item.is_many
                                   ? terms_.And(heap_.InSomeRound(is_it), heap_.Maybe(node.source))
                                   : is_it);
    }
    return heap_.Of(name == "any" ? found : terms_.Not(found));
  }
  if (name == "isinstance") {
    const Ref type = Argument(arguments, 1);
    if (type == nullptr || type->kind != Type::kImported || first->IsCollection())
      return heap_.Of(heap_.Maybe(node.source));
    if (first->IsText() && IsOneOf(type->name, {"str", "list", "dict"}))
      return heap_.Of(terms_.Boolean(type->name == "str"));
    return heap_.Of(
        terms_.Pure(Operator::kTruthy,
                    {terms_.Opaque("isinstance", {heap_.TermOf(first), terms_.Text(type->name)})}));
  }
  if (IsOneOf(name, {"partial", "functools.partial"}) && first->kind == Type::kFunction) {
    const Ref bound = heap_.New(*first);
    bound->items.insert(bound->items.end(), arguments->items.begin() + 1, arguments->items.end());
    return bound;
  }
  if (name == "range") {
    constexpr double kLongest = 32;
    const Ref second = Argument(arguments, 1);
    const Term from = second != nullptr ? heap_.TermOf(first) : terms_.Number(0);
    const Term to = heap_.TermOf(second != nullptr ? second : first);
    const Ref list = heap_.List();
    if (arguments->items.size() > 2 || from->kind != TermKind::kNumber ||
        to->kind != TermKind::kNumber || to->number - from->number > kLongest)
      return Unknown(node, Origin::kData);
    for (int i = 0; i < to->number - from->number; ++i)
      list->items.push_back({heap_.True(), heap_.Of(terms_.Number(from->number + i))});
    return list;
  }
  if (!IsOneOf(name, {"zip", "enumerate", "itertools.product", "map"})) return nullptr;
  // Each column is a list of the items that a row may have there.
  std::vector<Ref> columns;
  size_t rows = SIZE_MAX;
  for (const Item& item : arguments->items) {
    if (item.key != nullptr || item.is_many || (name == "enumerate" && !columns.empty()))
      return nullptr;
    if (name == "map" && item.value == first) continue;
    columns.push_back(heap_.List(heap_.ItemsOf(item.value)));
    const Term length = heap_.TermOf(Length(heap_, columns.back()));
    rows = length->constant && name != "itertools.product"
               ? std::min(rows, static_cast<size_t>(length->number))
               : 0;
    if (heap_.Settle(item.value)->is_unordered) rows = 0;
  }
  const Ref list = heap_.List();
  const auto add_row = [&](Ref place, bool is_many) {
    const Ref row = heap_.List();
    if (name == "enumerate") row->items.push_back({heap_.True(), place});
    for (const Ref column : columns)
      row->items.push_back({heap_.True(), Index(heap_, column, place)});
    const size_t failures = failures_.size();
    list->items.push_back(
        {heap_.True(), name == "map" ? Call(first, row, node) : row, nullptr, is_many});
    failures_.resize(failures);
  };
  for (size_t i = 0; i < rows && !columns.empty() && heap_.left() >= 0; ++i)
    add_row(heap_.Of(terms_.Number(static_cast<double>(i))), false);
  if (rows == 0) heap_.Blindly([&] { add_row(Unknown(node, Origin::kData), true); });
  return list;
}

Ref Interpreter::PathFunction(std::string_view name, Ref arguments, const Node& node) {
  const Ref first = Argument(arguments, 0);
  if (first == nullptr) return nullptr;
  if (IsOneOf(name, {"os.path.join", "Path", "PurePath", "Path.joinpath"})) {
    Term path = nullptr;
    for (const Item& item : arguments->items) {
      const Term part =
          item.is_many ? heap_.Unknown(node.source, Origin::kCode) : TextOf(heap_, item.value);
      path = path == nullptr ? part : JoinPaths(heap_, path, part);
    }
    return heap_.Of(path);
  }
  if (name == "glob.glob" || name == "glob.iglob") {
    const Term pattern = heap_.TermOf(first);
    if (pattern->kind != TermKind::kText) return Unknown(node, Origin::kData);
    Term path = nullptr;
    heap_.Blindly([&] {
      for (const absl::string_view part : absl::StrSplit(pattern->text, '*')) {
        const Term text = terms_.Text({part.data(), part.size()});
        path =
            path == nullptr
                ? text
                : Concat(heap_, Concat(heap_, path, heap_.Unknown("a name", Origin::kData)), text);
      }
    });
    return heap_.List({{heap_.True(), heap_.Of(path), nullptr, true}});
  }
  const bool is_absolute =
      IsOneOf(name, {"os.path.abspath", "os.path.realpath", "Path.resolve", "Path.absolute"});
  if (IsOneOf(name, {"os.path.normpath", "os.path.expanduser", "os.path.expandvars",
                     "Path.as_posix", "Path.expanduser"}) ||
      (is_absolute && !first->IsText()))
    return first;
  if (!first->IsText()) {
    const bool cuts = IsOneOf(name, {"os.path.dirname", "os.path.splitext"}) &&
                      heap_.TermOf(first)->Is(Operator::kAdd);
    return cuts ? Unknown(node) : nullptr;
  }
  const std::string& text = first->term->text;
  if (name == "srcdir" || name == "workflow.source_path")
    return heap_.Of(
        JoinPaths(heap_, heap_.TermOf(Imported("workflow.current_basedir")), first->term));
  if (is_absolute) {
    const std::filesystem::path path = std::filesystem::path(kTop) / workdir_ / text;
    const std::string normal = path.lexically_normal();
    return heap_.Text(
        normal.size() > 1 && normal.ends_with('/') ? normal.substr(0, normal.size() - 1) : normal);
  }
  if (name == "os.path.dirname" || name == "Path.parent") {
    const size_t slash = text.rfind('/');
    return heap_.Text(slash == std::string::npos ? (name == "Path.parent" ? "." : "")
                                                 : text.substr(0, std::max<size_t>(slash, 1)));
  }
  if (name == "os.path.basename" || name == "Path.name") return heap_.Text(FileName(text));
  if (name == "Path.stem") return heap_.Text(FileStem(text));
  return name.starts_with("Path.") ? Unknown(node) : nullptr;
}

Ref Interpreter::SnakemakeFunction(std::string_view name, Ref arguments, const Node& node) {
  const Ref first = Argument(arguments, 0);
  if (name == "expand" || name == "collect") return Expand(arguments);
  if (name == "lookup") {
    Ref path = Argument(arguments, 0, "dpath");
    Ref value = Argument(arguments, kNoPlace, "within");
    // On a dict, a query is a path too.
    if (path == nullptr && value != nullptr &&
        (value->kind == Type::kConfig || value->kind == Type::kDict))
      path = Argument(arguments, 1, "query");
    if (path == nullptr || value == nullptr || !path->IsText() ||
        path->term->text.find('{') != std::string::npos)
      return Unknown(node, Origin::kData);
    const Ref fallback = Argument(arguments, kNoPlace, "default");
    const std::vector<std::string> keys = absl::StrSplit(path->term->text, '/', absl::SkipEmpty());
    for (const std::string& key : keys) {
      const bool is_last = &key == &keys.back();
      value = Index(heap_, value, heap_.Text(key),
                    is_last || fallback == nullptr ? fallback : heap_.New({.kind = Type::kDict}));
    }
    return value;
  }
  if (name == "branch") {
    const Ref condition = Argument(arguments, 0, "condition");
    if (condition == nullptr) return nullptr;
    const auto arm = [&](size_t place, std::string_view arm_name) {
      const Ref value = Argument(arguments, place, arm_name);
      return value != nullptr ? value : heap_.List();
    };
    // A function is asked for each job, with its wildcards.
    const Ref tested =
        condition->kind == Type::kFunction
            ? Call(condition, heap_.List({{heap_.True(), Unknown(node, Origin::kData)}}), node)
            : condition;
    if (const Ref cases = Argument(arguments, 3, "cases"))
      return Index(heap_, cases, tested, arm(2, "otherwise"));
    return heap_.Choose(Truth(heap_, tested), arm(1, "then"), arm(2, "otherwise"));
  }
  if (first == nullptr) return nullptr;
  if (IsOneOf(name, {"temp", "temporary", "protected", "directory", "touch", "ancient", "pipe",
                     "service", "report", "unpack", "ensure", "local", "update", "before_update",
                     "dynamic", "flatten", "from_queue"}) ||
      FirstPart(name) == "access" || FirstPart(name) == "storage")
    return first;
  if (FirstPart(name) == "scatter" || FirstPart(name) == "gather")
    return Expand(
        heap_.List({{heap_.True(), first},
                    {heap_.True(), Unknown(node, Origin::kData), heap_.Text("scatteritem")}}));
  if (name == "multiext") {
    const Ref files = heap_.List();
    for (const Item& item : std::span(arguments->items).subspan(1))
      files->items.push_back(
          {item.when, heap_.Of(Concat(heap_, TextOf(heap_, first), TextOf(heap_, item.value))),
           item.key, item.is_many});
    return files;
  }
  if (name == "shell" || name == "shell.prefix" || name == "shell.executable") {
    if (commands_ != nullptr && name == "shell") commands_->push_back(heap_.TermOf(first));
    return Unknown(node, Origin::kData);
  }
  if (name == "validate") {
    if (const Ref schema = Argument(arguments, 1, "schema")) Validate(first, schema);
    return heap_.None();
  }
  if (const Ref second = name == "update_config" ? Argument(arguments, 1) : nullptr) {
    const Term defaults = first->kind == Type::kDict ? heap_.TermOf(first) : nullptr;
    if (defaults != nullptr && defaults->constant && second->kind == Type::kConfig &&
        heap_.guard()->IsTrue()) {
      Config::AddDefaults(second, defaults, /*is_weak=*/true);
      *first = *second;
    } else {
      MergeInto(first, second, 4);
    }
    return heap_.None();
  }
  return nullptr;
}

// Dicts are merged down to `depth`.
void Interpreter::MergeInto(Ref target, Ref source, size_t depth) {
  for (const Item& member : MembersOf(heap_, source)) {
    heap_.When(member.when, [&] {
      if (member.is_many && target->kind == Type::kDict) return Extend(heap_, target, {member});
      if (member.is_many) return heap_.Spoil(target, Origin::kCode);
      if (depth == 0 || member.value->kind != Type::kDict)
        return Store(heap_, target, member.key, member.value);
      const Ref inner = Index(heap_, target, member.key, heap_.New({.kind = Type::kDict}));
      MergeInto(inner, member.value, depth - 1);
      if (target->kind == Type::kDict) Store(heap_, target, member.key, inner);
    });
  }
}

Ref Interpreter::Expand(Ref arguments) {
  constexpr size_t kMostFiles = 64;
  const auto items_of = [&](Ref value) {
    const Ref one = heap_.Settle(value);
    if (one->kind == Type::kFunction)
      return heap_.ItemsOf(heap_.Of(heap_.Unknown("a value for each job", Origin::kData)));
    if (one->kind != Type::kTerm && one->kind != Type::kConfig) return heap_.ItemsOf(one);
    Term usual = heap_.AsShipped(one->term);
    while (usual->kind == TermKind::kSelect)
      usual = usual->operands[usual->operands[2]->constant ? 2 : 1];
    const bool is_single = (usual->kind >= TermKind::kBoolean && usual->kind <= TermKind::kText) ||
                           usual->Is(Operator::kAdd) || usual->Is(Operator::kText) ||
                           heap_.CollectionOf(usual) != nullptr;
    return is_single ? std::vector<Item>{{heap_.True(), one}} : heap_.ItemsOf(one);
  };
  const Ref patterns = Argument(arguments, 0);
  if (patterns == nullptr) return heap_.List();
  // Each row is a pattern, and a value for each name so far.
  struct Row {
    Item file;
    std::vector<Term> values;
  };
  std::vector<Row> rows;
  for (const Item& pattern : items_of(patterns)) rows.push_back({pattern});
  std::vector<std::string> names;
  for (const Item& argument : arguments->items) {
    if (argument.key == nullptr || !argument.key->IsText()) continue;
    std::vector<Item> values = items_of(argument.value);
    if (values.size() > 1 && rows.size() * values.size() > kMostFiles)
      values = heap_.ItemsOf(heap_.Of(heap_.Unknown(argument.key->term->text, Origin::kData)));
    names.push_back(argument.key->term->text);
    for (const Row& row : std::exchange(rows, {})) {
      for (const Item& value : values) {
        if (!heap_.Spend(1 + names.size() / 8)) break;
        Row& next = rows.emplace_back(row);
        next.file.when = terms_.And(row.file.when, value.when);
        next.file.is_many |= value.is_many;
        next.values.push_back(TextOf(heap_, value.value));
      }
    }
  }
  const Ref files = heap_.List();
  // With `zip`, only some of the combinations are there.
  const bool is_partial = Argument(arguments, 1) != nullptr;
  for (const Row& row : rows) {
    const Term file = Format(heap_, TextOf(heap_, row.file.value), [&](const std::string& field) {
      const auto found = std::ranges::find(names, field.substr(0, field.find_first_of(",:")));
      return found == names.end() ? nullptr : row.values[found - names.begin()];
    });
    files->items.push_back(
        {row.file.when, heap_.Of(file), nullptr, row.file.is_many || is_partial});
  }
  return files;
}

}  // namespace wfsearch::snakemake
