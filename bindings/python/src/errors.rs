//! From the crates' errors and warnings to Python's.

use ecg_biometrics::Error;
use ecg_biometrics::features::Refusal;
use ecg_biometrics::models::ModelError as Model;
use ecg_biometrics::recognition::GalleryError as Gallery;
use pyo3::import_exception;
use pyo3::prelude::*;
use std::fmt::Display;

import_exception!(ecg_biometrics.errors, ArgumentError);
import_exception!(ecg_biometrics.errors, FileError);
import_exception!(ecg_biometrics.errors, GalleryError);
import_exception!(ecg_biometrics.errors, ModelError);
import_exception!(ecg_biometrics.errors, RefusedError);

pub fn bad_argument(problem: impl Display) -> PyErr {
    ArgumentError::new_err(problem.to_string())
}

fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Gallery(Gallery::Model(inner)) => exception(inner.into()),
        Error::Gallery(Gallery::Refused(inner)) | Error::Model(Model::Refused(inner)) => {
            exception(inner.into())
        }
        Error::Refused(Refusal::Setting(_) | Refusal::Rate(_)) | Error::Model(Model::Setting { .. }) => {
            bad_argument(message)
        }
        Error::Model(Model::NeedsTorch(what)) => ModelError::new_err(format!(
            "{what} needs libtorch; build the package with the feature `torch`, as docs/python.md says"
        )),
        Error::Refused(_) => RefusedError::new_err(message),
        Error::Gallery(_) => GalleryError::new_err(message),
        Error::Model(_) => ModelError::new_err(message),
        Error::Read(_) | Error::Write(..) => FileError::new_err(message),
        _ => bad_argument(message),
    }
}

pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T, E: Into<Error>> OrRaise<T> for Result<T, E> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| exception(error.into()))
    }
}

pub fn warn(py: Python, warnings: impl IntoIterator<Item = impl Display>) -> PyResult<()> {
    for warning in warnings {
        let category = py.import("ecg_biometrics.errors")?.getattr("EcgWarning")?;
        py.import("warnings")?.call_method1("warn", (warning.to_string(), category))?;
    }
    Ok(())
}

/// The value that `name` stands for among the `choices` of an argument.
pub fn choose<T: Copy>(argument: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|(own, _)| *own == name).map(|&(_, value)| value).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|(own, _)| *own)).join(", ");
        bad_argument(format!("{argument} is {name:?}; make it one of {names}"))
    })
}
