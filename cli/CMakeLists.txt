wfsearch_library(wfsearch_drawing
  SOURCES
    draw.cc draw_highlights.cc find_report.cc highlights.cc output.cc picture.cc search_report.cc
  USES wfsearch_common wfsearch::api)

wfsearch_library(wfsearch_generator SOURCES generator.cc USES wfsearch_common)

add_executable(wfsearch
  catalog_commands.cc export_command.cc host.cc index_command.cc main.cc restore_command.cc
  search_commands.cc)
target_link_libraries(wfsearch PRIVATE wfsearch_allocator
  wfsearch_drawing wfsearch_generator wfsearch_indexer_service wfsearch_searcher_service)
