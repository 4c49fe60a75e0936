#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common/base/status.h"

namespace wfsearch {

// Picks, from the ids that it is shown, those that someone may have meant by an unknown one.
class CloseIds {
 public:
  explicit CloseIds(std::string_view unknown);

  void Consider(std::string_view id, std::string_view title);
  // NOT_FOUND, with the closest few.
  Status NotFound() const;

 private:
  std::string unknown_;
  std::string lower_;
  std::vector<std::pair<size_t, std::string>> best_;  // By distance.
};

}  // namespace wfsearch
