//! Agreement with SciPy and PyWavelets, from the values that `python/dsp_reference.py` wrote.

use ecg_dsp::*;
use serde_json::Value;

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|value| value.as_f64().unwrap()).collect()
}

fn filter<T: Sample>(case: &Value) -> Result<Filter<T>, DspError> {
    let corners = numbers(&case["corners"]);
    let band = match case["kind"].as_str().unwrap() {
        "notch" => return Filter::notch(corners[0], corners[1], 360.0),
        "low" => Band::Low(corners[0]),
        "high" => Band::High(corners[0]),
        "pass" => Band::Pass(corners[0], corners[1]),
        _ => Band::Stop(corners[0], corners[1]),
    };
    Filter::butterworth(case["order"].as_u64().unwrap() as usize, band, 360.0)
}

fn dwt<T: Sample>(case: &Value) -> Result<Dwt<T>, DspError> {
    use Boundary::*;
    let boundary =
        [Zero, Constant, Symmetric, Reflect, Periodic, Periodization, Smooth, Antisymmetric, Antireflect]
            .into_iter()
            .find(|boundary| case["mode"] == format!("{boundary:?}").to_lowercase());
    let levels = case["levels"].as_u64().unwrap() as usize;
    Ok(Dwt::new(&case["wavelet"].as_str().unwrap().parse()?, levels)?.with_boundary(boundary.unwrap()))
}

fn run<T: Sample>(case: &Value, x: &[T]) -> Result<Vec<T>, DspError> {
    let number = |key: &str| case[key].as_f64().unwrap();
    Ok(match case["op"].as_str().unwrap() {
        "causal" => filter(case)?.causal(x),
        "zero_phase" => filter(case)?.zero_phase(x),
        "wavedec" => dwt(case)?.decompose(x)?.bands().flatten().copied().collect(),
        "sub_bands" => dwt(case)?.sub_bands(x)?.concat(),
        "soft" => dwt(case)?.denoise(x, Shrinkage::Soft)?,
        "hard" => dwt(case)?.denoise(x, Shrinkage::Hard)?,
        "resample" => Resampler::new(number("source"), number("target"))?.apply(x),
        "autocorrelation" => Autocorrelation::new(x.len(), x.len())?.apply(x)?,
        "dct" => Dct::new(x.len())?.forward(x)?,
        "idct" => Dct::new(x.len())?.inverse(x)?,
        "stretch" => interpolate::stretch(x, 17),
        "quantiles" => [0.0, 0.1, 0.5, 1.0].map(|share| stats::quantile(&mut x.to_vec(), share)).into(),
        "median" => running_median(x, number("window"), 1.0)?,
        other => panic!("unknown operation {other}"),
    })
}

/// `tolerance` is relative to the largest expected value of a case.
fn check<T: Sample>(tolerance: f64) {
    let mut lines =
        include_str!("data/reference.jsonl").lines().map(|line| serde_json::from_str(line).unwrap());
    let input: Vec<T> = numbers(&lines.next().unwrap()).into_iter().map(T::of).collect();
    let mut count = 0;
    for mut case in lines {
        let expected = numbers(&case["output"].take());
        let found = run(&case, &input[..case["len"].as_u64().unwrap() as usize]).unwrap();
        assert_eq!(found.len(), expected.len(), "{case}");
        let scale = expected.iter().fold(0.0, |scale, x| x.abs().max(scale));
        for (found, expected) in found.iter().zip(expected) {
            assert!(
                (found.widen() - expected).abs() <= tolerance * scale,
                "{found} for {expected} in {case}"
            );
        }
        count += 1;
    }
    assert!(count > 250);
}

#[test]
fn f64_agrees_to_1e_9() {
    check::<f64>(1e-9);
}

#[test]
fn f32_agrees_to_single_precision() {
    check::<f32>(5e-3);
}
