// Conditions on what is still unknown once the settings are, as reduced ordered decision diagrams
// (Bryant, 1986). Three-valued logic alone would doubt the step after both arms of an `if`, and
// name tests that decide nothing.

#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <tuple>
#include <vector>

namespace wfsearch::steps {

class Decisions {
 public:
  using Id = uint32_t;
  static constexpr Id kFalse = 0;
  static constexpr Id kTrue = 1;
  static constexpr Id kTooLarge = UINT32_MAX;

  // Tests are numbered from 0 as they are made. A later one is asked first, which keeps adding a
  // test to a long condition cheap.
  Id NewTest() { return Make(tests_++, kTrue, kFalse); }

  // These two may give kTooLarge, and take no such operand.
  Id Choose(Id condition, Id yes, Id no);
  // Holds if it can for some outcomes of the tests that are marked.
  Id ForSome(Id condition, const std::vector<bool>& marked);

  // The tests that decide it, in rising order.
  std::vector<uint32_t> TestsOf(Id condition) const;
  size_t work() const { return work_; }

 private:
  struct Node {
    int64_t test;
    Id yes;
    Id no;
  };

  Id Make(int64_t test, Id yes, Id no);
  Id Split(Id condition, Id yes, Id no);
  Id Forget(Id condition, const std::vector<bool>& marked, absl::flat_hash_map<Id, Id>& done);

  std::vector<Node> nodes_ = {{-1, kFalse, kFalse}, {-1, kTrue, kTrue}};
  absl::flat_hash_map<std::tuple<int64_t, Id, Id>, Id> known_;
  absl::flat_hash_map<std::tuple<Id, Id, Id>, Id> chosen_;
  uint32_t tests_ = 0;
  size_t work_ = 0;
  size_t limit_ = 0;
};

}  // namespace wfsearch::steps
