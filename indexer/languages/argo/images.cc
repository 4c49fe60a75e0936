#include "indexer/languages/argo/images.h"

#include <optional>
#include <span>

#include "common/base/limits.h"
#include "indexer/languages/argo/lexer.h"
#include "indexer/languages/argo/tags.h"

namespace wfsearch::argo {
namespace {

using Replacement = std::optional<std::string>;

constexpr size_t kMostImages = 256;  // For one call.

Images::Texts Written(const Template& leaf) {
  const Value& value = *leaf.value;
  Images::Texts images;
  for (const std::string_view key : {"container", "script"}) {
    const Value& usual = (*leaf.owner->spec)["templateDefaults"][key];
    if (!value[key].is_null())
      images.insert((value[key]["image"].is_null() ? usual : value[key])["image"].text);
  }
  for (const Value* list :
       {&value["containerSet"]["containers"], &value["initContainers"], &value["sidecars"]}) {
    for (const Value& container : list->items) images.insert(container["image"].text);
  }
  return images;
}

// With the defaults of the resource's parameters, and without the other tags.
std::string Close(const std::string& text, const Resource& resource) {
  return WithoutTags(ReplaceTags(text, [&](std::string_view path) -> Replacement {
    const std::optional<std::string_view> name = After(path, kWorkflowPrefix);
    return name ? ValueOf(FindParameter((*resource.spec)["arguments"], *name)) : std::nullopt;
  }));
}

std::string WithItem(const std::string& text, const Value& item) {
  return ReplaceTags(text, [&](std::string_view path) -> Replacement {
    const Value& member = ItemMember(item, path);
    return Within(path, "item") && member.is_scalar() ? Replacement(member.text) : std::nullopt;
  });
}

}  // namespace

Images::Texts Images::Own(const Template& leaf) {
  const Resource& owner = *leaf.owner;
  Texts images;
  for (const std::string& image : Written(leaf)) {
    // Only its own resource can call a template of a Workflow.
    const bool is_private = !owner.is_published();
    const std::string agreed = ReplaceTags(image, [&](std::string_view path) -> Replacement {
      const Spellings::Texts& values = owner.spellings.Of(path);
      const bool is_agreed = is_private && path.starts_with(kInputPrefix) && values.size() == 1;
      return is_agreed ? Replacement(*values.begin()) : std::nullopt;
    });
    images.insert(Close(agreed, owner));
  }
  return images;
}

const Images::Texts& Images::Open(const Template& callee, size_t depth) {
  static const Texts kNothing;
  if (depth > limits::kNesting) return kNothing;
  const auto [place, added] = open_.try_emplace(&callee);
  if (!added) return place->second;
  Texts open;
  for (const std::string& image : Written(callee)) {
    if (HasTags(image) && open.size() < kMostImages) open.insert(image);
  }
  for (const Value* step : TasksOf(*callee.value)) {
    const Template* inner = targets_.Written(*step, *callee.owner);
    if (inner == nullptr) continue;
    for (const std::string& image : Passed(*step, nullptr, *callee.owner, *inner, depth + 1)) {
      for (const Token& part : SplitTags(image)) {
        const bool is_parameter =
            part.content.starts_with(kInputPrefix) || part.content.starts_with(kWorkflowPrefix);
        if (part.kind == Token::Kind::kTag && is_parameter && open.size() < kMostImages)
          open.insert(TagOf(part.content));
      }
    }
  }
  return place->second = std::move(open);
}

Images::Texts Images::Passed(const Value& caller, const Value* item, const Resource& from,
                             const Template& callee, size_t depth) {
  const Texts& opens = Open(callee, depth);
  if (opens.empty()) return {};
  const Value listed = ParseJson("", Close(caller["withParam"].text, from)).value_or(Value());
  const Value& list = listed.is_list() ? listed : caller["withItems"];
  const auto items = item != nullptr ? std::span(item, 1) : std::span(list.items);
  Texts images;
  for (const std::string& open : opens) {
    // The steps of the callee have these already.
    if (depth == 0 && !callee.is_leaf() && &from == callee.owner &&
        open.starts_with("{{" + std::string(kWorkflowPrefix)))
      continue;
    const std::string image = ReplaceTags(open, [&](std::string_view path) -> Replacement {
      const std::optional<std::string_view> name = After(path, kInputPrefix);
      if (!name) return std::nullopt;
      const Value& given = FindParameter(caller["arguments"], *name);
      return ValueOf(given.is_null() ? FindParameter((*callee.value)["inputs"], *name) : given)
          .value_or("");
    });
    if (items.empty() || !HasTags(image)) images.insert(image);
    for (size_t i = 0; i < items.size() && HasTags(image) && images.size() < kMostImages; ++i)
      images.insert(WithItem(image, items[i]));
  }
  return images;
}

Images::Texts Images::Given(const Value& caller, const Value* item, const Resource& from,
                            const Template& callee) {
  Texts images;
  for (const std::string& image : Passed(caller, item, from, callee, 0))
    images.insert(Close(image, from));
  return images;
}

}  // namespace wfsearch::argo
