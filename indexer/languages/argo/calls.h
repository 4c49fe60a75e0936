// Writes the calls of one unit: what each runs, and with which arguments.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "indexer/flow/program.h"
#include "indexer/languages/argo/expressions.h"
#include "indexer/languages/argo/images.h"
#include "indexer/languages/argo/recursion.h"
#include "indexer/languages/argo/targets.h"

namespace wfsearch::argo {

using Statements = std::vector<flow::Statement>;

// What the units of one file share.
struct Context {
  void Warn(uint32_t line, std::string_view cause) const;
  void Refuse(uint32_t line, const Status& status) const;

  flow::Terms& terms;
  const std::string& path;
  flow::File& file;
  Targets& targets;
  const Recursions& recursions;
  Images& images;
};

void Append(Statements more, Statements& body);
// `body` itself, if the condition is true.
Statements Under(flow::Term condition, uint32_t line, Statements body);
Statements Repeated(uint32_t line, Statements body);

// Where a call is written.
struct Site {
  const Value* caller = nullptr;  // The step, hook or spec that has its arguments.
  std::string label;
  uint32_t line = 0;
  std::optional<uint32_t> number;  // If its outputs are used.
  bool is_start = false;           // The callee's inputs are the workflow's parameters.
};

class Calls {
 public:
  // The numbers below `reserved` are for the sites that ask for one.
  Calls(const Context& context, Expressions& expressions, uint32_t reserved = 0)
      : context_(context), expressions_(expressions), next_number_(reserved) {}

  Statements To(const std::vector<Target>& targets, const Site& site);
  // Runs a resource as a whole.
  Statements ToResource(const Resource& resource, uint32_t line);

  // `holder` is a step or a spec, and `owner` has the templates that it names. What comes from
  // another file is put at `line`.
  Statements ExitHandler(const Value& holder, const Resource& owner,
                         std::optional<uint32_t> line = {});
  Statements LifecycleHooks(const Value& holder, const Resource& owner,
                            std::optional<uint32_t> line = {});

 private:
  Statements To(const Target& target, const Site& site);
  Statements Hook(const Value& hook, const Resource& owner, uint32_t line);
  void AddArguments(const Site& site, flow::Call& call);
  void AddParameters(const Template& start, flow::Call& call);

  const Context& context_;
  Expressions& expressions_;
  uint32_t next_number_;
};

}  // namespace wfsearch::argo
