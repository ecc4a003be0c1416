@description('The issuer exactly as its tokens have it, with or without a final slash.')
param issuer string{{issuer_default}}
param location string = resourceGroup().location

resource identity 'Microsoft.ManagedIdentity/userAssignedIdentities@2023-01-31' = {
  name: {{identity}}
  location: location
}

resource trust 'Microsoft.ManagedIdentity/userAssignedIdentities/federatedIdentityCredentials@2023-01-31' = {
  parent: identity
  name: {{credential}}
  properties: {
    issuer: issuer
    subject: {{subject}}
    audiences: [{{audience}}]
  }
}

output clientId string = identity.properties.clientId
output principalId string = identity.properties.principalId
