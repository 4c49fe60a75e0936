// Command-line flags that the programs share.

#pragma once

#include <CLI/CLI.hpp>
#include <optional>

#include "common/rpc/client.h"
#include "common/rpc/server.h"

namespace wfsearch {

inline void AddServerFlags(CLI::App& app, ServerOptions& options) {
  app.set_version_flag("--version", WFSEARCH_VERSION);
  app.add_option("--listen", options.listen, "Address to serve on")
      ->type_name("HOST:PORT")
      ->capture_default_str();
}

// The exit status, if the program should end here.
inline std::optional<int> ParseFlags(CLI::App& app, int argc, char** argv) {
  try {
    app.parse(argc, argv);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
}

}  // namespace wfsearch
