// However a source's files came to be as they are, its grammars are those of one import.

#include <absl/strings/str_replace.h>

#include <random>

#include "indexer/sources/file_kinds.h"
#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using Etags = std::map<std::string, uint64_t>;
using Results = std::map<std::string, FileResult>;

Etags EtagsOf(TestIndex& test) {
  Etags etags;
  for (const StoredGrammar& grammar :
       Must(test.indexer().catalog().ListGrammars("default", "", INT64_MAX, false)))
    etags[grammar.id] = grammar.etag;
  return etags;
}

bool AnyRefused(const Results& results) {
  return std::ranges::any_of(results, [](const auto& entry) { return !entry.second.error.ok(); });
}

// Each folder of a language's cases is a source, and so are the files beside those folders.
std::map<std::string, Texts> Sources() {
  std::map<std::string, Texts> sources;
  for (const auto& [path, text] : ReadFolder(CasePath(""))) {
    const Path whole(path);
    const std::vector<Path> parts(whole.begin(), whole.end());
    if (parts.size() < 3 || !IsKept(path, text)) continue;
    const Path folder = parts.size() == 3 ? parts[0] / parts[1] : parts[0] / parts[1] / parts[2];
    sources[folder][whole.lexically_relative(folder)] = text;
  }
  return sources;
}

class History {
 public:
  History(const Texts& originals, uint32_t seed) : originals_(originals), random_(seed) {}

  // Adds, edits or deletes one or two files.
  void Step() {
    Texts sent;
    ImportRequest request;
    for (size_t count = 1 + random_() % 2; count > 0; --count) {
      const auto& [path, text] = AnyFile();
      if (sent.contains(path) || std::ranges::count(request.deleted_files, path) > 0) continue;
      if (files_.contains(path) && random_() % 3 == 0) {
        request.deleted_files.push_back(path);
      } else {
        sent[path] = random_() % 2 == 0 ? text : Edited(text);
      }
    }
    Apply(sent, std::move(request));
  }

  // Sends each original by itself, in any order.
  void Restore() {
    std::vector<std::pair<std::string, std::string>> files(originals_.begin(), originals_.end());
    std::ranges::shuffle(files, random_);
    // An edit that is yet to be undone may get an original refused.
    for (int round = 0; round < 2; ++round) {
      for (const auto& [path, text] : files) {
        if (!files_.contains(path) || files_[path] != text) Apply({{path, text}}, {});
      }
    }
  }

  // False if one import refuses a file, since a refusal rightly leaves what was there before.
  bool Compare() {
    TestIndex fresh;
    const Results expected = fresh.Import(files_);
    if (AnyRefused(expected)) return false;
    EXPECT_EQ(EtagsOf(test_), EtagsOf(fresh));
    for (const auto& [path, result] : test_.Import(files_)) {
      EXPECT_EQ(result.ids, expected.at(path).ids) << path;
      EXPECT_EQ(result.warnings, expected.at(path).warnings) << path;
      EXPECT_NE(result.outcome, FileResult::Outcome::kIndexed) << path;
    }
    return true;
  }

 private:
  const Texts::value_type& AnyFile() {
    return *std::next(originals_.begin(), static_cast<ptrdiff_t>(random_() % originals_.size()));
  }

  std::string Edited(const std::string& text) {
    switch (random_() % 5) {
      case 0:
        return absl::StrReplaceAll(text, {{"true", "false"}, {"false", "true"}});
      case 1:
        return absl::StrReplaceAll(text, {{"==", "!="}, {"!=", "=="}});
      case 2:
        return "\n" + text;
      case 3:
        return text.substr(0, text.rfind("\n\n"));
      default:
        return AnyFile().second;
    }
  }

  void Apply(const Texts& sent, ImportRequest request) {
    for (const auto& [path, result] : test_.Import(sent, std::move(request))) {
      if (result.outcome == FileResult::Outcome::kDeleted) files_.erase(path);
      if (result.error.ok() && sent.contains(path)) files_[path] = sent.at(path);
    }
  }

  const Texts& originals_;
  std::mt19937 random_;
  TestIndex test_;
  Texts files_;
};

TEST(AnyOrder, OfAddsEditsAndDeletesGivesTheGrammarsOfOneImport) {
  const char* setting = std::getenv("WFSEARCH_ROUNDS");
  const uint32_t rounds = setting != nullptr ? std::stoi(setting) : 1;
  size_t compared = 0;
  for (const auto& [name, files] : Sources()) {
    for (uint32_t seed = 0; seed < rounds && files.size() > 1; ++seed) {
      SCOPED_TRACE(name + ", seed " + std::to_string(seed));
      History history(files, seed);
      for (int phase = 0; phase < 2; ++phase) {
        for (size_t step = 0; step < 2 * files.size(); ++step) history.Step();
        compared += history.Compare() ? 1 : 0;
        history.Restore();
        compared += history.Compare() ? 1 : 0;
      }
    }
  }
  EXPECT_GE(compared, 12);
}

}  // namespace
}  // namespace wfsearch
