apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
spec:
  # No replicas: scaling.yaml sets them, and applying this again must not undo that.
  selector:
    matchLabels: { app: jumpseat-worker }
  template:
    metadata:
      labels: { app: jumpseat-worker }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "3000" }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # Keep it at least 10 s above limits.drainSeconds.
      terminationGracePeriodSeconds: 45
      # For the sandbox: Kubernetes unmasks /proc only in a pod with its own user namespace.
      hostUsers: false
      securityContext: { runAsNonRoot: true, fsGroup: 1000 }
      containers:
        - name: worker
          image: jumpseat
          args: [worker]
          resources:
            requests: { cpu: 500m, memory: 1Gi, ephemeral-storage: 10Gi }
            limits: { memory: 4Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
            # For the sandbox: the defaults forbid new namespaces, mounts and a fresh /proc.
            seccompProfile: { type: Unconfined }
            appArmorProfile: { type: Unconfined }
            procMount: Unmasked
          envFrom:
            - secretRef: { name: jumpseat }
          # These win over the secret, which may be made from a .env that also serves a laptop.
          env:
            - { name: HOST, value: 0.0.0.0 }
            - { name: PORT, value: "3000" }
            - { name: JUMPSEAT_DATA_DIR, value: /data }
            - { name: REDIS_URL, value: "redis://:$(REDIS_PASSWORD)@redis:6379" }
          ports:
            - { name: http, containerPort: 3000 }
          startupProbe:
            httpGet: { path: /health, port: http }
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /health, port: http }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /ready, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          volumeMounts:
            - { name: settings, mountPath: /etc/jumpseat, readOnly: true }
            - { name: data, mountPath: /data }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: settings, configMap: { name: jumpseat, optional: true } }
        - { name: data, emptyDir: {} }
        - { name: tmp, emptyDir: {} }
