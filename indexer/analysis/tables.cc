#include "indexer/analysis/tables.h"

#include <algorithm>

#include "common/base/limits.h"
#include "common/steps/table_writer.h"
#include "common/text/unicode.h"
#include "indexer/analysis/parameters.h"

namespace wfsearch::analysis {
namespace {

using flow::Statement;
using flow::Term;
using steps::Table;

bool HasTool(const std::vector<Keyword>& keywords) {
  return std::ranges::count(keywords, Field::kTool, &Keyword::field) > 0;
}

// A module whose calls, if it has any, are only the branches of its command.
bool IsTool(const LinkedUnit& linked) {
  return linked.unit->is_module && HasTool(linked.unit->keywords) &&
         std::ranges::all_of(linked.sites, [](const Site& site) {
           return site.statement->call.unit.empty() && site.statement->call.tool.empty();
         });
}

// By site, for those that some run of the plan has: whether its callee is always specialised.
absl::flat_hash_map<const Site*, bool> SitesOf(const Plan& plan) {
  absl::flat_hash_map<const Site*, bool> sites;
  std::vector<bool> is_met(plan.choices.size());
  for (std::vector<const Diagram::Items*> open = {&plan.items}; !open.empty();) {
    const Diagram::Items& items = *open.back();
    open.pop_back();
    for (const auto& [is_step, index] : items) {
      if (is_step) {
        const Step& step = plan.steps[index];
        sites.try_emplace(step.site, true).first->second &= step.link == Step::Link::kSpecialise;
      } else if (!is_met[index]) {
        is_met[index] = true;
        for (const Plan::Arm& arm : plan.choices[index].arms) open.push_back(&arm.items);
      }
    }
  }
  return sites;
}

class TableMaker {
 public:
  TableMaker(const CallGraph& graph, const NamedTools& tools, const std::string& prefix,
             uint32_t root, const Plan& plan, const Limits& limits)
      : graph_(graph),
        tools_(tools),
        prefix_(prefix),
        root_(root),
        planned_(SitesOf(plan)),
        values_(graph, root, limits.evaluations, terms_, subjects_, Values::kExact),
        parameters_(graph[root], values_, terms_, subjects_),
        writer_([this](Term leaf) { return parameters_.Resolve(leaf); }) {}

  std::string Run() {
    const flow::Unit& unit = *graph_[root_].unit;
    writer_.header = {.dialect = graph_[root_].dialect,
                      .merges_maps = unit.globals != nullptr,
                      .own_software = AddSoftware(unit.software)};
    const Term always = terms_.Boolean(true);
    if (IsTool(graph_[root_])) {
      const uint32_t name = writer_.Text(Shorten(unit.title, limits::kNameBytes));
      writer_.steps.push_back({.label = name,
                               .tool = name,
                               .file = writer_.Text(*graph_[root_].path),
                               .line = unit.line,
                               .guard = writer_.Add(always),
                               .software_count = writer_.header.own_software});
    }
    AddUnit({&values_.entry(), always, writer_.steps.empty() ? Table::kNone : 0});
    // Most inputs of a tool are its caller's business.
    parameters_.WriteTo(writer_, /*with_untested=*/!IsTool(graph_[root_]));
    return writer_.Finish();
  }

 private:
  struct Context {
    Frame* top;
    Term runs;
    uint32_t parent = Table::kNone;
    size_t depth = 0;
    bool is_planned = true;  // The plan has its steps, if any run does.
    bool is_dead = false;
    Term recurses = nullptr;  // Set inside a call that may call itself, with other values.
  };

  void AddUnit(Context context) {
    const uint32_t number = context.top->unit;
    const LinkedUnit& unit = graph_[number];
    if (context.recurses == nullptr && graph_.IsRecursive(number)) {
      const Term again = terms_.Unknown("what a recursive call is given", 0,
                                        {flow::Domain::Type::kBoolean, false});
      context.recurses = terms_.And(context.runs, again);
    }
    open_.push_back(number);
    for (uint32_t index = 0; index < unit.sites.size(); ++index) {
      const Statement& statement = *unit.sites[index].statement;
      if (statement.kind == Statement::Kind::kCall) {
        AddCall(context, index);
      } else if (statement.kind == Statement::Kind::kFail) {
        AddCheck(context, values_.FrameAround(*context.top, index),
                 values_.Runs(*context.top, index), statement);
      }
    }
    for (const Statement& check : unit.unit->checks)
      AddCheck(context, *context.top, values_.Evaluate(*context.top, check.condition), check);
    open_.pop_back();
  }

  void AddCheck(const Context& context, Frame& frame, Term holds, const Statement& check) {
    const Term fails = terms_.And(context.runs, holds);
    if (fails->IsFalse() || frame.loop != 0 || writer_.checks.size() >= limits::kTableSteps) return;
    writer_.checks.push_back(
        {writer_.Add(fails),
         writer_.Add(check.message != nullptr ? values_.Evaluate(frame, check.message) : nullptr),
         writer_.Text(*graph_[frame.unit].PathOf(check)), check.line});
  }

  void AddCall(const Context& context, uint32_t index) {
    Frame& top = *context.top;
    const LinkedUnit& unit = graph_[top.unit];
    const Site& site = unit.sites[index];
    const flow::Call& call = site.statement->call;
    const LinkedUnit* callee = site.callee != Site::kNone ? &graph_[site.callee] : nullptr;
    const bool is_program = IsTool(unit);
    if (callee == nullptr && call.tool.empty() && !HasTool(call.keywords)) return;
    if (callee != nullptr && std::ranges::count(open_, site.callee) > 0) return;
    if (writer_.steps.size() >= limits::kTableSteps || context.depth >= limits::kNesting) {
      writer_.header.is_cut = 1;
      return;
    }
    Term runs = terms_.And(context.runs, values_.Runs(top, index));
    if (context.recurses != nullptr) runs = terms_.Or(runs, context.recurses);
    const auto planned = planned_.find(&site);
    const bool is_dead =
        context.is_dead || runs->IsFalse() || (context.is_planned && planned == planned_.end());
    const std::string id = callee != nullptr ? call.unit : tools_.IdOf(*unit.path, call);
    const std::string& tool = is_program           ? call.keywords.front().text
                              : !call.tool.empty() ? call.tool
                              : callee != nullptr  ? callee->unit->title
                                                   : call.label;
    const auto name = [&](const std::string& text) {
      return writer_.Text(Shorten(text, limits::kNameBytes));
    };
    const auto first_software = static_cast<uint32_t>(writer_.software.size());
    writer_.steps.push_back({.parent = context.parent,
                             .label = name(call.label.empty() ? tool : call.label),
                             .tool = name(tool),
                             .module = writer_.Text(id.empty() ? id : prefix_ + id),
                             .file = writer_.Text(*unit.PathOf(*site.statement)),
                             .line = site.statement->line,
                             .guard = writer_.Add(runs),
                             .first_software = first_software,
                             .software_count = AddSoftware(call.software),
                             .kind = is_program ? Table::Step::kProgram
                                     : callee == nullptr || IsTool(*callee)
                                         ? Table::Step::kTool
                                         : Table::Step::kWorkflow,
                             .is_dead = is_dead});
    if (callee == nullptr || (callee->sites.empty() && callee->unit->checks.empty())) return;
    AddUnit({&values_.CalleeFrame(top, index), runs,
             static_cast<uint32_t>(writer_.steps.size() - 1), context.depth + 1,
             context.is_planned && planned != planned_.end() && planned->second, is_dead,
             context.recurses != nullptr ? terms_.And(runs, context.recurses) : nullptr});
  }

  uint32_t AddSoftware(const std::vector<flow::Software>& software) {
    for (const flow::Software& one : software) {
      writer_.software.push_back({writer_.Text(one.name), writer_.Text(one.version),
                                  writer_.Text(one.declared_in), one.is_main});
    }
    return static_cast<uint32_t>(software.size());
  }

  const CallGraph& graph_;
  const NamedTools& tools_;
  const std::string& prefix_;
  uint32_t root_;
  absl::flat_hash_map<const Site*, bool> planned_;
  flow::Terms terms_;
  Subjects subjects_;
  Values values_;
  Parameters parameters_;
  steps::TableWriter writer_;
  std::vector<uint32_t> open_;  // The units on the way to the call in hand.
};

}  // namespace

std::string MakeTable(const CallGraph& graph, const NamedTools& tools, const std::string& prefix,
                      uint32_t unit, const Plan& plan, const Limits& limits) {
  return TableMaker(graph, tools, prefix, unit, plan, limits).Run();
}

}  // namespace wfsearch::analysis
