apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: wfsearch-indexer
  labels:
    app.kubernetes.io/name: wfsearch
    app.kubernetes.io/component: indexer
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: wfsearch
      app.kubernetes.io/component: indexer
