#include "tests/bench/flat_search.h"

#include <absl/strings/str_split.h>
#include <xapian.h>

#include <algorithm>
#include <map>
#include <unordered_map>

#include "common/text/keys.h"
#include "common/text/unicode.h"
#include "common/text/words.h"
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

void BuildFlatIndex(const std::vector<Terms>& documents, const Path& database) {
  Xapian::WritableDatabase writer(database, Xapian::DB_CREATE_OR_OVERWRITE);
  for (const Terms& terms : documents) {
    Xapian::Document document;
    for (const std::string& term : terms) document.add_term(term);
    writer.add_document(document);
  }
  writer.commit();
}

constexpr size_t kLongestTerm = 200;

std::vector<Terms> DocumentsForSearch(const Index& index) {
  std::vector<Terms> documents;
  index.ForEachLive([&](DocRef ref) {
    const Segment& segment = index.segment(ref);
    if (segment.is_module(ref.doc)) return;
    Terms& terms = documents.emplace_back();
    for (const uint32_t number : segment.KeysOf(ref.doc)) {
      const std::string_view key = segment.keys()[number];
      if (key.size() < kLongestTerm && (key[0] == kWordKey || key[0] == kToolKey))
        terms.emplace_back(key);
    }
  });
  return documents;
}

std::vector<Terms> DocumentsForFind(const Index& index) {
  std::map<DocRef, Terms> by_ref;
  for (uint32_t position = 0; position < index.segments().size(); ++position) {
    const Segment& segment = *index.segments()[position];
    for (uint32_t key = 0; key < segment.keys().size(); ++key) {
      const std::string_view word = segment.keys()[key];
      if (word[0] != kWordKey || word.size() > kLongestTerm) continue;
      for (const Mention& mention : segment.mentions(key)) {
        if (!index.IsLive({position, mention.doc})) continue;
        Terms& terms = by_ref[{position, mention.doc}];
        terms.insert(terms.end(), 1 + mention.weight / 1024, std::string(word.substr(1)));
      }
    }
  }
  std::vector<Terms> documents;
  for (auto& [ref, terms] : by_ref) documents.push_back(std::move(terms));
  return documents;
}

Terms TermsForSearch(const std::string& query) {
  Terms terms;
  for (const QueryTerm& term : Must(PlanQuery(ParseQuery(query))))
    terms.push_back(term.lookups.back().key);
  return terms;
}

Terms TermsForFind(const std::string& query) {
  Terms stems;
  for (const std::string& word :
       Terms(absl::StrSplit(AsciiLower(query), absl::ByAnyChar(" ,/-"), absl::SkipEmpty()))) {
    if (!IsFiller(word)) stems.push_back(Stem(word));
  }
  return stems;
}

struct FlatSearch::State {
  State(const Path& path, Mode mode)
      : database(path.string()),
        enquire(database),
        join(mode == Mode::kOr ? Xapian::Query::OP_OR : Xapian::Query::OP_AND) {
    if (mode == Mode::kBoolean) enquire.set_weighting_scheme(Xapian::BoolWeight());
  }
  Xapian::Database database;
  Xapian::Enquire enquire;
  Xapian::Query::op join;
};

FlatSearch::FlatSearch(const Path& database, Mode mode)
    : state_(std::make_unique<State>(database, mode)) {}

FlatSearch::~FlatSearch() = default;

size_t FlatSearch::Search(const Terms& words) {
  state_->enquire.set_query(Xapian::Query(state_->join, words.begin(), words.end()));
  return state_->enquire.get_mset(0, 10).size();
}

}  // namespace wfsearch::bench
