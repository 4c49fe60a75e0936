file(GLOB find CONFIGURE_DEPENDS find/*.cc plan/*.cc)
wfsearch_library(wfsearch_engine
  SOURCES
    match/ancestors.cc match/avoiding_solver.cc match/bound_query.cc match/match.cc
    match/needs.cc match/set_solver.cc match/users.cc match/visibility.cc
    rank/probability.cc rank/sure_terms.cc rank/top_k.cc
    explain/enumerator.cc explain/explain.cc explain/forest.cc explain/paths.cc explain/region.cc
    explain/subsumption.cc explain/tree_store.cc
    suggest/edit_counter.cc suggest/label_keys.cc suggest/near_miss.cc suggest/vocabulary.cc
    engine.cc ${find}
  USES wfsearch_common)

wfsearch_library(wfsearch_searcher_service
  SOURCES find_messages.cc preview_messages.cc message_parts.cc messages.cc replica/replica.cc service.cc
  USES wfsearch_engine wfsearch_rpc
  PRECOMPILE ${WFSEARCH_GRPC_HEADERS})

add_executable(wfsearch-searcher main.cc)
target_link_libraries(wfsearch-searcher PRIVATE wfsearch_allocator wfsearch_searcher_service)

if(WFSEARCH_SANITIZE MATCHES address)
  target_compile_options(wfsearch_engine PRIVATE -O1)
endif()
