//! Which proxy a request goes through. `ureq` takes one proxy for all schemes and always asks it for a tunnel, which
//! most proxies refuse for plain HTTP.

use super::error::FetchError;
use base64::prelude::{BASE64_STANDARD, Engine};
use std::sync::Arc;
use ureq::config::Config;
use ureq::http::Uri;
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{
    Buffers, ConnectionDetails, Connector, DefaultConnector, NextTimeout, Transport,
};
use ureq::{Agent, Error, Proxy, ProxyProtocol};

/// The first of these that is set applies.
const FOR_HTTP: [&str; 4] = ["ALL_PROXY", "all_proxy", "HTTP_PROXY", "http_proxy"];
const FOR_HTTPS: [&str; 6] =
    ["ALL_PROXY", "all_proxy", "HTTPS_PROXY", "https_proxy", "HTTP_PROXY", "http_proxy"];
const EXCEPTIONS: [&str; 2] = ["NO_PROXY", "no_proxy"];
/// Every request is one, and has no body.
const METHOD: &[u8] = b"GET ";

/// An agent with the settings that `config` makes, and the proxies that the `environment` names.
pub(super) fn routing_agent(
    config: impl Fn(Option<Proxy>) -> Config,
    environment: impl Fn(&str) -> Option<String>,
) -> Result<Agent, FetchError> {
    let first_set = |names: &[&'static str]| {
        names
            .iter()
            .find_map(|&name| Some((name, environment(name).filter(|value| !value.trim().is_empty())?)))
    };
    // To pass over a proxy that cannot be used would be to connect directly.
    let through = |names: &[&'static str]| {
        let proxy =
            first_set(names).map(|(name, value)| Proxy::new(value.trim()).or(Err(FetchError::Proxy(name))));
        proxy.transpose().map(&config)
    };
    let router = Router {
        direct: config(None),
        http: through(&FOR_HTTP)?,
        https: through(&FOR_HTTPS)?,
        exceptions: first_set(&EXCEPTIONS).and_then(|(_, hosts)| exceptions(&hosts)),
    };
    Ok(Agent::with_parts(config(None), router, ResolveLater))
}

/// A proxy that serves only to match these hosts and the domains below them.
fn exceptions(hosts: &str) -> Option<Proxy> {
    let hosts = hosts.split(|c: char| c == ',' || c.is_whitespace()).filter(|host| !host.is_empty());
    let builder = Proxy::builder(ProxyProtocol::Http);
    hosts.fold(builder, |builder, host| builder.no_proxy(host).no_proxy(&format!(".{host}"))).build().ok()
}

/// Behind a proxy only the proxy may know a name, so the [`Router`] looks up what it needs.
#[derive(Debug)]
struct ResolveLater;

impl Resolver for ResolveLater {
    fn resolve(&self, _: &Uri, _: &Config, _: NextTimeout) -> Result<ResolvedSocketAddrs, Error> {
        Ok(self.empty())
    }
}

/// Chooses for each connection, since a redirect may change the scheme or the host.
#[derive(Debug)]
struct Router {
    direct: Config,
    http: Config,
    https: Config,
    exceptions: Option<Proxy>,
}

impl Connector for Router {
    type Out = Box<dyn Transport>;

    fn connect(&self, details: &ConnectionDetails, _: Option<()>) -> Result<Option<Self::Out>, Error> {
        let config = match &self.exceptions {
            Some(exceptions) if exceptions.is_no_proxy(details.uri) => &self.direct,
            _ if details.needs_tls() => &self.https,
            _ => &self.http,
        };
        let speaks_http =
            |proxy: &&Proxy| matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https);
        let Some(proxy) = config.proxy().filter(speaks_http).filter(|_| !details.needs_tls()) else {
            return connect_to(details.uri, config, details).map(Some);
        };
        let port = details.uri.port().map(|port| format!(":{port}")).unwrap_or_default();
        let authorization = proxy.username().map(|user| {
            let credentials =
                BASE64_STANDARD.encode(format!("{user}:{}", proxy.password().unwrap_or_default()));
            format!("Proxy-Authorization: Basic {credentials}\r\n")
        });
        Ok(Some(Box::new(Forwarded {
            proxy: connect_to(proxy.uri(), &self.direct, details)?,
            origin: format!("http://{}{port}", details.uri.host().unwrap_or_default()),
            authorization: authorization.unwrap_or_default(),
        })))
    }
}

/// Connects as `ureq` would with this `config`.
fn connect_to(uri: &Uri, config: &Config, details: &ConnectionDetails) -> Result<Box<dyn Transport>, Error> {
    let connect = |details: &ConnectionDetails| {
        DefaultConnector::new().connect(details, None)?.ok_or(Error::ConnectionFailed)
    };
    let resolver = DefaultResolver::default();
    let addrs = match config.proxy().is_none_or(Proxy::resolve_target) {
        true => resolver.resolve(uri, config, details.timeout)?,
        false => resolver.empty(),
    };
    connect(&ConnectionDetails {
        uri,
        addrs,
        config,
        resolver: &resolver,
        current_time: details.current_time.clone(),
        run_connector: Arc::new(connect),
        register_shutdown: details.register_shutdown.clone(),
        ..*details
    })
}

/// A connection to a proxy, on which each request names its whole address.
struct Forwarded {
    proxy: Box<dyn Transport>,
    origin: String,
    /// A header's line, or nothing.
    authorization: String,
}

impl std::fmt::Debug for Forwarded {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Forwarded").field("origin", &self.origin).finish_non_exhaustive()
    }
}

impl Transport for Forwarded {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.proxy.buffers()
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        let output = self.proxy.buffers().output();
        let Some(request) = output[..amount].strip_prefix(METHOD) else {
            return self.proxy.transmit_output(amount, timeout);
        };
        let first_line = request.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        let headers = &request[first_line.len()..];
        let request =
            [METHOD, self.origin.as_bytes(), first_line, self.authorization.as_bytes(), headers].concat();
        let too_long = || Error::BadUri("it is too long".into());
        output.get_mut(..request.len()).ok_or_else(too_long)?.copy_from_slice(&request);
        self.proxy.transmit_output(request.len(), timeout)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.proxy.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.proxy.is_open()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::{BufRead, BufReader, Write};

    /// The address of a server that answers with its `name` and the request, and refuses tunnels.
    fn echo(name: &'static str) -> String {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();
        std::thread::spawn(move || {
            for mut socket in listener.incoming().flatten() {
                let lines = BufReader::new(&socket).lines().map_while(Result::ok);
                let head = Vec::from_iter(lines.take_while(|line| !line.is_empty())).join("\n");
                let status = if head.starts_with("CONNECT") { 403 } else { 200 };
                let _ = write!(socket, "HTTP/1.1 {status} -\r\nConnection: close\r\n\r\n{name} {head}");
            }
        });
        address
    }

    fn get(url: &str, variables: &[(&str, &str)]) -> Result<String, Error> {
        let environment = |name: &str| Some(variables.iter().find(|(own, _)| *own == name)?.1.to_owned());
        let agent = routing_agent(|proxy| Agent::config_builder().proxy(proxy).build(), environment).unwrap();
        agent.get(url).call()?.body_mut().read_to_string()
    }

    #[test]
    fn plain_http_is_forwarded_by_its_own_proxy_and_https_is_tunnelled() {
        let (mirror, proxy) = (echo("mirror"), format!("http://ann:secret@{}", echo("proxy")));
        let url = format!("http://{mirror}/a");
        let answer = get(&url, &[("http_proxy", &proxy), ("https_proxy", &echo("other"))]).unwrap();
        assert!(answer.starts_with(&format!("proxy GET {url} HTTP/1.1")), "{answer}");
        assert!(answer.contains("Proxy-Authorization: Basic YW5uOnNlY3JldA=="), "{answer}");
        assert!(get(&url, &[("https_proxy", &proxy)]).unwrap().starts_with("mirror GET /a "));
        let refusal = get(&format!("https://{mirror}/a"), &[("https_proxy", &proxy)]).unwrap_err();
        assert!(refusal.to_string().contains("403"), "{refusal}");
    }

    #[test]
    fn exceptions_may_have_spaces_between_them() {
        let (url, proxy) = (format!("http://{}/a", echo("mirror")), echo("proxy"));
        for (hosts, server) in
            [("a.test, 127.0.0.1", "mirror"), ("127.0.0.1 a.test", "mirror"), ("a.test, ", "proxy")]
        {
            let answer = get(&url, &[("http_proxy", &proxy), ("no_proxy", hosts)]).unwrap();
            assert!(answer.starts_with(server), "{hosts}: {answer}");
        }
    }
}
