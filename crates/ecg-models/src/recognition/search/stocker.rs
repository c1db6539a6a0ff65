//! Filling shelves with many people, on a second thread while the first reads on.

use super::shelves::{SHELF, Shelf, Shelves};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::{Builder, JoinHandle};

/// The full shelves that may wait to be packed. Without a bound, they could double the memory.
const MAX_QUEUED: usize = 4;

/// Takes people one by one, and gives the [`Shelves`] that pushing them would.
///
/// Packing a shelf and touching its new memory take a quarter of the time of loading a large gallery.
pub struct Stocker {
    /// Started by the first full shelf.
    packer: Option<Packer>,
    waiting: Unpacked,
}

/// The people of one shelf, as they came.
struct Unpacked {
    dimensions: usize,
    names: String,
    name_ends: Vec<usize>,
    vectors: Vec<f32>,
}

impl Unpacked {
    fn with_room(dimensions: usize, people: usize) -> Self {
        let vectors = Vec::with_capacity(people * dimensions);
        Self { dimensions, names: String::new(), name_ends: Vec::with_capacity(people), vectors }
    }

    fn pack(self) -> Shelf {
        Shelf::filled(self.dimensions, self.names, self.name_ends, &self.vectors)
    }
}

/// Packs shelves in the order that they come.
enum Packer {
    ThisThread(Vec<Shelf>),
    /// Not one of rayon's: a gallery loads under its lock, for which all of those may be waiting.
    OwnThread(SyncSender<Unpacked>, JoinHandle<Vec<Shelf>>),
}

impl Packer {
    fn start() -> Self {
        if rayon::current_num_threads() > 1 {
            let (queue, queued) = sync_channel(MAX_QUEUED);
            if let Ok(thread) = Builder::new().spawn(|| queued.into_iter().map(Unpacked::pack).collect()) {
                return Self::OwnThread(queue, thread);
            }
        }
        Self::ThisThread(Vec::new())
    }

    fn add(&mut self, people: Unpacked) {
        match self {
            Self::ThisThread(shelves) => shelves.push(people.pack()),
            // Sending fails only after the thread has panicked, which `finish` passes on.
            Self::OwnThread(queue, _) => _ = queue.send(people),
        }
    }

    fn finish(self) -> Vec<Shelf> {
        match self {
            Self::ThisThread(shelves) => shelves,
            Self::OwnThread(queue, thread) => {
                drop(queue);
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }
        }
    }
}

impl Stocker {
    /// Nobody yet, with vectors of this length.
    pub fn new(dimensions: usize) -> Self {
        Self { packer: None, waiting: Unpacked::with_room(dimensions, 0) }
    }

    /// Adds someone whose name is not here yet.
    pub fn push(&mut self, name: &str, vector: &[f32]) {
        self.waiting.names += name;
        self.waiting.name_ends.push(self.waiting.names.len());
        self.waiting.vectors.extend_from_slice(vector);
        if self.waiting.name_ends.len() == SHELF {
            let next = Unpacked::with_room(self.waiting.dimensions, SHELF);
            self.packer.get_or_insert_with(Packer::start).add(std::mem::replace(&mut self.waiting, next));
        }
    }

    /// Everyone's shelves.
    pub fn finish(self) -> Shelves {
        let dimensions = self.waiting.dimensions;
        let last = (!self.waiting.name_ends.is_empty()).then(|| self.waiting.pack());
        Shelves::of(dimensions, self.packer.into_iter().flat_map(Packer::finish).chain(last))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn everyone_keeps_their_place_with_and_without_a_second_thread() {
        for (threads, people) in [(1, 3 * SHELF + 5), (2, 9 * SHELF), (2, 1), (2, 0)] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let mut stocker = Stocker::new(3);
            let vector_of = |person: usize| [person as f32 + 0.1, -0.3, 1.0 / (person + 1) as f32];
            pool.install(|| (0..people).for_each(|i| stocker.push(&i.to_string(), &vector_of(i))));
            let (mut shelves, mut vector) = (stocker.finish(), Vec::new());
            shelves.push(&people.to_string(), &vector_of(people));
            assert_eq!(shelves.len(), people + 1);
            for person in 0..=people {
                shelves.unpack(person, &mut vector);
                assert_eq!(
                    (shelves.name(person), &vector[..]),
                    (&*person.to_string(), &vector_of(person)[..])
                );
            }
        }
    }
}
