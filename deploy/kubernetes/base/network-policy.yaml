# A caller needs a label, on its pod in this namespace or on its own namespace. The probes' port
# needs no rule, because a pod's own node can always reach it.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: wfsearch-indexer
  labels:
    app.kubernetes.io/name: wfsearch
    app.kubernetes.io/component: indexer
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: wfsearch
      app.kubernetes.io/component: indexer
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{port: 7411}]
      from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: wfsearch
              app.kubernetes.io/component: searcher
        - podSelector:
            matchLabels: {wfsearch/indexer-client: "true"}
        - namespaceSelector:
            matchLabels: {wfsearch/indexer-client: "true"}
    - ports: [{port: 7414}]
      from:
        - podSelector:
            matchLabels: {wfsearch/metrics-client: "true"}
        - namespaceSelector:
            matchLabels: {wfsearch/metrics-client: "true"}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: wfsearch-searcher
  labels:
    app.kubernetes.io/name: wfsearch
    app.kubernetes.io/component: searcher
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: wfsearch
      app.kubernetes.io/component: searcher
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{port: 7412}]
      from:
        - podSelector:
            matchLabels: {wfsearch/searcher-client: "true"}
        - namespaceSelector:
            matchLabels: {wfsearch/searcher-client: "true"}
    - ports: [{port: 7414}]
      from:
        - podSelector:
            matchLabels: {wfsearch/metrics-client: "true"}
        - namespaceSelector:
            matchLabels: {wfsearch/metrics-client: "true"}
  egress:
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    - ports: [{port: 7411}]
      to:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: wfsearch
              app.kubernetes.io/component: indexer
