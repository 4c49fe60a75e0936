// The images that templates run. An image that a parameter names belongs to the call that gives the
// value, so that two calls of one template can run different programs.

#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "indexer/languages/argo/resources.h"
#include "indexer/languages/argo/targets.h"

namespace wfsearch::argo {

class Images {
 public:
  using Texts = std::set<std::string>;

  explicit Images(Targets& targets) : targets_(targets) {}

  // What is known of a leaf's images, whatever calls it.
  static Texts Own(const Template& leaf);
  // Those that a step, hook or spec names for `callee`. It is written in `from`, and `item` is the
  // item in hand, or null for all of its items.
  Texts Given(const Value& caller, const Value* item, const Resource& from, const Template& callee);

 private:
  // The images that the template's callers complete, or the tags of them that they give.
  const Texts& Open(const Template& callee, size_t depth);
  // Those, in the tags of the caller.
  Texts Passed(const Value& caller, const Value* item, const Resource& from, const Template& callee,
               size_t depth);

  Targets& targets_;
  std::map<const Template*, Texts> open_;
};

}  // namespace wfsearch::argo
