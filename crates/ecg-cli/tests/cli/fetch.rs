//! `fetch`, against a server on loopback.

use super::*;
use sha2::{Digest, Sha256};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// The file and the first byte of each request.
type Log = Arc<Mutex<Vec<(String, usize)>>>;

fn response(status: u16, body: &[u8]) -> Vec<u8> {
    [
        format!("HTTP/1.1 {status} -\r\nContent-Length: {}\r\nConnection: close\r\n\r\n", body.len())
            .as_bytes(),
        body,
    ]
    .concat()
}

fn ranged(body: &[u8], from: usize) -> Vec<u8> {
    match from {
        0 => response(200, body),
        _ if from >= body.len() => response(416, b""),
        _ => response(206, &body[from..]),
    }
}

fn listed(name: &str, body: &[u8]) -> String {
    format!("{} {name}\n", String::from_iter(Sha256::digest(body).iter().map(|byte| format!("{byte:02x}"))))
}

fn request_head(socket: impl Read) -> Vec<String> {
    BufReader::new(socket).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect()
}

/// `answer` gets the file, the first byte wanted, and how often that file was asked for before.
fn serve(answer: impl Fn(&str, usize, usize) -> Vec<u8> + Send + 'static) -> (String, Log) {
    let (listener, log) = (TcpListener::bind("127.0.0.1:0").unwrap(), Log::default());
    let (url, requests) = (format!("http://{}", listener.local_addr().unwrap()), log.clone());
    std::thread::spawn(move || {
        for mut socket in listener.incoming().flatten() {
            let head = request_head(&mut socket);
            let path = head[0].split(' ').nth(1).unwrap();
            let name = path.strip_prefix("/ecgiddb/1.0.0/").or(path.strip_prefix("/ptb-xl/1.0.3/"));
            let name = name.unwrap().replace("%20", " ");
            let range = |line: &String| {
                line.to_lowercase().strip_prefix("range: bytes=")?.trim_end_matches('-').parse().ok()
            };
            let (from, mut requests) = (head.iter().find_map(range).unwrap_or(0), requests.lock().unwrap());
            let bytes = answer(&name, from, requests.iter().filter(|request| request.0 == name).count());
            requests.push((name, from));
            let _ = socket.write_all(&bytes);
        }
    });
    (url, log)
}

#[track_caller]
fn fetch(desk: &Desk, url: &str, status: i32) -> Outcome {
    desk.run(&format!("fetch ecgiddb data --base-url {url}"), status)
}

#[test]
fn a_download_survives_errors_broken_connections_and_stale_parts() {
    let names = ["plain", "sub/with space", "busy", "breaks", "garbled", "no-ranges", "stale", "complete"];
    let body = |name: &str| name.repeat(3000).into_bytes();
    let (url, log) = serve(move |name, from, before| match name {
        "SHA256SUMS.txt" => {
            response(200, String::from_iter(names.map(|name| listed(name, &body(name)))).as_bytes())
        }
        "busy" if before < 2 => response(503, b""),
        // More breaks than a file has attempts, each after a little progress.
        "breaks" => ranged(&body(name), from).into_iter().take(2000).collect(),
        "garbled" if before == 0 => response(200, b"<html>"),
        "no-ranges" => response(200, &body(name)),
        _ => ranged(&body(name), from),
    });
    let desk = Desk::new();
    std::fs::create_dir_all(desk.path("data/ecgiddb")).unwrap();
    for (name, bytes) in [
        ("plain", vec![1]),
        ("no-ranges.part", vec![b'n']),
        ("stale.part", vec![1]),
        ("complete.part", body("complete")),
    ] {
        std::fs::write(desk.path("data/ecgiddb").join(name), bytes).unwrap();
    }
    let outcome = fetch(&desk, &url, 0);
    assert!(
        outcome.stderr.contains("Open Data Commons") && outcome.stderr.contains("8/8 files"),
        "{}",
        outcome.stderr
    );
    names.iter().for_each(|name| {
        assert_eq!(std::fs::read(desk.path("data/ecgiddb").join(name)).unwrap(), body(name))
    });
    let starts = Vec::from_iter(
        log.lock().unwrap().drain(..).filter(|request| request.0 == "breaks").map(|request| request.1),
    );
    assert!(starts.len() > 5 && starts.is_sorted_by(|a, b| a < b), "{starts:?}");

    fetch(&desk, &url, 0);
    assert_eq!(log.lock().unwrap().len(), 1, "only the list is fetched again");
}

#[test]
fn what_is_wrong_missing_or_outside_the_folder_is_not_kept() {
    for (name, cause) in
        [("wrong", "checksum"), ("missing", "404"), ("../../escape", "unusable"), ("", "unusable")]
    {
        let (url, _) = serve(move |asked, _, _| match asked {
            "SHA256SUMS.txt" => response(200, listed(name, b"right").as_bytes()),
            "wrong" => response(200, b"other"),
            "missing" => response(404, b""),
            _ => response(200, b"right"),
        });
        let desk = Desk::new();
        assert!(fetch(&desk, &url, 2).stderr.contains(cause), "{name}");
        assert_eq!(desk.path("data/ecgiddb").read_dir().map_or(0, Iterator::count), 0);
        assert!(!desk.path("escape").exists());
    }
    assert!(Desk::new().run("fetch heartprint data", 2).stderr.contains("not on PhysioNet"));
}

#[test]
#[ignore = "needs ECG_DATA"]
fn ecg_id_is_fetched_by_its_published_list_and_evaluated() {
    let (source, desk) = (data().join("ecgiddb"), Desk::new());
    let (url, _) = serve(move |name, from, _| match name {
        // The copy at hand may lack the data set's web pages.
        "SHA256SUMS.txt" => {
            let list = std::fs::read_to_string(source.join(name)).unwrap();
            response(
                200,
                String::from_iter(
                    list.split_inclusive('\n').filter(|line| source.join(line[65..].trim()).exists()),
                )
                .as_bytes(),
            )
        }
        _ => ranged(&std::fs::read(source.join(name)).unwrap(), from),
    });
    fetch(&desk, &url, 0);
    assert_eq!(desk.run("evaluate ecgiddb data --json", 0).json()[0]["people"], 90);
}

#[test]
fn ptbxl_comes_from_its_own_address_without_the_copies_at_500_hz() {
    let names = ["ptbxl_database.csv", "records100/00000/00001_lr.hea", "records500/00000/00001_hr.hea"];
    let (url, _) = serve(move |name, _, _| match name {
        "SHA256SUMS.txt" => response(200, String::from_iter(names.map(|name| listed(name, b"x"))).as_bytes()),
        _ => response(200, b"x"),
    });
    let desk = Desk::new();
    let outcome = desk.run(&format!("fetch ptbxl data --base-url {url}"), 0);
    assert!(outcome.stderr.contains("Creative Commons"), "{}", outcome.stderr);
    assert_eq!(names.map(|name| desk.path("data/ptbxl").join(name).exists()), [true, true, false]);
}

/// The answer of a data set of one file.
fn one_file(name: &str) -> Vec<u8> {
    if name.contains("SHA256SUMS.txt") {
        response(200, listed("a", b"x").as_bytes())
    } else {
        response(200, b"x")
    }
}

/// The exit status and the messages of a download in an environment with only these variables.
fn fetch_with(url: &str, variables: &[(&str, &str)]) -> (i32, String) {
    let desk = Desk::new();
    let mut command = desk.command(&format!("fetch ecgiddb data --base-url {url}"));
    let output = command.env_clear().envs(variables.iter().copied()).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn a_busy_server_is_asked_again_no_sooner_than_it_says() {
    let busy = |wait: &str| {
        format!("HTTP/1.1 429 -\r\nRetry-After: {wait}\r\nContent-Length: 0\r\nConnection: close\r\n\r\n")
    };
    let times = Arc::new(Mutex::new(Vec::new()));
    let asked = times.clone();
    let (url, _) = serve(move |name, _, before| {
        asked.lock().unwrap().push(Instant::now());
        if name == "a" && before == 0 { busy("2").into() } else { one_file(name) }
    });
    fetch(&Desk::new(), &url, 0);
    let times = times.lock().unwrap();
    assert!(times[2] - times[1] >= Duration::from_secs(2));

    let (url, log) = serve(move |_, _, _| busy("Fri, 31 Dec 2100 23:59:59 GMT").into());
    assert!(fetch(&Desk::new(), &url, 2).stderr.contains("asks for a wait"));
    assert_eq!(log.lock().unwrap().len(), 1);
}

/// Speaks SOCKS 5 up to the point where a proxy would connect, and then answers in the server's place.
fn answer_as_proxy(mut socket: TcpStream) -> std::io::Result<()> {
    let mut greeting = [0; 2];
    socket.read_exact(&mut greeting)?;
    socket.read_exact(&mut vec![0; greeting[1].into()])?;
    socket.write_all(&[5, 0])?;
    // The request for an IPv4 address and a port.
    socket.read_exact(&mut [0; 10])?;
    socket.write_all(&[5, 0, 0, 1, 127, 0, 0, 1, 0, 0])?;
    let head = request_head(&mut socket);
    socket.write_all(&one_file(&head[0]))
}

#[test]
fn nothing_goes_around_a_proxy() {
    let (url, direct) = serve(|name, _, _| one_file(name));
    let proxy = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = proxy.local_addr().unwrap();
    std::thread::spawn(move || proxy.incoming().flatten().try_for_each(answer_as_proxy));
    let (status, messages) = fetch_with(&url, &[("ALL_PROXY", &format!("socks5://{address}"))]);
    assert_eq!(status, 0, "{messages}");
    let (status, messages) = fetch_with(&url, &[("ALL_PROXY", &format!("gopher://{address}"))]);
    assert!(status == 2 && messages.contains("ALL_PROXY"), "{messages}");
    assert_eq!(direct.lock().unwrap().len(), 0);
}

#[test]
fn a_server_is_trusted_only_if_the_system_has_its_certificate() {
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let key = rustls::pki_types::PrivateKeyDer::Pkcs8(made.signing_key.serialize_der().into());
    // The product uses ring too.
    #[allow(deprecated)]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let config = rustls::ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_no_client_auth()
        .with_single_cert(vec![made.cert.der().clone()], key);
    let (config, listener) = (Arc::new(config.unwrap()), TcpListener::bind("127.0.0.1:0").unwrap());
    let url = format!("https://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for socket in listener.incoming().flatten() {
            let mut stream =
                rustls::StreamOwned::new(rustls::ServerConnection::new(config.clone()).unwrap(), socket);
            if let Some(request) = request_head(&mut stream).first() {
                stream.write_all(&one_file(request)).unwrap();
            }
        }
    });
    let (status, messages) = fetch_with(&url, &[]);
    assert!(status == 2 && messages.contains("certificate"), "{messages}");
    let desk = Desk::new();
    std::fs::write(desk.path("roots.pem"), made.cert.pem()).unwrap();
    let (status, messages) = fetch_with(&url, &[("SSL_CERT_FILE", desk.path("roots.pem").to_str().unwrap())]);
    assert_eq!(status, 0, "{messages}");
}
