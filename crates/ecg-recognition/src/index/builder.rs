//! Filling an index with many people, on a second thread while the first reads on.

use super::blocks::{BLOCK, Block, Index};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::{Builder, JoinHandle};

/// The full blocks that may wait to be packed. Without a bound, they could double the memory.
const MAX_QUEUED: usize = 4;

/// Takes people one by one, and gives the [`Index`] that pushing them would.
///
/// Packing a block and touching its new memory take a quarter of the time of loading a large gallery.
pub struct IndexBuilder {
    /// Started by the first full block.
    packer: Option<Packer>,
    may_start_thread: bool,
    waiting: Unpacked,
}

/// The people of one block, as they came.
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

    fn pack(self) -> Block {
        Block::filled(self.dimensions, self.names, self.name_ends, &self.vectors)
    }
}

/// Packs blocks in the order that they come.
enum Packer {
    ThisThread(Vec<Block>),
    /// Not one of rayon's: a gallery loads under its lock, for which all of those may be waiting.
    OwnThread(SyncSender<Unpacked>, JoinHandle<Vec<Block>>),
}

impl Packer {
    fn start(may_start_thread: bool) -> Self {
        if may_start_thread && rayon::current_num_threads() > 1 {
            let (queue, queued) = sync_channel(MAX_QUEUED);
            if let Ok(thread) = Builder::new().spawn(|| queued.into_iter().map(Unpacked::pack).collect()) {
                return Self::OwnThread(queue, thread);
            }
        }
        Self::ThisThread(Vec::new())
    }

    fn add(&mut self, people: Unpacked) {
        match self {
            Self::ThisThread(blocks) => blocks.push(people.pack()),
            // Sending fails only after the thread has panicked, which `finish` passes on.
            Self::OwnThread(queue, _) => _ = queue.send(people),
        }
    }

    fn finish(self) -> Vec<Block> {
        match self {
            Self::ThisThread(blocks) => blocks,
            Self::OwnThread(queue, thread) => {
                drop(queue);
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }
        }
    }
}

impl IndexBuilder {
    /// Nobody yet, with vectors of this length.
    pub fn new(dimensions: usize, may_start_thread: bool) -> Self {
        Self { packer: None, may_start_thread, waiting: Unpacked::with_room(dimensions, 0) }
    }

    /// Adds someone whose name is not here yet.
    pub fn push(&mut self, name: &str, vector: &[f32]) {
        self.waiting.names += name;
        self.waiting.name_ends.push(self.waiting.names.len());
        self.waiting.vectors.extend_from_slice(vector);
        if self.waiting.name_ends.len() == BLOCK {
            let next = Unpacked::with_room(self.waiting.dimensions, BLOCK);
            self.packer
                .get_or_insert_with(|| Packer::start(self.may_start_thread))
                .add(std::mem::replace(&mut self.waiting, next));
        }
    }

    /// The index of everyone.
    pub fn finish(self) -> Index {
        let dimensions = self.waiting.dimensions;
        let last = (!self.waiting.name_ends.is_empty()).then(|| self.waiting.pack());
        Index::of(dimensions, self.packer.into_iter().flat_map(Packer::finish).chain(last))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn everyone_keeps_their_place_with_and_without_a_second_thread() {
        for (threads, people) in [(1, 3 * BLOCK + 5), (2, 9 * BLOCK), (2, 1), (2, 0)] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let mut builder = IndexBuilder::new(3, true);
            let vector_of = |person: usize| [person as f32 + 0.1, -0.3, 1.0 / (person + 1) as f32];
            pool.install(|| (0..people).for_each(|i| builder.push(&i.to_string(), &vector_of(i))));
            let (mut blocks, mut vector) = (builder.finish(), Vec::new());
            blocks.push(&people.to_string(), &vector_of(people));
            assert_eq!(blocks.len(), people + 1);
            for person in 0..=people {
                blocks.unpack(person, &mut vector);
                assert_eq!(
                    (blocks.name(person), &vector[..]),
                    (&*person.to_string(), &vector_of(person)[..])
                );
            }
        }
    }
}
