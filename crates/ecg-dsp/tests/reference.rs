//! Agreement with SciPy and PyWavelets, from the values that `peers/dsp_reference.py` wrote.

use ecg_dsp::*;
use serde_json::Value;

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|value| value.as_f64().unwrap()).collect()
}

fn filter<T: Sample>(case: &Value) -> Result<Filter<T>, DspError> {
    if case["taps"].is_array() {
        return Filter::from_taps(&numbers(&case["taps"]));
    }
    if case["sections"].is_array() {
        return Filter::from_sections(numbers(&case["sections"]).as_chunks().0);
    }
    let corners = numbers(&case["corners"]);
    let band = match case["kind"].as_str().unwrap() {
        "notch" => return Filter::notch(corners[0], corners[1], 360.0),
        "low" => Band::Low(corners[0]),
        "high" => Band::High(corners[0]),
        "pass" => Band::Pass(corners[0], corners[1]),
        _ => Band::Stop(corners[0], corners[1]),
    };
    let design = match case["design"].as_str() {
        None if case["window"].is_string() => {
            return Filter::windowed(window(case), seconds(&case["count"]), band, 360.0);
        }
        None => Design::Butterworth,
        Some("bessel") => Design::Bessel,
        Some("cheby1") => Design::ChebyshevI(0.5),
        _ => Design::ChebyshevII(40.0),
    };
    Filter::recursive(design, whole(&case["order"]), band, 360.0)
}

fn whole(number: &Value) -> usize {
    number.as_u64().unwrap() as usize
}

fn seconds(samples: &Value) -> f64 {
    samples.as_f64().unwrap_or_default() / 360.0
}

fn window(case: &Value) -> Window {
    match case["window"].as_str().unwrap() {
        "boxcar" => Window::Rectangular,
        "hann" => Window::Hann,
        "hamming" => Window::Hamming,
        "blackman" => Window::Blackman,
        _ => Window::Kaiser(14.0),
    }
}

fn boundary(case: &Value) -> Option<Boundary> {
    use Boundary::*;
    [Zero, Constant, Symmetric, Reflect, Periodic, Periodization, Smooth, Antisymmetric, Antireflect]
        .into_iter()
        .find(|boundary| case["mode"] == format!("{boundary:?}").to_lowercase())
}

fn dwt<T: Sample>(case: &Value) -> Result<Dwt<T>, DspError> {
    let dwt = Dwt::new(&case["wavelet"].as_str().unwrap().parse()?, whole(&case["levels"]))?;
    let dwt = boundary(case).into_iter().fold(dwt, Dwt::with_boundary);
    Ok(if case["stationary"] == true { dwt.stationary() } else { dwt })
}

fn savitzky_golay<T: Sample>(case: &Value) -> Result<SavitzkyGolay<T>, DspError> {
    let plan = SavitzkyGolay::new(seconds(&case["count"]), whole(&case["order"]), 360.0)?;
    Ok(boundary(case)
        .into_iter()
        .fold(plan.derivative(whole(&case["derivative"])), SavitzkyGolay::with_boundary))
}

fn peak_finder<T: Sample>(case: &Value) -> Result<PeakFinder<T>, DspError> {
    let [height, prominence] =
        [("height", -1e9), ("prominence", 0.0)].map(|(key, none)| T::of(case[key].as_f64().unwrap_or(none)));
    PeakFinder::new().height(height)?.distance(seconds(&case["distance"]), 360.0)?.prominence(prominence)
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
        "savgol" => savitzky_golay(case)?.apply(x),
        "peaks" => peak_finder(case)?.find(x).into_iter().map(|peak| T::of(peak as f64)).collect(),
        "welch" => {
            let plan = Welch::new(seconds(&case["count"]), 360.0)?.with_window(window(case))?;
            plan.with_overlap(number("overlap"))?.apply(x)?.density().into()
        }
        "frequencies" => Welch::new(seconds(&case["count"]), 360.0)?
            .apply(x)?
            .frequencies()
            .iter()
            .map(|&hz| T::of(hz))
            .collect(),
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
    assert!(count > 400);
}

#[test]
fn f64_agrees_to_1e_9() {
    check::<f64>(1e-9);
}

#[test]
fn f32_agrees_to_single_precision() {
    check::<f32>(5e-3);
}
