// The command line, parsed.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cli/generator.h"
#include "common/rpc/client.h"

namespace wfsearch::cli {

struct Options {
  // Where the services are: one of these three.
  std::string data;
  std::string indexer;
  std::string searcher;
  ClientOptions client;
  std::string space;
  bool json = false;

  std::vector<std::string> arguments;  // Paths, ids or terms.
  std::string id;

  // index, harvest, delete
  std::optional<std::string> prefix;
  std::string source;
  std::vector<std::string> labels;
  bool prune = false;
  bool verbose = false;
  std::string etag;
  std::string ref;
  std::string pipeline;
  std::string version;
  bool all_versions = false;
  int retries = 5;
  std::vector<std::string> allowed_hosts;  // Also for serve.

  // find, search, match, explain
  int k = 0;
  std::string rank = "best";
  std::optional<int> trees;
  std::string view = "focused";
  std::string format = "text";
  std::string scope = "workflows";
  std::vector<std::string> filters;
  std::vector<std::string> count_labels;
  std::optional<int> near_misses;
  std::string batch;
  std::string page_token;
  uint64_t generation = 0;
  std::string abbreviations;

  // inspect
  std::vector<std::string> settings;
  std::string params_file;
  std::vector<std::string> profiles;

  // serve
  std::string listen = "127.0.0.1:7410";
  int timeout = 15;
  int most_connections = 256;
  std::optional<double> drain_seconds;

  GeneratorOptions generator;
};

}  // namespace wfsearch::cli
