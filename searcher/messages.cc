#include "searcher/messages.h"

#include <algorithm>
#include <numbers>

#include "common/base/bytes.h"
#include "common/base/limits.h"
#include "common/rpc/paging.h"
#include "searcher/match/users.h"
#include "searcher/message_parts.h"

namespace wfsearch {
namespace {

StatusOr<Term> ReadTerm(const v1::Term& message) {
  if (message.alternatives().empty()) return ParseTerm(message.text());
  if (!message.text().empty()) return Invalid("a term has both text and alternatives");
  Term term;
  for (const v1::Term::Alternative& given : message.alternatives()) {
    if (!v1::Term::Alternative::Form_IsValid(given.form()))
      return Invalid("a term has an unknown form");
    Alternative& alternative = term.alternatives.emplace_back(
        Alternative{given.text(), {}, static_cast<Alternative::Form>(given.form())});
    if (alternative.form == Alternative::kVersion && !VersionTest::Parse(alternative.text))
      return Invalid("a version term is a name, a sign and a version, as in samtools<1.15");
    switch (given.field()) {
      case v1::FIELD_UNSPECIFIED:
        break;
      case v1::FIELD_TITLE:
      case v1::FIELD_TAG:
      case v1::FIELD_TOOL:
      case v1::FIELD_DESCRIPTION:
      case v1::FIELD_PARAMETER:
        alternative.field = static_cast<Field>(given.field());
        break;
      default:
        return Invalid(
            "a term can name only the fields TITLE, TAG, TOOL, DESCRIPTION and PARAMETER");
    }
  }
  return term;
}

StatusOr<Scope> ReadScope(v1::Scope scope) {
  if (!v1::Scope_IsValid(scope)) return Invalid("unknown scope");
  return scope == v1::SCOPE_ALL       ? Scope::kAll
         : scope == v1::SCOPE_MODULES ? Scope::kModules
                                      : Scope::kWorkflows;
}

StatusOr<View> ReadView(v1::View view) {
  if (!v1::View_IsValid(view)) return Invalid("unknown view");
  return view == v1::VIEW_FULL ? View::kFull : View::kFocused;
}

template <typename Request>
StatusOr<Query> ReadQuery(const Request& request, v1::Scope scope) {
  size_t bytes = request.query().size();
  for (const v1::Term& term : request.terms()) bytes += term.text().size() + 1;
  if (bytes > limits::kQueryBytes)
    return Invalid("the query is longer than the limit of {} bytes", limits::kQueryBytes);
  Query query{ParseQuery(request.query())};
  for (const v1::Term& term : request.terms()) {
    ASSIGN_OR_RETURN(query.terms.emplace_back(), ReadTerm(term));
    query.terms.back().negated = term.negated();
  }
  ASSIGN_OR_RETURN(query.filter, ReadFilter(request.filter()));
  ASSIGN_OR_RETURN(query.scope, ReadScope(scope));
  return query;
}

// What must stay the same from page to page.
template <typename Request>
std::string Identity(const Request& request, const Query& query, char order) {
  ByteWriter out;
  out.Text(request.namespace_() == "default" ? "" : request.namespace_());
  for (const Term& term : query.terms) out.Text(term.ToString());
  out.Text(request.filter().SerializeAsString());
  out.Number(static_cast<uint64_t>(query.scope));
  return out.Take() + order;
}

void WriteNode(const Tree& tree, const Tree::Node& node, WireWriter& out) {
  using Node = v1::Tree::Node;
  switch (node.kind) {
    case NodeKind::kRule:
      out.Text(Node::kRuleFieldNumber, "r" + std::to_string(node.rule));
      out.Text(Node::kVariableFieldNumber, node.text);
      for (const uint32_t child : tree.ChildrenOf(node))
        out.Number(Node::kChildrenFieldNumber, child);
      break;
    case NodeKind::kKeyword:
      out.Text(Node::kKeywordFieldNumber, node.text);
      if (node.field != Field::kLiteral)
        out.Number(Node::kFieldFieldNumber, static_cast<uint64_t>(node.field));
      ForEachTerm(node.terms,
                  [&](uint32_t term) { out.Number(Node::kMatchedTermsFieldNumber, term); });
      break;
    case NodeKind::kFolded:
      out.Text(Node::kFoldedFieldNumber, node.text);
      break;
  }
  out.TextIfAny(Node::kGrammarFieldNumber, node.grammar);
  out.TextIfAny(Node::kStepFieldNumber, node.step);
  out.TextIfAny(Node::kFileFieldNumber, node.file);
  if (node.line != 0) out.Number(Node::kLineFieldNumber, node.line);
  out.TextIfAny(Node::kConditionFieldNumber, node.condition);
}

// Gives the number of those that fit in a page of their own.
size_t WriteTrees(std::span<const Tree> trees, int field, WireWriter& out) {
  return WritePage(trees, field, out, [&](const Tree& tree) {
    for (const Tree::Node& node : tree.nodes)
      out.Message(v1::Tree::kNodesFieldNumber, [&] { WriteNode(tree, node, out); });
    out.Real(v1::Tree::kProbabilityFieldNumber, std::exp2(tree.log2_probability));
    out.Real(v1::Tree::kLogProbabilityFieldNumber, tree.log2_probability * std::numbers::ln2);
    out.Real(v1::Tree::kScoreFieldNumber, ScoreOf(tree.cost));
    out.Number(v1::Tree::kProvenFieldNumber, tree.proven ? 1 : 0);
  });
}

void WriteSuggestions(const std::vector<Suggestion>& suggestions, int field, WireWriter& out) {
  for (const Suggestion& suggestion : suggestions) {
    out.Message(field, [&] {
      out.Text(v1::Suggestion::kTextFieldNumber, suggestion.text);
      out.Number(v1::Suggestion::kWorkflowCountFieldNumber, suggestion.docs);
    });
  }
}

void WriteNeed(const NearMiss::Need& need, const SearchResult& result, WireWriter& out) {
  using Condition = v1::NearMiss::Condition;
  out.Text(v1::NearMiss::Need::kTermFieldNumber, result.terms[need.term].text);
  for (const NearMiss::Condition& condition : need.conditions) {
    out.Message(v1::NearMiss::Need::kConditionsFieldNumber, [&] {
      out.Text(Condition::kTextFieldNumber, condition.text);
      out.Text(Condition::kFileFieldNumber, condition.file);
      out.Number(Condition::kLineFieldNumber, condition.line);
    });
  }
}

void WriteHit(const Index& index, const Hit& hit, WireWriter& out) {
  Summarize(index, hit.rank.ref, SummaryFields::Of<v1::Hit>(), out);
  out.Real(v1::Hit::kScoreFieldNumber, ScoreOf(hit.rank.cost));
  out.Real(v1::Hit::kLogScoreFieldNumber, LogOf(hit.rank.cost));
  if (hit.rank.approximate || hit.rank.cost == kMaxCost)
    out.Number(v1::Hit::kApproximateFieldNumber, 1);
  if (WriteTrees(hit.trees, v1::Hit::kTreesFieldNumber, out) < hit.trees.size())
    out.Number(v1::Hit::kMoreTreesFieldNumber, 1);
}

// All of the response that is not hits.
void WriteExtras(const Index& index, const SearchResult& result, WireWriter& out) {
  using Response = v1::SearchResponse;
  for (const NearMiss& miss : result.near_misses) {
    out.Message(Response::kNearMissesFieldNumber, [&] {
      WriteSummary(index, miss.ref, v1::NearMiss::kWorkflowFieldNumber, out);
      for (const NearMiss::Need& need : miss.needs)
        out.Message(v1::NearMiss::kNeedsFieldNumber, [&] { WriteNeed(need, result, out); });
      out.Text(v1::NearMiss::kReasonFieldNumber, miss.reason);
    });
  }
  for (const UnknownTerm& unknown : result.unknown_terms) {
    out.Message(Response::kUnknownTermsFieldNumber, [&] {
      out.Text(v1::UnknownTerm::kTermFieldNumber, result.terms[unknown.term].text);
      WriteSuggestions(unknown.suggestions, v1::UnknownTerm::kSuggestionsFieldNumber, out);
      if (unknown.outside_scope) out.Number(v1::UnknownTerm::kOutsideScopeFieldNumber, 1);
    });
  }
  WriteLabelCounts(result.label_counts, Response::kLabelCountsFieldNumber, out);
  if (result.total) out.Number(Response::kTotalSizeFieldNumber, *result.total);
  for (const QueryTerm& term : result.terms) out.Text(Response::kTermsFieldNumber, term.text);
}

StatusOr<SearchOptions> ReadOptions(const v1::SearchRequest& request) {
  SearchOptions options;
  if (!v1::Ranking_IsValid(request.ranking())) return Invalid("unknown ranking");
  options.ranking =
      request.ranking() == v1::RANKING_PROBABILITY ? Ranking::kProbability : Ranking::kBest;
  ASSIGN_OR_RETURN(options.k,
                   CountOrDefault("page_size", request.page_size(), 10, limits::kPageSize));
  ASSIGN_OR_RETURN(options.trees,
                   CountOrDefault("trees_per_hit", request.trees_per_hit(), 0, limits::kTrees));
  ASSIGN_OR_RETURN(options.view, ReadView(request.view()));
  ASSIGN_OR_RETURN(options.near_misses, CountOrDefault("max_near_misses", request.max_near_misses(),
                                                       0, limits::kNearMisses));
  ASSIGN_OR_RETURN(options.count_labels, ReadCountKeys(request.count_labels()));
  return options;
}

}  // namespace

StatusOr<WorkCounts> Answer(const Index& index, const v1::SearchRequest& request, Budget& budget,
                            WireWriter& out) {
  ASSIGN_OR_RETURN(const Query query, ReadQuery(request, request.scope()));
  ASSIGN_OR_RETURN(SearchOptions options, ReadOptions(request));
  const char order = options.ranking == Ranking::kBest ? 'b' : 'p';
  if (!request.page_token().empty()) {
    ASSIGN_OR_RETURN(const std::string position,
                     ReadPageToken(Identity(request, query, order), request.page_token()));
    ByteReader in(position);
    options.after = Cursor{static_cast<Cost>(in.Number()), in.Number32(), std::string(in.Text())};
  }

  ASSIGN_OR_RETURN(const SearchResult result, Search(index, query, options, budget));
  for (const Hit& hit : result.hits) PrefetchSummary(index, hit.rank.ref);
  const size_t written = WritePage(result.hits, v1::SearchResponse::kHitsFieldNumber, out,
                                   [&](const Hit& hit) { WriteHit(index, hit, out); });
  if (written < result.hits.size() || written == options.k) {
    const Ranked& last = result.hits[written - 1].rank;
    ByteWriter position;
    position.Number(last.cost);
    position.Number(last.relevance);
    position.Text(index.id(last.ref));
    out.Text(v1::SearchResponse::kNextPageTokenFieldNumber,
             MakePageToken(Identity(request, query, order), position.bytes()));
  }
  WriteExtras(index, result, out);
  return result.counts;
}

StatusOr<WorkCounts> Answer(const Index& index, const v1::MatchRequest& request, Budget& budget,
                            WireWriter& out) {
  ASSIGN_OR_RETURN(const Query query, ReadQuery(request, request.scope()));
  ASSIGN_OR_RETURN(const size_t size, CountOrDefault("page_size", request.page_size(),
                                                     limits::kPageSize, limits::kPageSize));
  const std::string identity = Identity(request, query, 'm');
  ASSIGN_OR_RETURN(const std::string after, ReadPageToken(identity, request.page_token()));
  ASSIGN_OR_RETURN(const MatchResult result, Match(index, query, budget));
  using Response = v1::MatchResponse;
  const auto is_before = [&](DocRef ref) { return index.id(ref) <= after; };
  const std::span rest(std::ranges::partition_point(result.matches, is_before),
                       result.matches.end());
  const size_t written =
      WritePage(rest.first(std::min(size, rest.size())), Response::kHitsFieldNumber, out,
                [&](DocRef ref) { Summarize(index, ref, SummaryFields::Of<v1::Summary>(), out); });
  if (written < rest.size()) {
    out.Text(Response::kNextPageTokenFieldNumber,
             MakePageToken(identity, index.id(rest[written - 1])));
  }
  out.Number(Response::kTotalSizeFieldNumber, result.matches.size());
  return result.counts;
}

StatusOr<WorkCounts> Answer(const Index& index, const v1::ExplainRequest& request, Budget& budget,
                            WireWriter& out) {
  ASSIGN_OR_RETURN(const Query query, ReadQuery(request, v1::SCOPE_ALL));
  ASSIGN_OR_RETURN(const size_t k, CountOrDefault("max_trees", request.max_trees(), 3, SIZE_MAX));
  ASSIGN_OR_RETURN(const View view, ReadView(request.view()));
  const std::string identity = fmt::format("{} {} {} {}", Identity(request, query, 'e'), k,
                                           static_cast<int>(view), request.id());
  ASSIGN_OR_RETURN(const std::string position, ReadPageToken(identity, request.page_token()));
  ASSIGN_OR_RETURN(const ExplainResult result, Explain(index, request.id(), query, view,
                                                       std::min(k, limits::kTrees + 1), budget));
  // A short list promises that no more exist, so it is never cut to the limit.
  if (result.trees.size() > limits::kTrees)
    return Invalid("there are more trees than the limit of {}; ask for fewer", limits::kTrees);
  size_t done = std::min<size_t>(ByteReader(position).Number(), result.trees.size());
  done += WriteTrees(std::span(result.trees).subspan(done), v1::ExplainResponse::kTreesFieldNumber,
                     out);
  if (done < result.trees.size()) {
    ByteWriter next;
    next.Number(done);
    out.Text(v1::ExplainResponse::kNextPageTokenFieldNumber, MakePageToken(identity, next.bytes()));
  }
  for (const QueryTerm& term : result.terms)
    out.Text(v1::ExplainResponse::kTermsFieldNumber, term.text);
  return WorkCounts();
}

StatusOr<WorkCounts> Answer(const Index& index, const v1::CompleteRequest& request, Budget& budget,
                            WireWriter& out) {
  if (request.prefix().size() > limits::kQueryBytes)
    return Invalid("the prefix is longer than the limit of {} bytes", limits::kQueryBytes);
  ASSIGN_OR_RETURN(const Filter filter, ReadFilter(request.filter()));
  ASSIGN_OR_RETURN(const Scope scope, ReadScope(request.scope()));
  ASSIGN_OR_RETURN(const size_t most, CountOrDefault("max_completions", request.max_completions(),
                                                     10, limits::kCompletions));
  WriteSuggestions(Complete(index, Visibility(index, filter, scope), ParsePrefix(request.prefix()),
                            most, budget),
                   v1::CompleteResponse::kCompletionsFieldNumber, out);
  RETURN_IF_ERROR(budget.status());
  return WorkCounts();
}

StatusOr<WorkCounts> Answer(const Index& index, const v1::ListUsersRequest& request, Budget& budget,
                            WireWriter& out) {
  ASSIGN_OR_RETURN(const Filter filter, ReadFilter(request.filter()));
  ASSIGN_OR_RETURN(const Scope scope, ReadScope(request.scope()));
  ASSIGN_OR_RETURN(const size_t size,
                   CountOrDefault("page_size", request.page_size(), 100, limits::kPageSize));
  const std::string identity = Identity(request, {.scope = scope}, 'u') + request.id();
  ASSIGN_OR_RETURN(const std::string after, ReadPageToken(identity, request.page_token()));
  ASSIGN_OR_RETURN(const std::vector<User> users,
                   FindUsers(index, request.id(), filter, scope, budget));
  using Response = v1::ListUsersResponse;
  const auto is_before = [&](const User& user) { return index.id(user.ref) <= after; };
  const std::span rest(std::ranges::partition_point(users, is_before), users.end());
  const size_t written =
      WritePage(rest.first(std::min(size, rest.size())), Response::kUsersFieldNumber, out,
                [&](const User& user) {
                  WriteSummary(index, user.ref, Response::User::kWorkflowFieldNumber, out);
                  if (user.direct) out.Number(Response::User::kDirectFieldNumber, 1);
                });
  if (written < rest.size()) {
    out.Text(Response::kNextPageTokenFieldNumber,
             MakePageToken(identity, index.id(rest[written - 1].ref)));
  }
  return WorkCounts();
}

}  // namespace wfsearch
