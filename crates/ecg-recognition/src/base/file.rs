//! The model file: safetensors, with one metadata entry of JSON for version, kind, settings and checksum.

use super::ModelError;
use super::error::check_intact;
use ecg_dsp::Sample;
use ndarray::{Array, ArrayView, Dimension};
use safetensors::tensor::TensorView;
use safetensors::{Dtype, SafeTensors};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::{RawValue, to_raw_value};
use std::borrow::Cow;
use std::collections::BTreeMap;

const KEY: &str = "ecg-biometrics";
const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
struct Description {
    version: u64,
    kind: String,
    settings: Box<RawValue>,
    checksum: u32,
}

#[derive(Clone)]
struct Stored {
    dtype: Dtype,
    shape: Vec<usize>,
    /// Shipped weights stay where the program has them.
    bytes: Cow<'static, [u8]>,
}

#[derive(Clone)]
pub struct ModelFile {
    kind: String,
    /// As it was written, since the checksum covers its text.
    settings: Box<RawValue>,
    tensors: BTreeMap<String, Stored>,
    /// That of the bytes that it was read from, until a tensor changes.
    known_checksum: Option<u32>,
}

fn damaged(cause: impl std::fmt::Display) -> ModelError {
    ModelError::Damaged(cause.to_string())
}

impl ModelFile {
    pub fn new(kind: &str, settings: &impl Serialize) -> Self {
        let settings = to_raw_value(&serde_json::json!(settings)).unwrap_or_default();
        Self { kind: kind.into(), settings, tensors: BTreeMap::new(), known_checksum: None }
    }

    pub fn kind(&self) -> &str {
        &self.kind
    }

    pub fn wrong_kind(&self, expected: &'static str) -> ModelError {
        ModelError::WrongKind { found: self.kind.clone(), expected }
    }

    pub fn settings<S: DeserializeOwned>(&self) -> Result<S, ModelError> {
        serde_json::from_str(self.settings.get()).map_err(damaged)
    }

    pub fn put<T: Sample, D: Dimension>(&mut self, name: &str, values: ArrayView<'_, T, D>) {
        let (dtype, bytes) = match size_of::<T>() {
            4 => (Dtype::F32, values.iter().flat_map(|x| (x.widen() as f32).to_le_bytes()).collect()),
            _ => (Dtype::F64, values.iter().flat_map(|x| x.widen().to_le_bytes()).collect()),
        };
        self.known_checksum = None;
        self.tensors.insert(name.into(), Stored { dtype, shape: values.shape().into(), bytes });
    }

    /// Adds the tensors of another file whose names are `wanted`.
    pub fn copy_from(&mut self, other: &Self, wanted: impl Fn(&str) -> bool) {
        let tensors = other.tensors.iter().filter(|(name, _)| wanted(name));
        self.known_checksum = None;
        self.tensors.extend(tensors.map(|(name, tensor)| (name.clone(), tensor.clone())));
    }

    pub fn has(&self, name: &str) -> bool {
        self.tensors.contains_key(name)
    }

    /// A tensor of finite values, in standard layout.
    pub fn get<T: Sample, D: Dimension>(&self, name: &str) -> Result<Array<T, D>, ModelError> {
        let Stored { dtype, shape, bytes } =
            self.tensors.get(name).ok_or_else(|| damaged(format!("{name} is missing")))?;
        let values: Vec<T> = match dtype {
            Dtype::F32 => bytes.as_chunks().0.iter().map(|&x| T::of(f32::from_le_bytes(x).into())).collect(),
            Dtype::F64 => bytes.as_chunks().0.iter().map(|&x| T::of(f64::from_le_bytes(x))).collect(),
            _ => Vec::new(),
        };
        // Unlike `all`, a fold vectorises.
        check_intact(values.iter().fold(true, |all, x| all & x.is_finite()), name)?;
        Array::from_shape_vec(&shape[..], values).and_then(Array::into_dimensionality).map_err(damaged)
    }

    /// Covers everything that affects the model's results.
    pub fn checksum(&self) -> u32 {
        self.known_checksum.unwrap_or_else(|| self.checksum_of(|_| true))
    }

    /// The checksum that the file would have with only the tensors whose names are `kept`.
    pub fn checksum_of(&self, kept: impl Fn(&str) -> bool) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(format!("{} {}", self.kind, self.settings).as_bytes());
        for (name, tensor) in self.tensors.iter().filter(|(name, _)| kept(name)) {
            hasher.update(format!("{name} {}", serde_json::json!(tensor.shape)).as_bytes());
            hasher.update(&tensor.bytes);
        }
        hasher.finalize()
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>, ModelError> {
        let (kind, settings) = (self.kind.clone(), self.settings.clone());
        let description = Description { version: VERSION, kind, settings, checksum: self.checksum() };
        let description = serde_json::to_string(&description).map_err(damaged)?;
        let views = self
            .tensors
            .iter()
            .map(|(name, t)| TensorView::new(t.dtype, t.shape.clone(), &t.bytes).map(|view| (name, view)));
        let views: Vec<_> = views.collect::<Result<_, _>>().map_err(damaged)?;
        safetensors::serialize(views, Some([(KEY.into(), description)].into_iter().collect()))
            .map_err(damaged)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ModelError> {
        let file = Self::parse(bytes, |tensor| tensor.to_vec().into())?;
        let is_intact = cfg!(fuzzing) || file.known_checksum == Some(file.checksum_of(|_| true));
        if is_intact { Ok(file) } else { Err(damaged("its checksum does not match")) }
    }

    /// [`from_bytes`](Self::from_bytes) for shipped weights: without a copy, and with their checksum left to the tests.
    pub fn from_static(bytes: &'static [u8]) -> Result<Self, ModelError> {
        Self::parse(bytes, Cow::Borrowed)
    }

    fn parse<'a>(bytes: &'a [u8], keep: fn(&'a [u8]) -> Cow<'static, [u8]>) -> Result<Self, ModelError> {
        let head = String::from_utf8_lossy(&bytes[..bytes.len().min(64)]);
        let unreadable = |cause| if head.contains(KEY) { damaged(cause) } else { ModelError::Foreign };
        let (_, header) = SafeTensors::read_metadata(bytes).map_err(unreadable)?;
        let text =
            header.metadata().as_ref().and_then(|entries| entries.get(KEY)).ok_or(ModelError::Foreign)?;
        let description: Value = serde_json::from_str(text).map_err(damaged)?;
        if let Some(version) = description["version"].as_u64().filter(|&version| version > VERSION) {
            return Err(ModelError::Newer(version));
        }
        let Description { kind, settings, checksum, .. } = serde_json::from_str(text).map_err(damaged)?;
        let stored = |view: TensorView<'a>| Stored {
            dtype: view.dtype(),
            shape: view.shape().into(),
            bytes: keep(view.data()),
        };
        let tensors = SafeTensors::deserialize(bytes).map_err(damaged)?.tensors();
        let tensors = tensors.into_iter().map(|(name, view)| (name, stored(view))).collect();
        Ok(Self { kind, settings, tensors, known_checksum: Some(checksum) })
    }
}
