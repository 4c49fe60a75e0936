// The commands that ask a searcher.

#include <absl/strings/str_join.h>
#include <google/protobuf/struct.pb.h>

#include <fstream>
#include <iostream>

#include "cli/commands.h"
#include "cli/connection.h"
#include "cli/draw.h"
#include "cli/filters.h"
#include "cli/find_report.h"
#include "cli/inspect_report.h"
#include "cli/output.h"
#include "cli/params_file.h"
#include "cli/search_report.h"
#include "indexer/languages/documents/encoding.h"
#include "wfsearch/v1/searcher.grpc.pb.h"

namespace wfsearch::cli {
namespace {

using Stub = v1::Searcher::Stub;

template <typename Request>
Request RequestFor(const Options& options) {
  Request request;
  request.set_namespace_(options.space);
  request.set_min_generation(options.generation);
  for (const std::string& filter : options.filters) AddFilter(filter, *request.mutable_filter());
  if constexpr (requires { request.scope(); }) {
    request.set_scope(options.scope == "all"       ? v1::SCOPE_ALL
                      : options.scope == "modules" ? v1::SCOPE_MODULES
                                                   : v1::SCOPE_WORKFLOWS);
  }
  if constexpr (requires { request.view(); })
    request.set_view(options.view == "full" ? v1::VIEW_FULL : v1::VIEW_FOCUSED);
  if constexpr (requires { request.terms(); }) {
    const std::vector<std::string>& terms = options.arguments;
    for (size_t i = 0; i < terms.size(); ++i) {
      if (terms[i] == "OR" && request.terms_size() > 0 && i + 1 < terms.size()) {
        request.mutable_terms()->rbegin()->mutable_text()->append("|" + terms[++i]);
      } else {
        request.add_terms()->set_text(terms[i]);
      }
    }
  }
  return request;
}

// A connection to a searcher, for a command whose filter has been held against the index.
struct Asking {
  static StatusOr<Asking> Open(const Options& options, bool prints_report = false) {
    ASSIGN_OR_RETURN(Connection connection, Connection::Open(options, Need::kSearch));
    Asking asking{std::move(connection)};
    if (options.filters.empty()) return asking;
    const v1::Filter filter = RequestFor<v1::FindRequest>(options).filter();
    v1::GetSearcherStatusRequest request = AskForKeys(filter, options.space);
    request.set_min_generation(options.generation);
    ASSIGN_OR_RETURN(const v1::SearcherStatus status,
                     asking.connection.Call(&Stub::GetSearcherStatus, request));
    ASSIGN_OR_RETURN(const std::string note, NoteOnKeys(status));
    if (note.empty()) return asking;
    if (prints_report && !options.json) {
      PrintLine(Styled(note));
    } else {
      PrintProblem("note", note);
    }
    asking.admits_nothing = std::ranges::any_of(filter.all_of(), [&](const auto& clause) {
      return std::ranges::all_of(clause.any_of(), [&](const v1::Label& label) {
        return status.unknown_keys().contains(label.key());
      });
    });
    return asking;
  }

  Connection connection;
  bool admits_nothing = false;  // Then the query's words are not to blame.
};

// Answers the terms of the command line, or each line of the batch. A line that fails still gets
// its line of output, so that answers stay in step with queries.
template <typename Request, typename Ask>
Status ForEachQuery(const Options& options, Request request, const Ask& ask) {
  if (options.batch.empty()) return ask(request);
  std::ifstream file;
  if (options.batch != "-") file.open(options.batch);
  std::istream& in = options.batch == "-" ? std::cin : file;
  if (!in) return Invalid("cannot read {}", options.batch);
  Status result;
  size_t number = 0;
  for (std::string line; std::getline(in, line);) {
    ++number;
    const StatusOr<std::string> query = DecodeText(options.batch, line);
    if (query.ok() && Trim(*query).empty()) {
      if (options.json) PrintLine(R"({"hits":[]})");
      continue;
    }
    request.set_query(query.value_or(""));
    const Status status = query.ok() ? ask(request) : query.status();
    if (status.ok()) continue;
    PrintProblem("error", fmt::format("{}:{}: {}", options.batch, number, Message(status)));
    google::protobuf::Struct error;
    (*error.mutable_fields())["error"].set_string_value(Printable(Message(status)));
    if (options.json) PrintJson(error);
    result = Reported();
  }
  return in.bad() ? Invalid("cannot read {}", options.batch) : result;
}

// Adds further pages to `response`, until it has `k` hits.
template <typename Request, typename Response>
Status FillUp(Connection& connection,
              grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
              Request request, int k, Response& response) {
  while (response.hits_size() < k && !response.next_page_token().empty()) {
    request.set_page_token(response.next_page_token());
    request.set_page_size(k - response.hits_size());
    ASSIGN_OR_RETURN(const Response page, connection.Call(method, request));
    response.mutable_hits()->MergeFrom(page.hits());
    response.set_next_page_token(page.next_page_token());
  }
  return OkStatus();
}

}  // namespace

Status RunFind(const Options& options) {
  ASSIGN_OR_RETURN(Asking asking, Asking::Open(options, /*prints_report=*/true));
  auto base = RequestFor<v1::FindRequest>(options);
  base.set_query(absl::StrJoin(options.arguments, " "));
  base.set_page_token(options.page_token);
  base.mutable_count_labels()->Add(options.count_labels.begin(), options.count_labels.end());
  return ForEachQuery(options, base, [&](v1::FindRequest request) -> Status {
    const int k = options.k > 0 ? options.k : 10;
    request.set_page_size(k);
    ASSIGN_OR_RETURN(v1::FindResponse response, asking.connection.Call(&Stub::Find, request));
    RETURN_IF_ERROR(FillUp(asking.connection, &Stub::Find, request, k, response));
    if (asking.admits_nothing) response.clear_unknown_words();
    if (options.json) {
      PrintJson(response);
    } else {
      PrintFind(response, !options.filters.empty());
    }
    return OkStatus();
  });
}

Status RunSearch(const Options& options) {
  ASSIGN_OR_RETURN(Asking asking, Asking::Open(options, /*prints_report=*/true));
  auto base = RequestFor<v1::SearchRequest>(options);
  base.set_page_token(options.page_token);
  base.set_ranking(options.rank == "probability" ? v1::RANKING_PROBABILITY : v1::RANKING_BEST);
  base.set_trees_per_hit(options.trees.value_or(options.json ? 0 : 1));
  base.set_max_near_misses(options.near_misses.value_or(0));
  base.mutable_count_labels()->Add(options.count_labels.begin(), options.count_labels.end());
  return ForEachQuery(options, base, [&](v1::SearchRequest request) -> Status {
    const int k = options.k > 0 ? options.k : 10;
    request.set_page_size(k);
    ASSIGN_OR_RETURN(v1::SearchResponse response, asking.connection.Call(&Stub::Search, request));
    // Near misses cost a look at every candidate, so by default they are asked for only now.
    if (!options.near_misses && response.hits().empty() && response.stats().candidates() > 0 &&
        options.page_token.empty()) {
      request.set_max_near_misses(3);
      const auto explained = asking.connection.Call(&Stub::Search, request);
      if (explained.ok()) *response.mutable_near_misses() = explained->near_misses();
    }
    RETURN_IF_ERROR(FillUp(asking.connection, &Stub::Search, request, k, response));
    if (asking.admits_nothing) response.clear_unknown_terms();
    if (options.json) {
      PrintJson(response);
    } else {
      PrintSearch(response, options.view == "full", !options.filters.empty());
    }
    return OkStatus();
  });
}

Status RunMatch(const Options& options) {
  ASSIGN_OR_RETURN(Asking asking, Asking::Open(options));
  const auto ask = [&](const v1::MatchRequest& request) {
    return PrintResponse(asking.connection.AllPages(&Stub::Match, request), options.json,
                         [](const v1::MatchResponse& all) { PrintSummaries(all.hits()); });
  };
  return ForEachQuery(options, RequestFor<v1::MatchRequest>(options), ask);
}

Status RunExplain(const Options& options) {
  ASSIGN_OR_RETURN(Asking asking, Asking::Open(options));
  auto request = RequestFor<v1::ExplainRequest>(options);
  request.set_id(options.id);
  request.set_max_trees(options.k);
  v1::ExplainResponse response;
  RETURN_IF_ERROR(
      asking.connection.ForEachPage(&Stub::Explain, request, [&](const v1::ExplainResponse& page) {
        // Each page has them.
        response.clear_terms();
        response.MergeFrom(page);
        return OkStatus();
      }));
  response.clear_next_page_token();
  if (options.json) {
    PrintJson(response);
  } else if (options.format == "dot") {
    std::cout << DrawDot(response.trees());
  } else if (options.format == "mermaid") {
    std::cout << DrawMermaid(response.trees());
  } else {
    PrintExplanation(response, options.view == "full");
  }
  return OkStatus();
}

Status RunInspect(const Options& options) {
  auto request = RequestFor<v1::InspectRequest>(options);
  request.set_id(options.id);
  request.mutable_tools()->Add(options.arguments.begin(), options.arguments.end());
  request.mutable_profiles()->Add(options.profiles.begin(), options.profiles.end());
  for (const std::string& text : options.settings) {
    v1::InspectRequest::Setting& setting = *request.add_settings();
    setting.set_name(text.substr(0, text.find('=')));
    setting.set_value(text.substr(text.find('=') + 1));
  }
  if (!options.params_file.empty()) {
    // Of the engines, only those for CWL read YAML 1.2.
    const bool is_cwl = request.id().find(".cwl") != std::string::npos;
    ASSIGN_OR_RETURN(*request.mutable_params_json(), ReadParamsFile(options.params_file, !is_cwl));
  }
  ASSIGN_OR_RETURN(Asking asking, Asking::Open(options));
  return PrintResponse(
      asking.connection.Call(&Stub::Inspect, request), options.json,
      [&](const v1::InspectResponse& response) { PrintInspection(response, options.verbose); });
}

Status RunComplete(const Options& options) {
  ASSIGN_OR_RETURN(Asking asking, Asking::Open(options));
  auto request = RequestFor<v1::CompleteRequest>(options);
  request.set_prefix(options.id);
  request.set_max_completions(options.k);
  return PrintResponse(asking.connection.Call(&Stub::Complete, request), options.json,
                       PrintCompletions);
}

Status RunUsedBy(const Options& options) {
  ASSIGN_OR_RETURN(Asking asking, Asking::Open(options));
  auto request = RequestFor<v1::ListUsersRequest>(options);
  request.set_id(options.id);
  request.set_page_size(INT32_MAX);
  return PrintResponse(asking.connection.AllPages(&Stub::ListUsers, request), options.json,
                       PrintUsers);
}

}  // namespace wfsearch::cli
