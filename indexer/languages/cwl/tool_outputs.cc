#include "indexer/languages/cwl/tool_outputs.h"

#include "common/steps/substitute.h"

namespace wfsearch::cwl {
namespace {

using flow::Term;
using js::Type;
using Kind = flow::TermNode::Kind;

// Whether it is the same outside the tool: the runner moves files, and fills in their members.
bool HasNoFile(const Type& type, size_t depth = 0) {
  if (type.May(Type::kFile | Type::kRecord)) return false;
  return !type.May(Type::kList) || (depth < 4 && HasNoFile(type.Item(), depth + 1));
}

// Keeps of an output what follows from the tool's inputs. For the rest, its type says more.
Term Settle(flow::Terms& terms, Term value, Term unknown) {
  bool is_pure = true;
  flow::TermWalk()(value, [&](Term part) { return is_pure &= part->kind != Kind::kUnknown; });
  if (is_pure) return value;
  return flow::Substitution(terms, [&](Term part) -> Term {
    if (part->IsCondition() || part->kind == Kind::kParam) return part;
    return part->kind == Kind::kSelect ? nullptr : unknown;
  })(value);
}

}  // namespace

void ReadToolOutputs(Context& context, const Process& tool, bool may_report, flow::Unit& unit) {
  Salad& salad = context.salad;
  flow::Terms& terms = context.terms;
  js::Operations operations(terms, 0, terms.Unknown("here", 0));
  const js::Library library = context.LibraryOf(tool);
  const auto input = [&](const std::string& name) -> std::optional<js::Value> {
    const auto port = tool.inputs.find(name);
    if (port == tool.inputs.end()) return std::nullopt;
    return js::Value{terms.Param(name), port->second.type};
  };
  const js::Scope scope{.input = input, .library = &library};
  std::optional<js::Value> record;
  if (tool.kind == "ExpressionTool")
    record = context.Evaluate(salad.Get(tool.place, "expression"), scope, operations);

  for (const auto& [name, port] : tool.outputs) {
    // Nothing checks the outputs of an ExpressionTool.
    const Type type = record ? port.type.OrNull() : port.type;
    const std::string shown = Shown(name);
    Term& output = unit.outputs[name] = terms.Unknown(shown, 0, type.ToDomain());
    const Place field = salad.Get(salad.Get(port.place, "outputBinding"), "outputEval");
    if (!record && (field->is_null() || may_report)) continue;
    const js::Value value = record ? operations.Member(*record, operations.Text(name))
                                   : context.Evaluate(field, scope, operations);
    if (HasNoFile(type) || HasNoFile(value.type)) {
      output = Settle(terms, value.term, output);
    } else if (type.May(Type::kNull)) {
      const Term some = terms.Unknown(shown, 0, type.NotNull().ToDomain());
      output = terms.Select(operations.Defined(value), some, terms.Null());
    }
  }
}

}  // namespace wfsearch::cwl
