// A registry with the GA4GH Tool Registry Service API, version 2, as Dockstore and WorkflowHub have
// it.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "cli/intake/http.h"
#include "cli/intake/trs_tools.h"
#include "indexer/catalog/records.h"

namespace wfsearch::cli {

// One version of one workflow.
struct RegistryEntry {
  std::string shown;
  std::string source;
  std::string address;                        // Its files and descriptors lie below this.
  std::map<std::string, std::string> others;  // The same for the other versions, by name.
  std::optional<Url> repository;              // With its ref, if the entry names one.
  bool changes_unannounced = false;           // Only its files tell whether it has changed.
  bool has_descriptors = true;                // Its files can be had one by one.
  Origin origin;                              // But for what only the files tell.
};

class Registry {
 public:
  struct Listing {
    std::vector<RegistryEntry> entries;
    size_t unreadable = 0;  // Workflows with no version in a language that is read.
    Status status;          // Not OK unless it is complete.
  };

  Registry(const Url& url, bool all_versions, Downloader& downloader);

  const std::string& address() const { return address_; }
  Listing List(const std::function<void(size_t)>& on_page);
  // Asks for one workflow, as its origin names it. None if the registry says that it has none.
  StatusOr<std::vector<RegistryEntry>> LookUp(const std::string& pipeline);

 private:
  Listing ListBy(size_t page_size, const std::function<void(size_t)>& on_page);
  std::vector<RegistryEntry> EntriesOf(const TrsTool& tool) const;
  RegistryEntry EntryOf(const TrsTool& tool, const TrsVersion& version) const;
  std::string AddressOf(const TrsTool& tool, const TrsVersion& version) const;
  std::string PageOf(const TrsTool& tool, const TrsVersion& version) const;

  Url url_;
  std::string address_;
  bool all_versions_;
  Downloader& downloader_;
};

}  // namespace wfsearch::cli
