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
    switch (given.field()) {
      case v1::FIELD_UNSPECIFIED:
        break;
      case v1::FIELD_TITLE:
      case v1::FIELD_TAG:
      case v1::FIELD_TOOL:
      case v1::FIELD_DESCRIPTION:
        alternative.field = static_cast<Field>(given.field());
        break;
      default:
        return Invalid("a term can name only the fields TITLE, TAG, TOOL and DESCRIPTION");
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

void Describe(const Tree& tree, v1::Tree& message) {
  message.set_probability(std::exp2(tree.log2_probability));
  message.set_log_probability(tree.log2_probability * std::numbers::ln2);
  message.set_score(ScoreOf(tree.cost));
  message.set_proven(tree.proven);
  message.mutable_nodes()->Reserve(static_cast<int>(tree.nodes.size()));
  for (const Tree::Node& node : tree.nodes) {
    v1::Tree::Node& out = *message.add_nodes();
    switch (node.kind) {
      case NodeKind::kRule:
        out.set_rule("r" + std::to_string(node.rule));
        out.mutable_variable()->assign(node.text);
        out.mutable_children()->Add(tree.ChildrenOf(node).begin(), tree.ChildrenOf(node).end());
        break;
      case NodeKind::kKeyword:
        out.mutable_keyword()->assign(node.text);
        if (node.field != Field::kLiteral) out.set_field(static_cast<v1::Field>(node.field));
        ForEachTerm(node.terms,
                    [&](uint32_t term) { out.add_matched_terms(static_cast<int32_t>(term)); });
        break;
      case NodeKind::kFolded:
        out.mutable_folded()->assign(node.text);
        break;
    }
    if (!node.grammar.empty()) out.mutable_grammar()->assign(node.grammar);
    if (!node.step.empty()) out.mutable_step()->assign(node.step);
    if (!node.file.empty()) out.mutable_file()->assign(node.file);
    if (node.line != 0) out.set_line(static_cast<int32_t>(node.line));
    if (!node.condition.empty()) out.mutable_condition()->assign(node.condition);
  }
}

void Describe(const std::vector<Suggestion>& suggestions,
              google::protobuf::RepeatedPtrField<v1::Suggestion>& messages) {
  for (const Suggestion& suggestion : suggestions) {
    v1::Suggestion& out = *messages.Add();
    out.set_text(suggestion.text);
    out.set_workflow_count(static_cast<int32_t>(suggestion.docs));
  }
}

// All of the response that is not hits.
void DescribeExtras(const Index& index, const SearchResult& result, v1::SearchResponse& response) {
  for (const NearMiss& miss : result.near_misses) {
    v1::NearMiss& out = *response.add_near_misses();
    Summarize(index, miss.ref, *out.mutable_workflow());
    out.set_reason(miss.reason);
    for (const NearMiss::Need& need : miss.needs) {
      v1::NearMiss::Need& need_out = *out.add_needs();
      need_out.set_term(result.terms[need.term].text);
      for (const NearMiss::Condition& condition : need.conditions) {
        v1::NearMiss::Condition& condition_out = *need_out.add_conditions();
        condition_out.set_text(condition.text);
        condition_out.mutable_file()->assign(condition.file);
        condition_out.set_line(static_cast<int32_t>(condition.line));
      }
    }
  }
  for (const UnknownTerm& unknown : result.unknown_terms) {
    v1::UnknownTerm& out = *response.add_unknown_terms();
    out.set_term(result.terms[unknown.term].text);
    out.set_outside_scope(unknown.outside_scope);
    Describe(unknown.suggestions, *out.mutable_suggestions());
  }
  Describe(result.label_counts, *response.mutable_label_counts());
  if (result.total) response.set_total_size(static_cast<int32_t>(*result.total));
  for (const QueryTerm& term : result.terms) response.add_terms(term.text);
  Describe(result.counts, *response.mutable_stats());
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

Status Answer(const Index& index, const v1::SearchRequest& request, Budget& budget,
              v1::SearchResponse& response) {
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
  response.mutable_hits()->Reserve(static_cast<int>(result.hits.size()));
  for (const Hit& hit : result.hits) {
    v1::Hit& out = *response.add_hits();
    Summarize(index, hit.rank.ref, out);
    out.set_score(ScoreOf(hit.rank.cost));
    out.set_log_score(LogOf(hit.rank.cost));
    out.set_approximate(hit.rank.approximate || hit.rank.cost == kMaxCost);
    for (const Tree& tree : hit.trees) Describe(tree, *out.add_trees());
  }
  if (CutToPage(*response.mutable_hits()) || result.hits.size() == options.k) {
    const Ranked& last = result.hits[response.hits_size() - 1].rank;
    ByteWriter out;
    out.Number(last.cost);
    out.Number(last.relevance);
    out.Text(index.id(last.ref));
    response.set_next_page_token(MakePageToken(Identity(request, query, order), out.Take()));
  }
  DescribeExtras(index, result, response);
  return OkStatus();
}

Status Answer(const Index& index, const v1::MatchRequest& request, Budget& budget,
              v1::MatchResponse& response) {
  ASSIGN_OR_RETURN(const Query query, ReadQuery(request, request.scope()));
  ASSIGN_OR_RETURN(const size_t size, CountOrDefault("page_size", request.page_size(),
                                                     limits::kPageSize, limits::kPageSize));
  const std::string identity = Identity(request, query, 'm');
  ASSIGN_OR_RETURN(const std::string after, ReadPageToken(identity, request.page_token()));
  ASSIGN_OR_RETURN(const MatchResult result, Match(index, query, budget));
  auto next = std::ranges::partition_point(result.matches,
                                           [&](DocRef ref) { return index.id(ref) <= after; });
  for (size_t taken = 0; taken < size && next != result.matches.end(); ++taken)
    Summarize(index, *next++, *response.add_hits());
  if (CutToPage(*response.mutable_hits()) || next != result.matches.end())
    response.set_next_page_token(MakePageToken(identity, response.hits().rbegin()->id()));
  response.set_total_size(static_cast<int32_t>(result.matches.size()));
  Describe(result.counts, *response.mutable_stats());
  return OkStatus();
}

Status Answer(const Index& index, const v1::ExplainRequest& request, Budget& budget,
              v1::ExplainResponse& response) {
  ASSIGN_OR_RETURN(const Query query, ReadQuery(request, v1::SCOPE_ALL));
  ASSIGN_OR_RETURN(const size_t k, CountOrDefault("max_trees", request.max_trees(), 3, SIZE_MAX));
  ASSIGN_OR_RETURN(const View view, ReadView(request.view()));
  ASSIGN_OR_RETURN(const ExplainResult result, Explain(index, request.id(), query, view,
                                                       std::min(k, limits::kTrees + 1), budget));
  // A short list promises that no more exist, so it is never cut to the limit.
  if (result.trees.size() > limits::kTrees)
    return Invalid("there are more trees than the limit of {}; ask for fewer", limits::kTrees);
  for (const Tree& tree : result.trees) Describe(tree, *response.add_trees());
  for (const QueryTerm& term : result.terms) response.add_terms(term.text);
  return OkStatus();
}

Status Answer(const Index& index, const v1::CompleteRequest& request, Budget& budget,
              v1::CompleteResponse& response) {
  if (request.prefix().size() > limits::kQueryBytes)
    return Invalid("the prefix is longer than the limit of {} bytes", limits::kQueryBytes);
  ASSIGN_OR_RETURN(const Filter filter, ReadFilter(request.filter()));
  ASSIGN_OR_RETURN(const Scope scope, ReadScope(request.scope()));
  ASSIGN_OR_RETURN(const size_t most, CountOrDefault("max_completions", request.max_completions(),
                                                     10, limits::kCompletions));
  Describe(Complete(index, Visibility(index, filter, scope), ParsePrefix(request.prefix()), most,
                    budget),
           *response.mutable_completions());
  return budget.status();
}

Status Answer(const Index& index, const v1::ListUsersRequest& request, Budget& budget,
              v1::ListUsersResponse& response) {
  ASSIGN_OR_RETURN(const Filter filter, ReadFilter(request.filter()));
  ASSIGN_OR_RETURN(const Scope scope, ReadScope(request.scope()));
  ASSIGN_OR_RETURN(const size_t size,
                   CountOrDefault("page_size", request.page_size(), 100, limits::kPageSize));
  const std::string identity = Identity(request, {.scope = scope}, 'u') + request.id();
  ASSIGN_OR_RETURN(const std::string after, ReadPageToken(identity, request.page_token()));
  ASSIGN_OR_RETURN(const std::vector<User> users,
                   FindUsers(index, request.id(), filter, scope, budget));
  auto next = std::ranges::partition_point(
      users, [&](const User& user) { return index.id(user.ref) <= after; });
  for (size_t taken = 0; taken < size && next != users.end(); ++taken, ++next) {
    v1::ListUsersResponse::User& out = *response.add_users();
    Summarize(index, next->ref, *out.mutable_workflow());
    out.set_direct(next->direct);
  }
  if (CutToPage(*response.mutable_users()) || next != users.end())
    response.set_next_page_token(
        MakePageToken(identity, response.users().rbegin()->workflow().id()));
  return OkStatus();
}

}  // namespace wfsearch
