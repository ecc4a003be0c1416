# Switches the cluster's issuer and webhook on, and reads the issuer's address with its final slash.
az aks update --resource-group {{group}} --name {{cluster}} \
  --enable-oidc-issuer --enable-workload-identity --output none
ISSUER=$(az aks show --resource-group {{group}} --name {{cluster}} --query oidcIssuerProfile.issuerUrl -o tsv)
