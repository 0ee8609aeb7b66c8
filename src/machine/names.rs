//! What the frames and the values of a machine are to the program's author, for a report on where a run crowds.

use super::Machine;
use super::code::{Operand, ShapeKind, TABLE};
use super::word::Word;
use crate::base::{Digest, Span};
use crate::calculus::{ExprKind, Symbol, ValueKind, Var};
use std::hash::{Hash, Hasher};

/// A fingerprint looks at so many parts of a value.
const FINGERPRINT_PARTS: usize = 64;

/// Of the frames that wait at one point, as [`Frame::write_to`](super::frames::Frame::write_to) writes them.
pub struct FrameNames {
    /// The words of such a frame, with its point.
    pub length: usize,
    /// The call that it waits for, if the program has written that.
    pub span: Option<Span>,
    /// The variable that gets the result of that call.
    pub awaited: Option<Symbol>,
    /// The live variables, each with its place among the words.
    pub variables: Vec<(Symbol, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Likeness {
    Integer(i64),
    List,
    Other,
}

impl Machine<'_> {
    pub fn frame_names(&self, point: Word) -> FrameNames {
        let site = self.code.site(point.high());
        let live = self.code.live(site);
        let placed = |(var, operand)| match operand {
            Operand::Reg(reg) => Some((self.written_name(var)?, 1 + live.binary_search(&reg).ok()?)),
            Operand::Constant(_) => None,
        };
        let variables = site.span.iter().flat_map(|_| self.live_variables(site)).filter_map(placed).collect();
        let awaited = self.code.waiting_at(site).next().map(|waiting| waiting.var).filter(|var| is_written(*var));
        FrameNames { length: 1 + live.len(), span: site.span, awaited: awaited.map(|var| var.name), variables }
    }

    /// For a variable that the elaborator has made for a part of an expression, the first that the part computes with.
    fn written_name(&self, mut var: Var) -> Option<Symbol> {
        // A rewriting may bind a variable anew, in terms of itself.
        for _ in 0..FINGERPRINT_PARTS {
            if is_written(var) {
                return Some(var.name);
            }
            let mut computed = self.code.waiting.iter().find(|waiting| waiting.var == var)?.first.as_ref()?;
            // A division matches on its divisor first.
            while let ExprKind::Match { arms, .. } = computed.kind() {
                computed = &arms.last()?.body;
            }
            let ExprKind::Primitive { args, .. } = computed.kind() else { return None };
            var = args.iter().find_map(|arg| if let ValueKind::Var(var) = arg.kind() { Some(*var) } else { None })?;
        }
        None
    }

    /// In the order of the store.
    pub fn cell_names(&self) -> impl Iterator<Item = Symbol> {
        self.code.cells.iter().filter(|cell| **cell != TABLE).map(|cell| self.code.program[*cell].name)
    }

    pub fn likeness(&self, word: Word) -> Likeness {
        let prelude = &self.code.program.prelude;
        match (word.as_small(), word.is_object().then(|| &self.code.shapes[word.shape().index()].kind)) {
            (Some(int), _) => Likeness::Integer(int),
            (_, Some(ShapeKind::Data { case, .. })) if [prelude.nil, prelude.cons].contains(case) => Likeness::List,
            _ => Likeness::Other,
        }
    }

    /// The same for values that are built alike, and mostly another for those that differ near their roots.
    pub fn fingerprint(&self, root: Word) -> u64 {
        if !self.heap.is_young_object(root) && self.heap.young_box(root).is_none() {
            return Digest::of(root);
        }
        let mut hasher = Digest::default();
        let mut pending = smallvec::SmallVec::<[Word; 8]>::from_slice(&[root]);
        for _ in 0..FINGERPRINT_PARTS {
            match pending.pop() {
                None => break,
                Some(word) if word.is_object() && word.address() != 0 => {
                    word.tag().hash(&mut hasher);
                    pending.extend(self.heap.fields(word).iter().take(FINGERPRINT_PARTS).rev().copied());
                }
                Some(word) if word.as_boxed().is_some() => self.heap.as_literal(word).hash(&mut hasher),
                Some(word) => word.hash(&mut hasher),
            }
        }
        hasher.finish()
    }
}

/// Whether the name is the author's, and not `_`, a `v1` of the elaborator, or one of a rewriting.
fn is_written(var: Var) -> bool {
    let is_numbered = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    var.name != "_" && !var.name.contains('~') && !var.name.strip_prefix('v').is_some_and(is_numbered)
}
