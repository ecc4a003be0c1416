apiVersion: v1
kind: Pod
metadata:
  name: {{account}}
  namespace: {{namespace}}
spec:
  serviceAccountName: {{account}}
  containers:
    - name: workload
      image: {{image}}
      env:
        - name: AZURE_CLIENT_ID
          value: {{client_id}}
        - name: AZURE_TENANT_ID
          value: {{tenant_id}}
        - name: AZURE_AUTHORITY_HOST
          value: {{authority_host}}
        - name: AZURE_FEDERATED_TOKEN_FILE
          value: /var/run/secrets/azure/tokens/azure-identity-token
      volumeMounts:
        - name: azure-identity-token
          mountPath: /var/run/secrets/azure/tokens
          readOnly: true
  volumes:
    - name: azure-identity-token
      projected:
        sources:
          - serviceAccountToken:
              path: azure-identity-token
              audience: {{audience}}
              expirationSeconds: 3600
