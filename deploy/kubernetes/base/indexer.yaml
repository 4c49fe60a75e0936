# Gives each indexer a stable name, such as wfsearch-indexer-0.wfsearch-indexer.
apiVersion: v1
kind: Service
metadata:
  name: wfsearch-indexer
  labels:
    app.kubernetes.io/name: wfsearch
    app.kubernetes.io/component: indexer
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: wfsearch
    app.kubernetes.io/component: indexer
  ports:
    - {name: grpc, port: 7411, targetPort: grpc}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: wfsearch-indexer
  labels:
    app.kubernetes.io/name: wfsearch
    app.kubernetes.io/component: indexer
spec:
  # Each replica would have a SQLite catalog of its own. For more, use the PostgreSQL overlay.
  replicas: 1
  serviceName: wfsearch-indexer
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      app.kubernetes.io/name: wfsearch
      app.kubernetes.io/component: indexer
  template:
    metadata:
      labels:
        app.kubernetes.io/name: wfsearch
        app.kubernetes.io/component: indexer
    spec:
      automountServiceAccountToken: false
      # Service links are named WFSEARCH_*, like the variables that the programs read.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: wfsearch
              app.kubernetes.io/component: indexer
      containers:
        - name: indexer
          image: wfsearch:0.1.0
          command: [wfsearch-indexer]
          args:
            - --listen=0.0.0.0:7411
            - --probes=0.0.0.0:7413
            - --metrics=0.0.0.0:7414
            - --data=/var/lib/wfsearch
            - --tokens=/etc/wfsearch/indexer-tokens
            - --confine-reuse
          ports:
            - {name: grpc, containerPort: 7411}
            - {name: probes, containerPort: 7413}
            - {name: metrics, containerPort: 7414}
          # Ten minutes to open or migrate the catalog. It listens while it rebuilds its index.
          startupProbe:
            grpc: {port: 7413, service: liveness}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 300
          livenessProbe:
            grpc: {port: 7413, service: liveness}
            periodSeconds: 10
            timeoutSeconds: 5
          readinessProbe:
            grpc: {port: 7413}
            periodSeconds: 2
            timeoutSeconds: 2
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /var/lib/wfsearch}
            - {name: tokens, mountPath: /etc/wfsearch, readOnly: true}
      volumes:
        - name: tokens
          secret:
            secretName: wfsearch-tokens
            defaultMode: 288  # 0440
            items:
              - {key: indexer-tokens, path: indexer-tokens}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
