#include "cli/highlights.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <tuple>

namespace wfsearch::cli {
namespace {

using Node = v1::Tree::Node;

// One occurrence of a node. Others refer to it by its index; the root is 0.
struct Visit {
  const Node* node;
  size_t parent = 0;
  size_t step = 0;   // The nearest step above it.
  size_t scope = 0;  // The nearest call or round of a loop, within which a value stays the same.
  size_t conditions = 0;  // How many lie above it.
};

bool IsNextRound(const Node& parent, const Node& child) {
  return child.has_rule() && !parent.has_step() && child.variable() == parent.variable() &&
         child.grammar() == parent.grammar();
}

// A shared subtree is entered twice at most, since the whole tree can be exponentially large.
std::vector<Visit> Walk(const v1::Tree& tree) {
  std::vector<Visit> visits;
  std::vector<int> times(tree.nodes_size());
  for (std::vector<Visit> open = {{&tree.nodes(0)}}; !open.empty();) {
    const size_t index = visits.size();
    Visit& visit = visits.emplace_back(open.back());
    open.pop_back();
    const Node& node = *visit.node;
    const auto goes_round = [&](int child) { return IsNextRound(node, tree.nodes(child)); };
    if (std::ranges::any_of(node.children(), goes_round) ||
        (index > 0 && IsNextRound(*visits[visit.parent].node, node)))
      visit.scope = index;
    for (int i = node.children_size(); i-- > 0;) {
      const Node& child = tree.nodes(node.children(i));
      if (!child.has_keyword() && ++times.at(node.children(i)) > 2) continue;
      open.push_back({.node = &child,
                      .parent = index,
                      .step = node.has_step() ? index : visit.step,
                      .scope = node.has_step() ? index : visit.scope,
                      .conditions = visit.conditions + (node.has_condition() ? 1 : 0)});
    }
  }
  return visits;
}

size_t RankOf(v1::Field field) {
  static constexpr std::array kOrder = {
      v1::FIELD_TOOL,  v1::FIELD_SHOWN_NAME, v1::FIELD_OPTIONAL_TOOL, v1::FIELD_TITLE,
      v1::FIELD_LABEL, v1::FIELD_TAG,        v1::FIELD_IMAGE,         v1::FIELD_DESCRIPTION};
  return std::ranges::find(kOrder, field) - kOrder.begin();
}

// The visits to keywords that are worth showing.
std::vector<size_t> Choose(const std::vector<Visit>& visits, size_t per_term, size_t& left_out) {
  std::vector<size_t> found;
  for (size_t index = 0; index < visits.size(); ++index) {
    if (!visits[index].node->matched_terms().empty()) found.push_back(index);
  }
  std::ranges::stable_sort(found, {}, [&](size_t index) {
    const Visit& visit = visits[index];
    return std::tuple(RankOf(visit.node->field()), visit.conditions, visit.node->keyword().size());
  });
  std::map<int, std::set<const Node*>> shown;  // Steps, by term.
  std::set<const Node*> hidden;
  std::vector<size_t> chosen;
  for (const size_t index : found) {
    const Node* step = visits[visits[index].step].node;
    const auto& terms = visits[index].node->matched_terms();
    hidden.insert(step);
    if (std::ranges::none_of(terms, [&](int term) {
          return shown[term].size() < per_term && !shown[term].contains(step);
        }))
      continue;
    for (const int term : terms) shown[term].insert(step);
    chosen.push_back(index);
  }
  for (const size_t index : chosen) hidden.erase(visits[visits[index].step].node);
  left_out = hidden.size();
  std::ranges::stable_sort(chosen, {}, [&](size_t i) { return visits[i].node->matched_terms(0); });
  return chosen;
}

// Whether `rest` starts with what ends the first operand of a condition. `a < b` is one subject.
bool EndsSubject(std::string_view rest) {
  for (const std::string_view order : {" < ", " <= ", " > ", " >= "}) {
    if (rest.starts_with(order)) return rest.find_first_of("-0123456789") == order.size();
  }
  return rest.starts_with(" == ") || rest.starts_with(" != ") || rest.starts_with(" && ") ||
         rest.starts_with(" || ");
}

// What a condition tests: `a` for `!a`, `defined(a)` and `a > 1 && a < 5`.
std::string_view SubjectOf(std::string_view text) {
  int depth = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '(') ++depth;
    if (text[at] == ')') --depth;
    if (depth == 0 && EndsSubject(text.substr(at))) text = text.substr(0, at);
  }
  for (const std::string_view end : {" is set", " is not set"}) {
    if (text.ends_with(end)) text.remove_suffix(end.size());
  }
  const bool is_negated = text.starts_with('!');
  if (is_negated) text.remove_prefix(1);
  if (!text.ends_with(')')) return text;
  if (is_negated && text.starts_with('(')) return SubjectOf(text.substr(1, text.size() - 2));
  constexpr std::string_view kDefined = "defined(";
  return text.starts_with(kDefined)
             ? text.substr(kDefined.size(), text.size() - kDefined.size() - 1)
             : text;
}

// Words the conditions on some paths, so that none contradicts another.
class Wording {
 public:
  Wording(const std::vector<Visit>& visits, const std::set<size_t>& conditions) : visits_(visits) {
    for (const size_t index : conditions) {
      const Visit& visit = visits[index];
      texts_[{visit.scope, SubjectOf(visit.node->condition())}].insert(visit.node->condition());
      std::map<size_t, size_t>& alike = scopes_[NameOf(visit.scope)];
      alike.try_emplace(visit.scope, alike.size() + 1);
    }
  }

  Highlights::Condition Of(size_t index) const {
    const Visit& visit = visits_[index];
    const std::string_view subject = SubjectOf(visit.node->condition());
    // The analysis decided this twice: for different calls or data, or because it retreated.
    const bool clashes = texts_.at({visit.scope, subject}).size() > 1;
    return {clashes ? fmt::format("{} may differ between steps", subject) : visit.node->condition(),
            ScopeText(visit.scope)};
  }

 private:
  std::string NameOf(size_t scope) const {
    const Node& node = *visits_[scope].node;
    if (scope == 0) return "";
    return node.has_step() ? node.step() : fmt::format("the loop at line {}", node.line());
  }

  std::string ScopeText(size_t scope) const {
    const std::string name = NameOf(scope);
    const bool is_call = visits_[scope].node->has_step();
    const std::map<size_t, size_t>& alike = scopes_.at(name);
    if (scope == 0) return "";
    if (alike.size() == 1) return is_call ? "in " + name : "";
    return fmt::format("in {} {} of {}", is_call ? "call" : "round", alike.at(scope), name);
  }

  const std::vector<Visit>& visits_;
  std::map<std::pair<size_t, std::string_view>, std::set<std::string_view>> texts_;
  std::map<std::string, std::map<size_t, size_t>> scopes_;  // Numbers for those of one name.
};

}  // namespace

bool HasHighlights(const v1::Tree& tree) {
  const auto is_literal_match = [](const Node& node) {
    return !node.matched_terms().empty() && !node.has_field();
  };
  return std::ranges::any_of(tree.nodes(), &Node::has_field) &&
         std::ranges::none_of(tree.nodes(), is_literal_match);
}

Highlights::Highlights(const v1::Tree& tree, size_t per_term) {
  const std::vector<Visit> visits = Walk(tree);
  const std::vector<size_t> chosen = Choose(visits, per_term, left_out);
  std::set<size_t> conditions;
  std::map<size_t, std::set<size_t>> users;  // Of each condition: the matches below it.
  std::map<size_t, size_t> tools;            // The match of each rule that holds some.
  for (const size_t index : chosen) {
    const Node* keyword = visits[index].node;
    if (keyword->field() == v1::FIELD_TOOL) {
      const auto [entry, is_first] = tools.try_emplace(visits[index].parent, matches.size());
      if (!is_first) {
        matches[entry->second].keywords.push_back(keyword);
        continue;
      }
    }
    for (size_t above = index; above != 0; above = visits[above].parent) {
      if (!visits[above].node->has_condition()) continue;
      conditions.insert(above);
      users[above].insert(matches.size());
    }
    const size_t step = visits[index].step;
    matches.push_back({{keyword}, step == 0 ? nullptr : visits[step].node});
  }

  const Wording wording(visits, conditions);
  std::map<std::pair<std::string, std::string>, std::set<size_t>> users_by_text;
  for (const size_t index : conditions) {
    const Condition condition = wording.Of(index);
    users_by_text[{condition.scope, condition.text}].merge(users[index]);
  }
  for (const size_t index : conditions) {
    Condition condition = wording.Of(index);
    const auto entry = users_by_text.extract({condition.scope, condition.text});
    if (!entry) continue;
    const std::set<size_t>& below = entry.mapped();
    (below.size() > 1 ? shared : matches[*below.begin()].conditions)
        .push_back(std::move(condition));
  }
}

}  // namespace wfsearch::cli
