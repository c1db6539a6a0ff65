//! Working while the interpreter is released.

use crate::errors::OrRaise;
use ecg_biometrics::Error;
use pyo3::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

const BETWEEN_LOOKS_FOR_CTRL_C: Duration = Duration::from_millis(50);

static FIRST_PROCESS: LazyLock<u32> = LazyLock::new(std::process::id);

pub fn remember_process() {
    LazyLock::force(&FIRST_PROCESS);
}

/// A forked process, as `multiprocessing` makes them, has rayon's pool without its threads, and would wait for ever.
fn with_live_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if std::process::id() == *FIRST_PROCESS {
        return work();
    }
    rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread can be started").install(work)
}

/// Does `work` while other Python threads run.
pub fn released<T: Send, E: Into<Error> + Send>(
    py: Python,
    work: impl FnOnce() -> Result<T, E> + Send,
) -> PyResult<T> {
    py.detach(|| with_live_pool(work)).or_raise()
}

/// Tells work that nobody waits for it any longer.
#[derive(Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn has_come(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// [`released`] for long work, from which Ctrl-C returns at once. The work ends on its own thread when it next looks at
/// its [`Interrupt`], so it must change nothing that the caller can see.
pub fn interruptible<T: Send + 'static, E: Into<Error> + Send + 'static>(
    py: Python,
    work: impl FnOnce(Interrupt) -> Result<T, E> + Send + 'static,
) -> PyResult<T> {
    let (interrupt, (sender, receiver)) = (Interrupt::default(), channel());
    let workers_interrupt = interrupt.clone();
    let worker = std::thread::spawn(move || drop(sender.send(with_live_pool(|| work(workers_interrupt)))));
    py.detach(move || {
        loop {
            match receiver.recv_timeout(BETWEEN_LOOKS_FOR_CTRL_C) {
                Ok(result) => return result.or_raise(),
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())
                    .inspect_err(|_| interrupt.0.store(true, Ordering::Relaxed))?,
                Err(RecvTimeoutError::Disconnected) => {
                    std::panic::resume_unwind(worker.join().expect_err("only a panic sends no result"))
                }
            }
        }
    })
}
