#include "cli/intake/url.h"

#include <absl/strings/str_replace.h>
#include <re2/re2.h>

#include "common/text/unicode.h"

namespace wfsearch::cli {

std::optional<Url> Url::Parse(std::string_view text) {
  // A password may hold a slash or an at sign that nobody has escaped.
  static const RE2 kFull(
      R"((?s)([a-zA-Z][\w+]*)://(?:([^/:@]*:[^/]*|[^/:@]*:[^@\d/][^@]*|[^/]*)@)?([^/?#]*)([^?#]*)(\?[^#]*)?(?:#(.*))?)");
  static const RE2 kShort(R"(([\w.-]+)@([\w.-]+):([^#]+)(?:#(.*))?)");
  Url url;
  if (RE2::FullMatch(text, kFull, &url.scheme, &url.user, &url.host, &url.path, &url.query,
                     &url.fragment)) {
    url.scheme = AsciiLower(url.scheme);
  } else if (RE2::FullMatch(text, kShort, &url.user, &url.host, &url.path, &url.fragment)) {
    url.scheme = "scp";
  } else {
    return std::nullopt;
  }
  url.host = AsciiLower(url.host);
  if (const std::string usual = url.scheme == "https" ? ":443" : ":80";
      url.IsWeb() && url.host.ends_with(usual))
    url.host.resize(url.host.size() - usual.size());
  return url;
}

std::string Url::Shown() const { return scheme == "scp" ? host + ":" + path : Server() + path; }

std::string Url::WithSecrets() const {
  const std::string who = user.empty() ? "" : user + "@";
  return scheme == "scp" ? who + host + ":" + path : scheme + "://" + who + host + path + query;
}

std::string Url::Scrub(std::string text) const {
  const size_t colon = user.find(':');
  const bool is_account = !IsWeb() && colon == std::string::npos;
  for (const std::string& secret : {user + "@", query, is_account ? "" : user.substr(colon + 1),
                                    IsWeb() ? user.substr(0, colon) : ""}) {
    if (secret.size() > 3)
      absl::StrReplaceAll({{secret, secret.ends_with('@') ? "" : "***"}}, &text);
  }
  return text;
}

}  // namespace wfsearch::cli
