// An address as people paste it, with its secrets kept apart.

#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace wfsearch::cli {

struct Url {
  // Also git's `user@host:path`, as the scheme "scp". Nothing for anything else without a scheme.
  static std::optional<Url> Parse(std::string_view text);

  bool IsWeb() const { return scheme == "http" || scheme == "https"; }
  // The scheme, the host and any port.
  std::string Server() const { return scheme + "://" + host; }
  // Fit to store and to print: without a user, a password or a query.
  std::string Shown() const;
  std::string WithSecrets() const;
  // Takes them out of what another program has said.
  std::string Scrub(std::string text) const;

  std::string scheme;
  std::string user;  // And any password.
  std::string host;  // And any port.
  std::string path;
  std::string query;  // With its '?'.
  std::string fragment;
};

}  // namespace wfsearch::cli
