"""A platform's client of wfsearch. docs/integration.md explains it, and how to get the stubs."""

import json
from collections.abc import Mapping, Sequence

import grpc
from wfsearch.v1 import indexer_pb2, indexer_pb2_grpc, searcher_pb2, searcher_pb2_grpc

SERVICE_CONFIG = {
    "loadBalancingConfig": [{"round_robin": {}}],
    "healthCheckConfig": {"serviceName": ""},
    "methodConfig": [{
        "name": [{"service": "wfsearch.v1.Searcher"},
                 {"service": "wfsearch.v1.Indexer", "method": "ImportFiles"}],
        "waitForReady": True,
        "retryPolicy": {
            "maxAttempts": 5,
            "initialBackoff": "0.1s",
            "maxBackoff": "1s",
            "backoffMultiplier": 2,
            "retryableStatusCodes": ["UNAVAILABLE", "CANCELLED"],
        },
    }],
}


def connect(target: str, tls: grpc.ChannelCredentials | None = None) -> grpc.Channel:
    """Opens a channel to all the addresses of `target`. Keep it for the life of the process."""
    options = [
        ("grpc.service_config", json.dumps(SERVICE_CONFIG)),
        ("grpc.initial_reconnect_backoff_ms", 100),
        ("grpc.max_reconnect_backoff_ms", 1000),
        ("grpc.dns_min_time_between_resolutions_ms", 1000),
        ("grpc.max_receive_message_length", 64 << 20),
        ("grpc.enable_http_proxy", 0),
    ]
    if tls is None:
        return grpc.insecure_channel(target, options)
    return grpc.secure_channel(target, tls, options)


class Refused(Exception):
    """A file could not be indexed. The message names the file, the place and the cause."""


class Client:
    def __init__(self, indexer: grpc.Channel, searcher: grpc.Channel, token: str,
                 namespace: str = "default") -> None:
        self._indexer = indexer_pb2_grpc.IndexerStub(indexer)
        self._searcher = searcher_pb2_grpc.SearcherStub(searcher)
        self._metadata = (("authorization", f"Bearer {token}"),)
        self._namespace = namespace

    def save(self, source: str, path: str, content: bytes, labels: Mapping[str, str],
             prefix: str | None = None) -> int:
        """Adds or replaces a file. Returns the generation from which searches see it.

        A prefix goes before the ids of the source, which lets two sources have the same path.
        """
        request = indexer_pb2.ImportFilesRequest(
            header={"namespace": self._namespace, "source": source, "prefix": prefix},
            files=[{"path": path, "content": content, "labels": labels}])
        response = self._indexer.ImportFiles(iter([request]), metadata=self._metadata, timeout=60)
        for result in response.results:
            if result.path == path and result.outcome == indexer_pb2.FileResult.OUTCOME_REFUSED:
                raise Refused(result.error)
        return int(response.generation)

    def search(self, query: str, user: str, groups: Sequence[str] = (), min_generation: int = 0,
               page_token: str = "") -> searcher_pb2.SearchResponse:
        """Searches what is public, the user's own, or shared with one of the user's groups."""
        visible = [{"key": "visibility", "value": "public"}, {"key": "owner", "value": user},
                   *({"key": "group", "value": group} for group in groups)]
        request = searcher_pb2.SearchRequest(
            namespace=self._namespace, query=query, filter={"all_of": [{"any_of": visible}]},
            min_generation=min_generation, page_token=page_token)
        return self._searcher.Search(request, metadata=self._metadata, timeout=30)
