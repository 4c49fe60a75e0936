wfsearch_library(wfsearch_drawing
  SOURCES draw.cc output.cc picture.cc search_report.cc
  USES wfsearch_common wfsearch::api)

add_executable(wfsearch
  catalog_commands.cc host.cc index_command.cc main.cc search_commands.cc)
target_link_libraries(wfsearch PRIVATE
  wfsearch_drawing wfsearch_indexer_service wfsearch_searcher_service)
