apiVersion: apps/v1
kind: Deployment
metadata:
  name: wfsearch-searcher
spec:
  template:
    spec:
      containers:
        - name: searcher
          env:
            # Each indexer by name, tried in turn. The service's name would not do: gRPC looks it
            # up again only when a connection ends, and so can miss a standby that was replaced.
            - name: WFSEARCH_INDEXER
              value: "wfsearch-indexer-0.wfsearch-indexer:7411,\
                wfsearch-indexer-1.wfsearch-indexer:7411,\
                wfsearch-indexer-2.wfsearch-indexer:7411"
