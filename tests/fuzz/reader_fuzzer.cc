// A libFuzzer target for the reader of FUZZ_FILE's language, from bytes to validated grammars.
// A line of "=== PATH" starts another file of the source, so that imports are reached too.

#include <cstdlib>

#include "common/grammar/codec.h"
#include "common/text/unicode.h"
#include "indexer/sources/readers.h"
#include "tests/fuzz/source_files.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace wfsearch;
  const std::vector<StoredFile> files =
      SplitSource(FUZZ_FILE, {reinterpret_cast<const char*>(data), size});
  std::vector<const StoredFile*> pointers;
  for (const StoredFile& file : files) pointers.push_back(&file);
  for (const auto& [path, reading] : ReadFiles(MemoryStore(files), pointers, {"fuzz"})) {
    for (const StoredGrammar& stored : reading.grammars) {
      // All of this goes into protobuf strings, which must be UTF-8.
      const Grammar grammar = DecodeGrammar(stored.bytes).value();
      std::string text = grammar.title;
      for (const Keyword& keyword : grammar.keywords) text += " " + keyword.text;
      for (const Variable& variable : grammar.variables)
        text += " " + variable.name + " " + variable.step;
      for (const Rule& rule : grammar.rules) {
        text += " " + rule.condition;
        for (const Setting& setting : rule.settings)
          text += " " + setting.name + " " + setting.value;
      }
      if (!IsUtf8(text)) std::abort();
    }
  }
  return 0;
}
