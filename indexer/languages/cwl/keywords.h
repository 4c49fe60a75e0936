// The searchable text of processes and steps.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/grammar/grammar.h"
#include "indexer/languages/cwl/salad.h"

namespace wfsearch::cwl {

// The name in an id or a reference: "sort" for "#sort.cwl", "../tools/sort.cwl" or "me/app/sort/3".
std::string NameIn(std::string_view reference);

// Adds a keyword, unless it is empty.
void AddKeyword(Field field, std::string_view text, std::vector<Keyword>& keywords);
// Adds the documentation, tags and container image of a process or step.
void AddDescription(Salad& salad, const Place& place, std::vector<Keyword>& keywords);
// Adds the packages of its SoftwareRequirement.
void AddSoftware(Salad& salad, const Place& place, std::vector<flow::Software>& software);
// Adds a tool's program, alone and with its subcommands, as names of the tool.
void AddBaseCommand(Salad& salad, const Place& tool, std::vector<Keyword>& keywords);
// Adds the other programs that its `arguments` run, through a shell or in place of a base command,
// and those of a shell script that it writes and runs.
void AddPrograms(Salad& salad, const Place& tool, std::vector<Keyword>& keywords);

}  // namespace wfsearch::cwl
