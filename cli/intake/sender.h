// Sends trees to the indexer, and keeps what became of each file.

#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "cli/connection.h"
#include "cli/intake/tree.h"
#include "cli/output.h"
#include "wfsearch/v1/indexer.grpc.pb.h"

namespace wfsearch::cli {

class Sender {
 public:
  struct Outcome {
    std::map<std::string, v1::FileResult> results;  // By path.
    size_t gone = 0;                                // Stored files that it lacks, and that stay.
    std::vector<std::string> own_labels;            // Files whose labels override those given.
    std::optional<std::string> new_prefix;
    Status refusal;  // Of the whole tree, of which nothing was sent.
  };

  // It takes the namespace and the labels from `options`.
  Sender(const Options& options, Connection& connection)
      : options_(options), connection_(connection) {}

  // One for each tree. `bar` may be null.
  StatusOr<std::vector<Outcome>> Send(std::span<Tree* const> trees, ProgressBar* bar);
  // Changes only the source's origin and labels.
  Status SendOrigin(const Tree& tree);
  uint64_t generation() const { return generation_; }

 private:
  v1::ImportFilesRequest Header(const Tree& tree) const;
  void Label(const Tree& tree, v1::File& file) const;
  // Holds the tree against its stored files, and gives those to delete.
  StatusOr<std::vector<std::string>> Compare(const Tree& tree, Outcome& outcome);
  Status SendFiles(const Tree& tree, std::vector<std::string> paths, bool is_first,
                   Outcome& outcome);
  Status SendPart(const Tree& tree, const v1::ImportFilesRequest& header,
                  std::span<const std::string> paths, Outcome& outcome);

  const Options& options_;
  Connection& connection_;
  ProgressBar* bar_ = nullptr;
  uint64_t generation_ = 0;
  uint64_t done_ = 0;
  size_t imports_ = 0;
};

void Settle(const std::string& path, const Status& refusal, Sender::Outcome& outcome);

}  // namespace wfsearch::cli
