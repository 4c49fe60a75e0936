apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: wfsearch-indexer
spec:
  egress:
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    # PostgreSQL, at any address. Add a `to` for your server.
    - ports: [{port: 5432}]
