//! Streams of one lead and of several, on simulated signals.

use ecg_dsp::{Leads, Signal};
use ecg_features::Refusal;
use ecg_features::fiducial::{BeatStream, BeatTemplate, LeadStream, StreamEvent};
use ecg_io::Simulation;

const NAMES: [&str; 3] = ["I", "II", "V2"];
const RATE: f64 = 250.0;

#[derive(Debug, PartialEq)]
enum Event {
    Beat(u64),
    Template(u64, Box<BeatTemplate>),
    Refused(u64, Refusal),
}

type Report<'a> = &'a mut dyn FnMut(StreamEvent<'_>);

fn collect(run: impl FnOnce(Report)) -> Vec<Event> {
    let mut events = Vec::new();
    run(&mut |event| match event {
        StreamEvent::Beat(sample) => events.push(Event::Beat(sample)),
        StreamEvent::Template(sample, template) => {
            events.push(Event::Template(sample, template.clone().into()))
        }
        StreamEvent::Refused(sample, refusal) => events.push(Event::Refused(sample, refusal.clone())),
        _ => {}
    });
    events
}

fn of_chunks(mut stream: BeatStream, chunks: impl IntoIterator<Item = Leads>) -> Vec<Event> {
    collect(|report| {
        chunks.into_iter().for_each(|chunk| stream.push_leads(&chunk, &mut *report));
        stream.finish(report);
    })
}

fn of_packets(mut stream: BeatStream, values: &[f64], len: usize) -> Vec<Event> {
    collect(|report| {
        values.chunks(len).for_each(|packet| stream.push(packet, &mut *report));
        stream.finish(report);
    })
}

fn named() -> BeatStream {
    BeatStream::with_leads(NAMES, RATE).unwrap()
}

fn unnamed() -> BeatStream {
    BeatStream::new(RATE).unwrap()
}

fn live(seconds: f64) -> Leads {
    Simulation::person(1).rate(RATE).heart_rate(60.0).duration(seconds).record_leads(NAMES).unwrap()
}

fn interleaved(leads: &Leads) -> Vec<f64> {
    leads.to_array().t().iter().copied().collect()
}

#[test]
fn frames_and_chunks_give_the_same_events_however_they_are_cut() {
    let leads = live(30.0);
    let whole = of_chunks(named(), [leads.clone()]);
    assert!(
        whole.iter().filter(|event| matches!(event, Event::Template(_, t) if t.leads().len() == 3)).count()
            > 5
    );
    assert_eq!(of_chunks(named(), leads.windows(0.1)), whole);
    for len in [1, 2, 7, 750, 100_000] {
        assert_eq!(of_packets(named(), &interleaved(&leads), len), whole, "packets of {len}");
    }
    let of_lead_stream = collect(|report| {
        let mut stream = LeadStream::new(NAMES, RATE).unwrap();
        stream.push(&leads, &mut *report);
        stream.finish(report);
    });
    assert_eq!(of_lead_stream, whole);
}

#[test]
fn a_stream_without_names_takes_the_first_lead_and_allocates_nothing() {
    let leads = live(30.0);
    assert_eq!(
        of_chunks(unnamed(), leads.windows(0.5)),
        of_packets(unnamed(), leads.signals()[0].samples(), 9)
    );
    let (mut stream, other_rate) = (unnamed(), Leads::from_interleaved(&[0; 500], ["I"], 500.0).unwrap());
    let allocations = allocation_counter::measure(|| {
        stream.push_leads(&leads, |_| {});
        stream.push_leads(&other_rate, |_| {});
        stream.push(leads.signals()[0].samples(), |_| {});
    });
    assert_eq!(allocations.count_total, 0);
}

#[test]
fn an_open_frame_is_closed_as_missing() {
    let leads = live(20.0);
    let (mut stream, mut values) = (named(), interleaved(&leads));
    // The open frame is the last before a look at the window.
    let open = 3 * 2499 + 1;
    let mixed = collect(|report| {
        stream.push(&values[..open], &mut *report);
        stream.push_leads(&leads.between(10.0, 20.0).unwrap(), &mut *report);
        stream.push(&[0.0], &mut *report);
        stream.finish(report);
    });
    values[open..open + 2].fill(f64::NAN);
    values.extend([0.0, f64::NAN, f64::NAN]);
    assert_eq!(mixed, of_packets(named(), &values, 64));
}

#[test]
fn another_lead_takes_over_the_beats() {
    let leads = live(40.0);
    let later = leads.between(10.0, 40.0).unwrap();
    let without_first = Leads::new(NAMES.into_iter().zip(later.signals().iter().cloned()).skip(1)).unwrap();
    let events = of_chunks(named(), [leads.between(0.0, 10.0).unwrap(), without_first]);
    let late_beats = events.iter().filter(|event| matches!(event, Event::Beat(7500..))).count();
    assert!((9..=11).contains(&late_beats), "{late_beats}");
}

#[test]
fn a_chunk_at_another_rate_is_refused_and_counts_as_a_gap() {
    let leads = live(30.0);
    let with_middle = |change: fn(&Signal) -> Signal| {
        let [first, middle, last] =
            [0.0, 10.0, 20.0].map(|start| leads.between(start, start + 10.0).unwrap());
        [first, Leads::new(NAMES.into_iter().zip(middle.signals().iter().map(change))).unwrap(), last]
    };
    for stream in [named, unnamed] {
        let mut events = of_chunks(stream(), with_middle(|lead| Signal::new(lead.samples(), 500.0).unwrap()));
        let is_mismatch = |event: &Event| matches!(event, Event::Refused(2500, Refusal::RateMismatch { .. }));
        let Event::Refused(_, refusal) = events.remove(events.iter().position(is_mismatch).unwrap()) else {
            unreachable!()
        };
        assert!(refusal.to_string().starts_with("a chunk at 500 Hz in a stream at 250 Hz; resample"));
        assert_eq!(
            events,
            of_chunks(stream(), with_middle(|_| Signal::new([f64::NAN; 2500], RATE).unwrap()))
        );
        let rounded = with_middle(|lead| Signal::new(lead.samples(), 250.01).unwrap());
        assert_eq!(of_chunks(stream(), rounded), of_chunks(stream(), [leads.clone()]));
    }
}

#[test]
fn memory_does_not_grow_with_a_chunk() {
    let peak = |leads: Leads| {
        let (mut stream, values) = (named(), interleaved(&leads));
        let allocations = allocation_counter::measure(|| {
            stream.push_leads(&leads, |_| {});
            stream.push(&values, |_| {});
        });
        allocations.bytes_max
    };
    let (short, long) = (peak(live(30.0)), peak(live(300.0)));
    assert!(long < short + short / 10, "{short} and {long} bytes");
}

#[test]
fn a_stream_needs_a_lead_and_a_usable_rate() {
    assert!(BeatStream::with_leads([""; 0], RATE).is_err());
    assert_eq!(BeatStream::with_leads(NAMES, 10.0).unwrap_err(), Refusal::Rate(10.0));
}
