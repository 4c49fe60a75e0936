// Gathers in memory the members of an archive or of a commit.

#pragma once

#include <map>
#include <string>

#include "cli/intake/tree.h"

namespace wfsearch::cli {

class Members {
 public:
  // Whether the member's content may be wanted. If not, it has been noted as it should be.
  bool Wants(const std::string& path, uint64_t size);
  // For a member whose name says nothing: whether one that starts so is wanted whole.
  bool WantsRest(const std::string& path, std::string_view head, uint64_t size);
  // Fails once they take too much memory.
  Status Add(const std::string& path, std::string content);
  // For one that turns out to be of no use.
  void Drop(const std::string& path);
  // `target` is relative to the link's folder.
  void AddLink(const std::string& path, const std::string& target);
  // Its stored version stays.
  void NoteUnreadable(const std::string& path, const Status& why);
  void Refuse(const std::string& name, Status why) { strays_[name] = std::move(why); }

  // With `unwrap`, a single folder that holds them all is left out of their paths.
  Status MoveInto(Tree& tree, bool unwrap);

 private:
  Status FollowLinks();

  Tree all_;
  std::map<std::string, std::string> links_;
  std::map<std::string, Status> strays_;
  uint64_t bytes_ = 0;
};

}  // namespace wfsearch::cli
