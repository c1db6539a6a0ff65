//! Values that begin at a cache line, so that no load of a whole vector straddles two.

use crate::prefetch::LINE;

#[derive(Debug)]
pub(crate) struct Aligned<T> {
    memory: Vec<T>,
    start: usize,
}

impl<T: Clone> Aligned<T> {
    pub fn new(values: &[T]) -> Self {
        let most_padding = (LINE / size_of::<T>()).min(values.len());
        let mut memory = Vec::<T>::with_capacity(most_padding + values.len());
        let start = memory.as_ptr().align_offset(LINE).min(most_padding);
        memory.extend_from_slice(&values[..start]);
        memory.extend_from_slice(values);
        Self { memory, start }
    }
}

impl<T: Clone> Clone for Aligned<T> {
    fn clone(&self) -> Self {
        Self::new(self)
    }
}

impl<T> std::ops::Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.memory[self.start..]
    }
}

impl<T> std::ops::DerefMut for Aligned<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.memory[self.start..]
    }
}
