//! Azure's own services: calling them, and why a valid token still gets 403.

mod call;
mod practice_roles;
mod resource;
mod tools;

pub use call::{AzureCall, AzureOutcome, SqlVerdict};
pub(crate) use practice_roles::scope_label;
pub use practice_roles::{HeldRole, RoleChange, Subscription};
pub use resource::{AzureResource, AzureTarget};
pub(crate) use resource::{STORAGE_VERSION, is_azure_audience};
pub use tools::{AuditReport, ExportKind, Upload};
