# Hands k8s/overlays/trial the files that Compose mounts: Kustomize reads none above an overlay.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
configMapGenerator:
  - {name: nats, files: [nats/nats.conf]}
  - {name: postgres, files: [postgres/init.sql]}
