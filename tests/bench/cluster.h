// An indexer and a searcher as real processes on loopback, and calls to them.

#pragma once

#include <memory>
#include <string>

#include "tests/bench/timing.h"
#include "tests/support/temp_dir.h"

namespace wfsearch::bench {

// The calls are thread-safe, and throw if they fail.
class Cluster {
 public:
  Cluster();
  ~Cluster();

  // With the real client. Returns when the searcher has it all.
  void Index(const Path& folder, std::vector<std::string> flags = {});
  // Returns when the searcher has it.
  void SaveFile(const std::string& source, const std::string& path, const std::string& text);
  // Until merges have ended and the searcher has their result.
  void Settle();
  Path cache() const { return data_.path() / "searcher/cache"; }

  // Each query's engineMicros, on the second pass of the real client's --batch.
  Sample Batch(const std::string& command, const std::vector<std::string>& queries);
  void CheckHealth();
  void Search(const std::string& query, int trees = 0);
  void Find(const std::string& query);
  // Through `wfsearch serve`, which the first call starts. Not thread-safe.
  void FindOverHttp(const std::string& query);
  // Puts one small grammar, and returns when a search finds it.
  void WriteAndFind(int number);

  double PeakIndexerMegabytes() const;
  double SearcherMegabytes() const;

 private:
  struct State;
  TempDir data_;
  std::unique_ptr<State> state_;
};

}  // namespace wfsearch::bench
