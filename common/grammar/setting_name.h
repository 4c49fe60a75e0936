// What a Setting's `name` can say, in a language whose settings nest and whose runs have targets.
//
// Keys are joined by dots, and a dot or a backslash in a key follows a backslash. So no key's name
// starts with a dot, as these do.

#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace wfsearch {

// Before the rules that a run is to ask for, with spaces between them.
inline constexpr std::string_view kTargetsSetting = ".targets ";
// Before the pattern of a file that it is to ask for.
inline constexpr std::string_view kFileSetting = ".file ";

inline std::string JoinKeys(std::span<const std::string> keys) {
  std::string name;
  for (const std::string& key : keys) {
    if (&key != keys.data()) name += '.';
    if (key.empty() && name.empty()) name += "\\";
    for (const char c : key) name.append(c == '.' || c == '\\' ? "\\" : "").push_back(c);
  }
  return name;
}

inline std::vector<std::string> SplitKeys(std::string_view name) {
  std::vector<std::string> keys(1);
  for (size_t at = 0; at < name.size(); ++at) {
    if (name[at] == '.') {
      keys.emplace_back();
    } else if (name[at] != '\\' || ++at < name.size()) {
      keys.back() += name[at];
    }
  }
  return keys;
}

}  // namespace wfsearch
