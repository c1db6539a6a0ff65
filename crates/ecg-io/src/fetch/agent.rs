//! How connections are made: how long they may take, and trusting whom.

use super::error::FetchError;
use super::proxy::routing_agent;
use std::sync::Arc;
use std::time::Duration;
use ureq::Agent;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

const TIMEOUT: Duration = Duration::from_secs(60);

pub(super) fn agent() -> Result<Agent, FetchError> {
    // rustls prefers aws-lc for its post-quantum key exchange. The files are public, and ring builds far sooner.
    #[allow(deprecated)]
    let provider = rustls::crypto::ring::default_provider();
    let tls = TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(provider))
        .root_certs(roots())
        .build();
    let config = |proxy| {
        Agent::config_builder()
            .proxy(proxy)
            .user_agent(concat!("ecg-biometrics/", env!("CARGO_PKG_VERSION")))
            .tls_config(tls.clone())
            // A refusal's headers say when to ask again.
            .http_status_as_error(false)
            .timeout_connect(Some(TIMEOUT))
            .timeout_per_read(Some(TIMEOUT))
            .build()
    };
    routing_agent(config, |name| std::env::var(name).ok())
}

/// The system's certificates, which an employer may have added to, and Mozilla's for a system that has none.
fn roots() -> RootCerts {
    let system = rustls_native_certs::load_native_certs().certs;
    let all = system.iter().chain(webpki_root_certs::TLS_SERVER_ROOT_CERTS);
    RootCerts::new_with_certs(&Vec::from_iter(
        all.map(|certificate| Certificate::from_der(certificate).to_owned()),
    ))
}
