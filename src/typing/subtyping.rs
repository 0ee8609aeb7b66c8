//! `Φ ⊢ T ≤ T'`, equivalence, and `instof`.

use super::parents_of;
use super::system::all;
use super::{Limit, TypeEnv, TypeSystem, TypingRule};
use crate::base::deep;
use crate::calculus::{Literal, MethodSignature, Nominal, Type, TypeKind, Value, ValueKind};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Relation {
    Subtype,
    Equivalent,
}

type Question = (Relation, TypeEnv, Type, Type);

/// The questions asked so far. One that is still open counts as true, so subtyping is the greatest fixed point.
#[derive(Default)]
pub(super) struct Answers {
    known: FxHashMap<Question, bool>,
    /// The questions taken as true since the outermost open one was asked. They fall with one that they rest on.
    provisional: Vec<Question>,
}

impl TypeSystem<'_> {
    /// ```text
    /// ─────────    Φ ⊢ Φ(X) ≤ Y    N̄ inherits every N' of N̄'    mtype_Φ(T, m) overrides s'(m), for all m
    /// Φ ⊢ X ≤ X    ────────────    ─────────────────────────────────────────────────────────────────────
    ///              Φ ⊢ X ≤ Y       Φ ⊢ T ≤ N̄'{s'}, where N̄{s} is T or the object type that bounds it
    /// ```
    pub fn subtype(&self, phi: &TypeEnv, sub: &Type, sup: &Type) -> Result<bool, Limit> {
        if sub == sup {
            return Ok(true);
        }
        if sub.as_var().is_some() {
            self.by(TypingRule::SubVar);
        }
        match sup.kind() {
            TypeKind::Var(_) => Ok(phi.bounds_from(sub).any(|bound| bound == sup)),
            TypeKind::Object { parents, methods } => {
                let promoted = phi.promote(sub);
                Ok(all(parents, |parent| self.inherits(phi, parents_of(&promoted), parent))?
                    && (methods.is_empty()
                        || self.remember(Relation::Subtype, phi, sub, sup, || self.provides(phi, sub, methods))?))
            }
            TypeKind::Omitted => Ok(false),
        }
    }

    /// Whether `target` is one of `nominals` or an ancestor of one, with equivalent type arguments. An argument that is
    /// left out of `target` stands for any.
    pub fn inherits(&self, phi: &TypeEnv, nominals: &[Nominal], target: &Nominal) -> Result<bool, Limit> {
        let Some(ancestor) = self.ancestor(nominals, target.decl) else { return Ok(false) };
        self.by(TypingRule::SubNominal);
        self.arguments_fit(phi, &ancestor.args, &target.args)
    }

    /// Whether each of `wanted` is equivalent to its argument in `args`, or is left out.
    pub(super) fn arguments_fit(&self, phi: &TypeEnv, args: &[Type], wanted: &[Type]) -> Result<bool, Limit> {
        all(args.iter().zip(wanted), |(arg, wanted)| Ok(wanted.is_omitted() || self.equivalent(phi, arg, wanted)?))
    }

    /// Whether the full signature of `ty` overrides each of `entries`.
    fn provides(&self, phi: &TypeEnv, ty: &Type, entries: &[MethodSignature]) -> Result<bool, Limit> {
        self.by(TypingRule::SubStructural);
        self.nested(Limit::Subtyping, || {
            all(entries, |entry| match self.mtype(phi, ty, entry.name)? {
                Some(member) => Ok(self.misfit(phi, ty, &member, &entry.into())?.is_none()),
                None => Ok(false),
            })
        })
    }

    /// `Φ ⊢ T ≡ T'`: each is a subtype of the other.
    pub fn equivalent(&self, phi: &TypeEnv, left: &Type, right: &Type) -> Result<bool, Limit> {
        if left == right || left.is_omitted() || right.is_omitted() {
            return Ok(left == right);
        }
        let plain = left.as_nominal().zip(right.as_nominal());
        if plain.is_some_and(|(left, right)| left.decl != right.decl) {
            return Ok(false);
        }
        self.remember(Relation::Equivalent, phi, left, right, || match plain {
            Some((left, right)) => deep(|| self.arguments_fit(phi, &left.args, &right.args)),
            // An ancestor's type arguments may be larger than its heir's.
            None => {
                self.nested(Limit::Subtyping, || Ok(self.subtype(phi, left, right)? && self.subtype(phi, right, left)?))
            }
        })
    }

    /// Decides a question once. If it comes back while it is being decided, it holds.
    fn remember(
        &self,
        relation: Relation,
        phi: &TypeEnv,
        left: &Type,
        right: &Type,
        decide: impl FnOnce() -> Result<bool, Limit>,
    ) -> Result<bool, Limit> {
        let question = (relation, phi.relevant_to([left.free(), right.free()]), left.clone(), right.clone());
        let mark = {
            let mut answers = self.answers.borrow_mut();
            if let Some(answer) = answers.known.get(&question) {
                return Ok(*answer);
            }
            answers.known.insert(question.clone(), true);
            answers.provisional.push(question.clone());
            answers.provisional.len() - 1
        };
        let answer = decide();
        let Answers { known, provisional } = &mut *self.answers.borrow_mut();
        if answer != Ok(true) {
            provisional.drain(mark..).for_each(|fallen| _ = known.remove(&fallen));
        } else if mark == 0 {
            provisional.clear();
        }
        if answer == Ok(false) {
            known.insert(question, false);
        }
        answer
    }

    /// `v instof N`, for a closed value and a closed type.
    pub fn instance_of(&self, value: &Value, target: &Nominal) -> Result<bool, Limit> {
        let inherits = |nominals: &[Nominal]| self.inherits(&TypeEnv::EMPTY, nominals, target);
        match value.kind() {
            ValueKind::Object { parents, .. } => inherits(parents),
            ValueKind::Data { case, .. } => inherits(std::slice::from_ref(case)),
            ValueKind::Literal(literal) => inherits(&[self.literal_type(literal)]),
            ValueKind::Var(_) => Ok(false),
        }
    }

    pub fn literal_type(&self, literal: &Literal) -> Nominal {
        let prelude = &self.program().prelude;
        let decl = match literal {
            Literal::Number(number) if number.is_int() => prelude.int,
            Literal::Number(_) => prelude.rat,
            Literal::String(_) => prelude.string,
        };
        Nominal { decl, args: Vec::new() }
    }
}
