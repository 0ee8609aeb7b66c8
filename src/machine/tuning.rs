//! The machine's switches and thresholds.

/// Declares a set of switches, which are on by default, and of thresholds, each with its default and its tiny values.
/// `Debug` shows what differs from the default.
macro_rules! tuning {
    (
        $(#[$about:meta])*
        $name:ident
        switches { $($(#[$switch_doc:meta])* $switch:ident,)* }
        thresholds { $($(#[$threshold_doc:meta])* $threshold:ident: $ty:ident = $default:expr, tiny $tiny:expr;)* }
    ) => {
        $(#[$about])*
        #[derive(Clone, Copy)]
        pub struct $name {
            $($(#[$switch_doc])* pub $switch: bool,)*
            $($(#[$threshold_doc])* pub $threshold: $ty,)*
        }

        impl Default for $name {
            fn default() -> $name {
                $name { $($switch: true,)* $($threshold: $default,)* }
            }
        }

        impl $name {
            /// Every shortcut off.
            pub fn plain() -> $name {
                $name { $($switch: false,)* ..$name::default() }
            }

            /// Some shortcuts off, and most thresholds so low that small programs cross them.
            pub fn random(rng: &mut fastrand::Rng) -> $name {
                $name {
                    $($switch: rng.u8(..6) > 0,)*
                    $($threshold: if rng.u8(..4) > 0 { rng.$ty($tiny) } else { $default },)*
                }
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                let (mut changes, default) = (Vec::new(), $name::default());
                $(changes.extend((!self.$switch).then(|| format!("-{}", stringify!($switch))));)*
                $(if self.$threshold != default.$threshold {
                    changes.push(format!("{}={}", stringify!($threshold), self.$threshold));
                })*
                write!(f, "[{}]", changes.join(" "))
            }
        }
    };
}
pub(crate) use tuning;

tuning! {
    /// How code is compiled and run. See [`crate::engine::Tuning`] for what a setting may change.
    Tuning
    switches {
        /// A call that only one method can answer does not look at its receiver.
        direct_calls,
        /// Small methods are put in line.
        inlining,
        /// A call gathers a few arguments itself, from wherever they are.
        gathered_arguments,
        /// A `control` clause that always ends by resuming is compiled as `continue`.
        tail_resumptions,
        /// `get`, `set` and `require` that no clause can catch are single instructions.
        direct_operations,
        /// The loop does arithmetic on small integers itself.
        small_arithmetic,
        /// A `Bool` that only decides an `if` is never made.
        tests_as_jumps,
        /// One instruction does the work of two: with a constant operand, on a pair of fields, or through a jump.
        fused_instructions,
        /// After some instructions the loop looks for one that often follows, before it dispatches.
        followers,
        /// The method that a selector found on a shape is remembered.
        method_cache,
        /// What has been worked out about a type at run time is remembered.
        type_caches,
        /// A merging machine remembers the short fractions that it has worked out.
        fraction_cache,
        /// A choice that no clause can catch is reported straight from the loop.
        quick_choices,
        /// After a rejection the machine takes the next alternative without telling its driver.
        retries,
        /// Such a retry restores one small frame from a copy of a fixed size.
        small_retries,
        /// A frame is known to leave some cells alone.
        footprints,
        /// Data is printed from the heap, without being read back.
        written_data,
        /// What one reification has copied to the shelf or from it, the next does not copy again.
        lasting_twins,
        /// An instance whose clauses all resume last is a cell, with no frame.
        cells,
        /// A call that only gets or sets the parameter of a cell is one instruction.
        quick_cells,
    }
    thresholds {
        /// The young words that pile up before a collection, at least. They fit in a processor's second cache.
        nursery: usize = 1 << 16, tiny 0..=16;
        /// A collection waits for as much garbage as pays for the last one, less so many words.
        unpaid_words: usize = 0, tiny 0..=400;
        /// The calls between two checkpoints, where the machine may collect or pause.
        stride: i64 = 256, tiny 1..=4;
        /// The calls after an effect before the machine first looks for a repetition.
        first_window: u64 = 128, tiny 0..=8;
        /// The method cache has two to this power slots, which is 8 at most.
        method_bits: u32 = 8, tiny 0..=2;
        /// How many fractions are remembered.
        most_fractions: usize = 1 << 12, tiny 1..=4;
        /// After so many retries the driver gets to look at its budget.
        most_retries: u32 = 1024, tiny 1..=4;
        /// A retry copies all that has been saved of the stack. Past so many words, backtracking does better.
        most_retried_words: usize = 64, tiny 4..=24;
        /// Past so many pairs `==` remembers them, so that shared parts are not unfolded.
        forgetful_pairs: usize = 256, tiny 0..=4;
        /// The compiler looks for registers to reuse where no more variables than this are free.
        most_free_variables: usize = 64, tiny 0..=6;
    }
}
