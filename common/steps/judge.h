// Says whether a condition holds whatever its unknowns are, and if not, which of them decide.

#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/node_hash_map.h>

#include <map>
#include <string>
#include <vector>

#include "common/steps/decisions.h"
#include "common/steps/show.h"

namespace wfsearch::steps {

// The numbers equal those of the API.
enum class Runs : uint8_t { kYes = 1, kMaybe = 2, kNo = 3 };

struct Verdict {
  Runs runs = Runs::kNo;
  std::string_view depends_on;  // In words, for kMaybe. It lasts as long as the judge.
};

class Judge {
 public:
  Judge(flow::Terms& terms, flow::Dialect dialect) : terms_(terms), dialect_(dialect) {}

  Verdict Of(flow::Term condition);
  bool CanHold(flow::Term condition) { return IdOf(condition) != Decisions::kFalse; }
  size_t work() const { return decisions_.work() + ids_.size(); }

 private:
  using Id = Decisions::Id;

  // Stands for a term that is not looked into, or for a part of the conditions `of`.
  struct Test {
    flow::Term term = nullptr;
    uint32_t depth = 0;
    std::vector<Id> of;
  };

  // The tests so far of one value against constants, which are not independent.
  struct Subject {
    Id is_other = Decisions::kTrue;  // It equals none of `values`.
    std::vector<std::pair<flow::Term, Id>> values;
    std::vector<std::pair<flow::Term, Id>> tests;  // Of it, or of what is made from it alone.
    std::map<double, Id> at_most;                  // Of a whole number.
  };

  Id IdOf(flow::Term condition);
  Id Work(flow::Term condition);
  Id Choose(Id condition, Id yes, Id no, uint32_t depth);
  Id Atom(flow::Term test);
  Id OfWholeNumber(flow::Term test, flow::Term number);
  Id AtMost(flow::Term test, flow::Term number, double bound);
  flow::Term Outcome(flow::Term test, flow::Term subject, flow::Term value);
  Id InSomeRound(flow::Term some);
  Id NewTest(Test test);
  std::string Words(Id condition);

  flow::Terms& terms_;
  flow::Dialect dialect_;
  Decisions decisions_;
  std::vector<Test> tests_;
  absl::flat_hash_map<flow::Term, Id> ids_;
  absl::node_hash_map<flow::Term, Subject> subjects_;
  absl::node_hash_map<Id, std::string> words_;
};

}  // namespace wfsearch::steps
