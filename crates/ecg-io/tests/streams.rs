//! Reading in chunks gives what reading whole gives.

use ecg_io::{ReadError, ReadErrorKind, ReadOptions};

fn value(index: usize) -> f64 {
    (index * 37 % 101) as f64 / 8.0 - 6.0
}

#[test]
fn text_gives_the_same_live_as_from_a_file() {
    let rows = |row: &dyn Fn(usize) -> String| String::from_iter((0..2000).map(row));
    let plain = rows(&|i| format!("{}\n", value(i)));
    let timed =
        rows(&|i| format!("{:.3};1;{}\r\n", (i + i / 900 * 50) as f64 / 250.0, value(i)).replace('.', ","));
    let texts = [
        plain.clone().into_bytes(),
        format!("\u{feff}ECG\n{plain}\n# pause\nNaN\n{plain}end of recording").into(),
        format!("time (s);Resp;ECG\r\n{timed}").into(),
        plain.replace('\n', "\r").into(),
        plain.replace('\n', " ").into(),
        plain.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("{plain}oops\n{plain}").into(),
    ];
    let file = tempfile::NamedTempFile::new().unwrap();
    for (index, text) in texts.iter().enumerate() {
        std::fs::write(&file, text).unwrap();
        for options in [ReadOptions::new().rate(250.0), ReadOptions::new().rate(250.0).between(3.7, 7.0)] {
            let mut samples = Vec::new();
            let live = options.stream_text(&text[..], |chunk, _| {
                samples.extend_from_slice(chunk);
                Ok::<(), ReadError>(())
            });
            match options.read(&file) {
                Ok(whole) => assert_eq!(
                    format!("{:?}", live.map(|_| samples).unwrap()),
                    format!("{:?}", whole.signal().samples()),
                    "text {index}"
                ),
                Err(_) => assert!(
                    index == 6
                        && (samples.len() == 825 || live.unwrap_err().to_string().contains("line 2001"))
                ),
            }
        }
    }
}

#[test]
fn fourteen_days_stream_where_they_cannot_be_held_and_the_caller_can_stop() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("holter.hea");
    let hour = "hour 1 500 1800000\nhour.dat 16 200\n";
    std::fs::write(folder.path().join("hour.hea"), hour).unwrap();
    std::fs::write(folder.path().join("hour.dat"), [200, 0].repeat(1_800_000)).unwrap();
    std::fs::write(&path, format!("holter/336 1 500\n{}", "hour 1800000\n~ 1800000\n".repeat(168))).unwrap();
    assert!(matches!(ecg_io::read(&path).unwrap_err().kind(), ReadErrorKind::TooLarge { .. }));

    let (mut count, mut present, mut longest) = (0, 0, 0);
    let tally = |samples: &[f64], _| {
        (count, longest) = (count + samples.len(), longest.max(samples.len()));
        present += samples.iter().filter(|&&x| x == 1.0).count();
        Ok::<(), ReadError>(())
    };
    ReadOptions::new().stream(&path, tally).unwrap();
    assert_eq!((count, present), (14 * 86_400 * 500, 7 * 86_400 * 500));
    assert!(longest <= 1 << 16);

    let stopped =
        ReadOptions::new().stream(&path, |_, _| Err::<(), Box<dyn std::error::Error>>("enough".into()));
    assert_eq!(stopped.unwrap_err().to_string(), "enough");
}
