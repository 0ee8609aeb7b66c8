//! A type that mentions names is in no table, since a loop may make any number of them. It is a record of a *pattern*,
//! which has `#1`, `#2`, … in order of first appearance, and then of the names for those. The type `#n` is just its name.
//!
//! To work out a type, the machine puts local numbers for the names, uses its tables as ever, and puts the names back.

use crate::calculus::{DeclId, Renaming, Type, parents_of};
use crate::machine::Machine;
use crate::machine::word::{ShapeId, Word};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// What `#1`, `#2`, … stand for.
pub type LocalNames = SmallVec<[Word; 4]>;

/// For each number of a pattern, a place among the local names.
type Places = SmallVec<[u32; 4]>;

/// Patterns and local types, each from the other. No word is the pattern `#1`.
#[derive(Default)]
pub struct NamedTypes {
    local: FxHashMap<(Option<Word>, Places), Word>,
    patterns: FxHashMap<Word, (Option<Word>, Places)>,
}

impl Machine<'_> {
    /// The type of the table that `ty` is under these local names, to which it adds its own.
    #[inline]
    pub(in crate::machine) fn local_type(&mut self, ty: Word, names: &mut LocalNames) -> Word {
        if ty.is_name() || ty.is_object() { self.localised(ty, names) } else { ty }
    }

    fn localised(&mut self, ty: Word, names: &mut LocalNames) -> Word {
        let place = |name: &Word| {
            names.iter().position(|known| known == name).unwrap_or_else(|| {
                names.push(*name);
                names.len() - 1
            }) as u32
        };
        let key: (_, Places) = match ty.is_name() {
            true => (None, [ty].iter().map(place).collect()),
            false => (Some(self.heap.items(ty)[0]), self.heap.items(ty)[1..].iter().map(place).collect()),
        };
        let table = &mut self.types.table;
        *self.types.named.local.entry(key).or_insert_with_key(|(pattern, places)| {
            let pattern = pattern.map(|pattern| table.get(pattern));
            let local = filled(pattern, places.iter().map(|place| DeclId::fresh(place + 1)));
            table.word(local)
        })
    }

    /// The other way.
    #[inline]
    pub(in crate::machine) fn global_type(&mut self, ty: Word, names: &[Word]) -> Word {
        if names.is_empty() { ty } else { self.globalised(ty, names) }
    }

    fn globalised(&mut self, ty: Word, names: &[Word]) -> Word {
        let table = &mut self.types.table;
        let (pattern, places) = self.types.named.patterns.entry(ty).or_insert_with(|| {
            let renaming = Renaming::default();
            let pattern = renaming.substitution().ty(table.get(ty));
            let back = renaming.inverse(0);
            let place = |number| Some(back.image_of(DeclId::fresh(number))?.fresh_number()? - 1);
            let is_bare = pattern.as_nominal().is_some_and(|nominal| nominal.decl.is_fresh());
            ((!is_bare).then(|| table.word(pattern)), (1..=renaming.taken()).filter_map(place).collect())
        });
        match *pattern {
            None => names[places[0] as usize],
            Some(pattern) if places.is_empty() => pattern,
            Some(pattern) => {
                let items = [pattern].into_iter().chain(places.iter().map(|place| names[*place as usize]));
                Word::object(ShapeId::NAMED_TYPE, self.heap.record(items).address())
            }
        }
    }

    /// The type that a word stands for, given the fresh type for each name.
    pub(in crate::machine) fn read_type(&self, ty: Word, fresh: impl FnMut(Word) -> DeclId) -> Type {
        if ty.is_name() {
            filled(None, [ty].into_iter().map(fresh))
        } else if ty.is_object() {
            let (pattern, names) = self.heap.items(ty).split_first().expect("it has a pattern");
            filled(Some(self.types.table.get(*pattern)), names.iter().copied().map(fresh))
        } else {
            self.types.table.get(ty).clone()
        }
    }

    pub(in crate::machine) fn is_same_type(&self, a: Word, b: Word) -> bool {
        let is_named = |ty: Word| ty.tag() == ShapeId::NAMED_TYPE.tag();
        a == b || is_named(a) && is_named(b) && self.heap.items(a) == self.heap.items(b)
    }

    /// The name `#n`, if the type is `N & #n`.
    #[inline]
    pub(in crate::machine) fn only_instance(&self, ty: Word) -> Option<Word> {
        let items = (ty.tag() == ShapeId::NAMED_TYPE.tag()).then(|| self.heap.items(ty))?;
        let number = parents_of(self.types.table.get(items[0])).last()?.decl.fresh_number()?;
        Some(items[number as usize])
    }
}

fn filled(pattern: Option<&Type>, mut fresh: impl Iterator<Item = DeclId>) -> Type {
    let Some(pattern) = pattern else { return Type::nominal(fresh.next().expect("it is one name"), Vec::new()) };
    let renaming = Renaming::default();
    (1..).zip(fresh).for_each(|(number, fresh)| renaming.insert(DeclId::fresh(number), fresh));
    renaming.substitution().ty(pattern)
}
