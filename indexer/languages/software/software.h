// Reads the ways in which workflows of any language declare their software.

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "indexer/flow/program.h"
#include "indexer/languages/documents/document.h"

namespace wfsearch::software {

using List = std::vector<flow::Software>;

// Nothing is added unless the name could be a package's. The version counts only if all of it is a
// number, such as v1.2 or 2.7.11b.
void Add(std::string_view name, std::string_view version, std::string_view declared_in, List& list);
// Such as "bioconda::samtools=1.21 conda-forge::pigz". A range is no version.
void AddCondaSpecs(std::string_view specs, List& list);
// A conda environment.yml, with what it has pip install.
void AddEnvironment(const Value& environment, List& list);
// A mulled image's name is a hash, and tells nothing. One that Wave built names its packages.
void AddImage(std::string_view reference, List& list);
// Of a Galaxy tool: host/repos/owner/repository/tool/version.
void AddToolShedId(std::string_view id, List& list);

// For each unit and call of the file: adds the software of its images, makes one entry of each
// tool, marks the main ones, and adds the keywords that version terms find. An earlier entry's
// version wins over that of a later kind of declaration.
void Complete(flow::File& file);

}  // namespace wfsearch::software
