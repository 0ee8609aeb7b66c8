//! Lines to entries: where one input ends and the next begins. A terminal and a pipe follow the same rules.

use super::commands::expression_in;
use crate::api::phrase::{PhraseKind, Progress, classify, starts_in_the_middle};

const OPEN_BLOCK: &str = ":{";
const CLOSE_BLOCK: &str = ":}";

#[derive(Default)]
pub struct Entries {
    pending: String,
    awaited: Awaited,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Awaited {
    #[default]
    Nothing,
    /// The pending text cannot end where it does.
    TheRest,
    /// It may be whole. The next line decides.
    ASign,
    EndOfBlock,
}

impl Entries {
    /// The entries of a text that was typed or pasted, and whether the last of them wants more lines.
    pub fn of_text(text: &str) -> (Vec<String>, bool) {
        let mut entries = Entries::default();
        let mut found: Vec<String> = text.split('\n').flat_map(|line| entries.push(line)).collect();
        let wants_more = entries.awaited != Awaited::Nothing;
        found.extend(entries.flush());
        // Declarations that are pasted together may refer to each other.
        if found.len() > 1 && classify(text) == (PhraseKind::Declarations, Progress::Finished) {
            found = vec![text.to_owned()];
        }
        (found, wants_more)
    }

    /// Takes a line without its newline, and gives the entries that it ends.
    pub fn push(&mut self, line: &str) -> Vec<String> {
        match (self.awaited, line.trim()) {
            (Awaited::EndOfBlock, CLOSE_BLOCK) => Vec::from_iter(self.flush()),
            (Awaited::EndOfBlock, _) => {
                self.append(line);
                Vec::new()
            }
            (Awaited::Nothing, "") => vec![String::new()],
            (_, "") => Vec::from_iter(self.blank_line()),
            _ => {
                let earlier = if self.ends_before(line) { self.flush() } else { None };
                earlier.into_iter().chain(self.add(line)).collect()
            }
        }
    }

    /// Ends the pending entry, whole or not.
    pub fn flush(&mut self) -> Option<String> {
        self.awaited = Awaited::Nothing;
        Some(std::mem::take(&mut self.pending).trim_end().to_owned()).filter(|entry| !entry.is_empty())
    }

    fn append(&mut self, line: &str) {
        self.pending.extend([line, "\n"]);
    }

    /// One blank line ends an entry that can end. Two end any.
    fn blank_line(&mut self) -> Option<String> {
        if self.pending.ends_with("\n\n") || self.progress() != Progress::Unfinished {
            return self.flush();
        }
        self.append("");
        None
    }

    fn ends_before(&self, line: &str) -> bool {
        let stands_alone = || !is_indented(line) && !starts_in_the_middle(line);
        line.starts_with(':')
            || self.awaited == Awaited::ASign && stands_alone() && self.progress() != Progress::Unfinished
    }

    fn add(&mut self, line: &str) -> Option<String> {
        if line.trim() == OPEN_BLOCK {
            self.awaited = Awaited::EndOfBlock;
            return None;
        }
        let is_first = self.pending.is_empty();
        self.append(line);
        // These cases need no parsing, which keeps a long entry from being read again at each line.
        self.awaited = match line.trim_end() {
            _ if !is_first && is_indented(line) => Awaited::ASign,
            line if !is_first && line.ends_with([';', ',']) && !line.contains("//") => Awaited::TheRest,
            _ => match self.progress() {
                Progress::Unfinished => Awaited::TheRest,
                Progress::Doubtful => Awaited::ASign,
                Progress::Finished | Progress::Wrong => return self.flush(),
            },
        };
        None
    }

    fn progress(&self) -> Progress {
        expression_in(&self.pending).map_or(Progress::Finished, |text| classify(text).1)
    }
}

fn is_indented(line: &str) -> bool {
    line.starts_with(char::is_whitespace)
}

#[cfg(test)]
mod tests {
    use super::Entries;

    #[track_caller]
    fn assert_splits(entries: &[&str]) {
        assert_eq!(Entries::of_text(&entries.join("\n")), (entries.iter().map(|&entry| entry.into()).collect(), false));
    }

    #[test]
    fn an_entry_ends_as_soon_as_it_is_whole_or_wrong() {
        assert_splits(&[
            "1",
            "(1,\n2)",
            "1 + )",
            "do x = 1;\ndo y = 2;\nx",
            ":type 1 +\n2",
            ":load a(",
            "A {\n\n  abs m(): A\n}",
            "2",
        ]);
    }

    #[test]
    fn an_indented_line_may_be_followed_by_more() {
        assert_splits(&["def f(x: Int): Int =\n  if x == 0 then 1\n  else 2\n  + 3", "f(1)"]);
        assert_splits(&["def f(x: Int): Int = if x == 0 then 1\nelse 2", "f(1)"]);
        assert_splits(&["def f(): Int =\n  do x = 1;\nx", "f()"]);
        assert!(Entries::of_text("def f(): Int =\n  1").1);
        assert!(!Entries::of_text("def f(): Int =\n  1\n").1);
    }

    #[test]
    fn a_command_or_two_blank_lines_end_an_unfinished_entry() {
        assert_splits(&["(1 +", ":help"]);
        assert!(Entries::of_text("(1 +\n").1);
        assert_eq!(Entries::of_text("(1 +\n\n"), (vec!["(1 +".into()], false));
    }

    #[test]
    fn declarations_stay_together_in_a_block_or_a_paste() {
        assert_eq!(Entries::of_text(":{\nA < B\n\nB {}\n:}\nA").0, ["A < B\n\nB {}", "A"]);
        assert_splits(&["A < B\nB {}"]);
    }
}
