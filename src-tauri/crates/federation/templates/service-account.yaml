apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{account}}
  namespace: {{namespace}}
  annotations:
    azure.workload.identity/client-id: {{client_id}}
    azure.workload.identity/tenant-id: {{tenant_id}}
