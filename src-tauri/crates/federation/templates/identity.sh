# Prints the client ID for the manifests.
az identity create --resource-group {{group}} --name {{identity}} --query clientId -o tsv
az identity federated-credential create --resource-group {{group}} --identity-name {{identity}} \
  --name {{credential}} --issuer "$ISSUER" \
  --subject {{subject}} --audiences {{audience}} --output none
