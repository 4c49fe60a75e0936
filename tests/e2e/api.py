"""Both services, called through their stubs."""

import harness

with harness.stubs():
    from wfsearch.v1 import indexer_pb2 as ipb
    from wfsearch.v1 import indexer_pb2_grpc, searcher_pb2_grpc
    from wfsearch.v1 import searcher_pb2 as spb


def grammar(name, *keywords, reuses=(), **fields):
    body = [{"keyword": {"text": text}} for text in keywords] + [{"grammar": g} for g in reuses]
    return {"id": name, "rules": [{"head": "S", "body": body}], **fields}


class ApiCase(harness.Case):
    def start_both(self, *indexer_arguments):
        super().start_both(*indexer_arguments)
        self.writer = indexer_pb2_grpc.IndexerStub(self.channel(self.indexer))
        self.reader = searcher_pb2_grpc.SearcherStub(self.channel(self.searcher))
        self.generation = 0

    def put(self, *grammars, **fields):
        request = ipb.PutGrammarsRequest(grammars=grammars, **fields)
        self.generation = self.writer.PutGrammars(request).generation
        return self.generation

    def send(self, source, files=(), deleted=(), **header):
        """Imports (path, text, labels), and returns the errors."""
        response = self.writer.ImportFiles(iter([ipb.ImportFilesRequest(
            header={"source": source, **header}, deleted_paths=deleted,
            files=[{"path": path, "content": text.encode(), "labels": labels}
                   for path, text, labels in files])]))
        self.generation = response.generation
        return [result.error for result in response.results if result.error]

    def search(self, query="", **fields):
        return self.reader.Search(spb.SearchRequest(query=query, **fields))

    def found(self, query, **fields):
        """The ids that match after the last write."""
        return [hit.id for hit in self.search(query, min_generation=self.generation, **fields).hits]
