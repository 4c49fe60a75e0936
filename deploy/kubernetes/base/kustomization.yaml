# One indexer with SQLite on a volume, and autoscaled searchers. See docs/kubernetes.md.
# Each file is complete as it stands: the test reads them directly where there is no kubectl.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - indexer.yaml
  - searcher.yaml
  - network-policy.yaml
