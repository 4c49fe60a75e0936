#include "common/rpc/grammar_message.h"

#include <algorithm>

#include "common/grammar/builder.h"

namespace wfsearch {
namespace {

StatusOr<Symbol> ReadSymbol(const v1::Symbol& symbol, GrammarBuilder& builder) {
  if (!symbol.variable().empty()) return builder.VariableNamed(symbol.variable());
  if (!symbol.grammar().empty()) return builder.ReuseOf(symbol.grammar());
  const v1::Keyword& keyword = symbol.keyword();
  if (keyword.text().empty()) return Invalid("a symbol is empty");
  if (!v1::Field_IsValid(keyword.field())) return Invalid("a keyword has an unknown field");
  if (keyword.depth() < 0 || keyword.depth() > UINT8_MAX)
    return Invalid("a keyword has the depth {}, but depths lie in [0, 255]", keyword.depth());
  return builder.KeywordOf(static_cast<Field>(keyword.field()), keyword.text(),
                           static_cast<uint8_t>(keyword.depth()));
}

StatusOr<Setting> ReadSetting(const v1::RuleSetting& setting) {
  if (setting.name().empty()) return Invalid("a setting has no name");
  if (setting.kind() == v1::RuleSetting::KIND_UNSPECIFIED ||
      !v1::RuleSetting::Kind_IsValid(setting.kind()))
    return Invalid("a setting has no kind, or an unknown one");
  return Setting{static_cast<Setting::Kind>(setting.kind()), setting.name(), setting.value()};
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
  for (const v1::RuleSetting& setting : message.settings()) {
    ASSIGN_OR_RETURN(rule.settings.emplace_back(), ReadSetting(setting));
  }
  builder.grammar().rules.push_back(std::move(rule));
  return OkStatus();
}

StatusOr<About> ReadAbout(const v1::About& message) {
  if (!v1::About::Role_IsValid(message.role())) return Invalid("its role is unknown");
  About about{static_cast<About::Role>(message.role()), message.summary(), message.prose()};
  for (const v1::Facet& facet : message.facets())
    about.facets.emplace_back(facet.key(), facet.value());
  about.link = message.link();
  about.family = message.family();
  return about;
}

void WriteAbout(const About& about, bool with_prose, v1::About& message) {
  message.set_role(static_cast<v1::About::Role>(about.role));
  message.set_summary(about.summary);
  message.set_link(about.link);
  message.set_family(about.family);
  if (with_prose) message.set_prose(about.prose);
  for (const auto& [key, value] : about.facets) {
    v1::Facet& facet = *message.add_facets();
    facet.set_key(key);
    facet.set_value(value);
  }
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
  StatusOr<About> about = ReadAbout(message.about());
  if (!about.ok()) return Invalid("grammar '{}': {}", grammar.id, Message(about.status()));
  grammar.about = *std::move(about);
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
  for (const std::string& id : message.calls()) {
    if (id.empty()) return Invalid("grammar '{}': one of its calls is empty", grammar.id);
    grammar.calls.push_back(builder.ReuseOf(id).index());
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
  if (grammar.about != About()) WriteAbout(grammar.about, with_rules, *message.mutable_about());
  if (!with_rules) return;
  message.set_start(grammar.variables[grammar.start].name);
  for (const Variable& variable : grammar.variables) {
    v1::Variable& out = *message.add_variables();
    out.set_name(variable.name);
    out.set_step(variable.step);
    out.set_file(variable.file);
    out.set_line(static_cast<int32_t>(variable.line));
  }
  for (const uint32_t call : grammar.calls) message.add_calls(grammar.reuses[call]);
  // A message keeps no order of reuses, so this gives the same list after a round trip.
  std::sort(message.mutable_calls()->begin(), message.mutable_calls()->end());
  for (const Rule& rule : grammar.rules) {
    v1::Rule& out = *message.add_rules();
    out.set_head(grammar.variables[rule.head].name);
    if (rule.probability > 0) out.set_probability(rule.probability);
    if (rule.weight > 0) out.set_weight(rule.weight);
    out.set_condition(rule.condition);
    out.set_number(static_cast<int32_t>(rule.number));
    for (const Setting& setting : rule.settings) {
      v1::RuleSetting& item = *out.add_settings();
      item.set_kind(static_cast<v1::RuleSetting::Kind>(setting.kind));
      item.set_name(setting.name);
      item.set_value(setting.value);
    }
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
          item.mutable_keyword()->set_depth(grammar.keywords[symbol.index()].depth);
          break;
      }
    }
  }
}

}  // namespace wfsearch
