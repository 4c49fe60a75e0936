#include "indexer/sources/about/declarations.h"

#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>

#include <span>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/documents/document.h"
#include "indexer/sources/about/page.h"

namespace wfsearch::about {
namespace {

// Null if the file is missing or broken.
Value Load(const SourceTree& tree, const std::string& path, std::vector<std::string>& warnings) {
  if (!tree.Has(path)) return {};
  const auto parse = [&]() -> StatusOr<Value> {
    const StatusOr<std::string>& text = tree.Read(path);
    RETURN_IF_ERROR(text.status());
    if (Extension(path) == ".json") return ParseJson(path, *text);
    ASSIGN_OR_RETURN(std::vector<Value> documents, ParseYaml(path, *text));
    return documents.empty() ? Value() : std::move(documents.front());
  };
  StatusOr<Value> value = parse();
  if (value.ok()) return *std::move(value);
  warnings.push_back(Message(value.status()) + "; what it says of workflows is not used");
  return {};
}

// Any value but null is a list of one.
std::span<const Value> Items(const Value& value) {
  if (value.is_list()) return value.items;
  return {&value, value.is_null() ? 0U : 1U};
}

std::string PathIn(const std::string& folder, std::string_view written) {
  written = Trim(written);
  while (written.starts_with('/')) written.remove_prefix(1);
  return ResolvePath(folder, written).value_or("");
}

void ReadDockstore(const Value& root, const std::string& folder, Declarations& declarations) {
  for (const char* list : {"workflows", "tools"}) {
    for (const Value& item : Items(root[list])) {
      const std::string path = PathIn(folder, item["primaryDescriptorPath"].text);
      if (path.empty()) continue;
      Declaration& declared = declarations.workflows[path];
      if (declared.topic.empty()) declared.topic = item["topic"].text;
      if (declared.readme.empty()) declared.readme = PathIn(folder, item["readMePath"].text);
      for (const Value& author : Items(item["authors"]))
        declared.facets.emplace_back("author", author.is_map() ? author["name"].text : author.text);
    }
  }
}

class Crate {
 public:
  explicit Crate(const Value& document) {
    for (const Value& entity : document["@graph"].items)
      entities_.try_emplace(entity["@id"].text, &entity);
  }

  void Read(const SourceTree& tree, const std::string& folder, Declarations& declarations) const {
    const std::span<const Value> about = Items(Entity("ro-crate-metadata.json")["about"]);
    const Value& root = about.empty() ? Entity("./") : Resolve(about.front());
    const std::span<const Value> mains = Items(root["mainEntity"]);
    if (mains.empty()) return;
    const Value& main = Resolve(mains.front());
    const std::string path =
        PathIn(folder, PercentDecoded(main.is_map() ? main["@id"].text : main.text));
    if (path.empty()) return;
    // Of a workflow in a language that is not read, the copy is all that there is.
    for (const Value& subject : Items(main["subjectOf"])) {
      const std::string copy =
          PathIn(folder, PercentDecoded(subject.is_map() ? subject["@id"].text : subject.text));
      if (copy != path && tree.Has(path)) declarations.abstract_copies.insert(copy);
    }
    Declaration& declared = declarations.workflows[path];
    for (const Value* entity : {&root, &main}) {
      for (const Value& text : Items((*entity)["description"])) {
        if (declared.description.empty()) declared.description = text.text;
      }
      for (const auto& [field, key] : {std::pair("author", "author"),
                                       {"creator", "author"},
                                       {"license", "license"},
                                       {"keywords", "topic"}}) {
        const std::span<const Value> values = Items((*entity)[field]);
        for (const Value& value : values.first(std::min(values.size(), limits::kFacets)))
          declared.facets.emplace_back(key, NameOf(value, key).substr(0, limits::kIdBytes * 8));
      }
    }
  }

 private:
  static std::string PercentDecoded(std::string_view uri) {
    std::string path;
    for (size_t at = 0; at < uri.size(); ++at) {
      if (uri[at] == '%' && at + 2 < uri.size() && absl::ascii_isxdigit(uri[at + 1]) &&
          absl::ascii_isxdigit(uri[at + 2])) {
        path += absl::HexStringToBytes({&uri[at + 1], 2});
        at += 2;
      } else {
        path += uri[at];
      }
    }
    return path;
  }

  const Value& Entity(std::string_view id) const {
    static const Value kAbsent;
    const auto found = entities_.find(id);
    return found == entities_.end() ? kAbsent : *found->second;
  }

  const Value& Resolve(const Value& value) const {
    const std::string& id = value["@id"].text;
    // NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): it is part of the document.
    return id.empty() || Entity(id).is_null() ? value : Entity(id);
  }

  std::string_view NameOf(const Value& value, std::string_view key) const {
    if (!value.is_map()) return value.text;
    const Value& entity = Resolve(value);
    const std::string& id = entity["@id"].text;
    const std::span<const Value> names = Items(entity["name"]);
    // A licence's address says more exactly which it is.
    if (key == "license" && (names.empty() || id.find("spdx.org/") != std::string::npos)) return id;
    return names.empty() ? std::string_view() : names.front().text;
  }

  std::map<std::string_view, const Value*> entities_;
};

// Hidden parameters are the engine's and the site's, and alike in every pipeline.
std::string SchemaProse(const Value& schema) {
  if (schema["hidden"].is_true()) return "";
  std::string inner;
  bool has_members = false;
  for (const char* field : {"$defs", "defs", "definitions", "properties"}) {
    for (const Value& member : schema[field].items) {
      has_members = true;
      if (inner.size() < kPageBytes) inner += SchemaProse(member);
    }
  }
  if (has_members && inner.empty()) return "";
  std::string prose;
  for (const char* field : {"title", "description"}) {
    if (schema[field].is_string()) prose += schema[field].text + "\n\n";
  }
  return prose + inner;
}

}  // namespace

Declarations ReadDeclarations(const SourceTree& tree, const std::string& folder) {
  Declarations declarations;
  for (const char* name : {".dockstore.yml", ".github/.dockstore.yml"})
    ReadDockstore(Load(tree, folder + name, declarations.warnings), folder, declarations);
  const Value crate = Load(tree, folder + "ro-crate-metadata.json", declarations.warnings);
  Crate(crate).Read(tree, folder, declarations);
  for (const char* name : {".dockstore.yml", ".github/.dockstore.yml", "ro-crate-metadata.json"}) {
    if (tree.Has(folder + name)) declarations.files.push_back(folder + name);
  }
  return declarations;
}

std::string ReadSchemaProse(const SourceTree& tree, const std::string& folder) {
  std::vector<std::string> ignored;  // The Nextflow reader gives them.
  return SchemaProse(Load(tree, folder + "nextflow_schema.json", ignored));
}

}  // namespace wfsearch::about
