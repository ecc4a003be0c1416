apiVersion: v1
kind: Pod
metadata:
  name: {{account}}
  namespace: {{namespace}}
  labels:
    # The webhook looks for this on the pod, not on the service account.
    azure.workload.identity/use: "true"
spec:
  serviceAccountName: {{account}}
  containers:
    - name: workload
      image: {{image}}
