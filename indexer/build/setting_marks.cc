#include "indexer/build/setting_marks.h"

#include <algorithm>

namespace wfsearch {
namespace {

bool IsLoop(const Layout& layout, uint32_t node, std::span<const Rule* const> rules) {
  if (rules.size() != 2) return false;
  const Rule& once = *rules[0];
  const Rule& again = *rules[1];
  return once.Weight() == 1 && again.Weight() == 0.5 && again.condition.empty() &&
         again.settings.empty() && again.body.size() == once.body.size() + 1 &&
         std::equal(once.body.begin(), once.body.end(), again.body.begin()) &&
         again.body.back().kind() == Symbol::kVariable && layout.NodeOf(again.body.back()) == node;
}

// A change, an edit of a list, or a value that is the only way on.
bool Asks(const Rule& rule, bool is_only) {
  if (rule.settings.empty()) return false;
  const Setting::Kind last = rule.settings.back().kind;
  const bool is_edit = rule.settings[0].kind == Setting::Kind::kChange &&
                       (last == Setting::Kind::kAdd || last == Setting::Kind::kRemove);
  return rule.Weight() < 1 || is_edit || (is_only && last == Setting::Kind::kValue);
}

}  // namespace

void MarkSettings(const Layout& layout, const Costs& costs,
                  std::span<const Outline::Summary> reused, std::span<Skeleton::Node> nodes) {
  for (uint32_t slot = 0; slot < layout.slots; ++slot)
    nodes[slot].may_ask = reused[slot].best() > 0;
  for (uint32_t node = layout.slots; node < layout.node_count; ++node) {
    const uint32_t first = layout.first_rule[node];
    const auto rules = std::span(layout.rules).subspan(first, layout.first_rule[node + 1] - first);
    const auto is_quiet = [&](uint32_t child) { return child < node && !nodes[child].may_ask; };
    Skeleton::Node& marks = nodes[node];
    marks.is_loop = IsLoop(layout, node, rules);
    marks.may_ask = true;
    for (uint32_t i = 0; i < rules.size(); ++i) {
      if (!rules[i]->settings.empty()) {
        marks.has_settings = true;
        marks.has_changes |= rules[i]->Weight() < 1;
      }
      if (marks.may_ask && costs.reduced[first + i] == 0 && !Asks(*rules[i], rules.size() == 1))
        marks.may_ask = !std::ranges::all_of(layout.children[first + i], is_quiet);
    }
  }
}

}  // namespace wfsearch
