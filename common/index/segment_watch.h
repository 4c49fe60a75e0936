#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>

#include "common/index/snapshot.h"

namespace wfsearch {

// Segments are verified when opened, but stay mapped, so damage to a file in use would show
// through. This verifies a file again whenever its size or time of change is new.
class SegmentWatch {
 public:
  explicit SegmentWatch(Path directory) : directory_(std::move(directory)) {}

  // The name of a damaged segment, if the snapshot has one.
  std::optional<std::string> FindDamage(const Snapshot& snapshot) {
    std::map<std::string, Stamp> stamps;
    for (const auto& [space, index] : snapshot.namespaces) {
      for (const auto& segment : index->segments()) {
        const Path path = directory_ / segment->name();
        std::error_code error;
        const Stamp stamp =
            stamps[segment->name()] = {file_size(path, error), last_write_time(path, error)};
        // A file that is merely gone is still whole where it is mapped.
        if (!error && stamp != stamps_[segment->name()] &&
            absl::IsDataLoss(Segment::Open(path).status()))
          return segment->name();
      }
    }
    stamps_ = std::move(stamps);
    return std::nullopt;
  }

 private:
  using Stamp = std::pair<uintmax_t, std::filesystem::file_time_type>;

  Path directory_;
  std::map<std::string, Stamp> stamps_;
};

}  // namespace wfsearch
