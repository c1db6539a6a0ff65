//! The search of a million people. `scripts/bench-models` runs it beside its peer.
#![allow(missing_docs)]

#[allow(dead_code)]
mod common;

use common::{case, keep, output_folder};
use criterion::{Criterion, criterion_group, criterion_main};
use ecg_biometrics::dsp::scale;
use ecg_biometrics::prelude::*;
use ecg_biometrics::recognition::internal::Index;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::cell::LazyCell;
use std::io::Write;

/// A million random directions, in the index that a gallery searches. The peer reads them from a file.
fn million(criterion: &mut Criterion) {
    let (model, mut random) = (Recognizer::embedding(), ChaCha8Rng::seed_from_u64(0));
    let mut draw = || {
        let mut vector: Vec<f32> = (0..model.dimensions()).map(|_| random.random_range(-1.0..1.0)).collect();
        scale::to_unit_length(&mut vector);
        vector
    };
    let probes: Vec<Vec<f32>> = (0..32).map(|_| draw()).collect();
    let probes: Vec<&[f32]> = probes.iter().map(Vec::as_slice).collect();
    let index = LazyCell::new(|| {
        keep("probes", &probes.concat());
        let create = |folder: std::path::PathBuf| {
            std::io::BufWriter::new(std::fs::File::create(folder.join("people")).unwrap())
        };
        let (mut index, mut file) = (Index::new(model.dimensions()), output_folder().map(create));
        for person in (0..1_000_000).map(|_| draw()) {
            if let Some(file) = &mut file {
                person.iter().for_each(|x| file.write_all(&x.to_le_bytes()).unwrap());
            }
            index.push("", &person);
        }
        index
    });
    let people = |found: Vec<Vec<(usize, f32)>>| found.concat().iter().map(|hit| hit.0 as f32).collect();
    case(criterion, "million-one-probe", || index.search(&probes[..1], 5), people);
    case(criterion, "million-32-probes", || index.search(&probes, 5), people);
}

criterion_group! {
    name = benches;
    config = common::quick();
    targets = million
}
criterion_main!(benches);
