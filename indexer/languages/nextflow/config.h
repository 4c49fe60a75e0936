// Reads a pipeline's nextflow.config, with the files that it includes.

#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "indexer/languages/nextflow/pipeline.h"
#include "indexer/languages/nextflow/project.h"

namespace wfsearch::nextflow {

struct Config {
  bool exists = false;
  bool lacks_part = false;  // It includes a file that is not at hand.
  std::map<std::string, flow::Input, std::less<>> params;  // A nested one has dots, too.
  std::map<std::string, std::vector<flow::Globals::Override>, std::less<>> changes;
  std::set<std::string> profiles;
  std::map<std::string, std::string> manifest;
  std::vector<WhenRule> when_rules;
  std::vector<std::string> warnings;
};

Config ReadConfig(Project& project, const std::string& root, flow::Terms& terms);

}  // namespace wfsearch::nextflow
