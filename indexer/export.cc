#include "indexer/export.h"

#include "indexer/record_messages.h"

namespace wfsearch {
namespace {

// Names are listed at once, and contents read one by one, since each may be large.
Status ExportNamespace(Catalog& catalog, const std::string& space, SendRecord send) {
  const Status lost = Error(Code::kDataLoss, "the catalog lists something that it does not hold");
  v1::ExportRecord record;
  record.set_namespace_(space);
  ASSIGN_OR_RETURN(const auto grammars, catalog.ListGrammars(space, "", INT64_MAX, false));
  for (const StoredGrammar& entry : grammars) {
    ASSIGN_OR_RETURN(const auto grammar, catalog.FindGrammar(space, entry.id, true));
    record.clear_kind();
    RETURN_IF_ERROR(grammar ? Describe(*grammar, true, *record.mutable_grammar()) : lost);
    RETURN_IF_ERROR(send(record));
  }
  ASSIGN_OR_RETURN(const auto sources, catalog.ListSources(space, "", INT64_MAX));
  for (const StoredSource& source : sources) {
    record.clear_kind();
    Describe(source, *record.mutable_source());
    RETURN_IF_ERROR(send(record));
    ASSIGN_OR_RETURN(const auto files, catalog.ListFiles(space, source.name, "", INT64_MAX));
    for (const StoredFile& entry : files) {
      ASSIGN_OR_RETURN(const auto file, catalog.FindFile(space, source.name, entry.path, true));
      if (!file) return lost;
      record.clear_kind();
      Describe(*file, *record.mutable_file());
      RETURN_IF_ERROR(send(record));
    }
  }
  return OkStatus();
}

}  // namespace

Status ExportCatalog(const Catalog& live, absl::FunctionRef<bool(const std::string&)> is_wanted,
                     SendRecord send) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Catalog> catalog, live.OpenSnapshot());
  ASSIGN_OR_RETURN(const std::vector<std::string> spaces, catalog->Namespaces());
  v1::ExportRecord record;
  record.set_format(kExportFormat);
  RETURN_IF_ERROR(send(record));
  for (const std::string& space : spaces) {
    if (is_wanted(space)) RETURN_IF_ERROR(ExportNamespace(*catalog, space, send));
  }
  record.set_end(true);
  return send(record);
}

}  // namespace wfsearch
