// Finds the programs that a shell script runs, which are names of its tool.

#pragma once

#include <set>
#include <string>
#include <string_view>

namespace wfsearch::shell {

// Without their folders. Words of the shell itself are left out, as are comments, quoted text,
// here-documents and any name that is computed. The script of `sh -c` is read too.
std::set<std::string> ProgramsIn(std::string_view script);

}  // namespace wfsearch::shell
