//! Text files as spreadsheets and devices write them.

use ecg_io::{DecimalMark, ReadError, ReadOptions, Recording, Warning};
use proptest::prelude::*;

fn read(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Recording, ReadError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    options.read(&file)
}

fn wave() -> Vec<f64> {
    (0..100).map(|i| (f64::from(i * i % 37) - 18.0) / 8.0).collect()
}

/// `head`, then a line for each sample of the wave from its number, its time at 250 Hz and its value.
fn table(head: &str, row: impl Fn(usize, f64, f64) -> String) -> String {
    wave()
        .into_iter()
        .enumerate()
        .fold(head.to_owned(), |text, (i, x)| text + &row(i, i as f64 * 0.004, x) + "\n")
}

#[track_caller]
fn assert_wave(bytes: impl AsRef<[u8]>, options: &ReadOptions) {
    let signal = read(bytes, options).unwrap().into_signal();
    assert_eq!((signal.rate(), signal.samples()), (250.0, &wave()[..]));
}

#[test]
fn files_that_state_their_rate_need_no_option() {
    let comma = |x: f64| format!("{x:.3}").replace('.', ",");
    for text in [
        table("time,ecg\n", |_, t, x| format!("{t:.3},{x}")),
        table("time,ecg\n", |i, t, x| if i == 7 { format!(",{x}") } else { format!("{t:.3},{x}") }),
        table("time,resp,ecg\n-,-,-\n", |i, t, x| format!("{t:.3},{},{x}", i % 3)),
        table(
            "time,ecg\n",
            |i, t, x| if i % 50 == 0 { format!("#DIV/0!,{x}") } else { format!("{t:.3},{x}") },
        ),
        table("", |_, t, x| format!("  {t:.3}   {x}")),
        table("Messung vom 3.4.2021;;\n;;\nZeit [s];Atmung (Resp);EKG\n", |i, t, x| {
            format!("{};{};{}", comma(t), i % 7, comma(x))
        }),
        table("\"TIME\",\"ECG\"\n", |_, t, x| format!("\"{}\",\"{}\"", comma(t), comma(x))),
        table(",time_ms,resp,ECG II,label\n", |i, _, x| format!("{i},{},{},{x},rest", 4 * i, i % 5)),
        table("'Elapsed time','MLII','V5'\n'hh:mm:ss.mmm','mV','mV'\n", |_, t, x| {
            format!("'0:0{t:.3}',{x},0.5")
        }),
        table("   Elapsed time\t   MLII\n      (seconds)\t   (mV)\n", |_, t, x| format!("{t:>15.3}\t{x:>7}")),
        table(
            "Name,\"A, B\"\nSoftware Version,1.90\nSample Rate,250 hertz\n\nLead,Lead I\nUnit,µV\n\n",
            |_, _, x| x.to_string(),
        ),
        table("Abtastrate,\"250,0 Hertz\"\n\nAbleitung,Ableitung I\nEinheit,µV\n\n", |_, _, x| comma(x)),
        table("Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n", |i, t, x| {
            format!("2021-03-04T10:00:0{t:.3};{};{}.0;{x}", 599_616_000_000_000_000 + 4_000_000 * i, 4 * i)
        }),
        table(
            "# OpenSignals Text File Format\n# {\"20:16\": {\"sensor\": [\"EDA\", \"ECG\"], \"sampling rate\": 250, \
             \"column\": [\"nSeq\", \"I1\", \"A1\", \"A2\"]}}\n# EndOfHeader\n",
            |i, _, x| format!("{}\t0\t{}\t{x}\t", i % 16, i % 3),
        ),
        table("# fs = 250\n", |_, _, x| format!("{x:e}\n")),
        table("time,\"ECG\n(mV)\",note\n", |i, t, x| {
            format!("{t:.3},{x},{}", if i == 9 { "\"moved\n0.5,7,arm\"" } else { "rest" })
        }),
        table("Abtastrate,250 Hz,\n", |_, _, x| comma(x) + ","),
        table("time,ecg,label\n-,-,\n", |_, t, x| format!("{t:.3},{x},rest")),
        table("time,label,ecg\n,text,\n", |_, t, x| format!("{t:.3},rest,{x}")),
        table("'sample interval','MLII'\n'0.004 sec','mV'\n", |i, _, x| format!("{i},{x}")),
        table("Nimi,A\nTuntematon,250 hertsiä\n\nKytkentä,Kytkentä I\nYksikkö,µV\n\n", |_, _, x| {
            x.to_string()
        }),
        table("booting v1.2\nG:3\n", |i, t, x| {
            format!("10:00:0{t:.3} -> BPM:70, ECG: {x}{}", if i % 30 == 0 { "\nbattery=97" } else { "" })
        }),
        format!("id,frequency,signal\n7,250,\"{:?}\"\n", wave()),
        table("time_ms;ecg\n", |i, _, _| {
            if i % 5 == 0 { format!("{};{:?}", 4 * i, &wave()[i..i + 5]) } else { String::new() }
        }),
    ] {
        println!("{}", &text[..200]);
        assert_wave(&text, &ReadOptions::new());
        for end in ["\r\n", "\r"] {
            assert_wave(text.replace('\n', end), &ReadOptions::new());
        }
        let marked = format!("\u{feff}{text}");
        assert_wave(&marked, &ReadOptions::new());
        assert_wave(
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(),
            &ReadOptions::new(),
        );
        assert_wave(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), &ReadOptions::new());
        assert_wave(text.chars().map(|c| c as u8).collect::<Vec<_>>(), &ReadOptions::new());
    }
}

#[test]
fn files_without_a_rate_ask_for_one() {
    let row = |separator: &str| wave().iter().map(f64::to_string).collect::<Vec<_>>().join(separator);
    for text in [
        row("\n"),
        row(","),
        row(" "),
        row(";").replace('.', ","),
        row("\n").replace('.', ","),
        table("sample,value\n", |i, _, x| format!("{i},{x}")),
        table("time,ecg\n", |i, _, x| format!("{},{x}", 4 * i)),
    ] {
        assert!(read(&text, &ReadOptions::new()).unwrap_err().to_string().contains("--rate"), "{text}");
        assert_wave(&text, &ReadOptions::new().rate(250.0));
    }
}

#[test]
fn a_comma_that_could_mean_either_thing_is_settled_by_the_user() {
    let (text, options) = ("512,25\n498,5\n505,75\n", ReadOptions::new().rate(250.0));
    assert!(read(text, &options).unwrap_err().to_string().contains("--decimal"));
    let samples =
        |mark| read(text, &options.clone().decimal_mark(mark)).unwrap().into_signal().into_samples();
    assert_eq!(samples(DecimalMark::Comma), [512.25, 498.5, 505.75]);
    assert_eq!(samples(DecimalMark::Point), [512.0, 498.0, 505.0]);
}

#[test]
fn rounded_times_give_the_whole_rate_and_jumps_become_gaps() {
    let text = table("t,ecg\n", |i, _, x| {
        if (40..50).contains(&i) { String::new() } else { format!("{:.3},{x}", i as f64 / 360.0) }
    });
    let recording = read(text, &ReadOptions::new()).unwrap();
    assert!((recording.signal().rate() - 360.0).abs() <= 1.0);
    assert_eq!(recording.warnings(), [Warning::TimeGaps(10)]);
    assert!(recording.signal().samples()[40].is_nan() && recording.signal().samples()[50..] == wave()[50..]);
}

#[test]
fn what_cannot_be_read_names_the_cause() {
    for (text, cause) in [
        (String::new(), "empty"),
        ("time,ecg\n".into(), "no samples"),
        ("\0\x01\x02\x03binary".into(), "neither text"),
        (table("", |i, _, x| if i == 41 { "1.2.3".into() } else { x.to_string() }), "line 42"),
        (table("t,ecg\n", |_, t, x| format!("{t},{x}")) + "0.4\n0.404,1\n", "cut short"),
        (
            table("time,ecg\n", |i, t, x| if i == 0 { format!("about 0,{x}") } else { format!("{t},{x}") }),
            "line 2",
        ),
        (table("time,other,ecg\n", |i, t, x| format!("{t},{},({})", i % 3, x.abs())), "line 2"),
        (
            table("time,ecg,label\n", |i, t, x| format!("{}{t},{x},rest", if i == 0 { "ca. " } else { "" })),
            "line 2",
        ),
        (table("t,resp\n", |_, t, x| format!("{t},{x}")), "no ECG lead"),
        (table("", |_, t, _| t.to_string()), "only times"),
    ] {
        let message = read(&text, &ReadOptions::new().rate(250.0)).unwrap_err().to_string();
        assert!(message.contains(cause), "{cause}: {message}");
    }
}

#[test]
fn a_score_table_may_have_units_and_names_over_two_lines() {
    let (file, mut rows) = (tempfile::NamedTempFile::new().unwrap(), Vec::new());
    std::fs::write(&file, "probe,person,score,genuine\n,,-,-\na,\"b\r\nc\",0.5,1\na,d,2,0\na,e,#DIV/0!,0\n")
        .unwrap();
    let read = ecg_io::read_scores(&file, |row| rows.push((row.names().unwrap().1.to_owned(), row.score())));
    assert_eq!(rows, [("b\r\nc".into(), 0.5), ("d".into(), 2.0)]);
    assert!(read.unwrap_err().to_string().contains("line 6"));
}

#[test]
fn a_header_gives_the_lead_the_unit_and_the_date_but_nothing_of_the_person() {
    let header = "Имя,Doe\nДата рождения,1970-01-02\nЗаписано,2021-03-04 10:00:00 +0300\nЧастота,250 герц\n\
        Отведение,Отведение I\nЕдиница,µV\n";
    let recording = read(table(header, |_, _, x| x.to_string()), &ReadOptions::new()).unwrap();
    assert_eq!((recording.lead(), recording.unit()), ("Lead I", Some("µV")));
    assert_eq!(recording.date().unwrap().to_string(), "2021-03-04");
    for header in ["Birth date: 1970-01-02 03:04:05\nName,Doe\n", "Jane Doe\n"] {
        let recording =
            read(table(header, |_, _, x| x.to_string()), &ReadOptions::new().rate(250.0)).unwrap();
        assert_eq!((recording.lead(), recording.date()), ("channel 0", None));
    }
}

#[test]
fn other_frequencies_in_a_header_are_no_sampling_rate() {
    for header in ["Heart rate,72\n", "Low-pass,150 Hz\n", "RR interval,0.8 s\n", "ACC sample rate,50\n"] {
        let error = read(table(header, |_, _, x| x.to_string()), &ReadOptions::new()).unwrap_err();
        assert!(error.to_string().contains("--rate"), "{header}");
    }
}

#[test]
fn a_long_file_gives_the_same_on_the_fast_path_as_in_quotes() {
    let spelled = |i: usize| match i % 5 {
        _ if i % 9973 == 5 => "NaN".into(),
        0 => format!("{:e}", (i as f64).sin()),
        1 => format!(" +{}", i % 77),
        _ => (i as f64 * 0.37).cos().to_string(),
    };
    let expected = Vec::from_iter((0..80_000).map(|i| spelled(i).trim().parse::<f64>().unwrap()));
    for (before, after) in [("", "\n"), ("\"", "\"\r\n"), ("", ",7\n"), ("", "\r")] {
        let text = String::from_iter((0..expected.len()).map(|i| format!("{before}{}{after}", spelled(i))));
        let signal = read(&text, &ReadOptions::new().rate(250.0)).unwrap().into_signal();
        assert!(
            text.len() > 1 << 20 && format!("{:?}", signal.samples()) == format!("{expected:?}"),
            "{after:?}"
        );
        let damaged = read(format!("{text}1.2.3{after}{text}"), &ReadOptions::new().rate(250.0));
        assert!(damaged.unwrap_err().to_string().contains("line 80001"), "{after:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_text_gives_samples_or_an_error(text in "((time|ecg|fs|µ|nan|[0-9]{1,3}|e|[-.,;:\"'#\t ]){0,8}\n){0,12}") {
        if let Ok(recording) = read(&text, &ReadOptions::new().rate(250.0)) {
            prop_assert!(recording.signal().samples().iter().all(|x| !x.is_infinite()));
        }
    }
}
