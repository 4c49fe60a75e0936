#pragma once

#include <compare>
#include <optional>
#include <string>
#include <string_view>

namespace wfsearch {

// Whether all of it is a version's number: 3.10, v2, release-1.4, 2.0-rc1, 2025-05-06.build7. Names
// that only have one in them are of branches: 1437-fix, template-merge-3.0.2, 2.4.0-dev.
bool IsRelease(std::string_view version);
// No version, or a name such as "main".
bool IsTip(std::string_view version);
// An alpha, a beta or a release candidate.
bool IsPrerelease(std::string_view version);

// As people expect: 3.10 is later than 3.9 and than 3.10-rc1. The tip of a repository is later
// than any release, and any other branch is earlier.
bool IsLaterVersion(std::string_view left, std::string_view right);

// Of software: 1.15 equals 1.15.0, 1.15rc1 is earlier, and 2.7.11b is later than 2.7.11.
std::weak_ordering CompareSoftwareVersions(std::string_view left, std::string_view right);

// Such as samtools<1.15.
struct VersionTest {
  static std::optional<VersionTest> Parse(std::string_view text);
  bool Allows(std::string_view other) const;
  friend bool operator==(const VersionTest&, const VersionTest&) = default;

  std::string name;
  std::string sign;
  std::string version;
};

// For any two names: runs of digits compare as numbers.
bool IsLater(std::string_view left, std::string_view right);

}  // namespace wfsearch
