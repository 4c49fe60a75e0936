// Settles the labels of an import's files. New labels belong to new content: where the old content
// stays, as for a refused file, it gets narrowed ones (common/grammar/labels.h). That is done by
// putting the stored version into the request.

#pragma once

#include <map>

#include "indexer/sources/importer.h"

namespace wfsearch {

class Relabelling {
 public:
  // `old` is the request's source, if there is one yet.
  Relabelling(ImportRequest& request, const std::optional<StoredSource>& old, Catalog& catalog);

  // Before the import is planned.
  Status Start();
  // After each plan. True if the request has changed, and must be planned again.
  StatusOr<bool> Review(std::vector<FileResult>& results);

 private:
  StatusOr<std::optional<StoredFile>> Stored(const std::string& path, bool with_content);
  Status KeepOwnLabels();
  // `given` is null if the file was given none. False if the stored labels will do.
  StatusOr<bool> Narrow(const std::string& path, const Labels* given, Status refusal);

  ImportRequest& request_;
  Catalog& catalog_;
  bool has_source_;
  Labels before_;  // Of the source.
  Labels after_;
  std::map<std::string, size_t> places_;    // By path: in the request's files.
  std::map<std::string, Status> narrowed_;  // By path: why it was refused, if it was.
};

}  // namespace wfsearch
