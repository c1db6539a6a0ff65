//! The strings that stand for a kernel's options.

use crate::errors::choose;
use ecg_biometrics::dsp::{Boundary, Window};
use pyo3::prelude::*;

/// As PyWavelets names them.
pub fn boundary(name: &str) -> PyResult<Boundary> {
    let choices = [
        ("zero", Boundary::Zero),
        ("constant", Boundary::Constant),
        ("symmetric", Boundary::Symmetric),
        ("reflect", Boundary::Reflect),
        ("periodic", Boundary::Periodic),
        ("periodization", Boundary::Periodization),
        ("smooth", Boundary::Smooth),
        ("antisymmetric", Boundary::Antisymmetric),
        ("antireflect", Boundary::Antireflect),
    ];
    choose("boundary", name, &choices)
}

/// A window's name, or the beta of a Kaiser window, as in SciPy.
#[derive(FromPyObject)]
pub enum WindowChoice {
    Name(String),
    Kaiser(f64),
}

impl WindowChoice {
    pub fn window(self) -> PyResult<Window> {
        let choices = [
            ("rectangular", Window::Rectangular),
            ("hann", Window::Hann),
            ("hamming", Window::Hamming),
            ("blackman", Window::Blackman),
        ];
        match self {
            Self::Name(name) => choose("window", &name, &choices),
            Self::Kaiser(beta) => Ok(Window::Kaiser(beta)),
        }
    }
}
