// A registry with the GA4GH Tool Registry Service API, version 2, as Dockstore and WorkflowHub have
// it.

#pragma once

#include <string>
#include <vector>

#include "cli/intake/http.h"
#include "cli/intake/tree.h"

namespace wfsearch::cli {

class Registry {
 public:
  // One version of one workflow.
  struct Entry {
    std::string shown;
    std::string source;
    std::string files;  // The address that lists them.
    Origin origin;      // But for its entry, which that list names.
  };
  struct Listing {
    std::vector<Entry> entries;
    size_t unreadable = 0;  // Workflows with no version in a language that is read.
    Status status;          // Not OK unless it is complete.
  };

  Registry(const Url& url, Downloader& downloader);

  const std::string& address() const { return address_; }
  Listing List(bool all_versions, const std::function<void(size_t)>& on_page);
  StatusOr<Tree> Fetch(const Entry& entry);

 private:
  std::string address_;
  std::string host_;
  Downloader& downloader_;
};

}  // namespace wfsearch::cli
