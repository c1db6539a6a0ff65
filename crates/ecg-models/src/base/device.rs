//! Where networks run.

use super::ModelError;
use std::sync::OnceLock;

/// Where a network trains or runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Device {
    /// The first CUDA device if it can run one small operation, else the processor.
    #[default]
    Auto,
    /// The processor.
    Cpu,
    /// The CUDA device of this index. It is an error if it is absent, or cannot run a small operation.
    Cuda(usize),
}

/// Reads `auto`, `cpu`, `cuda` or `cuda:N`.
impl std::str::FromStr for Device {
    type Err = ModelError;

    fn from_str(text: &str) -> Result<Self, ModelError> {
        match &*text.to_lowercase() {
            "auto" => Ok(Self::Auto),
            "cpu" => Ok(Self::Cpu),
            "cuda" => Ok(Self::Cuda(0)),
            other => {
                let index = other.strip_prefix("cuda:").and_then(|index| index.parse().ok());
                index.map(Self::Cuda).ok_or_else(|| ModelError::UnknownDevice(text.into()))
            }
        }
    }
}

/// Writes what [`from_str`](std::str::FromStr::from_str) reads.
impl std::fmt::Display for Device {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Auto => f.pad("auto"),
            Self::Cpu => f.pad("cpu"),
            Self::Cuda(index) => f.pad(&format!("cuda:{index}")),
        }
    }
}

impl Device {
    /// The device that this stands for on this machine: never [`Device::Auto`].
    ///
    /// # Errors
    ///
    /// If it is a GPU that cannot be used; [`Devices::why_not_cuda`] gives the same reason.
    pub fn resolve(self) -> Result<Self, ModelError> {
        self.among(Devices::detect())
    }

    fn among(self, devices: Devices) -> Result<Self, ModelError> {
        match self {
            Self::Auto if devices.why_not_cuda(0).is_none() => Ok(Self::Cuda(0)),
            Self::Auto | Self::Cpu => Ok(Self::Cpu),
            Self::Cuda(index) => match devices.why_not_cuda(index) {
                Some(reason) => Err(super::error::no_cuda(index, reason)),
                None => Ok(self),
            },
        }
    }
}

/// What this process can run networks on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Devices {
    torch: bool,
    cuda_loaded: bool,
    /// What the system's loader said, if libtorch's CUDA library did not load.
    load_failure: Option<&'static str>,
    /// One for each GPU.
    trials: &'static [Trial],
}

/// The outcome of one small operation on a GPU, which is tried when it is first asked for. A GPU that is never
/// used then gets no context, which would take its memory.
#[derive(Debug, PartialEq, Eq, Default)]
struct Trial(OnceLock<Result<(), String>>);

impl Devices {
    /// Loads libtorch's CUDA half, if it has one, and looks. An application that also uses `tch` itself must
    /// call this first, because libtorch decides once, at its first query, whether it has CUDA.
    pub fn detect() -> Self {
        static FOUND: std::sync::LazyLock<Devices> = std::sync::LazyLock::new(detect);
        *FOUND
    }

    /// Whether this build has the feature `torch`.
    pub fn has_torch(self) -> bool {
        self.torch
    }

    /// Whether libtorch's CUDA half is in the process. It can be without a GPU.
    pub fn is_cuda_loaded(self) -> bool {
        self.cuda_loaded
    }

    /// What the system's loader said, if libtorch's CUDA library could not be loaded.
    pub fn cuda_load_failure(self) -> Option<&'static str> {
        self.load_failure
    }

    /// How many GPUs the driver reports.
    pub fn cuda_devices(self) -> usize {
        self.trials.len()
    }

    /// Why the GPU of this index cannot be used, and what to do; `None` if it can. The first call for a GPU
    /// tries one small operation on it. [`Device::Auto`] takes the processor if GPU 0 has such a reason.
    pub fn why_not_cuda(self, index: usize) -> Option<String> {
        if let Some(Trial(outcome)) = self.trials.get(index) {
            let failure = outcome.get_or_init(|| try_gpu(index)).as_ref().err()?;
            return Some(format!(
                "it cannot run a small operation ({failure}); see docs/torch.md for the cards and drivers that work"
            ));
        }
        Some(if !self.torch {
            "this build lacks the feature `torch`; see docs/torch.md".into()
        } else if let (false, Some(failure)) = (self.cuda_loaded, self.load_failure) {
            format!("libtorch's CUDA library is not loaded ({failure}); use a CUDA build of libtorch")
        } else if !self.cuda_loaded {
            "libtorch's CUDA library is not loaded; call Devices::detect before any other use of tch".into()
        } else if self.trials.is_empty() {
            "libtorch has CUDA but finds no GPU; check the NVIDIA driver, or use the cpu".into()
        } else {
            format!("there are only {} devices, counted from 0", self.trials.len())
        })
    }
}

#[cfg(not(feature = "torch"))]
fn detect() -> Devices {
    Devices::default()
}

#[cfg(not(feature = "torch"))]
fn try_gpu(_: usize) -> Result<(), String> {
    Err("this build lacks the feature `torch`".into())
}

#[cfg(feature = "torch")]
#[allow(unsafe_code)]
fn detect() -> Devices {
    // The linker drops this library because no symbol of it is named, yet loading it is what registers CUDA.
    // SAFETY: it is the other half of the libtorch that is already linked, found by the same search path. Its
    // initialisers only register kernels, and it is never unloaded.
    let library = unsafe { libloading::Library::new(libloading::library_filename("torch_cuda")) };
    let load_failure = library.map(std::mem::forget).err().map(|error| {
        // The loader's own words, which name the missing file or symbol, are the error's source.
        std::error::Error::source(&error).map_or_else(|| error.to_string(), ToString::to_string)
    });
    // This runs once, and its results last as long as the process.
    Devices {
        torch: true,
        cuda_loaded: tch::utils::has_cudart(),
        load_failure: load_failure.map(|failure| &*failure.leak()),
        trials: Vec::from_iter((0..tch::Cuda::device_count()).map(|_| Trial::default())).leak(),
    }
}

#[cfg(feature = "torch")]
fn try_gpu(index: usize) -> Result<(), String> {
    try_operation(tch::Device::Cuda(index))
}

/// A convolution and a matrix product of ones, since each needs a library of its own, and their sum read back.
#[cfg(feature = "torch")]
fn try_operation(device: tch::Device) -> Result<(), String> {
    use tch::{Kind, TchError, Tensor};
    // Nine sums of two, each multiplied by each.
    const EXPECTED: f64 = 9.0 * 9.0 * 4.0;
    let run = || -> Result<f64, TchError> {
        let ones = |len| Tensor::f_ones([1, 1, 1, len], (Kind::Float, device));
        let sums = ones(10)?.f_conv2d(&ones(2)?, None::<Tensor>, 1, 0, 1, 1)?.f_view([9, 1])?;
        sums.f_matmul(&sums.f_tr()?)?.f_sum(Kind::Float)?.f_double_value(&[])
    };
    match run() {
        Ok(sum) if (sum - EXPECTED).abs() < 0.5 => Ok(()),
        Ok(sum) => Err(format!("it gave {sum} for {EXPECTED}")),
        // After the first line comes a C++ backtrace.
        Err(error) => Err(error.to_string().lines().next().unwrap_or_default().into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_gpu(outcome: Result<(), String>) -> Devices {
        let trials = vec![Trial(outcome.into())].leak();
        Devices { torch: true, cuda_loaded: true, load_failure: None, trials }
    }

    #[test]
    fn auto_passes_over_a_gpu_that_fails_and_cuda_says_why() {
        assert_eq!(Device::Auto.among(with_gpu(Ok(()))).unwrap(), Device::Cuda(0));
        let too_old = with_gpu(Err("no kernel image".into()));
        assert_eq!(Device::Auto.among(too_old).unwrap(), Device::Cpu);
        assert!(Device::Cuda(0).among(too_old).unwrap_err().to_string().contains("no kernel image"));
    }

    #[test]
    fn the_loaders_reason_reaches_the_error() {
        let devices = Devices { torch: true, load_failure: Some("libcudnn.so.9"), ..Devices::default() };
        assert!(Device::Cuda(0).among(devices).unwrap_err().to_string().contains("libcudnn.so.9"));
    }

    #[test]
    #[cfg(feature = "torch")]
    fn the_small_operation_passes_on_the_processor_and_fails_on_an_absent_gpu() {
        let absent = Devices::detect().cuda_devices();
        assert_eq!(try_operation(tch::Device::Cpu), Ok(()));
        assert!(try_gpu(absent).is_err());
    }
}
