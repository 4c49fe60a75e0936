#include "cli/intake/http.h"

#include <curl/curl.h>

#include <algorithm>
#include <chrono>
#include <memory>
#include <thread>

#include "common/base/limits.h"

namespace wfsearch::cli {
namespace {

using std::chrono::milliseconds;
using std::chrono::seconds;

constexpr size_t kLargestPage = limits::kImportBytes;
constexpr int kMostRedirects = 5;
constexpr milliseconds kFirstWait(250);
constexpr seconds kLongestWait(900);

size_t Append(char* bytes, size_t /*one*/, size_t count, void* body) {
  std::string& text = *static_cast<std::string*>(body);
  if (text.size() + count > kLargestPage) return 0;
  text.append(bytes, count);
  return count;
}

Code CodeOf(int64_t http_status) {
  if (http_status == 400) return Code::kFailedPrecondition;
  if (http_status == 404 || http_status == 410) return Code::kNotFound;
  return http_status == 401 || http_status == 403 ? Code::kPermissionDenied
                                                  : Code::kInvalidArgument;
}

}  // namespace

struct Downloader::Answer {
  CURLcode result = CURLE_OK;
  long code = 0;  // NOLINT: curl's type.
  seconds retry_after{0};
  std::string location;
  Page page;
};

Downloader::Downloader(Url server, int retries, std::function<void(const std::string&)> on_wait)
    : server_(std::move(server)),
      retries_(retries),
      on_wait_(std::move(on_wait)),
      curl_(curl_easy_init()) {
  // The curl program heeds these, but its library does not.
  for (const auto& [name, option] :
       {std::pair("SSL_CERT_FILE", CURLOPT_CAINFO), {"SSL_CERT_DIR", CURLOPT_CAPATH}}) {
    if (const char* value = getenv(name); value != nullptr && *value != '\0')
      curl_easy_setopt(curl_, option, value);
  }
}

Downloader::~Downloader() { curl_easy_cleanup(curl_); }

StatusOr<std::string> Downloader::Follow(const std::string& base, const std::string& link) const {
  const std::unique_ptr<CURLU, void (*)(CURLU*)> parts(curl_url(), curl_url_cleanup);
  char* whole = nullptr;
  const bool is_address = curl_url_set(parts.get(), CURLUPART_URL, base.c_str(), 0) == CURLUE_OK &&
                          curl_url_set(parts.get(), CURLUPART_URL, link.c_str(), 0) == CURLUE_OK &&
                          curl_url_get(parts.get(), CURLUPART_URL, &whole, 0) == CURLUE_OK;
  const std::optional<Url> url = is_address ? Url::Parse(whole) : std::nullopt;
  curl_free(whole);
  if (!url) return Invalid("it gives a link that is no address");
  // A server behind a proxy may not know that it is reached by https.
  if (url->host != server_.host || !url->IsWeb())
    return Invalid("it links to another server, {}, which is not followed", url->Server());
  return (url->scheme == "https" ? url->Server() : server_.Server()) + url->path + url->query;
}

Downloader::Answer Downloader::GetOnce(const std::string& address, const std::string& accept) {
  Answer answer{.page = {address}};
  const std::unique_ptr<curl_slist, void (*)(curl_slist*)> headers(
      curl_slist_append(nullptr, ("Accept: " + accept).c_str()), curl_slist_free_all);
  Url url = Url::Parse(address).value_or(Url());
  url.user = server_.user;
  curl_easy_setopt(curl_, CURLOPT_URL, url.WithSecrets().c_str());
  curl_easy_setopt(curl_, CURLOPT_PROTOCOLS_STR, "http,https");
  curl_easy_setopt(curl_, CURLOPT_HTTPHEADER, headers.get());
  curl_easy_setopt(curl_, CURLOPT_USERAGENT, "wfsearch/" WFSEARCH_VERSION);
  curl_easy_setopt(curl_, CURLOPT_ACCEPT_ENCODING, "");
  curl_easy_setopt(curl_, CURLOPT_NOSIGNAL, 1L);
  curl_easy_setopt(curl_, CURLOPT_CONNECTTIMEOUT, 30L);
  curl_easy_setopt(curl_, CURLOPT_LOW_SPEED_LIMIT, 10L);
  curl_easy_setopt(curl_, CURLOPT_LOW_SPEED_TIME, 120L);
  curl_easy_setopt(curl_, CURLOPT_WRITEFUNCTION, Append);
  curl_easy_setopt(curl_, CURLOPT_WRITEDATA, &answer.page.body);
  answer.result = curl_easy_perform(curl_);
  curl_easy_getinfo(curl_, CURLINFO_RESPONSE_CODE, &answer.code);
  curl_off_t wait = 0;
  curl_easy_getinfo(curl_, CURLINFO_RETRY_AFTER, &wait);
  answer.retry_after = seconds(std::clamp<curl_off_t>(wait, 0, INT32_MAX));
  for (const auto& [name, value] :
       {std::pair("next_page", &answer.page.next_page), {"location", &answer.location}}) {
    curl_header* header = nullptr;
    if (curl_easy_header(curl_, name, 0, CURLH_HEADER, -1, &header) == CURLHE_OK)
      *value = header->value;
  }
  return answer;
}

StatusOr<Downloader::Page> Downloader::Get(std::string address, const std::string& accept) {
  for (int tries = 0, redirects = 0;;) {
    Answer answer = GetOnce(address, accept);
    const bool is_answered = answer.result == CURLE_OK;
    if (is_answered && answer.code / 100 == 2) return std::move(answer.page);
    if (is_answered && answer.code / 100 == 3 && !answer.location.empty() &&
        ++redirects <= kMostRedirects) {
      ASSIGN_OR_RETURN(address, Follow(address, answer.location));
      continue;
    }
    if (answer.result == CURLE_WRITE_ERROR)
      return Error(Code::kOutOfRange, "the answer is larger than the limit of {} MiB",
                   kLargestPage / limits::kMiB);
    const std::string cause = is_answered ? fmt::format("HTTP status {}", answer.code)
                                          : curl_easy_strerror(answer.result);
    const bool may_pass = is_answered
                              ? answer.code == 408 || answer.code == 429 || answer.code >= 500
                              : answer.result != CURLE_PEER_FAILED_VERIFICATION &&
                                    answer.result != CURLE_SSL_CACERT_BADFILE &&
                                    answer.result != CURLE_URL_MALFORMAT;
    if (answer.retry_after > kLongestWait)
      return Error(Code::kResourceExhausted, "{}; the server asks to be left alone for {} s", cause,
                   answer.retry_after.count());
    if (!may_pass || tries == retries_)
      return Error(is_answered ? CodeOf(answer.code) : Code::kUnavailable, "{}", cause);
    const milliseconds wait =
        std::max<milliseconds>(kFirstWait * (1 << std::min(tries++, 8)), answer.retry_after);
    on_wait_(fmt::format("{}; waiting {:.1f} s", cause, static_cast<double>(wait.count()) / 1000));
    std::this_thread::sleep_for(wait);
  }
}

}  // namespace wfsearch::cli
