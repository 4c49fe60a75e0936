#include "tests/bench/flat_search.h"

#include <absl/strings/str_split.h>
#include <xapian.h>

#include <algorithm>
#include <map>
#include <unordered_map>

#include "common/text/keys.h"
#include "common/text/unicode.h"
#include "indexer/languages/bag/reader.h"
#include "searcher/find/request.h"
#include "tests/support/temp_dir.h"

namespace wfsearch::bench {

std::vector<Path> FilesOf(const Path& folder, std::string_view extension) {
  std::vector<Path> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.path().extension() == extension) files.push_back(entry.path());
  }
  std::ranges::sort(files);
  return files;
}

void BuildFlatIndex(const Path& folder, const Path& database) {
  Xapian::WritableDatabase writer(database, Xapian::DB_CREATE_OR_OVERWRITE);
  // Generated repositories define a grammar before those that reuse it.
  std::unordered_map<std::string, std::vector<std::string>> words_of;
  for (const Path& file : FilesOf(folder, ".bag")) {
    Must(ReadBag(file, file, Must(ReadFile(file)), [&](Grammar& grammar) {
      std::vector<std::string> words;
      for (const Keyword& keyword : grammar.keywords) words.push_back(keyword.text);
      for (const std::string& id : grammar.reuses)
        words.insert(words.end(), words_of.at(id).begin(), words_of.at(id).end());
      Xapian::Document document;
      document.set_data(grammar.id);
      for (const std::string& word : words) document.add_term(word);
      writer.add_document(document);
      std::ranges::sort(words);
      words.erase(std::ranges::unique(words).begin(), words.end());
      words_of[grammar.id] = std::move(words);
      return OkStatus();
    }));
  }
  writer.commit();
}

void BuildFlatIndex(const Index& index, const Path& database) {
  Xapian::WritableDatabase writer(database, Xapian::DB_CREATE_OR_OVERWRITE);
  index.ForEachLive([&](DocRef ref) {
    const Segment& segment = index.segment(ref);
    if (segment.is_module(ref.doc)) return;
    Xapian::Document document;
    for (const uint32_t number : segment.keys_of(ref.doc)) {
      const std::string key(segment.keys()[number]);
      if (key.size() < 200 && (key[0] == kWordKey || key[0] == kToolKey)) document.add_term(key);
    }
    writer.add_document(document);
  });
  writer.commit();
}

void BuildRankedFlatIndex(const Index& index, const Path& database) {
  std::map<DocRef, Xapian::Document> documents;
  for (uint32_t position = 0; position < index.segments().size(); ++position) {
    const Segment& segment = *index.segments()[position];
    for (uint32_t key = 0; key < segment.keys().size(); ++key) {
      const std::string_view word = segment.keys()[key];
      if (word[0] != kWordKey || word.size() > 200) continue;
      for (const Mention& mention : segment.mentions(key)) {
        if (index.IsLive({position, mention.doc}))
          documents[{position, mention.doc}].add_term(std::string(word.substr(1)),
                                                      1 + mention.weight / 1024);
      }
    }
  }
  Xapian::WritableDatabase writer(database, Xapian::DB_CREATE_OR_OVERWRITE);
  for (const auto& [ref, document] : documents) writer.add_document(document);
  writer.commit();
}

struct FlatSearch::State {
  explicit State(const Path& path) : database(path.string()), enquire(database) {}
  Xapian::Database database;
  Xapian::Enquire enquire;
  Xapian::Stem stem{"english"};
};

FlatSearch::FlatSearch(const Path& database) : state_(std::make_unique<State>(database)) {}

FlatSearch::~FlatSearch() = default;

size_t FlatSearch::Search(const std::vector<std::string>& words) {
  state_->enquire.set_query(Xapian::Query(Xapian::Query::OP_AND, words.begin(), words.end()));
  return state_->enquire.get_mset(0, 10).size();
}

size_t FlatSearch::Find(const std::string& text) {
  std::vector<std::string> stems;
  for (const std::string& word : std::vector<std::string>(
           absl::StrSplit(AsciiLower(text), absl::ByAnyChar(" ,/-"), absl::SkipEmpty()))) {
    if (!IsFiller(word)) stems.push_back(state_->stem(word));
  }
  state_->enquire.set_query(Xapian::Query(Xapian::Query::OP_OR, stems.begin(), stems.end()));
  return state_->enquire.get_mset(0, 10).size();
}

}  // namespace wfsearch::bench
