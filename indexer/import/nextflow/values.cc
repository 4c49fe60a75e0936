#include "indexer/import/nextflow/values.h"

#include <absl/strings/ascii.h>

#include "common/text/unicode.h"

namespace wfsearch::nextflow {
namespace {

using flow::Constant;
using flow::Guard;
using flow::Subject;

// Past these sizes a value is unknown.
constexpr size_t kMostCases = 16;
constexpr size_t kMostMembers = 64;
constexpr size_t kLongestText = 200;

// The quote keeps 'false' apart from false, which Groovy does too.
Constant String(const std::string& text) {
  return {"'" + text, "'" + Printable(text) + "'", !text.empty()};
}

Binding OfSubject(Subject subject) {
  Symbolic value{.key = subject.key, .depth = subject.depth};
  value.cases.push_back({.is = std::move(subject)});
  return std::make_shared<Symbolic>(std::move(value));
}

Guard EqualTo(const Symbolic& value, const Constant& constant) {
  Guard result = Guard::Always(false);
  for (const auto& [when, is] : value.cases) {
    const Constant* known = std::get_if<Constant>(&is);
    result =
        Guard::Or(result, Guard::And(when, known != nullptr
                                               ? Guard::Always(known->value == constant.value)
                                               : Guard::Equals(std::get<Subject>(is), constant)));
  }
  return result;
}

std::optional<Constant> DefaultOf(const Symbolic& value) {
  if (value.constant() != nullptr) return *value.constant();
  return value.subject() != nullptr ? value.subject()->default_value : std::nullopt;
}

// What the usual string methods give under the declared defaults.
std::optional<Constant> DefaultOfMethod(std::string_view name, std::span<const Binding> operands) {
  std::vector<std::string> texts;
  for (const Binding& operand : operands) {
    const std::optional<Constant> constant = DefaultOf(*operand);
    if (!constant || !constant->value.starts_with('\'')) return std::nullopt;
    texts.push_back(constant->value.substr(1));
  }
  if (texts.size() == 1) {
    if (name == "toString") return String(texts[0]);
    if (name == "toLowerCase") return String(AsciiLower(texts[0]));
    if (name == "toUpperCase") return String(absl::AsciiStrToUpper(texts[0]));
    if (name == "trim") return String(std::string(Trim(texts[0])));
  } else if (texts.size() == 2) {
    if (name == "contains") return Constant::Boolean(texts[0].find(texts[1]) != std::string::npos);
    if (name == "startsWith") return Constant::Boolean(texts[0].starts_with(texts[1]));
    if (name == "endsWith") return Constant::Boolean(texts[0].ends_with(texts[1]));
  }
  return std::nullopt;
}

void AddCases(const Guard& guard, const Symbolic& from, std::vector<Symbolic::Case>& cases) {
  for (const Symbolic::Case& added : from.cases) {
    const Guard when = Guard::And(guard, added.when);
    const Constant* constant = std::get_if<Constant>(&added.is);
    const auto same = std::ranges::find_if(cases, [&](const Symbolic::Case& other) {
      const Constant* known = std::get_if<Constant>(&other.is);
      return constant != nullptr && known != nullptr && known->value == constant->value;
    });
    if (same == cases.end()) {
      cases.push_back({when, added.is});
    } else {
      same->when = Guard::Or(same->when, when);
    }
  }
}

}  // namespace

const Constant* Symbolic::constant() const {
  return cases.size() == 1 ? std::get_if<Constant>(&cases[0].is) : nullptr;
}

const Subject* Symbolic::subject() const {
  return cases.size() == 1 ? std::get_if<Subject>(&cases[0].is) : nullptr;
}

Binding Values::Of(const Constant& constant) {
  return std::make_shared<Symbolic>(
      Symbolic{.key = "=" + constant.value, .cases = {{.is = constant}}});
}

Binding Values::Of(const Guard& guard) {
  return Choose(guard, Of(Constant::Boolean(true)), Of(Constant::Boolean(false)), "");
}

Binding Values::Unknown(std::string text) {
  return OfSubject({.key = NewKey(), .text = std::move(text), .depth = depth_});
}

Binding Values::Input(const std::string& key, std::string text,
                      std::optional<Constant> default_value) {
  return OfSubject({KeyOf("input " + key), std::move(text), std::move(default_value)});
}

std::string Values::KeyOf(const std::string& description) {
  const auto [place, added] = keys_.try_emplace(description);
  if (added) place->second = NewKey();
  return place->second;
}

Binding Values::Derived(const Node& node, std::span<const Binding> operands) {
  Subject subject{.text = TextOf(node)};
  std::string description = fmt::format("{} {}", static_cast<int>(node.kind), node.text);
  for (const Binding& operand : operands) {
    description += fmt::format(" {}:{}", operand->key.size(), operand->key);
    subject.depth = std::max(subject.depth, operand->depth);
  }
  subject.key = KeyOf(description);
  if (node.kind == Node::Kind::kMethod)
    subject.default_value = DefaultOfMethod(node.text, operands);
  return OfSubject(std::move(subject));
}

Binding Values::List(const Node& node, std::span<const Binding> items) {
  Binding list = Derived(node, items);
  if (items.size() > kMostMembers) return list;
  std::vector<Constant> members;
  for (const Binding& item : items) {
    if (item->constant() == nullptr) return list;
    members.push_back(*item->constant());
  }
  list->members = std::move(members);
  return list;
}

Binding Values::Choose(const Guard& guard, const Binding& yes, const Binding& no,
                       std::string text) {
  if (guard.kind() == Guard::Kind::kTrue) return yes;
  if (guard.kind() == Guard::Kind::kFalse) return no;
  Symbolic value{.key = NewKey(), .depth = depth_};
  AddCases(guard, *yes, value.cases);
  AddCases(Guard::Not(guard), *no, value.cases);
  // Channels are reassigned all the time. A choice among unknowns like them tells nothing, and
  // would only tie unrelated guards together.
  const bool informative = std::ranges::any_of(value.cases, [](const Symbolic::Case& one) {
    const Subject* subject = std::get_if<Subject>(&one.is);
    return subject == nullptr || subject->default_value;
  });
  if (!informative || value.cases.size() > kMostCases) return Unknown(std::move(text));
  if (value.cases.size() == 1) value.cases[0].when = Guard::Always(true);
  return std::make_shared<Symbolic>(std::move(value));
}

std::optional<Guard> Values::Equal(const Symbolic& left, const Symbolic& right) {
  if (right.constant() != nullptr) return EqualTo(left, *right.constant());
  if (left.constant() != nullptr) return EqualTo(right, *left.constant());
  return std::nullopt;
}

std::optional<Guard> Values::Member(const Symbolic& item, const Symbolic& list) {
  if (!list.members) return std::nullopt;
  Guard result = Guard::Always(false);
  for (const Constant& member : *list.members) result = Guard::Or(result, EqualTo(item, member));
  return result;
}

Guard Values::Truth(const Symbolic& value) {
  Guard result = Guard::Always(false);
  for (const auto& [when, is] : value.cases) {
    const Constant* known = std::get_if<Constant>(&is);
    result = Guard::Or(result,
                       Guard::And(when, known != nullptr ? Guard::Always(known->truthy)
                                                         : Guard::Truthy(std::get<Subject>(is))));
  }
  return result;
}

bool Values::IsBoolean(const Symbolic& value) {
  return std::ranges::all_of(value.cases, [](const Symbolic::Case& one) {
    const Subject* subject = std::get_if<Subject>(&one.is);
    const std::optional<Constant> constant =
        subject != nullptr ? subject->default_value : std::get<Constant>(one.is);
    return constant && IsOneOf(constant->value, {"true", "false"});
  });
}

std::optional<Constant> ConstantOf(const Node& node) {
  if (node.text.size() > kLongestText) return std::nullopt;
  if (node.kind == Node::Kind::kString) return String(node.text);
  if (node.kind == Node::Kind::kNumber &&
      node.text.find_first_not_of("0123456789.") == std::string::npos)
    return Constant::Number(node.text);
  if (node.kind != Node::Kind::kName) return std::nullopt;
  if (node.text == "true" || node.text == "false") return Constant::Boolean(node.text == "true");
  return node.text == "null" ? std::optional(Constant::Null()) : std::nullopt;
}

std::string TextOf(const Node& node) {
  std::string text;
  for (size_t i = 0; i < node.source.size(); ++i) {
    const char c = node.source[i];
    const bool starts_character = (static_cast<unsigned char>(c) & 0xC0) != 0x80;
    if (i >= kLongestText && starts_character) return text + "…";
    if (static_cast<unsigned char>(c) > ' ') {
      text += c;
    } else if (!text.ends_with(' ')) {
      text += ' ';
    }
  }
  return text;
}

bool IsPureMethod(std::string_view name) {
  return IsOneOf(
      name,
      {"contains",     "containsAll", "containsKey", "endsWith",    "equals",   "equalsIgnoreCase",
       "getExtension", "getName",     "indexOf",     "intersect",   "isEmpty",  "length",
       "matches",      "replace",     "replaceAll",  "size",        "split",    "startsWith",
       "toBoolean",    "toFloat",     "toInteger",   "toLowerCase", "toString", "toUpperCase",
       "tokenize",     "trim"});
}

bool IsMutatingMethod(std::string_view name) {
  return name.starts_with("add") || name.starts_with("put") || name.starts_with("remove") ||
         name.starts_with("retain") ||
         IsOneOf(name, {"append", "clear", "leftShift", "pop", "push", "set", "shuffle", "sort",
                        "swap", "unique", "with", "tap"});
}

}  // namespace wfsearch::nextflow
