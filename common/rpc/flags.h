// Command-line flags that the programs share.

#pragma once

#include <absl/strings/ascii.h>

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
  app.add_option("--metrics", options.metrics, "Address for Prometheus's /metrics")
      ->type_name("HOST:PORT");
  app.add_option("--probes", options.probes, "A second address for health checks only, without TLS")
      ->type_name("HOST:PORT");
  CLI::Option* cert =
      app.add_option("--tls-cert", options.tls_cert, "Serve TLS with this certificate chain")
          ->type_name("FILE");
  cert->needs(app.add_option("--tls-key", options.tls_key, "Its private key")
                  ->type_name("FILE")
                  ->needs(cert));
  app.add_option("--tls-client-ca", options.tls_client_ca,
                 "Require a client certificate from this authority")
      ->type_name("FILE")
      ->needs(cert);
  app.add_option("--tokens", options.tokens, "Require a bearer token from this list")
      ->type_name("FILE");
  app.add_flag("--allow-unauthenticated", options.allow_unauthenticated,
               "Let anyone in, even beyond loopback");
  app.add_option("--max-calls", options.most_calls, "The most calls at once")
      ->check(CLI::PositiveNumber.description(""))
      ->capture_default_str();
  app.add_option("--drain-seconds", options.drain_seconds,
                 "After SIGTERM, serve this long while not ready")
      ->check(CLI::Range(0.0, 3600.0).description(""))
      ->capture_default_str();
  app.add_option("--keepalive-seconds", options.keepalive_seconds,
                 "Ping a silent caller after this long, and drop it after as long again")
      ->check(CLI::Range(0.1, 3600.0).description(""))
      ->capture_default_str();
  app.add_option("--stop-seconds", options.stop_seconds, "After that, give calls this long to end")
      ->check(CLI::Range(0.0, 3600.0).description(""))
      ->capture_default_str();
  const std::map<std::string, Level> levels = {{"debug", Level::kDebug},
                                               {"info", Level::kInfo},
                                               {"warning", Level::kWarning},
                                               {"error", Level::kError}};
  app.add_option_function<std::string>(
         "--log-level", [levels](const std::string& name) { SetLogLevel(levels.at(name)); },
         "The least level to log")
      ->check(CLI::IsMember(levels))
      ->default_str("info");
}

// --foo-bar can then also be WFSEARCH_FOO_BAR.
inline void AllowEnvironment(CLI::Option& option) {
  std::string name = "WFSEARCH_" + option.get_lnames().at(0);
  for (char& c : name) c = c == '-' ? '_' : absl::ascii_toupper(c);
  option.envname(name);
}

inline void AllowEnvironment(CLI::App& app) {
  for (CLI::Option* option : app.get_options()) {
    if (option != app.get_help_ptr() && option != app.get_version_ptr()) AllowEnvironment(*option);
  }
}

inline void AddClientFlags(CLI::App& app, ClientOptions& options) {
  CLI::Option* token =
      app.add_option("--token-file", options.token_file, "Send the bearer token in this file")
          ->type_name("FILE");
  CLI::Option* tls =
      app.add_flag("--tls", options.tls, "Connect with TLS, trusting the system's authorities");
  CLI::Option* ca = app.add_option("--ca", options.ca, "Connect with TLS, trusting this authority")
                        ->type_name("FILE");
  CLI::Option* cert =
      app.add_option("--cert", options.cert, "Present this client certificate")->type_name("FILE");
  CLI::Option* key =
      app.add_option("--key", options.key, "Its private key")->type_name("FILE")->needs(cert);
  for (CLI::Option* option : {token, tls, ca, cert->needs(key), key})
    AllowEnvironment(*option->group("Calling out"));
}

// The exit status, if the program should end here.
inline std::optional<int> ParseFlags(CLI::App& app, int argc, char** argv) {
  try {
    app.parse(argc, argv);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    // CLI11 repeats what it did not expect, which may be a URL with a password.
    const std::string what = error.what();
    if (what.find("://") != std::string::npos)
      return app.exit(CLI::ParseError("A URL is out of place; see --help.", 2));
    return app.exit(error) == 0 ? 0 : 2;
  }
}

}  // namespace wfsearch
