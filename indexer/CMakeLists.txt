file(GLOB analysis CONFIGURE_DEPENDS analysis/*.cc)
wfsearch_library(wfsearch_analysis SOURCES ${analysis} USES wfsearch_common)

file(GLOB languages CONFIGURE_DEPENDS languages/*/*.cc)
file(GLOB about CONFIGURE_DEPENDS sources/about/*.cc)
wfsearch_library(wfsearch_readers
  SOURCES
    sources/dependents.cc sources/file_kinds.cc sources/readers.cc
    sources/source_tree.cc catalog/records.cc ${about} ${languages}
  USES wfsearch_analysis PkgConfig::YAML)

wfsearch_library(wfsearch_indexing
  SOURCES
    build/chances.cc build/compile.cc build/compiled.cc build/costs.cc build/inverted_index.cc
    build/keyword_scores.cc build/layout.cc build/mentions.cc build/merge.cc
    build/reuse_check.cc build/segment_writer.cc build/setting_marks.cc build/update.cc
    catalog/catalog.cc catalog/postgres.cc catalog/schema.cc catalog/sqlite.cc
    sources/entries.cc sources/importer.cc sources/kept_parts.cc sources/relabelling.cc
    sources/source_files.cc sources/spare_prefixes.cc
    catch_up.cc data_folder.cc indexer.cc publisher.cc upgrader.cc
  USES wfsearch_readers PostgreSQL::PostgreSQL SQLite::SQLite3)

wfsearch_library(wfsearch_indexer_service
  SOURCES export.cc import_stream.cc record_messages.cc replication_service.cc service.cc
  USES wfsearch_indexing wfsearch_rpc
  PRECOMPILE ${WFSEARCH_GRPC_HEADERS})

add_executable(wfsearch-indexer main.cc)
target_link_libraries(wfsearch-indexer PRIVATE wfsearch_allocator wfsearch_indexer_service)
