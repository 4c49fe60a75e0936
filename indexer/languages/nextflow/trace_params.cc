// Parameters, and the other settings of a run.

#include "common/steps/substitute.h"
#include "indexer/languages/nextflow/pipeline.h"
#include "indexer/languages/nextflow/tracer.h"

namespace wfsearch::nextflow {

Slot& Tracer::ParamSlot(const std::string& name) {
  Slot*& slot = param_slots_[{frame_.context.module, name}];
  if (slot == nullptr) {
    // The name with a '?' before it holds whether the script has assigned to the parameter.
    heap_.Beforehand([&] {
      slot = name.starts_with('?') ? NewFlag()
                                   : heap_.NewSlot("params." + name, New(ParamTerm(terms_, name)));
    });
    if (frame_.context.module == &home_ && !name.starts_with('?'))
      known_params_[name] = {slot, slot->cell, slot->cell};
  }
  return *slot;
}

Cell* Tracer::Param(const std::string& name) {
  if (const std::vector<flow::Argument>* overrides = frame_.context.overrides) {
    for (const std::string& wanted : {name, std::string()}) {
      const auto given = std::ranges::find(*overrides, wanted, &flow::Argument::name);
      if (given != overrides->end())
        return New(wanted.empty() ? terms_.Unknown("params." + name, loops_) : given->value);
    }
  }
  return ParamSlot(name).cell;
}

// The first assignment wins, and the command line and the configuration come before all.
void Tracer::AssignParam(const std::string& name, Term value) {
  Slot& slot = ParamSlot(name);
  Slot& assigned = ParamSlot("?" + name);
  const Term was_assigned = terms_.Pure(flow::Operator::kTruthy, {assigned.cell->term});
  heap_.Set(slot,
            New(terms_.Select(was_assigned, slot.cell->term, ParamTerm(terms_, name, value))));
  heap_.Set(assigned, New(terms_.Boolean(true)));
}

// params { name: Type = value }
void Tracer::DeclareParams(const Node& block, const std::string& prefix) {
  for (const Node* statement : block.children) {
    if (const Node* inner = BlockOf(*statement)) {
      DeclareParams(*inner, prefix + statement->text + ".");
    } else if ((statement->kind == Kind::kDeclare || statement->Is(Kind::kAssign, "=")) &&
               statement->children.size() == 2) {
      AssignParam(ParamName(prefix + DottedName(statement->child(0))),
                  TermOf(Evaluate(statement->child(1))));
    } else if (statement->Is(Kind::kDeclare, "Boolean")) {
      AssignParam(ParamName(prefix + statement->child(0).text), terms_.Boolean(false));
    }
  }
}

std::map<std::string, Tracer::Term> Tracer::SharedParams() {
  const Nodes& statements = home_.script.top->children;
  size_t end = 0;
  for (const auto& [alias, include] : home_.includes) {
    while (end < statements.size() && statements[end]->line < include->statement->line) ++end;
  }
  Nodes shared;
  for (size_t i = 0; i < statements.size(); ++i) {
    // A `params` block holds for the whole run, wherever it stands.
    if (i < end || statements[i]->Is(Kind::kCall, "params")) shared.push_back(statements[i]);
  }
  RunScript(home_, frame_.context.scope, shared);
  std::map<std::string, Term> defaults;
  for (const auto& [key, slot] : param_slots_) {
    const auto& [module, name] = key;
    if (module != &home_ || name.starts_with('?') || slot->cell->term == ParamTerm(terms_, name))
      continue;
    defaults[name] = flow::Substitution(terms_, [&, &name = name](Term part) -> Term {
      if (part->kind != flow::TermNode::Kind::kGlobal || part->text != name) return nullptr;
      return part->operands.empty() ? terms_.Null() : part->operands[0];
    })(slot->cell->term);
  }
  return defaults;
}

// What a workflow that is called here would not know: lists and maps that were changed in place,
// which all scripts share, and what was assigned since its own script ran.
std::vector<flow::Argument> Tracer::ChangedParams(const Module& callee) {
  std::vector<flow::Argument> changed;
  work_ += known_params_.size() / 16;
  for (const auto& [name, param] : known_params_) {
    const bool in_place = param.given->term->kind != flow::TermNode::Kind::kGlobal;
    if (!in_place && (&callee != &home_ || param.slot->cell == param.after_script)) continue;
    changed.push_back({name, TermOf(param.slot->cell)});
    if (in_place && settings_ != nullptr) {
      for (auto it = settings_->inputs.lower_bound(name + ".");
           it != settings_->inputs.end() && it->first.starts_with(name + "."); ++it)
        changed.push_back({it->first, terms_.Unknown("params." + it->first, loops_)});
    }
  }
  work_ += changed.size();
  return changed;
}

// What Nextflow tells of the run, or null.
Tracer::Term Tracer::RunProperty(const Node& node) {
  if (node.height > 3) return nullptr;
  const std::string name = DottedName(node);
  if (name.empty() || Find(name.substr(0, name.find('.'))) != nullptr) return nullptr;
  if (name == "task.ext.when") return task_when_;
  if (name == "workflow.profile") return ProfileTerm(terms_);
  if (name == "workflow.stubRun") return terms_.Global("-stub-run", name, terms_.Boolean(false));
  const std::string_view folder = FolderNamed(name);
  return in_config_ && !folder.empty() ? terms_.Text(folder) : nullptr;
}

}  // namespace wfsearch::nextflow
