# Three indexers on one PostgreSQL catalog: one writes, and two stand by. See docs/kubernetes.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../base
  - disruption-budget.yaml
patches:
  - path: indexer.yaml
  - path: searcher.yaml
  - path: network-policy.yaml
