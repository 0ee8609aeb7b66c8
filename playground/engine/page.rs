//! What the module asks of the page. `page/module.ts` is the other side.

use mgc::{Control, Diagnostic, Host, Medium, Stop};
use std::io;
use std::sync::Mutex;
use std::time::Duration;

const PROGRESS_EVERY: Duration = Duration::from_millis(100);
const WASM_PAGE: u64 = 64 << 10;

#[repr(u32)]
pub enum Channel {
    Reply,
    Report,
    Note,
    Progress,
    Panic,
}

mod imported {
    #[link(wasm_import_module = "page")]
    unsafe extern "C" {
        pub safe fn milliseconds() -> f64;
        pub safe fn is_interrupted() -> bool;
        pub safe fn is_full() -> bool;
        pub fn fill_request(start: *mut u8, length: usize);
        pub fn receive(channel: super::Channel, start: *const u8, length: usize);
    }
}

pub fn request(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    // SAFETY: the page writes these bytes and no others.
    unsafe { imported::fill_request(bytes.as_mut_ptr(), length) };
    bytes
}

pub fn send(channel: Channel, bytes: &[u8]) {
    // SAFETY: the page only reads these bytes, and keeps a copy.
    unsafe { imported::receive(channel, bytes.as_ptr(), bytes.len()) }
}

/// A host with no files, and the medium of every report.
pub struct Page;

impl Host for Page {
    fn now(&self) -> Duration {
        Duration::from_secs_f64(imported::milliseconds() / 1000.0)
    }
}

impl Medium for Page {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        send(Channel::Report, bytes);
        if imported::is_full() { Err(io::ErrorKind::StorageFull.into()) } else { Ok(()) }
    }

    fn note(&mut self, text: &str) {
        send(Channel::Note, text.as_bytes());
    }

    fn tell(&mut self, diagnostic: &Diagnostic) {
        self.note(&diagnostic.render(true));
    }
}

/// A control that shows its progress, and stops when the user says so or the memory grows past `most_bytes`.
pub fn control(most_bytes: u64) -> Control {
    // The memory never shrinks, so what earlier requests have left is room for this one.
    let most_bytes = most_bytes.max(memory());
    let due = Mutex::new(Page.now() + PROGRESS_EVERY);
    Control::on(Page).watched(move |progress| {
        if memory() > most_bytes {
            return Err(Stop::Memory);
        }
        let (now, mut due) = (Page.now(), due.lock().expect("there is one thread"));
        if now < *due {
            return Ok(());
        }
        *due = now + PROGRESS_EVERY;
        let parts = [progress.to_string(), format!("{} MiB", memory() >> 20)];
        send(Channel::Progress, Vec::from_iter(parts.into_iter().filter(|it| !it.is_empty())).join(" · ").as_bytes());
        if imported::is_interrupted() { Err(Stop::Interrupted) } else { Ok(()) }
    })
}

fn memory() -> u64 {
    std::arch::wasm32::memory_size::<0>() as u64 * WASM_PAGE
}
