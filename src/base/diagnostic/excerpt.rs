//! The part of a source text that is worth showing around some places in it.

use std::ops::Range;

/// A line of more bytes is shown only near the places.
const LONGEST_LINE: usize = 160;
/// The bytes kept on each side of a place in a long line.
const WINDOW: usize = 30;
/// Lines further than this from every place are left empty: the renderer folds them away.
const NEARBY_LINES: usize = 5;
const GAP: &str = "...";

pub struct Excerpt {
    pub text: String,
    /// From 1.
    pub first_line: usize,
    /// Each place, as an offset in the source and in `text`, in order.
    offsets: Vec<(usize, usize)>,
}

impl Excerpt {
    pub fn new(source: &str, places: impl Iterator<Item = u32>) -> Excerpt {
        let mut places: Vec<usize> = places.map(|place| place as usize).collect();
        places.sort_unstable();
        places.dedup();
        let first = places.first().copied().unwrap_or(0);
        let mut start = source[..first].rfind('\n').map_or(0, |newline| newline + 1);
        let mut excerpt =
            Excerpt { text: String::new(), first_line: newlines(&source[..start]) + 1, offsets: Vec::new() };
        let mut rest = &places[..];
        let (mut lines_since, mut lines_until) = (0, 0);
        for line in source[start..].split('\n') {
            let range = start..start + line.len();
            let (here, later) = rest.split_at(rest.partition_point(|&place| place <= range.end));
            if !here.is_empty() {
                lines_since = 0;
                lines_until = later.first().map_or(0, |&next| newlines(&source[range.end..next]));
            }
            if lines_since.min(lines_until) <= NEARBY_LINES {
                excerpt.push_line(source, range.clone(), here);
            }
            excerpt.text.push('\n');
            if later.is_empty() {
                break;
            }
            (start, rest, lines_since, lines_until) = (range.end + 1, later, lines_since + 1, lines_until - 1);
        }
        excerpt
    }

    fn push_line(&mut self, source: &str, line: Range<usize>, places: &[usize]) {
        let window = if line.len() <= LONGEST_LINE { LONGEST_LINE } else { WINDOW };
        let line_start = [line.start];
        let mut copied = line.start;
        for &centre in if places.is_empty() { &line_start[..] } else { places } {
            let from = source.floor_char_boundary(centre.saturating_sub(window));
            if from > copied + GAP.len() {
                self.text.push_str(GAP);
                copied = from;
            }
            let to = source.ceil_char_boundary((centre + window).min(line.end));
            self.text.push_str(&source[copied..to]);
            copied = to;
            if !places.is_empty() {
                self.offsets.push((centre, self.text.len() - (to - centre)));
            }
        }
        if copied < line.end {
            self.text.push_str(GAP);
        }
    }

    /// Where one of the places is in `text`.
    pub fn offset(&self, place: u32) -> usize {
        self.offsets[self.offsets.partition_point(|&(source, _)| source < place as usize)].1
    }

    /// The column of one of the places in `text`, in characters from 1.
    pub fn column(&self, place: u32) -> usize {
        self.text[..self.offset(place)].chars().rev().take_while(|&c| c != '\n').count() + 1
    }
}

fn newlines(text: &str) -> usize {
    text.bytes().filter(|&byte| byte == b'\n').count()
}
