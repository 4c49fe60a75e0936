#include "indexer/catalog/records.h"

#include "common/base/bytes.h"
#include "common/grammar/codec.h"
#include "common/grammar/labels.h"

namespace wfsearch {
namespace {

void WriteTexts(const std::vector<std::string>& texts, ByteWriter& out) {
  out.Number(texts.size());
  for (const std::string& text : texts) out.Text(text);
}

std::vector<std::string> ReadTexts(ByteReader& in) {
  std::vector<std::string> texts(in.Count());
  for (std::string& text : texts) text = in.Text();
  return texts;
}

Status Damaged() { return Error(Code::kDataLoss, "the record of a file's reading is damaged"); }

}  // namespace

Origin Origin::Decode(std::string_view bytes) {
  if (bytes.empty()) return {};
  ByteReader in(bytes);
  Origin origin;
  for (std::string* text : {&origin.link, &origin.pipeline, &origin.version, &origin.entry,
                            &origin.title, &origin.description, &origin.registry, &origin.revision})
    *text = in.Text();
  origin.authors = ReadTexts(in);
  origin.mute_prefix = !in.done() && in.Number() != 0;
  origin.incomplete = !in.done() && in.Number() != 0;
  if (!in.done()) origin.place = in.Text();
  return origin;
}

std::string Origin::Encode() const {
  ByteWriter out;
  for (const std::string* text :
       {&link, &pipeline, &version, &entry, &title, &description, &registry, &revision})
    out.Text(*text);
  WriteTexts(authors, out);
  out.Number(mute_prefix ? 1 : 0);
  out.Number(incomplete ? 1 : 0);
  out.Text(place);
  return out.Take();
}

StoredGrammar StoredGrammar::Of(const Grammar& grammar, std::string source) {
  std::string bytes = EncodeGrammar(grammar);
  const uint64_t etag = Hash(bytes);
  std::string audience;
  for (const auto& [key, value] : grammar.labels) {
    if (key != kLanguageLabel) audience.append(key).append(1, '\0').append(value).append(1, '\0');
  }
  return {grammar.id,
          std::move(source),
          grammar.file,
          etag,
          std::move(bytes),
          grammar.reuses,
          grammar.variables[grammar.start].line,
          std::move(audience)};
}

std::string Needs::Encode() const {
  if (*this == Needs()) return "";
  ByteWriter out;
  for (const std::vector<uint64_t>* hashes : {&texts, &names, &calls}) {
    out.Number(hashes->size());
    for (const uint64_t hash : *hashes) out.Number(hash);
  }
  WriteTexts(searches, out);
  return out.Take();
}

StatusOr<Needs> Needs::Decode(std::string_view bytes) {
  Needs needs;
  if (bytes.empty()) return needs;
  ByteReader in(bytes);
  for (std::vector<uint64_t>* hashes : {&needs.texts, &needs.names, &needs.calls}) {
    hashes->resize(in.Count());
    for (uint64_t& hash : *hashes) hash = in.Number();
  }
  needs.searches = ReadTexts(in);
  if (!in.done()) return Damaged();
  return needs;
}

std::string StoredReading::EncodeOutcome() const {
  ByteWriter out;
  out.Number(failed ? 1 : 0);
  WriteTexts(ids, out);
  WriteTexts(warnings, out);
  return out.Take();
}

StatusOr<StoredReading> StoredReading::Decode(std::string_view needs, std::string_view outcome) {
  StoredReading reading;
  ASSIGN_OR_RETURN(reading.needs, Needs::Decode(needs));
  ByteReader in(outcome);
  reading.failed = in.Number() != 0;
  reading.ids = ReadTexts(in);
  reading.warnings = ReadTexts(in);
  if (!in.done()) return Damaged();
  return reading;
}

}  // namespace wfsearch
