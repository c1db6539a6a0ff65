//! Text with gaps, losses, cut ends, grouped thousands and time zones gives the signal that was written, or says why not.

use ecg_io::{ReadError, ReadOptions, Recording, Warning};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const ROWS: usize = 1500;
const RATE: f64 = 250.0;

/// Whole numbers on both sides of a thousand.
fn value(sample: usize) -> i64 {
    (sample * sample % 409) as i64 + 800
}

fn text(head: &str, row: impl Fn(usize) -> String) -> String {
    (0..ROWS).map(row).fold(head.into(), |text: String, row| text + &row)
}

fn read(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Recording, ReadError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    options.read(&file)
}

fn given() -> ReadOptions {
    ReadOptions::new().rate(RATE)
}

/// Hands over a few bytes at a time, as a serial port does.
struct Trickle<'a>(&'a [u8]);

impl std::io::Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = buffer.len().min(1999);
        self.0.read(&mut buffer[..count])
    }
}

#[track_caller]
fn assert_samples(samples: &[f64], expected: &[Option<i64>], context: &str) {
    let is_wrong = |(x, truth): (&f64, &Option<i64>)| (!x.is_nan()).then_some(*x) != truth.map(|x| x as f64);
    let wrong = samples.iter().zip(expected).position(is_wrong);
    assert_eq!((samples.len(), wrong), (expected.len(), None), "{context}");
}

/// The whole read, the file's stream and the live stream must all give `expected`. Returns their warnings.
#[track_caller]
fn assert_read(text: &str, options: &ReadOptions, expected: &[Option<i64>]) -> Vec<Warning> {
    let context = format!("{:?} .. {:?}", &text[..90], &text[text.len() - 40..]);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let whole = options.read(&file).expect(&context);
    assert_samples(whole.signal().samples(), expected, &context);
    assert!((whole.signal().rate() / RATE - 1.0).abs() < 0.002, "{context}");
    for is_live in [false, true] {
        let mut samples = Vec::new();
        let keep = |chunk: &[f64], _| {
            samples.extend_from_slice(chunk);
            Ok::<(), ReadError>(())
        };
        let warnings = if is_live {
            options.stream_text(Trickle(text.as_bytes()), keep)
        } else {
            options.stream(&file, keep)
        };
        let (warnings, context) = (warnings.expect(&context), format!("live: {is_live}, {context}"));
        assert_samples(&samples, expected, &context);
        assert!(whole.warnings().iter().all(|warning| warnings.contains(warning)), "{warnings:?}, {context}");
    }
    whole.warnings().to_vec()
}

fn without(is_missing: impl Fn(usize) -> bool) -> Vec<Option<i64>> {
    (0..ROWS).map(|sample| (!is_missing(sample)).then(|| value(sample))).collect()
}

/// The local time in Berlin, where summer time begins three seconds into the recording.
fn berlin(sample: usize) -> String {
    let (seconds, milliseconds) = (57 + sample / 250, sample % 250 * 4);
    match seconds.checked_sub(60) {
        None => format!("2024-03-31T01:59:{seconds}.{milliseconds:03}+01:00"),
        Some(seconds) => format!("2024-03-31T03:00:{seconds:02}.{milliseconds:03}+02:00"),
    }
}

fn utc(sample: usize) -> String {
    format!("2024-03-31T10:00:{:06.3}Z", sample as f64 / RATE)
}

fn grouped(value: i64, sign: &str) -> String {
    if value < 1000 { value.to_string() } else { format!("{}{sign}{:03}", value / 1000, value % 1000) }
}

struct Layout {
    head: &'static str,
    row: fn(usize, &str) -> String,
    /// Whether a column shows rows that were lost.
    shows_losses: bool,
    /// What may group thousands, and what stands for a missing sample.
    signs: &'static [&'static str],
    missing: &'static [&'static str],
}

fn layouts() -> Vec<Layout> {
    let layout = |head, shows_losses, signs, missing, row| Layout { head, row, shows_losses, signs, missing };
    let (any, point, none): (&[&str], &[&str], &[&str]) = (&["", ",", "."], &["", "."], &[""]);
    let (empty, words): (&[&str], &[&str]) =
        (&["", "NaN"], &["!", "Leads off", "ECG lead error!!! check them"]);
    vec![
        layout(
            "ecg\n",
            false,
            any,
            &["", "\"\"", "NaN"],
            (|_, x| format!("{x}\n")) as fn(usize, &str) -> String,
        ),
        layout("Setup is done\n", false, any, words, |_, x| format!("{x}\r\n")),
        layout("", false, none, &["nan"], |_, x| format!("BPM:70,ECG:{x}\n")),
        layout("sample\tecg\n", true, any, empty, |i, x| format!("{i}\t{x}\n")),
        layout("Sample Index,ECG\n", true, point, empty, |i, x| format!("{},{x}\n", i % 256)),
        layout("%Sample Rate = 250 Hz\n", true, none, &["NaN"], |i, x| format!("{}, {x}\n", i % 201)),
        layout("time,ecg\n", true, &["", ","], empty, |i, x| format!("{:.3},\"{x}\"\n", i as f64 / RATE)),
        layout("time_ms;ecg\n", true, any, empty, |i, x| format!("{};{x}\n", 4 * i)),
        layout("time ecg\n", true, none, &["NaN"], |i, x| format!("{} {x}\n", &utc(i)[11..23])),
        layout("time,ecg\n", true, none, empty, |i, x| format!("{},{x}\n", berlin(i))),
        layout("time|ecg\n", true, any, empty, |i, x| format!("{}|{x}\n", utc(i))),
        layout("time,source,value\n", true, none, empty, |i, x| {
            let other = if i % 100 == 0 { format!("{},Heart Rate,72\n", utc(i)) } else { String::new() };
            format!("{other}{},ECG,{x}\n", utc(i))
        }),
    ]
}

#[test]
fn one_signal_comes_back_from_every_layout() {
    for seed in 0..8 {
        for (index, layout) in layouts().into_iter().enumerate() {
            let mut random = ChaCha8Rng::seed_from_u64(100 * seed + index as u64);
            let mut stretch = |among: std::ops::Range<usize>, may_be: bool| {
                let start = random.random_range(among);
                start..start + if may_be && random.random_bool(0.7) { random.random_range(1..60) } else { 0 }
            };
            let (gap, loss) = (stretch(20..600, true), stretch(700..1200, layout.shows_losses));
            let sign = layout.signs[random.random_range(0..layout.signs.len())];
            let missing = layout.missing[random.random_range(0..layout.missing.len())];
            let mut text = text(layout.head, |i| match () {
                () if loss.contains(&i) => String::new(),
                () if gap.contains(&i) => (layout.row)(i, missing),
                () => (layout.row)(i, &grouped(value(i), sign)),
            });
            let is_cut = random.random_bool(0.6);
            if is_cut {
                // Anywhere before the last digit.
                let row = (layout.row)(ROWS + 1, "987");
                text += &row[..random.random_range(1..=row.rfind("987").unwrap() + 2)];
            }
            println!("seed {seed}, layout {index}: gap {gap:?}, loss {loss:?}, {sign:?}, {missing:?}");
            let warnings = assert_read(&text, &given(), &without(|i| gap.contains(&i) || loss.contains(&i)));
            let says = |word: &str| warnings.iter().any(|warning| warning.to_string().contains(word));
            assert_eq!(says("lost"), !loss.is_empty(), "{warnings:?}");
            assert_eq!(says("cut short") || says("passed over"), is_cut, "{warnings:?}");
        }
    }
}

#[test]
fn a_third_of_the_packets_may_be_lost() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let packets =
        Vec::from_iter((0..ROWS / 2).map(|packet| (5..700).contains(&packet) && random.random_bool(0.33)));
    let delays = Vec::from_iter((0..ROWS).map(|_| random.random_range(0.0..0.002)));
    let stamp = |i: usize, share: f64| format!("10:00:{:06.3}", i as f64 / RATE + share * delays[i]);
    let rows: [&dyn Fn(usize) -> String; 4] = [
        &|i| format!("{},{},{}\n", i % 201, value(i), stamp(i, 1.0)),
        &|i| format!("{},{}\n", stamp(i, 0.5), value(i)),
        &|i| format!("{}\t{}\n", i % 256, value(i)),
        &|i| format!("{}\t{}\n", i / 2 % 100, value(i)),
    ];
    // Without a counter, stamps that are late by half a step may put the length of a gap out by a sample.
    let late =
        |i: usize| if packets[i / 2] { String::new() } else { format!("{},{}\n", stamp(i, 1.0), value(i)) };
    let recording = read(text("", late), &given()).unwrap();
    assert!(recording.signal().samples().len().abs_diff(ROWS) < ROWS / 100);
    assert!(matches!(recording.warnings(), [Warning::TimeGaps(_)]));
    for row in rows {
        let text = text("% Sample Rate = 250 Hz\n", |i| if packets[i / 2] { String::new() } else { row(i) });
        let lost = 2 * packets.iter().filter(|&&is_lost| is_lost).count();
        assert_eq!(
            assert_read(&text, &ReadOptions::new(), &without(|i| packets[i / 2])),
            [Warning::TimeGaps(lost)]
        );
    }
}

#[test]
fn stamps_show_whole_turns_of_a_counter_and_a_counter_shows_repeats() {
    let row = |i: usize| format!("{},{},{}\n", i % 64, utc(i), value(i));
    let is_lost = |i: usize| (800..940).contains(&i);
    let lossy = text("index,time,ecg\n", |i| if is_lost(i) { String::new() } else { row(i) });
    assert_eq!(assert_read(&lossy, &ReadOptions::new(), &without(is_lost)), [Warning::TimeGaps(140)]);
    let twice = text("index,time,ecg\n", |i| if i == 900 { (890..=900).map(row).collect() } else { row(i) });
    assert_eq!(assert_read(&twice, &given(), &without(|_| false)), [Warning::RowsRepeated(10)]);
}

#[test]
fn losses_that_coarse_stamps_cannot_place_get_a_warning() {
    let text = text("time,ecg\n", |i| format!("10:00:{:02},{}.5\n", i / 160, value(i)));
    assert!(read(text, &given()).unwrap().warnings()[0].to_string().contains("lost"));
}

#[test]
fn empty_lines_that_only_part_rows_or_packets_are_no_gaps() {
    for every in [1, 20] {
        let text = text("", |i| format!("{}\n{}", value(i), if i % every == 0 { "\n" } else { "" }));
        assert_eq!(assert_read(&text, &given(), &without(|_| false)), []);
    }
    let is_missing = |i: usize| !(3..ROWS - 2).contains(&i);
    let ends = text("ecg\n", |i| if is_missing(i) { "\"\"\n".into() } else { format!("{}\n", value(i)) });
    assert_read(&ends, &given(), &without(is_missing));
}

#[test]
fn a_negative_value_may_follow_a_zone() {
    let expected = Vec::from_iter((0..ROWS).map(|i| Some(-value(i))));
    for stamp in [utc, berlin, |i| berlin(i).replace("+01:00", "-0500").replace("+02:00", "-0400")] {
        let text = text("", |i| format!("{},{}\n", stamp(i), -value(i)));
        assert_eq!(assert_read(&text, &ReadOptions::new(), &expected), []);
    }
    let east = text("", |i| format!("{},{}\n", utc(i).replace('Z', "+13:00"), value(i)));
    assert_eq!(read(east, &given()).unwrap().date().unwrap().to_string(), "2024-03-31");
}

#[test]
fn a_day_that_does_not_exist_is_no_date() {
    for (day, exists) in [("2024-02-31", false), ("2023-02-29", false), ("2024-02-29", true)] {
        let recording =
            read(text(&format!("Date: {day}\n"), |i| format!("{}\n", value(i))), &given()).unwrap();
        assert_eq!(recording.date().map(|date| date.to_string()), exists.then(|| day.into()));
    }
}

#[test]
fn a_last_row_is_left_out_only_if_it_is_cut() {
    let rows = text("n,ecg\n", |i| format!("{i},{}.000\n", value(i)));
    for cut in ["15", "1500\n", "1500,", "1500,-", "1500,987.", "1500,987.2", "1500,9\0\0\0"] {
        let warnings = assert_read(&(rows.clone() + cut), &given(), &without(|_| false));
        assert_eq!(warnings, [Warning::LastRowCut(ROWS + 2)], "{cut:?}");
    }
    assert_eq!(assert_read(rows.trim_end(), &given(), &without(|_| false)), []);
    let packet = |i: usize| format!("{};{:?}\n", 4 * i, Vec::from_iter((i..i + 5).map(value)));
    let packets =
        text("time_ms;ecg\n", |i| if i % 5 == 0 { packet(i) } else { String::new() }) + "6000;[987, 9";
    assert_eq!(assert_read(&packets, &given(), &without(|_| false)), [Warning::LastRowCut(ROWS / 5 + 2)]);
}

#[test]
fn a_damaged_first_row_is_named() {
    for (head, line) in [("9.8.7\n", 1), ("ecg\n98x7\n", 2), ("ecg\nabout 987\n", 2)] {
        let warnings = assert_read(&text(head, |i| format!("{}\n", value(i))), &given(), &without(|_| false));
        assert_eq!(warnings, [Warning::FirstRowDamaged(line)]);
    }
    let partial = text("87\n", |i| format!("{}\t{}\n", 4 * i, value(i)));
    assert_eq!(assert_read(&partial, &given(), &without(|_| false)), [Warning::FirstRowDamaged(1)]);
    let stamp = |i: usize| format!("2024-03-05T10:00:{:06.3}Z", 0.004 * i as f64);
    let stamped = text(&format!("{},about 987\n", stamp(0)), |i| format!("{},{}\n", stamp(i + 1), value(i)));
    assert_eq!(assert_read(&stamped, &given(), &without(|_| false)), [Warning::FirstRowDamaged(1)]);
}

#[test]
fn the_first_thousand_may_come_late() {
    let late = |i: usize| if i < 1000 { value(i).min(999) } else { value(i) };
    for sign in [",", "."] {
        let text = text("", |i| grouped(late(i), sign) + "\n");
        assert_read(&text, &given(), &Vec::from_iter((0..ROWS).map(|i| Some(late(i)))));
    }
}

#[test]
fn a_stream_that_falls_below_a_thousand_late_asks_for_the_decimal_mark() {
    for sign in [",", "."] {
        let early = |i: usize| if i < 1000 { value(i).max(1000) } else { value(i) };
        let text = text("n\tecg\n", |i| format!("{i}\t{}\n", grouped(early(i), sign)));
        let live = given().stream_text(Trickle(text.as_bytes()), |_, _| Ok::<(), ReadError>(()));
        assert!(live.unwrap_err().to_string().contains("--decimal"));
    }
}

#[test]
fn the_rows_beside_a_heart_rate_are_read_whatever_their_label() {
    let other = |i: usize| if i % 250 == 7 { "HR;72\n" } else { "" };
    let text = text("", |i| format!("{}raw;{}\n", other(i), value(i)));
    assert_eq!(assert_read(&text, &given(), &without(|_| false)), [Warning::OtherRowsLeftOut("raw".into())]);
}

#[test]
fn a_long_table_gives_the_lead_asked_for() {
    let text =
        text(",lead,value,unit\n", |i| format!("{},I,7,uV\n{},II,{},uV\n", 2 * i, 2 * i + 1, value(i)));
    let warnings = assert_read(&text, &given().lead("II"), &without(|_| false));
    assert_eq!(warnings, [Warning::OtherRowsLeftOut("II".into())]);
    let first = read(&text, &given()).unwrap();
    assert_eq!((first.lead(), first.unit(), first.signal().samples()[9]), ("I", Some("uV"), 7.0));
}

#[test]
fn each_channel_gets_the_label_and_unit_of_its_block() {
    let head = "Channel #: 1\nLabel: I\nUnit: mV\nChannel #: 2\nLabel: -aVR\nUnit: uV\n[Data]\n";
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text(head, |i| format!("{}\t{}\n", i * i % 7, value(i)))).unwrap();
    let second = given().lead(1).read(&file).unwrap();
    assert_eq!((second.leads(), second.unit()), (&["I".to_owned(), "-aVR".into()][..], Some("uV")));
    let leads = given().leads(["aVR"]).read_leads(&file).unwrap().into_leads();
    assert!((leads.lead("aVR").unwrap().samples()[0] + 0.8).abs() < 1e-6);
}

#[test]
fn a_heading_that_ends_in_v_is_volts_only_if_the_values_may_be() {
    for (scale, unit) in [(1e-6, Some("V")), (1e-3, None)] {
        let text = text("ECG_V\n", |i| format!("{}\n", value(i) as f64 * scale));
        assert_eq!(read(text, &given()).unwrap().unit(), unit);
    }
}

#[cfg(feature = "formats")]
#[test]
fn a_workbook_may_have_empty_rows_and_numbers_as_text() {
    use std::io::Write;
    let is_missing = |i: usize| (300..340).contains(&i);
    let spellings: [fn(i64) -> String; 4] =
        [|x| x.to_string(), |x| format!("{x},00"), |x| grouped(x, ","), |x| grouped(x, ".")];
    for spell in spellings {
        let row = |i: usize| {
            format!("<row r=\"{}\"><c t=\"inlineStr\"><is><t>{}</t></is></c></row>", i + 1, spell(value(i)))
        };
        let rows = text("", |i| if is_missing(i) { String::new() } else { row(i) });
        let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        for (name, xml) in [
            ("xl/workbook.xml", "<workbook><sheets><sheet name=\"a\" id=\"1\"/></sheets></workbook>"),
            ("xl/_rels/workbook.xml.rels", "<all><one Id=\"1\" Target=\"a.xml\"/></all>"),
            ("xl/a.xml", &format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
        ] {
            zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
            zip.write_all(xml.as_bytes()).unwrap();
        }
        let recording = read(zip.finish().unwrap().into_inner(), &given()).unwrap();
        assert_samples(recording.signal().samples(), &without(is_missing), &spell(1005));
    }
}
