# docs/operating/kubernetes.md adds up what the largest counts ask of PostgreSQL.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: portico-identity
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: portico-identity}
  minReplicas: 2
  maxReplicas: 3
  metrics:
    - type: Resource
      resource: {name: cpu, target: {type: Utilization, averageUtilization: 70}}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: portico-token
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: portico-token}
  minReplicas: 2
  maxReplicas: 3
  metrics:
    - type: Resource
      resource: {name: cpu, target: {type: Utilization, averageUtilization: 70}}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: portico-resource
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: portico-resource}
  minReplicas: 2
  maxReplicas: 6
  metrics:
    - type: Resource
      resource: {name: cpu, target: {type: Utilization, averageUtilization: 70}}
