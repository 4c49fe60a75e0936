// Finds the programs that a step's command runs, which are names of its tool.
//
// `time python3 /opt/call.py in | gzip` runs python3 and call.py, which is also named call. Left
// out are the shell's own words, housekeeping such as mkdir, names that are computed or that the
// script itself defines, and a program that is only asked for its version. General utilities such
// as awk and gzip count only in a command that runs nothing else.

#pragma once

#include <set>
#include <string>
#include <string_view>

#include "indexer/languages/shell/words.h"

namespace wfsearch::shell {

// A script whose #! line names another language runs only that interpreter.
std::set<std::string> ProgramsIn(std::string_view script);
// For a step that runs one of several.
std::set<std::string> ProgramsInAny(const std::set<std::string>& scripts);
// For a command that is already split. If it is a shell, it runs `script`.
std::set<std::string> ProgramsOf(const Words& command, std::string_view script = "");

bool IsShell(std::string_view program);

}  // namespace wfsearch::shell
