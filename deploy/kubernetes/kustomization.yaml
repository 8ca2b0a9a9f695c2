apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
# scaling.yaml names the namespace too, in Redis's address.
namespace: jumpseat
resources: [redis.yaml, gateway.yaml, worker.yaml, scaling.yaml]
images:
  - name: jumpseat
    newName: registry.example.com/jumpseat
    newTag: 0.1.0
