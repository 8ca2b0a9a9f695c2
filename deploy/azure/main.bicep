@description('The start of each resource name, in lower case.')
@minLength(2)
@maxLength(10)
param name string = 'jumpseat'

param location string = resourceGroup().location

@description('A container registry in this resource group.')
param registryName string

@description('The image within that registry, such as jumpseat:0.1.0.')
param image string

@description('JUMPSEAT_SECRET_KEY. Give the same one at each deployment, or what is stored cannot be read.')
@secure()
@minLength(64)
@maxLength(64)
param secretKey string

@description('Variables to keep in Key Vault, by name, such as SLACK_BOT_TOKEN.')
@secure()
param secrets object = {}

@description('Variables that are no secret, by name, such as JUMPSEAT_MODEL.')
param settings object = {}

@description('The text of jumpseat.yml.')
@secure()
param settingsFile string = ''

@description('Whether the internet reaches the gateway. Webhooks, the API and Slack over HTTP need it.')
param publicGateway bool = false

@minValue(1)
param maxWorkers int = 10

var unique = '${name}-${uniqueString(resourceGroup().id)}'
var lanes = ['instant', 'short', 'long', 'tracks']
var redisPort = 10000
var keyVaultSecretsUser = '4633458b-17de-408a-b874-0445c86b69e6'
var acrPull = '7f951dda-4ed3-4680-a7ca-43fe172d538d'

resource identity 'Microsoft.ManagedIdentity/userAssignedIdentities@2023-01-31' = {
  name: name
  location: location
}

resource registry 'Microsoft.ContainerRegistry/registries@2023-07-01' existing = {
  name: registryName
}

resource pullsImages 'Microsoft.Authorization/roleAssignments@2022-04-01' = {
  name: guid(registry.id, identity.id, acrPull)
  scope: registry
  properties: {
    principalId: identity.properties.principalId
    principalType: 'ServicePrincipal'
    roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', acrPull)
  }
}

resource redis 'Microsoft.Cache/redisEnterprise@2025-07-01' = {
  name: unique
  location: location
  sku: { name: 'Balanced_B1' }
  properties: {
    highAvailability: 'Enabled'
    minimumTlsVersion: '1.2'
    publicNetworkAccess: 'Enabled'
  }
}

resource database 'Microsoft.Cache/redisEnterprise/databases@2025-07-01' = {
  parent: redis
  name: 'default'
  properties: {
    port: redisPort
    clientProtocol: 'Encrypted'
    accessKeysAuthentication: 'Enabled'
    // One script touches many keys, which a cluster would spread over its shards.
    clusteringPolicy: 'NoCluster'
    evictionPolicy: 'NoEviction'
    persistence: { aofEnabled: true, aofFrequency: '1s' }
  }
}

resource vault 'Microsoft.KeyVault/vaults@2023-07-01' = {
  name: take(unique, 24)
  location: location
  properties: {
    tenantId: tenant().tenantId
    sku: { family: 'A', name: 'standard' }
    enableRbacAuthorization: true
  }
}

resource readsSecrets 'Microsoft.Authorization/roleAssignments@2022-04-01' = {
  name: guid(vault.id, identity.id, keyVaultSecretsUser)
  scope: vault
  properties: {
    principalId: identity.properties.principalId
    principalType: 'ServicePrincipal'
    roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', keyVaultSecretsUser)
  }
}

func secretName(variable string) string => toLower(replace(variable, '_', '-'))

var given = union(secrets, { JUMPSEAT_SECRET_KEY: secretKey })
var redisAddress = '${redis.properties.hostName}:${redisPort}'

resource givenSecrets 'Microsoft.KeyVault/vaults/secrets@2023-07-01' = [
  for secret in items(given): {
    parent: vault
    name: secretName(secret.key)
    properties: { value: secret.value }
  }
]

resource redisUrl 'Microsoft.KeyVault/vaults/secrets@2023-07-01' = {
  parent: vault
  name: 'redis-url'
  properties: { value: 'rediss://:${uriComponent(database.listKeys().primaryKey)}@${redisAddress}' }
}

resource redisPassword 'Microsoft.KeyVault/vaults/secrets@2023-07-01' = {
  parent: vault
  name: 'redis-password'
  properties: { value: database.listKeys().primaryKey }
}

resource file 'Microsoft.KeyVault/vaults/secrets@2023-07-01' = {
  parent: vault
  name: 'settings-file'
  properties: { value: empty(settingsFile) ? '{}' : settingsFile }
}

resource logs 'Microsoft.OperationalInsights/workspaces@2023-09-01' = {
  name: name
  location: location
  properties: { sku: { name: 'PerGB2018' }, retentionInDays: 30 }
}

resource appEnvironment 'Microsoft.App/managedEnvironments@2025-01-01' = {
  name: name
  location: location
  properties: {
    workloadProfiles: [{ name: 'Consumption', workloadProfileType: 'Consumption' }]
    appLogsConfiguration: {
      destination: 'log-analytics'
      logAnalyticsConfiguration: { customerId: logs.properties.customerId, sharedKey: logs.listKeys().primarySharedKey }
    }
  }
}

var secretVariables = concat(objectKeys(given), ['REDIS_URL'])
var secretNames = concat(map(secretVariables, variable => secretName(variable)), [redisPassword.name, file.name])
var appVariables = concat(
  map(secretVariables, variable => { name: variable, secretRef: secretName(variable) }),
  map(items(settings), setting => { name: setting.key, value: string(setting.value) })
)

// Every job has a priority, so it waits in a sorted set, which the scaler counts as it does a list. The runs in hand
// count too, at three quarters of JUMPSEAT_CONCURRENCY, or busy workers would go once the queue is empty.
var gauges = concat(
  map(lanes, lane => { name: '${lane}-depth', key: 'jumpseat:queue:${lane}:prioritized', perWorker: '8' }),
  map(lanes, lane => { name: '${lane}-active', key: 'jumpseat:queue:${lane}:active', perWorker: '24' })
)

resource apps 'Microsoft.App/containerApps@2025-01-01' = [
  for role in ['gateway', 'worker']: {
    name: '${name}-${role}'
    location: location
    dependsOn: [pullsImages, readsSecrets, givenSecrets, redisUrl, redisPassword, file]
    identity: { type: 'UserAssigned', userAssignedIdentities: { '${identity.id}': {} } }
    properties: {
      environmentId: appEnvironment.id
      workloadProfileName: 'Consumption'
      configuration: {
        activeRevisionsMode: 'Single'
        // The platform uses the identity for images and secrets. Code in the container gets no token for it.
        identitySettings: [{ identity: identity.id, lifecycle: 'None' }]
        registries: [{ server: registry.properties.loginServer, identity: identity.id }]
        secrets: map(secretNames, secret => {
          name: secret
          keyVaultUrl: '${vault.properties.vaultUri}secrets/${secret}'
          identity: identity.id
        })
        ingress: role == 'gateway' ? { external: publicGateway, targetPort: 3000 } : null
      }
      template: {
        // Keep it at least 10 s above limits.drainSeconds.
        terminationGracePeriodSeconds: 45
        containers: [
          {
            name: role
            image: '${registry.properties.loginServer}/${image}'
            args: [role]
            env: appVariables
            resources: role == 'gateway' ? { cpu: json('0.5'), memory: '1Gi' } : { cpu: 2, memory: '4Gi' }
            volumeMounts: [{ volumeName: 'settings', mountPath: '/etc/jumpseat' }]
            probes: [
              { type: 'Startup', httpGet: { path: '/health', port: 3000 }, timeoutSeconds: 5, failureThreshold: 10 }
              { type: 'Liveness', httpGet: { path: '/health', port: 3000 }, timeoutSeconds: 5 }
              { type: 'Readiness', httpGet: { path: '/ready', port: 3000 }, timeoutSeconds: 5, periodSeconds: 5 }
            ]
          }
        ]
        volumes: [
          { name: 'settings', storageType: 'Secret', secrets: [{ secretRef: file.name, path: 'jumpseat.yml' }] }
        ]
        // Never 0: a gateway holds the chat sockets, and workers ring alarms and sweep the outbox.
        scale: role == 'gateway'
          ? { minReplicas: 2, maxReplicas: 2 }
          : {
              minReplicas: 1
              maxReplicas: maxWorkers
              rules: map(gauges, gauge => {
                name: gauge.name
                custom: {
                  type: 'redis'
                  metadata: {
                    address: redisAddress
                    enableTLS: 'true'
                    listName: gauge.key
                    listLength: gauge.perWorker
                  }
                  auth: [{ triggerParameter: 'password', secretRef: redisPassword.name }]
                }
              })
            }
      }
    }
  }
]

output gatewayUrl string = 'https://${apps[0].properties.configuration.ingress.fqdn}'
output vaultName string = vault.name
