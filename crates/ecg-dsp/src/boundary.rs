use crate::Sample;

/// How a signal continues past its ends. Names and meanings are PyWavelets'.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Boundary {
    /// `0 0 | a b c | 0 0`
    Zero,
    /// `a a | a b c | c c`
    Constant,
    /// `b a | a b c | c b`
    #[default]
    Symmetric,
    /// `c b | a b c | b a`
    Reflect,
    /// `b c | a b c | a b`
    Periodic,
    /// Periodic, and a wavelet transform gives exactly half as many coefficients as samples, rounded up.
    Periodization,
    /// The slope at each end continues.
    Smooth,
    /// `-b -a | a b c | -c -b`
    Antisymmetric,
    /// Point reflection about each end: `2a-c 2a-b | a b c | 2c-b 2c-a`
    Antireflect,
}

impl Boundary {
    /// Sample `index` of the endless extension of `x`, which is not empty.
    pub(crate) fn at<T: Sample>(self, x: &[T], index: isize) -> T {
        let len = x.len() as isize;
        if (0..len).contains(&index) {
            return x[index as usize];
        }
        let get = |i: isize| x[i as usize];
        let last = len - 1;
        match self {
            Self::Zero => T::zero(),
            Self::Reflect | Self::Antireflect | Self::Smooth if len == 1 => x[0],
            Self::Constant => get(index.clamp(0, last)),
            Self::Periodic => get(index.rem_euclid(len)),
            Self::Periodization => get(index.rem_euclid(len + len % 2).min(last)),
            Self::Smooth if index < 0 => x[0] + (x[1] - x[0]) * T::of(index as f64),
            Self::Smooth => get(last) + (get(last) - get(last - 1)) * T::of((index - last) as f64),
            Self::Symmetric | Self::Antisymmetric => match index.rem_euclid(2 * len) {
                i if i < len => get(i),
                i if self == Self::Symmetric => get(2 * len - 1 - i),
                i => -get(2 * len - 1 - i),
            },
            Self::Reflect => get(last - (index.rem_euclid(2 * last) - last).abs()),
            Self::Antireflect => {
                let climb = (get(last) - x[0]) * T::of(2.0 * index.div_euclid(2 * last) as f64);
                match index.rem_euclid(2 * last) {
                    i if i <= last => climb + get(i),
                    i => climb + get(last) + get(last) - get(2 * last - i),
                }
            }
        }
    }

    /// Samples `start..start + len` of the extension: borrowed where they lie inside `x`, else built in `spare`.
    pub(crate) fn window<'a, T: Sample>(
        self,
        x: &'a [T],
        start: isize,
        len: usize,
        spare: &'a mut Vec<T>,
    ) -> &'a [T] {
        inside(x, start, len).unwrap_or_else(|| {
            spare.resize(len, T::zero());
            self.window_in(x, start, spare)
        })
    }

    /// [`Boundary::window`] as long as `spare`.
    pub(crate) fn window_in<'a, T: Sample>(self, x: &'a [T], start: isize, spare: &'a mut [T]) -> &'a [T] {
        if let Some(window) = inside(x, start, spare.len()) {
            return window;
        }
        let place = |index: isize| (index - start).clamp(0, spare.len() as isize) as usize;
        let (from, to) = (place(0), place(x.len() as isize));
        for outside in [0..from, to..spare.len()] {
            if self == Self::Zero {
                spare[outside].fill(T::zero());
            } else {
                outside.for_each(|i| spare[i] = self.at(x, start + i as isize));
            }
        }
        spare[from..to].copy_from_slice(&x[start.clamp(0, x.len() as isize) as usize..][..to - from]);
        spare
    }
}

fn inside<T>(x: &[T], start: isize, len: usize) -> Option<&[T]> {
    x.get(usize::try_from(start).ok()?..)?.get(..len)
}

/// [`Boundary::window`] of the symmetric extension, for values that need not be numbers.
pub(crate) fn mirrored_window<'a, T: Copy>(
    x: &'a [T],
    start: isize,
    len: usize,
    spare: &'a mut Vec<T>,
) -> &'a [T] {
    inside(x, start, len).unwrap_or_else(|| {
        let period = x.iter().chain(x.iter().rev());
        spare.clear();
        spare.extend(period.cycle().skip(start.rem_euclid(2 * x.len() as isize) as usize).take(len));
        spare
    })
}
