apiVersion: v1
kind: Service
metadata:
  name: wfsearch-page
  labels:
    app.kubernetes.io/name: wfsearch
    app.kubernetes.io/component: page
spec:
  selector:
    app.kubernetes.io/name: wfsearch
    app.kubernetes.io/component: page
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: wfsearch-page
  labels:
    app.kubernetes.io/name: wfsearch
    app.kubernetes.io/component: page
spec:
  replicas: 2
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels:
      app.kubernetes.io/name: wfsearch
      app.kubernetes.io/component: page
  template:
    metadata:
      labels:
        app.kubernetes.io/name: wfsearch
        app.kubernetes.io/component: page
        wfsearch/searcher-client: "true"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: page
          image: wfsearch:0.1.0
          command: [wfsearch, serve]
          args:
            - --listen=0.0.0.0:7410
            - --searcher=dns:///wfsearch-searcher:7412
            - --token-file=/etc/wfsearch/page-token
            - --drain-seconds=10
            # Whoever reaches the page sees all that these let through.
            - --namespace=default
            - --filter=visibility=public
          ports:
            - {name: http, containerPort: 7410}
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
            timeoutSeconds: 2
          resources:
            requests: {cpu: 100m, memory: 64Mi}
            limits: {memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: token, mountPath: /etc/wfsearch, readOnly: true}
      volumes:
        - name: token
          secret:
            secretName: wfsearch-page-token
            defaultMode: 288  # 0440
