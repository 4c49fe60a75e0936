#include "common/rpc/grammar_message.h"

#include "common/grammar/builder.h"

namespace wfsearch {
namespace {

StatusOr<Symbol> ReadSymbol(const v1::Symbol& symbol, GrammarBuilder& builder) {
  if (!symbol.variable().empty()) return builder.VariableNamed(symbol.variable());
  if (!symbol.grammar().empty()) return builder.ReuseOf(symbol.grammar());
  const v1::Keyword& keyword = symbol.keyword();
  if (keyword.text().empty()) return Invalid("a symbol is empty");
  if (!v1::Field_IsValid(keyword.field())) return Invalid("a keyword has an unknown field");
  return builder.KeywordOf(static_cast<Field>(keyword.field()), keyword.text());
}

Status ReadRule(const v1::Rule& message, GrammarBuilder& builder) {
  if (message.head().empty()) return Invalid("its head is empty");
  if (message.number() < 0) return Invalid("its number is negative");
  if ((message.has_probability() && message.probability() == 0) ||
      (message.has_weight() && message.weight() == 0)) {
    return Invalid("probabilities and weights lie in (0, 1], and cannot be 0");
  }
  Rule rule{builder.VariableNamed(message.head()).index(),
            {},
            message.probability(),
            message.weight(),
            message.condition(),
            static_cast<uint32_t>(message.number())};
  for (const v1::Symbol& symbol : message.body()) {
    ASSIGN_OR_RETURN(const Symbol read, ReadSymbol(symbol, builder));
    rule.body.push_back(read);
  }
  builder.grammar().rules.push_back(std::move(rule));
  return OkStatus();
}

}  // namespace

StatusOr<Grammar> FromMessage(const v1::Grammar& message) {
  GrammarBuilder builder;
  Grammar& grammar = builder.grammar();
  grammar = {message.id(),
             message.title(),
             message.file(),
             message.module(),
             {message.labels().begin(), message.labels().end()}};
  for (const v1::Variable& variable : message.variables()) {
    const uint32_t index = builder.VariableNamed(variable.name()).index();
    grammar.variables[index] = {variable.name(), variable.step(), variable.file(),
                                static_cast<uint32_t>(std::max(variable.line(), 0))};
  }
  for (const v1::Rule& rule : message.rules()) {
    if (const Status status = ReadRule(rule, builder); !status.ok()) {
      return Invalid("grammar '{}': rule {}: {}", grammar.id, grammar.rules.size() + 1,
                     Message(status));
    }
  }
  if (!message.start().empty()) {
    grammar.start = builder.VariableNamed(message.start()).index();
  } else if (!grammar.rules.empty()) {
    grammar.start = grammar.rules.front().head;
  }
  return std::move(grammar);
}

void ToMessage(const Grammar& grammar, bool with_rules, v1::Grammar& message) {
  message.set_id(grammar.id);
  message.set_title(grammar.title);
  message.set_file(grammar.file);
  message.set_module(grammar.is_module);
  message.mutable_labels()->insert(grammar.labels.begin(), grammar.labels.end());
  if (!with_rules) return;
  message.set_start(grammar.variables[grammar.start].name);
  for (const Variable& variable : grammar.variables) {
    v1::Variable& out = *message.add_variables();
    out.set_name(variable.name);
    out.set_step(variable.step);
    out.set_file(variable.file);
    out.set_line(static_cast<int32_t>(variable.line));
  }
  for (const Rule& rule : grammar.rules) {
    v1::Rule& out = *message.add_rules();
    out.set_head(grammar.variables[rule.head].name);
    if (rule.probability > 0) out.set_probability(rule.probability);
    if (rule.weight > 0) out.set_weight(rule.weight);
    out.set_condition(rule.condition);
    out.set_number(static_cast<int32_t>(rule.number));
    for (const Symbol symbol : rule.body) {
      v1::Symbol& item = *out.add_body();
      switch (symbol.kind()) {
        case Symbol::kVariable:
          item.set_variable(grammar.variables[symbol.index()].name);
          break;
        case Symbol::kReuse:
          item.set_grammar(grammar.reuses[symbol.index()]);
          break;
        case Symbol::kKeyword:
          item.mutable_keyword()->set_text(grammar.keywords[symbol.index()].text);
          item.mutable_keyword()->set_field(
              static_cast<v1::Field>(grammar.keywords[symbol.index()].field));
          break;
      }
    }
  }
}

}  // namespace wfsearch
