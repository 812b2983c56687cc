# The public port alone. It takes the cluster's default ingress class.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: portico
spec:
  tls:
    - hosts: [api.example.com]
      secretName: portico-tls
  rules:
    - host: api.example.com
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service: {name: portico-resource, port: {name: public}}
---
# Resolves to each ready pod, for a proxy that chooses among them by backend.
apiVersion: v1
kind: Service
metadata:
  name: portico-nodes
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: portico, app.kubernetes.io/component: resource}
  ports:
    - {name: public, port: 7000, targetPort: public}
