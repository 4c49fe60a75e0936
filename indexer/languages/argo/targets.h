// Which templates a step, a hook or a workflow may run.

#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "indexer/flow/program.h"
#include "indexer/languages/argo/expressions.h"
#include "indexer/languages/argo/resources.h"

namespace wfsearch::argo {

struct Target {
  flow::Term condition = nullptr;      // Under which the names are those of this target.
  const Resource* resource = nullptr;  // Null if it is not found, as is the next.
  const Template* found = nullptr;
  std::string resource_name;
  std::string name;
};

// Serves one file, and warns in it of the names that lead nowhere.
class Targets {
 public:
  Targets(Resources& resources, flow::Terms& terms, std::string path, flow::File& file)
      : resources_(resources), terms_(terms), path_(std::move(path)), file_(file) {}

  // Each gives at least one. Tags in names are replaced in the scope of `expressions`.
  // `caller` is a step or a hook, and `owner` has the templates that plain names refer to.
  std::vector<Target> Of(const Value& caller, const Resource& owner, Expressions& expressions,
                         uint32_t line);
  std::vector<Target> Named(const Resource& owner, const std::string& name,
                            Expressions& expressions, uint32_t line);
  // Without a template.
  std::vector<Target> Referred(const Value& reference, Expressions& expressions, uint32_t line);

  // What `from` spells out for a text with tags, while the limit on such work allows.
  Spellings::Texts Spelled(const std::string& text, const Resource& from, uint32_t line);
  // What a step of `owner` runs, if its names are written out. These never warn.
  const Template* Written(const Value& step, const Resource& owner);
  // The entrypoint and exit handler of a workflow.
  std::vector<const Template*> Starts(const Resource& workflow);

 private:
  const Resource* Resolve(const Value& reference, const std::string& name, const Resource& from);
  // What the computed `name` of the resource that `reference` asks for may be.
  std::set<std::string> Candidates(const Value& reference, flow::Term name, const Resource& from,
                                   uint32_t line);
  bool Afford(size_t candidates, uint32_t line);

  Resources& resources_;
  flow::Terms& terms_;
  std::string path_;
  flow::File& file_;
  std::set<std::string> sought_;
  size_t candidates_ = 0;
};

}  // namespace wfsearch::argo
