//! What a workload gets its credential from: the host's identity endpoints, and a cluster's issuer.

pub mod cluster;
pub mod managed_identity;
