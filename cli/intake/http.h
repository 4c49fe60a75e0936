// Gets pages from one server, and from no other.

#pragma once

#include <functional>
#include <string>

#include "cli/intake/url.h"
#include "common/base/status.h"

namespace wfsearch::cli {

class Downloader {
 public:
  struct Page {
    std::string address;  // After any redirects.
    std::string body;
    std::string next_page;  // The header of that name.
  };

  // `on_wait` is told of each pause before another try.
  Downloader(Url server, int retries, std::function<void(const std::string&)> on_wait);
  Downloader(const Downloader&) = delete;
  Downloader& operator=(const Downloader&) = delete;
  ~Downloader();

  // Tries again, ever more slowly or as Retry-After says, while the fault may pass. NOT_FOUND for
  // status 404 or 410, PERMISSION_DENIED for 401 or 403, FAILED_PRECONDITION for 400, and
  // OUT_OF_RANGE for too large a page.
  StatusOr<Page> Get(std::string address, const std::string& accept);
  // Where a link in the page at `base` leads. Fails if that is another server.
  StatusOr<std::string> Follow(const std::string& base, const std::string& link) const;

 private:
  struct Answer;
  Answer GetOnce(const std::string& address, const std::string& accept);

  Url server_;
  int retries_;
  std::function<void(const std::string&)> on_wait_;
  void* curl_;
};

}  // namespace wfsearch::cli
