#include "indexer/import/cwl/salad.h"

#include <charconv>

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

const Value* Document::Entry(std::string_view name) const {
  const auto found = entries.find(name);
  return found == entries.end() ? nullptr : found->second;
}

const Document& Documents::Load(const std::string& path) {
  const auto [place, added] = documents_.try_emplace(path);
  Document& document = place->second;
  if (added) {
    document.path = path;
    document.status = Parse(tree_, document);
  }
  return document;
}

const Document* Documents::Find(const Document& from, std::string_view reference) {
  const std::string file = SplitReference(reference).file;
  if (file.empty()) return &from;
  // People also write a file's name as it is, without encoding it.
  for (const std::string_view name : {std::string_view(file), reference}) {
    const std::optional<std::string> path = ResolvePath(from.path, name);
    if (path && tree_.Has(*path)) return &Load(*path);
  }
  return nullptr;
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
    members.reserve(place->items.size());
    for (const Value& item : place->items) members.push_back({item.key, Child(place, item)});
  } else {
    for (const Place& item : Items(place)) members.push_back({Get(item, name_field)->text, item});
  }
  return members;
}

void Salad::Warn(uint32_t line, std::string_view cause) {
  if (file_.status.ok())
    file_.warnings.push_back(fmt::format("{}:{}: {}", document_.path, line, cause));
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
      Refuse(place.line, fmt::format("imports form a cycle, or nest deeper than the limit of {}",
                                     limits::kNesting));
    } else if ((*place)["$import"].is_string()) {
      place = Import(place);
    } else {
      return place;
    }
  }
  place.value = &Nothing();
  return place;
}

Place Salad::Import(const Place& directive) {
  const std::string& reference = (*directive)["$import"].text;
  visited_ += 1 + reference.size() / 16;
  const Document* document = documents_.Find(*directive.document, reference);
  if (document != nullptr && document->status.ok()) {
    const std::string fragment = SplitReference(reference).fragment;
    const bool whole = fragment.empty() || document->graph == nullptr;
    if (const Value* value = whole ? &document->root : document->Entry(fragment))
      return {value, document, directive.line, true};
  }
  Warn(directive.line,
       fmt::format("cannot import '{}'", Printable(Shorten(reference, limits::kNameBytes))));
  return {&Nothing(), directive.document, directive.line, true};
}

// A list that is imported into a list is spliced in.
void Salad::Flatten(const Place& list, size_t depth, std::vector<Place>& items) {
  if (depth > limits::kNesting) {
    Refuse(list.line, fmt::format("imports form a cycle, or nest deeper than the limit of {}",
                                  limits::kNesting));
    return;
  }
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
