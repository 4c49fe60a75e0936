#include "tests/support/test_index.h"

#include <algorithm>

#include "common/text/unicode.h"

namespace wfsearch {

TestIndex::TestIndex(const Texts& files) : TestIndex() {
  for (const auto& [path, result] : Import(files)) Must(result.error);
}

void TestIndex::Reopen() {
  indexer_.reset();
  indexer_ = Must(Indexer::Open({folder_.path()}));
}

const Index& TestIndex::index() {
  snapshot_ = Must(indexer_->Current());
  return snapshot_->In("default");
}

std::map<std::string, FileResult> TestIndex::Import(const Texts& files, ImportRequest request) {
  if (request.space.empty()) request.space = "default";
  if (request.source.empty()) request.source = "test";
  for (const auto& [path, text] : files) request.files.push_back({path, text});
  std::map<std::string, FileResult> results;
  for (const FileResult& result : Must(indexer_->Import(std::move(request))).files)
    results[result.path] = result;
  return results;
}

std::string TestIndex::Refusal(const std::string& path, const std::string& text) {
  return Message(Import({{path, text}}).at(path).error);
}

void TestIndex::Put(const std::vector<Grammar>& grammars) {
  std::vector<Indexer::Put> puts;
  for (const Grammar& grammar : grammars) puts.push_back({grammar});
  Must(indexer_->Write("default", std::move(puts), {}));
}

Ids TestIndex::Search(const std::string& query, const SearchOptions& options, Query rest) {
  const Index& current = index();
  Budget budget;
  rest.terms = ParseQuery(query);
  Ids ids;
  for (const Hit& hit : Must(wfsearch::Search(current, rest, options, budget)).hits)
    ids.emplace_back(current.id(hit.rank.ref));
  return ids;
}

Ids TestIndex::Match(const std::string& query) {
  const Index& current = index();
  Budget budget;
  Ids ids;
  for (const DocRef ref : Must(wfsearch::Match(current, {ParseQuery(query)}, budget)).matches)
    ids.emplace_back(current.id(ref));
  return ids;
}

bool TestIndex::Matches(const std::string& id, const std::string& query) {
  return Score(id, query) > 0;
}

double TestIndex::Score(const std::string& id, const std::string& query, Ranking ranking) {
  const Index& current = index();
  if (!current.Find(id)) throw std::runtime_error("no grammar has the id " + id);
  Budget budget;
  const Query everywhere{.terms = ParseQuery(query), .scope = Scope::kAll};
  for (const Hit& hit :
       Must(wfsearch::Search(current, everywhere, {10'000, ranking}, budget)).hits) {
    if (current.id(hit.rank.ref) == id) return ScoreOf(hit.rank.cost);
  }
  return 0;
}

std::vector<Tree> TestIndex::Explain(const std::string& id, const std::string& query, size_t k,
                                     View view) {
  Budget budget;
  return Must(wfsearch::Explain(index(), id, {ParseQuery(query)}, view, k, budget)).trees;
}

Texts ReadFolder(const Path& folder) {
  Texts texts;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.is_regular_file())
      texts[entry.path().lexically_relative(folder)] = Must(ReadFile(entry.path()));
  }
  return texts;
}

Path CasePath(const std::string& name) { return ProjectRoot() / "tests/cases" / name; }

std::string Canonical(const Tree& tree, bool with_names, uint32_t node) {
  const Tree::Node& top = tree.nodes[node];
  if (top.kind == NodeKind::kKeyword) return "'" + Fold(top.text) + "'";
  if (top.kind == NodeKind::kFolded) return "[" + std::string(top.text) + "]";
  std::vector<std::string> children;
  for (const uint32_t child : tree.ChildrenOf(top))
    children.push_back(Canonical(tree, with_names, child));
  std::ranges::sort(children);
  std::string text =
      (with_names ? std::string(top.text) + ".r" : "r") + std::to_string(top.rule) + "(";
  for (const std::string& child : children) text += (text.back() == '(' ? "" : " ") + child;
  return text + ")";
}

std::pair<size_t, size_t> Extent(const Tree& tree, uint32_t node) {
  std::pair<size_t, size_t> extent;
  for (const uint32_t child : tree.ChildrenOf(tree.nodes[node])) {
    const auto [height, paths] = Extent(tree, child);
    extent = {std::max(extent.first, height), extent.second + paths};
  }
  return {extent.first + 1, std::max<size_t>(extent.second, 1)};
}

}  // namespace wfsearch
