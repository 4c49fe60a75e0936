#pragma once

#include <cstddef>
#include <vector>

namespace wfsearch::galaxy {

// Numbers, each after those it needs. Those in or behind a cycle come last.
inline std::vector<size_t> InOrder(const std::vector<std::vector<size_t>>& needs) {
  std::vector<std::vector<size_t>> users(needs.size());
  std::vector<size_t> waiting(needs.size());
  std::vector<size_t> order;
  for (size_t i = 0; i < needs.size(); ++i) {
    for (const size_t need : needs[i]) users[need].push_back(i);
    waiting[i] = needs[i].size();
    if (waiting[i] == 0) order.push_back(i);
  }
  for (size_t next = 0; next < order.size(); ++next) {
    for (const size_t user : users[order[next]]) {
      if (--waiting[user] == 0) order.push_back(user);
    }
  }
  for (size_t i = 0; i < needs.size(); ++i) {
    if (waiting[i] > 0) order.push_back(i);
  }
  return order;
}

}  // namespace wfsearch::galaxy
