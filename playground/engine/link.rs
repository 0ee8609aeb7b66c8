//! Lays out the module's memory, and packs its code.

/// So large that the browser's own stack ends first. It lies at the bottom, so that an overflow traps.
const STACK: u32 = 16 << 20;
const MOST_MEMORY: u32 = 2 << 30;

fn main() {
    println!("cargo::rerun-if-changed=engine/link.rs");
    println!("cargo::rustc-link-arg=-zstack-size={STACK}");
    println!("cargo::rustc-link-arg=--stack-first");
    println!("cargo::rustc-link-arg=--compress-relocations");
    println!("cargo::rustc-link-arg=--max-memory={MOST_MEMORY}");
}
