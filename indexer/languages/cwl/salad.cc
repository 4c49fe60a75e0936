#include "indexer/languages/cwl/salad.h"

#include <algorithm>
#include <charconv>
#include <set>

#include "common/base/limits.h"
#include "common/text/unicode.h"

namespace wfsearch::cwl {
namespace {

const Value& Nothing() {
  static const Value kNothing;
  return kNothing;
}

std::string PercentDecoded(std::string_view text) {
  std::string decoded;
  for (size_t i = 0; i < text.size(); ++i) {
    const char* digits = text.data() + i + 1;
    uint8_t byte = 0;
    if (text[i] == '%' && i + 2 < text.size() &&
        std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2) {
      decoded += static_cast<char>(byte);
      i += 2;
    } else {
      decoded += text[i];
    }
  }
  return IsUtf8(decoded) ? decoded : std::string(text);
}

Status Parse(const SourceTree& tree, Document& document) {
  const StatusOr<std::string>& text = tree.Read(document.path);
  RETURN_IF_ERROR(text.status());
  ASSIGN_OR_RETURN(std::vector<Value> roots, ParseYaml(document.path, *text));
  std::erase_if(roots, [](const Value& root) { return root.is_null(); });
  if (roots.empty()) return Invalid("{}:1: the file is empty", document.path);
  if (roots.size() > 1)
    return Invalid("{}:{}: a CWL file holds only one YAML document", document.path, roots[1].line);
  document.root = std::move(roots.front());
  const Value& graph = document.root.is_list() ? document.root : document.root["$graph"];
  if (!graph.is_list()) return OkStatus();
  document.graph = &graph;
  for (const Value& entry : graph.items)
    document.entries.emplace(Fragment(entry["id"].text), &entry);
  return OkStatus();
}

}  // namespace

std::string_view Fragment(std::string_view id) { return id.substr(id.find('#') + 1); }

std::string_view ShortName(std::string_view id) { return id.substr(id.find_last_of("#/") + 1); }

Reference SplitReference(std::string_view text) {
  const size_t hash = text.find('#');
  if (hash == std::string_view::npos) return {PercentDecoded(text), ""};
  return {PercentDecoded(text.substr(0, hash)), PercentDecoded(text.substr(hash + 1))};
}

std::string Shown(std::string_view text) { return Printable(Shorten(text, limits::kNameBytes)); }

const Document& Documents::Load(const std::string& path) {
  return documents_.Get(path, [&](Document& document) {
    document.path = path;
    document.status = Parse(tree_, document);
  });
}

const Document* Documents::Find(const Place& from, std::string_view reference) {
  const std::string file = SplitReference(reference).file;
  if (file.empty()) return from.host != nullptr ? from.host : from.document;
  for (const Document* base : {from.host, from.document}) {
    if (base == nullptr) continue;
    // People also write a file's name as it is, without encoding it.
    for (const std::string_view name : {std::string_view(file), reference}) {
      const std::optional<std::string> path = ResolvePath(base->path, name);
      if (path && tree_.Has(*path)) return &Load(*path);
    }
  }
  return nullptr;
}

Place Salad::Get(Place map, std::string_view field) {
  for (size_t depth = 0; (*map)["$mixin"].is_string(); ++depth) {
    // A field that is written as null still hides the mixin's.
    if (std::ranges::count(map->items, field, &Value::key) > 0) break;
    map = Mixin(map, depth);
  }
  return Child(map, (*map)[field]);
}

std::vector<Place> Salad::Items(const Place& place) {
  std::vector<Place> items;
  if (place->is_list()) {
    Flatten(place, 0, items);
  } else if (!place->is_null()) {
    items.push_back(place);
  }
  return items;
}

std::vector<Member> Salad::Members(const Place& place, std::string_view name_field) {
  std::vector<Member> members;
  if (place->is_map()) {
    std::set<std::string_view> hidden = {"$mixin"};
    size_t depth = 0;
    for (Place map = place; map->is_map(); map = Mixin(map, depth++)) {
      for (const Value& item : map->items) {
        if (!hidden.contains(item.key)) members.push_back({item.key, Child(map, item)});
      }
      for (const Value& item : map->items) hidden.insert(item.key);
    }
  } else {
    for (const Place& item : Items(place)) members.push_back({Get(item, name_field)->text, item});
  }
  return members;
}

void Salad::Warn(uint32_t line, std::string_view cause) {
  std::string warning = fmt::format("{}:{}: {}", document_.path, line, cause);
  // A missing mixin is looked for once for each field.
  if (file_.status.ok() && (file_.warnings.empty() || file_.warnings.back() != warning))
    file_.warnings.push_back(std::move(warning));
}

void Salad::Refuse(uint32_t line, std::string_view cause) {
  if (file_.status.ok()) file_.status = Invalid("{}:{}: {}", document_.path, line, cause);
}

Place Salad::Child(const Place& parent, const Value& value) {
  Place place = parent;
  place.value = &value;
  if (!parent.imported && value.line != 0) place.line = value.line;
  for (size_t imports = 0; file_.status.ok(); ++imports) {
    // Imports can multiply a document, so each visit counts. Text does too, as it is copied.
    visited_ += place->items.size() + (place->key.size() + place->text.size()) / 16;
    if (visited_ > limits::kDocumentNodes) {
      Refuse(place.line, fmt::format("more values than the limit of {}, with imports expanded",
                                     limits::kDocumentNodes));
    } else if (imports > limits::kNesting) {
      RefuseCycle(place.line);
    } else if ((*place)["$import"].is_string()) {
      place = Import(place, "$import");
    } else {
      return place;
    }
  }
  place.value = &Nothing();
  return place;
}

Place Salad::Import(const Place& directive, std::string_view field) {
  const std::string& reference = (*directive)[field].text;
  visited_ += 1 + reference.size() / 16;
  const Document* document = documents_.Find(directive, reference);
  if (document != nullptr && document->status.ok()) {
    const std::string fragment = SplitReference(reference).fragment;
    if (fragment.empty() || document->graph == nullptr)
      return {&document->root, document, directive.line, true};
    if (const auto entry = document->entries.find(fragment); entry != document->entries.end())
      return {entry->second, document, directive.line, true};
  }
  Warn(directive.line, fmt::format("cannot import '{}'", Shown(reference)));
  return {&Nothing(), directive.document, directive.line, true};
}

Place Salad::Mixin(const Place& map, size_t depth) {
  if (depth > limits::kNesting) RefuseCycle(map.line);
  if (!(*map)["$mixin"].is_string() || !file_.status.ok()) return Child(map, Nothing());
  Place mixin = Import(map, "$mixin");
  mixin.host = map.host != nullptr ? map.host : map.document;
  return Child(mixin, *mixin);
}

void Salad::RefuseCycle(uint32_t line) {
  Refuse(line, fmt::format("imports form a cycle, or nest deeper than the limit of {}",
                           limits::kNesting));
}

// A list that is imported into a list is spliced in.
void Salad::Flatten(const Place& list, size_t depth, std::vector<Place>& items) {
  if (depth > limits::kNesting) return RefuseCycle(list.line);
  for (const Value& value : list->items) {
    const Place item = Child(list, value);
    if (item->is_list()) {
      Flatten(item, depth + 1, items);
    } else {
      items.push_back(item);
    }
  }
}

}  // namespace wfsearch::cwl
