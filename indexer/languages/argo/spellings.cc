#include "indexer/languages/argo/spellings.h"

#include <algorithm>
#include <deque>

#include "indexer/languages/argo/lexer.h"
#include "indexer/languages/argo/tags.h"

namespace wfsearch::argo {
namespace {

constexpr size_t kMostTries = 1000;

std::string Tidy(std::string_view text) {
  return ReplaceTags(text, [](std::string_view) { return std::nullopt; });
}

}  // namespace

void Spellings::Add(const Value& spec) {
  for (const Value& parameter : spec["arguments"]["parameters"].items) {
    const std::string& name = parameter["name"].text;
    Note(std::string(kWorkflowPrefix) + name, parameter);
    // The entrypoint gets it as an input.
    given_[std::string(kInputPrefix) + name].insert(TagOf(kWorkflowPrefix, name));
  }
  Walk(spec["templates"]);
  Walk(spec["hooks"]);
}

void Spellings::Note(const std::string& variable, const Value& parameter) {
  for (const Value& choice : parameter["enum"].items) given_[variable].insert(TextOf(choice));
  const std::optional<std::string> value = ValueOf(parameter);
  if (!value) return;
  given_[variable].insert(Tidy(*value));
  // It may go to a withParam.
  if (!value->starts_with('[')) return;
  if (const StatusOr<Value> list = ParseJson("", *value); list.ok()) NoteItems(*list);
}

void Spellings::NoteItems(const Value& list) {
  for (const Value& item : list.items) {
    if (item.is_scalar()) given_["item"].insert(Tidy(TextOf(item)));
    for (const Value& member : item.items) {
      if (member.is_scalar()) given_["item." + member.key].insert(Tidy(TextOf(member)));
    }
  }
}

void Spellings::Walk(const Value& value) {
  if (value.key == "withItems") {
    NoteItems(value);
  } else if (value.key == "withParam") {
    if (const StatusOr<Value> list = ParseJson("", value.text); list.ok()) NoteItems(*list);
  } else if (value.key == "inputs" || value.key == "arguments") {
    for (const Value& parameter : value["parameters"].items)
      Note(std::string(kInputPrefix) + parameter["name"].text, parameter);
  } else {
    for (const Value& item : value.items) Walk(item);
  }
}

const Spellings::Texts& Spellings::Of(std::string_view variable) const {
  static const Texts kNone;
  const auto found = given_.find(variable);
  return found == given_.end() ? kNone : found->second;
}

// Breadth first, one variable at a time, since a value may hold the tag that it is given for.
Spellings::Texts Spellings::Complete(std::string_view text, size_t& tries) const {
  Texts results;
  const size_t most = tries + kMostTries;
  Texts seen = {Tidy(text)};
  for (std::deque<std::string> open = {Tidy(text)}; !open.empty(); open.pop_front()) {
    const std::vector<Token> parts = SplitTags(open.front());
    const auto tag = std::ranges::find_if(parts, [&](const Token& part) {
      return part.kind == Token::Kind::kTag && !Of(part.content).empty();
    });
    bool is_final = true;
    for (const std::string& value : tag == parts.end() ? Of("") : Of(tag->content)) {
      if (tries == most) break;
      ++tries;
      std::string next = ReplaceTags(open.front(), [&](std::string_view variable) {
        return variable == tag->content ? std::optional(value) : std::nullopt;
      });
      is_final &= next == open.front();
      if (seen.insert(next).second) open.push_back(std::move(next));
    }
    if (is_final) results.insert(open.front());
  }
  return results;
}

}  // namespace wfsearch::argo
