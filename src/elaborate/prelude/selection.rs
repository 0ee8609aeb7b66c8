//! Which functions and methods of the prelude some texts can reach, judged by their words alone.

use super::items::Item;
use super::{Text, public_name};
use crate::base::{FileId, Span};
use crate::calculus::PRELUDE_PREFIX;
use crate::syntax::{Mention, mentions};
use rustc_hash::FxHashSet;

/// Functions that the elaborator calls, and types whose values it makes, for a program that mentions something else.
const IMPLIED: [(&str, &str); 6] = [
    ("scope", "Scope"),
    ("lt", "compare"),
    ("le", "compare"),
    ("gt", "compare"),
    ("ge", "compare"),
    ("weighted", "asWeights"),
];

/// Some items, with all that those need. Each is known by where it starts.
#[derive(Default)]
pub struct Selection(FxHashSet<(FileId, u32)>);

impl Selection {
    /// What `texts` can reach, if they declare the names `own` themselves.
    pub fn reached_by<'t>(prelude: &'t Text, texts: impl Iterator<Item = &'t str>, own: &FxHashSet<&str>) -> Selection {
        let mut words = Words::default();
        texts.for_each(|text| words.add(text, own));
        Selection::closed(prelude, words, |_| false)
    }

    /// The items that are `wanted`, and what they need.
    pub fn of(prelude: &Text, wanted: impl Fn(&Item) -> bool) -> Selection {
        Selection::closed(prelude, Words::default(), wanted)
    }

    fn closed<'t>(prelude: &'t Text, mut words: Words<'t>, wanted: impl Fn(&Item) -> bool) -> Selection {
        let (mut selection, mut left) = (Selection::default(), Vec::from_iter(&prelude.items));
        loop {
            let reached = Vec::from_iter(left.extract_if(.., |item| wanted(item) || words.reach(item, prelude)));
            if reached.is_empty() {
                return selection;
            }
            for item @ Item { text: Span { file, start, end }, .. } in reached {
                words.globals.extend(item.owner.map(|owner| owner.as_str()));
                selection.0.insert((*file, *start));
                words.add(&prelude.sources.text(*file)[*start as usize..*end as usize], &FxHashSet::default());
            }
        }
    }

    pub fn has(&self, item: &Item) -> bool {
        self.0.contains(&(item.text.file, item.text.start))
    }

    pub fn covers(&self, other: &Selection) -> bool {
        self.0.is_superset(&other.0)
    }

    pub fn is_all_of(&self, prelude: &Text) -> bool {
        self.0.len() == prelude.items.len()
    }
}

#[derive(Default)]
struct Words<'t> {
    globals: FxHashSet<&'t str>,
    methods: FxHashSet<&'t str>,
}

impl<'t> Words<'t> {
    fn add(&mut self, text: &'t str, own: &FxHashSet<&str>) {
        for mention in mentions(text) {
            let (Mention::Global(word) | Mention::Method(word)) = mention;
            self.globals.extend(IMPLIED.iter().filter(|(cause, _)| *cause == word).map(|(_, implied)| *implied));
            match mention {
                Mention::Global(_) if own.contains(word) => {}
                Mention::Global(_) => _ = self.globals.insert(word.strip_prefix(PRELUDE_PREFIX).unwrap_or(word)),
                Mention::Method(_) => _ = self.methods.insert(word),
            }
        }
    }

    fn reach(&self, item: &Item, prelude: &Text) -> bool {
        let name = item.name.as_str();
        match item.owner {
            None => self.globals.contains(name) || public_name(name).is_some_and(|it| self.globals.contains(it)),
            // A value of a type outside the core comes only from something that mentions it.
            Some(owner) => {
                self.methods.contains(name)
                    && (prelude.core_types.contains(&owner) || self.globals.contains(owner.as_str()))
            }
        }
    }
}
