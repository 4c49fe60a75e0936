// The processes of a file, with their ids and ports: all that a caller needs to know of it.

#pragma once

#include <deque>
#include <map>
#include <string>
#include <string_view>

#include "indexer/languages/cwl/ports.h"
#include "indexer/languages/cwl/salad.h"

namespace wfsearch::cwl {

struct Process {
  bool is_workflow() const { return kind == "Workflow"; }

  Place place;
  std::string file;
  std::string id;
  std::string name;
  bool is_inline = false;
  std::string scope;  // The fragment that the ids inside it start with.
  std::string_view kind;
  Ports inputs;
  Ports outputs;
};

struct Outline {
  bool is_cwl = false;
  flow::File file;  // Without units.
  std::deque<Process> processes;
  const Process* main = nullptr;  // What a reference without a fragment means.
  std::map<std::string, const Process*, std::less<>> by_fragment;
  std::map<const Value*, const Process*> by_value;
};

class Outlines {
 public:
  Outlines(const SourceTree& tree, Documents& documents, flow::Terms& terms)
      : tree_(tree), documents_(documents), terms_(terms), outlines_(tree) {}

  const Outline& Of(const std::string& path);
  // The process that a `run` at `place`, in the file of `own`, refers to.
  StatusOr<const Process*> Resolve(const Outline& own, const Place& place,
                                   const std::string& reference);

 private:
  const SourceTree& tree_;
  Documents& documents_;
  flow::Terms& terms_;
  SourceCache<std::string, Outline> outlines_;
};

// The `run` of a step. If that imports a process, it is the text of the import, which means the
// same.
Place RunOf(Salad& salad, const Place& step);

}  // namespace wfsearch::cwl
