apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: wfsearch-indexer
spec:
  # searcher.yaml names each replica.
  replicas: 3
  # An indexer that fails soon after it starts stops the rollout before the next is replaced.
  minReadySeconds: 10
  template:
    spec:
      containers:
        - name: indexer
          env:
            - name: WFSEARCH_CATALOG
              valueFrom:
                secretKeyRef: {name: wfsearch-catalog, key: url}
          # Only the writer passes the default check, and a rollout would wait for a standby
          # for ever. So every running indexer is ready, and callers find the writer themselves.
          readinessProbe:
            grpc: {port: 7413, service: liveness}
