file(GLOB languages CONFIGURE_DEPENDS import/*/*.cc)
wfsearch_library(wfsearch_readers
  SOURCES
    import/bag_reader.cc import/branches.cc import/conditions.cc import/encoding.cc import/guard.cc
    import/json.cc import/lowering.cc import/readers.cc import/residual.cc import/source_tree.cc
    import/yaml.cc catalog/records.cc
    ${languages}
  USES wfsearch_common PkgConfig::YAML)

wfsearch_library(wfsearch_indexing
  SOURCES
    build/chances.cc build/compile.cc build/compiled.cc build/costs.cc build/keyword_scores.cc
    build/layout.cc build/merge.cc build/segment_writer.cc build/update.cc
    catalog/catalog.cc catalog/postgres.cc catalog/sqlite.cc
    import/importer.cc indexer.cc publisher.cc
  USES wfsearch_readers PostgreSQL::PostgreSQL SQLite::SQLite3)

wfsearch_library(wfsearch_indexer_service
  SOURCES replication_service.cc service.cc
  USES wfsearch_indexing wfsearch_rpc)

add_executable(wfsearch-indexer main.cc)
target_link_libraries(wfsearch-indexer PRIVATE wfsearch_indexer_service)
