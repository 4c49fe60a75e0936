#include "searcher/match/users.h"

#include <algorithm>
#include <set>

namespace wfsearch {
namespace {

bool Calls(const Index& index, DocRef user, DocRef part) {
  uint32_t slot = 0;
  while (index.Reused(user, slot) != part) ++slot;
  return index.segment(user).skeleton(user.doc).node(slot).is_indirect == 0;
}

}  // namespace

StatusOr<std::vector<User>> FindUsers(const Index& index, std::string_view id, const Filter& filter,
                                      Scope scope, Budget& budget) {
  std::vector<User> users;
  if (const std::optional<DocRef> ref = index.Find(id)) users.push_back({*ref, false});
  std::set<DocRef> seen;
  for (size_t next = 0; next < users.size() && budget.Spend(200); ++next) {
    for (const DocRef user : index.Users(users[next].ref)) {
      if (seen.insert(user).second)
        users.push_back({user, next == 0 && Calls(index, user, users.front().ref)});
    }
  }
  RETURN_IF_ERROR(budget.status());
  const Visibility passes(index, filter, Scope::kAll);
  if (std::ranges::none_of(users, [&](const User& user) { return passes.Allows(user.ref); })) {
    return UnknownId(index, passes, id);
  }
  users.erase(users.begin());
  const Visibility wanted(index, filter, scope);
  std::erase_if(users, [&](const User& user) { return !wanted.Allows(user.ref); });
  std::ranges::sort(users, {}, [&](const User& user) { return index.id(user.ref); });
  return users;
}

}  // namespace wfsearch
