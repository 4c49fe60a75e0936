#include "common/grammar/codec.h"

#include "common/steps/table.h"

namespace wfsearch {
namespace {

// Most rules are certain and plain, so their optional parts are flagged.
enum RuleParts : uint8_t {
  kProbability = 1,
  kWeight = 2,
  kCondition = 4,
  kNumber = 8,
  kSettings = 16
};
enum GrammarFlags : uint8_t { kModule = 1, kCalls = 2, kAbout = 4, kTable = 8 };
// A keyword's depth lies above its field, in one number.
constexpr int kDepthShift = 8;

void WriteRule(const Rule& rule, uint32_t previous_number, ByteWriter& out) {
  const unsigned parts =
      (rule.probability != 1 ? kProbability : 0) | (rule.weight != 0 ? kWeight : 0) |
      (rule.condition.empty() ? 0 : kCondition) |
      (rule.number != previous_number + 1 ? kNumber : 0) | (rule.settings.empty() ? 0 : kSettings);
  out.Number(parts);
  out.Number(rule.head);
  if (parts & kProbability) out.Real(rule.probability);
  if (parts & kWeight) out.Real(rule.weight);
  if (parts & kCondition) out.Text(rule.condition);
  if (parts & kNumber) out.Number(rule.number);
  if (parts & kSettings) out.Number(rule.settings.size());
  for (const Setting& setting : rule.settings) {
    out.Number(static_cast<uint64_t>(setting.kind));
    out.Text(setting.name);
    out.Text(setting.value);
  }
  out.Number(rule.body.size());
  for (const Symbol symbol : rule.body) out.Number(symbol.bits());
}

void ReadRule(ByteReader& in, uint32_t previous_number, Rule& rule) {
  const uint64_t parts = in.Number();
  rule.head = in.Number32();
  rule.probability = parts & kProbability ? in.Real() : 1;
  if (parts & kWeight) rule.weight = in.Real();
  if (parts & kCondition) rule.condition = in.Text();
  rule.number = parts & kNumber ? in.Number32() : previous_number + 1;
  if (parts & kSettings) rule.settings.resize(in.Count());
  for (Setting& setting : rule.settings) {
    setting.kind = static_cast<Setting::Kind>(in.Number() & UINT8_MAX);
    setting.name = in.Text();
    setting.value = in.Text();
  }
  const size_t size = in.Count();
  rule.body.reserve(size);
  for (size_t i = 0; i < size; ++i) rule.body.push_back(Symbol::FromBits(in.Number32()));
}

void WriteAbout(const About& about, ByteWriter& out) {
  out.Number(static_cast<uint64_t>(about.role));
  out.Text(about.summary);
  out.Text(about.prose);
  out.Number(about.facets.size());
  for (const auto& [key, value] : about.facets) {
    out.Text(key);
    out.Text(value);
  }
  out.Text(about.link);
  out.Text(about.family);
}

void ReadAbout(ByteReader& in, About& about) {
  about.role = static_cast<About::Role>(in.Number() & UINT8_MAX);
  about.summary = in.Text();
  about.prose = in.Text();
  about.facets.resize(in.Count());
  for (auto& [key, value] : about.facets) {
    key = in.Text();
    value = in.Text();
  }
  about.link = in.Text();
  about.family = in.Text();
}

bool IndexesFit(const Grammar& grammar) {
  const size_t sizes[] = {grammar.variables.size(), grammar.keywords.size(), grammar.reuses.size(),
                          0};
  bool fit =
      grammar.start < grammar.variables.size() && grammar.about.role <= About::Role::kFixture;
  for (const Keyword& keyword : grammar.keywords) fit &= keyword.field <= Field::kParameter;
  for (const Rule& rule : grammar.rules) {
    fit &= rule.head < grammar.variables.size();
    for (const Symbol symbol : rule.body) fit &= symbol.index() < sizes[symbol.kind()];
    for (const Setting& setting : rule.settings)
      fit &= setting.kind >= Setting::Kind::kValue && setting.kind <= Setting::Kind::kScope;
  }
  for (const uint32_t call : grammar.calls) fit &= call < grammar.reuses.size();
  return fit && (grammar.table.empty() || steps::Table::IsSound(grammar.table));
}

}  // namespace

std::string EncodeLabels(const Labels& labels) {
  ByteWriter out;
  for (const auto& [key, value] : labels) {
    out.Text(key);
    out.Text(value);
  }
  return out.Take();
}

Labels DecodeLabels(std::string_view bytes) {
  Labels labels;
  for (ByteReader in(bytes); in.ok() && !in.done();) {
    const std::string key(in.Text());
    labels[key] = in.Text();
  }
  return labels;
}

std::string EncodeGrammar(const Grammar& grammar) {
  ByteWriter out;
  out.Text(grammar.id);
  out.Text(grammar.title);
  out.Text(grammar.file);
  const bool has_about = grammar.about != About();
  out.Number((grammar.is_module ? kModule : 0) | (grammar.calls.empty() ? 0 : kCalls) |
             (has_about ? kAbout : 0) | (grammar.table.empty() ? 0 : kTable));
  if (has_about) WriteAbout(grammar.about, out);
  out.Text(EncodeLabels(grammar.labels));
  out.Number(grammar.start);
  out.Number(grammar.variables.size());
  for (const Variable& variable : grammar.variables) {
    out.Text(variable.name);
    out.Text(variable.step);
    out.Text(variable.file);
    out.Number(variable.line);
  }
  out.Number(grammar.keywords.size());
  for (const Keyword& keyword : grammar.keywords) {
    out.Number(static_cast<uint64_t>(keyword.field) | uint64_t{keyword.depth} << kDepthShift);
    out.Text(keyword.text);
  }
  out.Number(grammar.reuses.size());
  for (const std::string& id : grammar.reuses) out.Text(id);
  if (!grammar.calls.empty()) out.Number(grammar.calls.size());
  for (const uint32_t call : grammar.calls) out.Number(call);
  out.Number(grammar.rules.size());
  uint32_t number = 0;
  for (const Rule& rule : grammar.rules) WriteRule(rule, std::exchange(number, rule.number), out);
  if (!grammar.table.empty()) out.Text(grammar.table);
  return out.Take();
}

StatusOr<Grammar> DecodeGrammar(std::string_view bytes) {
  ByteReader in(bytes);
  Grammar grammar;
  grammar.id = in.Text();
  grammar.title = in.Text();
  grammar.file = in.Text();
  const uint64_t flags = in.Number();
  grammar.is_module = (flags & kModule) != 0;
  if (flags & kAbout) ReadAbout(in, grammar.about);
  grammar.labels = DecodeLabels(in.Text());
  grammar.start = in.Number32();
  grammar.variables.resize(in.Count());
  for (Variable& variable : grammar.variables) {
    variable.name = in.Text();
    variable.step = in.Text();
    variable.file = in.Text();
    variable.line = in.Number32();
  }
  grammar.keywords.resize(in.Count());
  for (Keyword& keyword : grammar.keywords) {
    const uint64_t number = in.Number();
    keyword.field = static_cast<Field>(number & UINT8_MAX);
    keyword.depth = static_cast<uint8_t>(number >> kDepthShift);
    keyword.text = in.Text();
  }
  grammar.reuses.resize(in.Count());
  for (std::string& id : grammar.reuses) id = in.Text();
  if (flags & kCalls) grammar.calls.resize(in.Count());
  for (uint32_t& call : grammar.calls) call = in.Number32();
  grammar.rules.resize(in.Count());
  uint32_t number = 0;
  for (Rule& rule : grammar.rules) {
    ReadRule(in, number, rule);
    number = rule.number;
  }
  if (flags & kTable) grammar.table = in.Text();
  if (!in.done() || !IndexesFit(grammar))
    return Error(Code::kDataLoss, "a stored grammar is damaged");
  return grammar;
}

}  // namespace wfsearch
