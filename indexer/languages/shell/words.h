// Splits a shell script into its simple commands, and those into words. It never fails: what is
// malformed is read as far as it goes, in time linear in the script.

#pragma once

#include <cstdint>
#include <functional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace wfsearch::shell {

// Readers write this where their own language pastes a value into a script.
inline constexpr std::string_view kComputed = "${_}";

// Without quotes and redirections. Whatever is computed is a '$'.
using Words = std::vector<std::string>;

// A word of an `if` or a `case`.
struct Mark {
  enum Kind : uint8_t { kIf, kThen, kElse, kCase, kPattern, kEnd };  // `elif` is a kElse.

  Kind kind;
  size_t commands_before;
  std::string_view text;  // As written: the test before `then`, the word of a `case`, a pattern.
};

struct Script {
  // From any depth: pipes, conditions, loops, functions and substitutions. Comments,
  // here-documents, tests, arithmetic and the patterns of a `case` hold none.
  std::vector<Words> commands;
  // The functions that it defines, and the names of the files that it redirects output to.
  std::set<std::string, std::less<>> own_names;
  std::vector<Mark> marks;
};

Script Split(std::string_view text);

}  // namespace wfsearch::shell
