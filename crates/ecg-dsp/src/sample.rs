/// A sample's type: `f32` or `f64`. Sealed.
pub trait Sample: num_traits::Float + crate::kernels::Element {
    /// The nearest value to `value`.
    fn of(value: f64) -> Self;
    /// The value in double precision.
    fn widen(self) -> f64;
}

impl Sample for f32 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }
    #[inline(always)]
    fn widen(self) -> f64 {
        f64::from(self)
    }
}

impl Sample for f64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn widen(self) -> f64 {
        self
    }
}
