# Headless, so that a client of dns:///wfsearch-searcher:7412 balances each call. A cluster IP
# would pin all the calls of a connection to one pod.
apiVersion: v1
kind: Service
metadata:
  name: wfsearch-searcher
  labels:
    app.kubernetes.io/name: wfsearch
    app.kubernetes.io/component: searcher
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: wfsearch
    app.kubernetes.io/component: searcher
  ports:
    - {name: grpc, port: 7412, targetPort: grpc}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: wfsearch-searcher
  labels:
    app.kubernetes.io/name: wfsearch
    app.kubernetes.io/component: searcher
spec:
  # No `replicas`: the autoscaler owns it, and applying this file again would reset it.
  # Longer than a DNS cache's 30 s, so that callers know a new pod before the last old one goes.
  minReadySeconds: 35
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels:
      app.kubernetes.io/name: wfsearch
      app.kubernetes.io/component: searcher
  template:
    metadata:
      labels:
        app.kubernetes.io/name: wfsearch
        app.kubernetes.io/component: searcher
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
              app.kubernetes.io/component: searcher
      containers:
        - name: searcher
          image: wfsearch:0.1.0
          command: [wfsearch-searcher]
          args:
            - --listen=0.0.0.0:7412
            - --probes=0.0.0.0:7413
            - --metrics=0.0.0.0:7414
            - --data=/var/lib/wfsearch
            - --tokens=/etc/wfsearch/searcher-tokens
            - --token-file=/etc/wfsearch/replication-token
            - --drain-seconds=5
          env:
            - name: WFSEARCH_INDEXER
              value: wfsearch-indexer-0.wfsearch-indexer:7411
          ports:
            - {name: grpc, containerPort: 7412}
            - {name: probes, containerPort: 7413}
            - {name: metrics, containerPort: 7414}
          # Ten minutes to start listening.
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
            requests: {cpu: 250m, memory: 256Mi}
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
              - {key: searcher-tokens, path: searcher-tokens}
              - {key: replication-token, path: replication-token}
        - name: data
          emptyDir: {sizeLimit: 10Gi}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: wfsearch-searcher
  labels:
    app.kubernetes.io/name: wfsearch
    app.kubernetes.io/component: searcher
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: wfsearch-searcher}
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: wfsearch-searcher
  labels:
    app.kubernetes.io/name: wfsearch
    app.kubernetes.io/component: searcher
spec:
  maxUnavailable: 1
  # A searcher that waits for its first index must not hold up the draining of a node.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: wfsearch
      app.kubernetes.io/component: searcher
