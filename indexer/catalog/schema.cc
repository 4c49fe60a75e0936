#include "indexer/catalog/schema.h"

#include "common/base/bytes.h"

namespace wfsearch {
namespace {

struct Step {
  int64_t format;  // That it leads to.
  const char* sql;
};

// Only ever add to these. Large values come last in a row, so that SQLite need not read them to
// reach the rest.
constexpr Step kSteps[] = {
    {1,
     "CREATE TABLE wfsearch_grammars (space BYTEA NOT NULL, id BYTEA NOT NULL, "
     "source BYTEA NOT NULL, file BYTEA NOT NULL, etag BIGINT NOT NULL, body BYTEA NOT NULL, "
     "PRIMARY KEY (space, id))"},
    {1, "CREATE INDEX wfsearch_grammars_by_file ON wfsearch_grammars (space, source, file)"},
    {1,
     "CREATE TABLE wfsearch_sources (space BYTEA NOT NULL, name BYTEA NOT NULL, "
     "prefix BYTEA NOT NULL, labels BYTEA NOT NULL, generation BIGINT NOT NULL, "
     "PRIMARY KEY (space, name))"},
    {1,
     "CREATE TABLE wfsearch_files (space BYTEA NOT NULL, source BYTEA NOT NULL, "
     "path BYTEA NOT NULL, hash BIGINT NOT NULL, labels BYTEA NOT NULL, content BYTEA NOT NULL, "
     "PRIMARY KEY (space, source, path))"},

    {2, "ALTER TABLE wfsearch_sources ADD COLUMN readers BIGINT NOT NULL DEFAULT 0"},
    {2, "ALTER TABLE wfsearch_sources ADD COLUMN failed_readers BIGINT NOT NULL DEFAULT 0"},
    {2, "ALTER TABLE wfsearch_sources ADD COLUMN origin BYTEA NOT NULL DEFAULT ''"},
    {2, "CREATE INDEX wfsearch_sources_by_readers ON wfsearch_sources (readers)"},
    {2,
     "CREATE TABLE wfsearch_readings (space BYTEA NOT NULL, source BYTEA NOT NULL, "
     "path BYTEA NOT NULL, needs BYTEA NOT NULL, outcome BYTEA NOT NULL, "
     "PRIMARY KEY (space, source, path))"},
    // A write to a source of files that stand alone takes no longer as the source grows.
    {2,
     "CREATE INDEX wfsearch_readings_with_needs ON wfsearch_readings (space, source) "
     "WHERE length(needs) > 0"},
    {2,
     "CREATE TABLE wfsearch_unsent (space BYTEA NOT NULL, source BYTEA NOT NULL, "
     "path BYTEA NOT NULL, PRIMARY KEY (space, source, path))"},
    {2, "INSERT INTO wfsearch_unsent SELECT space, source, path FROM wfsearch_files"},

    // A grammar's bytes may have a step table, which an earlier release would take for damage.
    {3, "UPDATE wfsearch_meta SET format = 3"}};

constexpr int64_t kFormat = std::end(kSteps)[-1].format;

// 0 if it has no tables.
StatusOr<int64_t> FormatOf(Database& database) {
  ASSIGN_OR_RETURN(const bool exists, database.HasTable("wfsearch_meta"));
  if (!exists) return 0;
  int64_t format = 0;
  int rows = 0;
  RETURN_IF_ERROR(
      database.Run("SELECT format FROM wfsearch_meta", {}, [&](const Database::Row& row) {
        format = row.Integer(0);
        ++rows;
      }));
  if (rows != 1)
    return Error(Code::kUnavailable,
                 "wfsearch_meta has {} rows: a restore is unfinished, or went into tables that "
                 "were not empty",
                 rows);
  if (format > kFormat) {
    return Error(Code::kFailedPrecondition,
                 "the catalog has format {}, and this version of wfsearch reads up to format {}",
                 format, kFormat);
  }
  return format;
}

}  // namespace

StatusOr<CatalogAge> AgeOfCatalog(Database& database) {
  ASSIGN_OR_RETURN(const int64_t format, FormatOf(database));
  return format == 0        ? CatalogAge::kEmpty
         : format < kFormat ? CatalogAge::kEarlier
                            : CatalogAge::kPresent;
}

Status MigrateCatalog(Database& database, bool may_create) {
  // IF NOT EXISTS would need the right to create even where there is nothing to.
  ASSIGN_OR_RETURN(const int64_t format, FormatOf(database));
  if (format == 0 && !may_create)
    return Error(
        Code::kUnavailable,
        "the catalog has vanished; restore it, or restart the indexer to begin an empty one");
  if (format == 0) {
    RETURN_IF_ERROR(database.Run(
        "CREATE TABLE wfsearch_meta (format BIGINT NOT NULL, "
        "identity BYTEA NOT NULL, generation BIGINT NOT NULL, epoch BIGINT NOT NULL)"));
  }
  if (format == kFormat) return OkStatus();
  for (const Step& step : kSteps) {
    if (step.format <= format) continue;
    RETURN_IF_ERROR(database.Run(step.sql));
  }
  if (format > 0) return database.Run("UPDATE wfsearch_meta SET format = $1", {kFormat});
  return database.Run("INSERT INTO wfsearch_meta VALUES ($1, $2, 0, 0)", {kFormat, RandomName()});
}

}  // namespace wfsearch
