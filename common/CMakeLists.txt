wfsearch_library(wfsearch_common
  SOURCES
    base/bytes.cc base/files.cc base/graph.cc base/log.cc base/wire_writer.cc
    grammar/codec.cc grammar/labels.cc grammar/link.cc grammar/notation.cc
    grammar/setting_value.cc grammar/validate.cc
    index/index.cc index/postings.cc index/segment.cc index/snapshot.cc index/store.cc
    index/word_table.cc
    steps/decisions.cc steps/evaluator.cc steps/json.cc steps/judge.cc steps/operators.cc
    steps/show.cc steps/table.cc steps/table_writer.cc steps/term.cc
    text/abbreviations.cc text/close_ids.cc text/compounds.cc text/images.cc text/keys.cc
    text/operators.cc
    text/query.cc text/query_plan.cc text/unicode.cc text/versions.cc text/words.cc
  USES
    absl::flat_hash_map absl::flat_hash_set absl::statusor absl::strings fmt::fmt ICU::uc
    PkgConfig::RE2 PkgConfig::XXHASH simdjson::simdjson spdlog::spdlog ${STEMMER} Threads::Threads)

wfsearch_library(wfsearch_rpc
  SOURCES
    rpc/client.cc rpc/client_stream.cc rpc/crashes.cc rpc/gate.cc rpc/grammar_message.cc
    rpc/http_server.cc rpc/metrics.cc rpc/paging.cc rpc/server.cc rpc/tls.cc rpc/tokens.cc
  USES wfsearch_common wfsearch::api CLI11::CLI11 gRPC::grpc++_reflection Boost::headers
       absl::failure_signal_handler absl::symbolize ${PROMETHEUS_CORE}
  PRECOMPILE ${WFSEARCH_GRPC_HEADERS})
