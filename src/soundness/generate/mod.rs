//! Random well-typed programs, made by reading the typing rules from conclusion to premises.
//!
//! Wherever a rule has a side condition, the generator proposes something at random and keeps it if the type system
//! agrees. So it makes whatever the type system allows, not what its author believed the type system allows.
//! Now and then it misses a premise on purpose, and keeps the phrase if the checker does not notice.

mod calls;
mod declarations;
mod dense;
mod effects;
mod expressions;
mod handlers;
mod instances;
mod laws;
mod packages;
mod recursion;
mod style;
mod types;
mod values;
mod written;

pub(super) use declarations::{field_methods, magic_effect};
pub(super) use written::{Discord, Topic, Written};

use super::Sample;
use crate::calculus::*;
use crate::elaborate::core_prelude;
use crate::typing::{Rules, TypeEnv, TypeSystem};
use declarations::{Builder, Draft};
use fastrand::Rng;
use std::sync::{Mutex, PoisonError};
use style::{Slip, Style};

/// Makes programs. The same seed always gives the same program.
pub struct Generator {
    prelude: Program,
    rules: Rules,
    /// The types of the latest families, each with its seed.
    families: [Mutex<Option<(u64, Draft)>>; Generator::FAMILIES_AT_ONCE as usize],
}

impl Generator {
    /// The types of this many families with consecutive seeds are made only once.
    pub const FAMILIES_AT_ONCE: u64 = 16;

    pub fn new(rules: Rules) -> Generator {
        Generator { prelude: core_prelude(), rules, families: Default::default() }
    }

    /// A program that the checker has accepted. Those of one `family` declare the same types, and use them in other ways.
    pub fn sample(&self, family: u64, seed: u64) -> Sample {
        let mut rng = Rng::with_seed(seed);
        loop {
            if let Some(sample) = Builder::new(self.types_of(family), self.rules, &mut rng).sample() {
                return sample;
            }
        }
    }

    fn types_of(&self, family: u64) -> Draft {
        let slot = &self.families[(family % Self::FAMILIES_AT_ONCE) as usize];
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        slot.take_if(|(known, _)| *known != family);
        slot.get_or_insert_with(|| (family, self.types(family, Style::of_program))).1.clone()
    }

    fn types(&self, seed: u64, style: fn(&mut Rng) -> Style) -> Draft {
        let mut rng = Rng::with_seed(seed).fork();
        let draft = Draft::new(self.prelude.clone(), style(&mut rng), &mut rng);
        Builder::new(draft, self.rules, &mut rng).with_types()
    }
}

/// An expression with the conclusion of its derivation.
struct Typed {
    expr: Expr,
    ty: Type,
    effect: Effect,
}

impl Typed {
    fn pure(expr: Expr, ty: Type) -> Typed {
        Typed { expr, ty, effect: Effect::PURE }
    }

    /// `do x = self; rest`.
    fn then(self, var: Var, rest: Typed) -> Typed {
        Typed { expr: Expr::bind(var, self.expr, rest.expr), ty: rest.ty, effect: self.effect.union(rest.effect) }
    }
}

/// The declarations that a program draws on.
#[derive(Clone)]
struct Pool {
    style: Style,
    /// Its own types and cells, and `Exception`.
    types: Vec<DeclId>,
    functions: Vec<DeclId>,
    /// The prelude's types whose operations its monad interprets.
    operations: Vec<DeclId>,
}

/// How deep values and methods may nest, and how many phrases one method body or entry may try.
const MAX_NESTING: usize = 4;
const FUEL: usize = 36;
/// With less fuel than this, an expression only returns a value.
const RESERVE: usize = 8;

/// A place in a program, where phrases are made. Each maker may give up, and its caller then tries something else.
struct Maker<'a> {
    types: &'a TypeSystem<'a>,
    prelude: &'a Prelude,
    pool: &'a Pool,
    rng: &'a mut Rng,
    phi: TypeEnv,
    gamma: Vec<(Var, Type)>,
    /// What an expression made here may do.
    allowed: Effect,
    /// The method whose body this is. A call of it is seldom made, since few would end.
    defining: Option<Symbol>,
    /// Whether this is within the body of a `try`.
    is_handled: bool,
    /// The premise that is yet to be missed.
    slip: Option<Slip>,
    nesting: usize,
    fuel: usize,
}

impl<'a> Maker<'a> {
    fn new(types: &'a TypeSystem<'a>, pool: &'a Pool, rng: &'a mut Rng) -> Self {
        let (prelude, phi, gamma) = (&*types.program().prelude, TypeEnv::EMPTY, Vec::new());
        Maker {
            types,
            prelude,
            pool,
            rng,
            phi,
            gamma,
            allowed: Effect::Any,
            defining: None,
            is_handled: false,
            slip: None,
            nesting: 0,
            fuel: FUEL,
        }
    }

    fn program(&self) -> &'a Program {
        self.types.program()
    }

    /// A number below 100.
    fn roll(&mut self) -> u8 {
        self.rng.u8(..100)
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.roll() < percent
    }

    /// The one chance in a generic program, and the other in the rest.
    fn chance_if_generic(&mut self, percent: u8, otherwise: u8) -> bool {
        self.chance(if self.pool.style.is_generic { percent } else { otherwise })
    }

    /// Whether to miss a premise of this kind here.
    fn slips(&mut self, slip: Slip, percent: u8) -> bool {
        self.slip == Some(slip) && self.chance(percent) && self.slip.take().is_some()
    }

    /// One position of a list.
    fn place<T>(&mut self, items: &[T]) -> Option<usize> {
        self.rng.choice(0..items.len())
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        self.rng.choice(items).cloned()
    }

    /// One of `items`, the later ones more often.
    fn pick_recent<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        let last = items.len().checked_sub(1)?;
        Some(items[self.rng.usize(..=last).max(self.rng.usize(..=last))].clone())
    }

    fn attempt<T>(&mut self, tries: usize, mut make: impl FnMut(&mut Self) -> Option<T>) -> Option<T> {
        (0..tries).find_map(|_| make(self))
    }

    /// Makes a part of a phrase, unless the phrase has grown too deep or has cost too much.
    fn part<T>(&mut self, make: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.fuel = self.fuel.checked_sub(1).filter(|_| self.nesting < MAX_NESTING)?;
        self.nesting += 1;
        let made = make(self);
        self.nesting -= 1;
        made
    }

    /// Makes something under `Γ, x̄ : T̄`.
    fn assuming<T>(&mut self, vars: impl IntoIterator<Item = (Var, Type)>, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.gamma.len();
        self.gamma.extend(vars);
        let made = make(self);
        self.gamma.truncate(outer);
        made
    }

    /// Makes something under `Φ, X̄ ◁ Ū`.
    fn under<T>(&mut self, params: &[TypeParam], make: impl FnOnce(&mut Self) -> T) -> T {
        let inner = self.phi.with(params);
        let outer = std::mem::replace(&mut self.phi, inner);
        let made = make(self);
        self.phi = outer;
        made
    }

    fn allowing<T>(&mut self, allowed: Effect, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.allowed, allowed);
        let made = make(self);
        self.allowed = outer;
        made
    }

    fn is_below(&self, sub: &Type, sup: &Type) -> bool {
        self.types.subtype(&self.phi, sub, sup) == Ok(true)
    }

    fn is_allowed(&self, effect: &Effect) -> bool {
        self.allowed == Effect::Any || self.types.subeffect(&self.phi, effect, &self.allowed) == Ok(true)
    }

    fn well_formed(&self, ty: Type) -> Option<Type> {
        self.types.check_type(&self.phi, &ty).is_ok().then_some(ty)
    }

    /// A variable whose name differs from those of the last few; `nth` tells apart those bound together.
    fn var(&self, nth: usize) -> Var {
        const NAMES: [&str; 9] = ["x", "y", "z", "a", "b", "c", "u", "v", "w"];
        Var::fresh(NAMES[(self.gamma.len() + nth) % NAMES.len()])
    }

    fn vars(&self, count: usize) -> Vec<Var> {
        (0..count).map(|nth| self.var(nth)).collect()
    }

    fn type_var(&self, nth: usize) -> TypeVar {
        const NAMES: [&str; 8] = ["X", "Y", "Z", "U", "V", "W", "P", "Q"];
        TypeVar::fresh(NAMES[(self.phi.params().count() + nth) % NAMES.len()])
    }
}

fn plain(decl: DeclId) -> Type {
    Type::nominal(decl, Vec::new())
}
