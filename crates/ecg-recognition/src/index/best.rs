//! The best few of many.

/// Room for this many is made at the start.
const USUAL_COUNT: usize = 32;

/// The highest cosines so far, each with its person.
#[derive(Debug, Clone, Default)]
pub(crate) struct Best {
    count: usize,
    found: Vec<(usize, f32)>,
    /// No lower cosine can be among the best.
    pub(crate) floor: f32,
}

impl Best {
    pub fn restart(&mut self, count: usize) {
        (self.count, self.floor) = (count.max(1), f32::NEG_INFINITY);
        self.found.clear();
        self.found.reserve(2 * self.count.min(USUAL_COUNT));
    }

    pub fn consider(&mut self, person: usize, cosine: f32) {
        self.found.push((person, cosine));
        if self.found.len() / 2 >= self.count {
            self.floor = self.sorted().last().map_or(f32::NEG_INFINITY, |last| last.1);
        }
    }

    /// Best first; among equals, whoever came first.
    pub fn sorted(&mut self) -> &[(usize, f32)] {
        self.found.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        self.found.truncate(self.count);
        &self.found
    }
}
