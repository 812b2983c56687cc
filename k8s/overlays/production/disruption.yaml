apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: portico-identity
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: portico, app.kubernetes.io/component: identity}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: portico-token
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: portico, app.kubernetes.io/component: token}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: portico-resource
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: portico, app.kubernetes.io/component: resource}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: portico-console
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: portico, app.kubernetes.io/component: console}
