// Both services inside the client's process, for `--data`.

#pragma once

#include <memory>
#include <string>

#include "common/rpc/client.h"

namespace wfsearch::cli {

enum class Need : uint8_t { kSearch, kRead, kWrite, kCreate };

class Host {
 public:
  // Only kCreate makes a data folder that is not there. The first two never wait for a writer.
  static StatusOr<std::unique_ptr<Host>> Start(const std::string& data, Need need,
                                               const std::string& abbreviations);
  virtual ~Host() = default;
  virtual Peers Connect() = 0;
  // For kSearch: takes up what has been written to the folder since. Thread-safe.
  virtual void Follow() = 0;
};

}  // namespace wfsearch::cli
