use ecg_dsp::{Autocorrelation, Dct, DspError, Signal};

/// The AC/DCT feature of Wang et al.: the first `coefficients` of the cosine transform of a window's
/// autocorrelation over `lag` seconds, which is first divided by its value at lag 0.
///
/// # Errors
///
/// If `lag` is under one sample or longer than the window, or the window has over 2^28 samples.
pub fn ac_dct(window: &Signal, lag: f64, coefficients: usize) -> Result<Vec<f32>, DspError> {
    let lags = (lag * window.rate()).round() as usize;
    let correlation = Autocorrelation::new(window.samples().len(), lags)?.apply(window.samples())?;
    let energy = correlation[0].max(f64::MIN_POSITIVE);
    Ok(Dct::new(lags)?
        .forward(&correlation)?
        .iter()
        .take(coefficients)
        .map(|c| (c / energy) as f32)
        .collect())
}
