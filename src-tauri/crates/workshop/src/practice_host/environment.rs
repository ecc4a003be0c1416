//! What points Microsoft's SDKs and the Azure CLI at the practice tenant.

use support::files::write_private;

use super::ADMIN;
use crate::{Fact, Result, Workshop};

pub struct PracticeEnvironment {
    /// None of them holds a secret.
    pub variables: Vec<Fact>,
    /// Whether the tenant outlives this process.
    pub runs_elsewhere: bool,
}

impl Workshop {
    /// Writes an Azure CLI configuration of its own into the state folder, and gives the variables.
    pub async fn practice_environment(&self) -> Result<PracticeEnvironment> {
        let (info, _lease) = self.practice.reach().await?;
        let practice::Info { tenant_id, authority_host, graph_url, arm_url, ca_file, apps, .. } = &info.tenant;
        let folder = self.home.path().join("azure-cli");
        let cloud = format!(
            "[Practice]\n\
             endpoint_active_directory = {authority_host}\n\
             endpoint_resource_manager = {arm_url}/\n\
             endpoint_active_directory_resource_id = {arm_url}/\n\
             endpoint_microsoft_graph_resource_id = {graph_url}/\n\
             endpoint_active_directory_graph_resource_id = {graph_url}/\n"
        );
        write_private(&folder.join("clouds.config"), cloud.as_bytes())?;
        // The Azure CLI keeps its own notes in this file too.
        if !folder.join("config").exists() {
            write_private(&folder.join("config"), b"[cloud]\nname = Practice\n")?;
        }
        let admin_secret = apps.get(ADMIN).and_then(|admin| admin.client_secret.as_deref()).unwrap_or_default();
        write_private(&folder.join(format!("{ADMIN}.secret")), admin_secret.as_bytes())?;

        let (folder, ca_file) = (folder.to_string_lossy(), ca_file.to_string_lossy());
        let variables = [
            ("AZURE_AUTHORITY_HOST", authority_host.as_str()),
            ("AZURE_TENANT_ID", tenant_id),
            ("AZURE_CONFIG_DIR", &folder),
            ("AZURE_CORE_INSTANCE_DISCOVERY", "false"),
            ("AZURE_CORE_COLLECT_TELEMETRY", "0"),
            ("REQUESTS_CA_BUNDLE", &ca_file),
            ("NODE_EXTRA_CA_CERTS", &ca_file),
        ];
        Ok(PracticeEnvironment {
            variables: variables.map(|(name, value)| Fact::new(name, value)).into(),
            runs_elsewhere: self.practice.hosted.lock().await.is_none(),
        })
    }
}
