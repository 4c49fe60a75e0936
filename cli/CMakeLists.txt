wfsearch_library(wfsearch_drawing
  SOURCES
    draw.cc draw_highlights.cc find_report.cc highlights.cc inspect_report.cc json_writer.cc
    output.cc picture.cc search_report.cc
  USES wfsearch_common wfsearch::api
  PRECOMPILE <google/protobuf/map_field_inl.h>)

wfsearch_library(wfsearch_generator SOURCES generator.cc USES wfsearch_common)

wfsearch_library(wfsearch_intake
  SOURCES
    intake/archive.cc intake/archive_checks.cc intake/folder.cc intake/git.cc intake/git_program.cc
    intake/http.cc intake/members.cc intake/prefixes.cc intake/process.cc intake/secrets.cc
    intake/tree.cc intake/trs.cc intake/trs_files.cc intake/trs_tools.cc intake/url.cc
  USES wfsearch_readers PkgConfig::ARCHIVE PkgConfig::CURL ZLIB::ZLIB)

file(GLOB page CONFIGURE_DEPENDS web/page/*.*)
add_custom_command(OUTPUT page_files.cc
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR}/web/page -DOUTPUT=page_files.cc
          -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
  DEPENDS ${page} ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)

wfsearch_library(wfsearch_web
  SOURCES host.cc web/gateway.cc web/routes.cc page_files.cc
  USES wfsearch_drawing wfsearch_indexer_service wfsearch_searcher_service
  PRECOMPILE ${WFSEARCH_GRPC_HEADERS})

add_executable(wfsearch
  intake/harvest_command.cc intake/index_command.cc intake/places.cc intake/sender.cc
  web/serve_command.cc catalog_commands.cc export_command.cc main.cc params_file.cc
  restore_command.cc restore_marks.cc search_commands.cc)
target_link_libraries(wfsearch PRIVATE
  wfsearch_allocator wfsearch_generator wfsearch_intake wfsearch_web)
wfsearch_precompile(wfsearch ${WFSEARCH_GRPC_HEADERS})
