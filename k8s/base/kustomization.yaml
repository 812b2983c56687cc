apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: portico
resources:
  - namespace.yaml
  - identity.yaml
  - token.yaml
  - resource.yaml
  - console.yaml
labels:
  - pairs: {app.kubernetes.io/name: portico}
    includeSelectors: true
patches:
  - path: every-service.yaml
    target: {kind: Deployment}
configMapGenerator:
  # Any flag that is no secret can be set here, by its variable.
  - name: portico
    literals:
      - PORTICO_LOG_LEVEL=info
      - SSL_CERT_DIR=/etc/ssl/certs:/etc/portico/ca
