// Seeded random programs, with calls, shared settings, absence, failures and loops.

#pragma once

#include <random>
#include <string>
#include <vector>

#include "indexer/flow/program.h"

namespace wfsearch {

class RandomProgram {
 public:
  // What a program does with absent values. A reader does one or the other; see flow::Argument.
  enum Absence : uint8_t { kPassed = 1, kTested = 2, kPassedAndTested = 3 };

  explicit RandomProgram(int seed, Absence absence = kPassedAndTested);

  // The entry is the unit "u0". Its tools are named t0, t1, ...
  flow::Files& files() { return files_; }
  flow::Terms& terms() { return terms_; }
  // Enough values of the domain to give every outcome of the program's tests.
  std::vector<flow::Term> Universe(const flow::Domain& domain);

 private:
  enum Sort : uint8_t { kFlag, kWord, kChoice, kCount, kList, kSorts };
  struct Value {
    flow::Term term;
    Sort sort;
  };
  struct Scope {
    std::vector<Value> values;
    std::vector<flow::Term> streams;  // These may be absent.
    uint32_t loops = 0;
  };

  size_t Below(size_t end) { return random_() % end; }
  template <typename Item>
  Item OneOf(const std::vector<Item>& items) {
    return items[Below(items.size())];
  }
  flow::Domain DomainOf(Sort sort);
  flow::Input MakeInput(const std::string& name, Sort sort, const Scope& scope,
                        bool may_lack_default);
  flow::Term ValueOf(Sort sort, const Scope& scope, int depth);
  flow::Term Test(const Value& value);
  flow::Term Condition(const Scope& scope, int depth);
  flow::Term Stream(const Scope& scope);
  flow::Call MakeCall(Scope& scope);
  std::vector<flow::Statement> Body(Scope& scope, int depth);
  void AddUnit(int number, Scope scope);

  std::mt19937 random_;
  flow::Terms terms_;
  flow::Files files_;
  std::shared_ptr<flow::Globals> globals_ = std::make_shared<flow::Globals>();
  std::vector<std::pair<const flow::Unit*, std::vector<Sort>>> callees_;
  Absence absence_;
  bool calls_are_open_;
  uint32_t calls_ = 0;
  int tools_ = 0;
  int calls_left_ = 0;
};

}  // namespace wfsearch
