apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: redis
spec:
  secretTargetRef:
    - { parameter: password, name: jumpseat, key: REDIS_PASSWORD }
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: worker
spec:
  scaleTargetRef: { name: worker }
  # Never 0: workers also ring alarms and sweep the outbox, which no queue shows.
  minReplicaCount: 1
  maxReplicaCount: 10
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        scaleDown:
          stabilizationWindowSeconds: 600
          policies:
            - { type: Pods, value: 1, periodSeconds: 120 }
  # The trigger that asks for the most workers wins.
  triggers:
    # Depth. Every job has a priority, so it waits in a sorted set, which this scaler counts as it does a list.
    - type: redis
      authenticationRef: { name: redis }
      metadata:
        address: redis.jumpseat.svc:6379
        listName: jumpseat:queue:instant:prioritized
        listLength: "8"
    - type: redis
      authenticationRef: { name: redis }
      metadata:
        address: redis.jumpseat.svc:6379
        listName: jumpseat:queue:short:prioritized
        listLength: "8"
    - type: redis
      authenticationRef: { name: redis }
      metadata:
        address: redis.jumpseat.svc:6379
        listName: jumpseat:queue:long:prioritized
        listLength: "8"
    - type: redis
      authenticationRef: { name: redis }
      metadata:
        address: redis.jumpseat.svc:6379
        listName: jumpseat:queue:tracks:prioritized
        listLength: "8"
    # Runs in hand, at three quarters of JUMPSEAT_CONCURRENCY. Without these, busy workers go once the queue is empty.
    - type: redis
      authenticationRef: { name: redis }
      metadata:
        address: redis.jumpseat.svc:6379
        listName: jumpseat:queue:instant:active
        listLength: "24"
    - type: redis
      authenticationRef: { name: redis }
      metadata:
        address: redis.jumpseat.svc:6379
        listName: jumpseat:queue:short:active
        listLength: "24"
    - type: redis
      authenticationRef: { name: redis }
      metadata:
        address: redis.jumpseat.svc:6379
        listName: jumpseat:queue:long:active
        listLength: "24"
    - type: redis
      authenticationRef: { name: redis }
      metadata:
        address: redis.jumpseat.svc:6379
        listName: jumpseat:queue:tracks:active
        listLength: "24"
