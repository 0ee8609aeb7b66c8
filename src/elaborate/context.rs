//! What every phase of elaboration shares: the program so far, the names in scope, and what has gone wrong.

use super::error::{Error, ErrorKind};
use super::obligations::{Demand, Obligation};
use super::observations::Observations;
use super::scope::{Bindings, Scope};
use super::written::Alias;
use crate::base::{Budget, Span};
use crate::calculus::*;
use crate::typing::{Limit, Lineages, Rules, TypeEnv, TypeSystem, parents_of};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};
use std::sync::Arc;

pub struct Context<'a> {
    pub program: Program,
    pub rules: Rules,
    pub budget: Budget,
    lineages: Cell<Lineages>,
    plain: RefCell<FxHashMap<DeclId, Type>>,
    pub prelude: Arc<Prelude>,
    pub scope: Arc<Scope>,
    pub aliases: Vec<Alias<'a>>,
    /// The aliases in the order that they were read, each as it was before.
    pub aliases_read: Vec<(usize, Alias<'a>)>,
    /// The meaning of an alias at some type arguments. Two uses share it, or `(T[A], T[A])` would double each time.
    pub expansions: FxHashMap<(Type, Vec<Type>), Type>,
    /// The declarations that put a bound on a type parameter.
    pub bounded: FxHashSet<DeclId>,
    pub phi: TypeEnv,
    /// Type variables, and the parameters that an effect may name as in `p.m`.
    pub type_names: Bindings<Type>,
    /// Off while the methods that atoms name have no heads yet; an effect with atoms then reads as `any`.
    pub reads_atoms: bool,
    /// Whether something read with `reads_atoms` off has to be read again.
    pub provisional: bool,
    /// The heads, or their written effects, that count as mentioning every parameter. Empty but in a second look.
    pub open_heads: FxHashSet<Span>,
    /// Whether an effect member or `this` in an effect has been read. Until then no variable needs a type of its own.
    pub is_dependent: bool,
    /// The names that effects have mentioned, and that stood for no parameter. They may be variables to open.
    pub unopened: Vec<Symbol>,
    /// The parameters, by the places of their names, whose own types a clause has been found to go by.
    pub own_parameters: FxHashSet<Span>,
    /// Whether `new` or a clause on a variable has been met. Without them, `\ p.m` may stand for all of the type of `p`.
    pub has_instances: bool,
    /// Whether it has been read so.
    pub subtracts_parameter_type: bool,
    pub errors: Vec<Error>,
    pub obligations: Vec<Obligation>,
    /// Declarations that lost a parent to an error. What they seem to lack is not reported.
    pub damaged: Vec<DeclId>,
    /// `None` unless an analysis was asked for.
    pub observations: Option<Box<Observations>>,
}

/// What inferring the bodies changes in a [`Context`].
pub struct Snapshot {
    program: Program,
    errors: usize,
    obligations: usize,
    observations: usize,
}

impl<'a> Context<'a> {
    pub fn new(program: Program, scope: Arc<Scope>, rules: Rules, budget: &Budget) -> Context<'a> {
        Context {
            prelude: program.prelude.clone(),
            program,
            rules,
            budget: budget.clone(),
            lineages: Cell::default(),
            plain: RefCell::default(),
            scope,
            aliases: Vec::new(),
            aliases_read: Vec::new(),
            expansions: FxHashMap::default(),
            bounded: FxHashSet::default(),
            phi: TypeEnv::EMPTY,
            type_names: Bindings::default(),
            reads_atoms: true,
            provisional: false,
            open_heads: FxHashSet::default(),
            is_dependent: false,
            unopened: Vec::new(),
            own_parameters: FxHashSet::default(),
            has_instances: false,
            subtracts_parameter_type: false,
            errors: Vec::new(),
            obligations: Vec::new(),
            damaged: Vec::new(),
            observations: None,
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            program: self.program.clone(),
            errors: self.errors.len(),
            obligations: self.obligations.len(),
            observations: self.observations.as_ref().map_or(0, |observations| observations.found.len()),
        }
    }

    pub fn go_back_to(&mut self, snapshot: &Snapshot) {
        self.program = snapshot.program.clone();
        self.lineages.take();
        self.errors.truncate(snapshot.errors);
        self.obligations.truncate(snapshot.obligations);
        if let Some(observations) = &mut self.observations {
            observations.found.truncate(snapshot.observations);
        }
    }

    pub fn decl(&self, id: DeclId) -> &Decl {
        &self.program[id]
    }

    /// A type without type arguments. Its uses share one node, which makes most comparisons immediate.
    pub fn plain(&self, decl: DeclId) -> Type {
        self.plain.borrow_mut().entry(decl).or_insert_with(|| Type::nominal(decl, Vec::new())).clone()
    }

    pub fn decl_mut(&mut self, id: DeclId) -> &mut Decl {
        self.lineages.take();
        Arc::make_mut(&mut self.program.decls[id.0 as usize])
    }

    /// For a change to the type or the body of a method. Its name and its kind must stay.
    pub fn method_mut(&mut self, decl: DeclId, index: usize) -> &mut Method {
        &mut Arc::make_mut(&mut self.program.decls[decl.0 as usize]).methods[index]
    }

    /// Puts a question to the type system of the program as it stands.
    pub fn ask<T>(&self, question: impl FnOnce(&TypeSystem) -> T) -> T {
        self.ask_of(TypeSystem::new(&self.program, self.rules), question)
    }

    /// Like [`Self::ask`], for a question that needs to know which methods were `consulted`.
    pub fn ask_noting_reads<T>(&self, question: impl FnOnce(&TypeSystem) -> T) -> T {
        self.ask_of(TypeSystem::new(&self.program, self.rules).noting_reads(), question)
    }

    fn ask_of<T>(&self, types: TypeSystem, question: impl FnOnce(&TypeSystem) -> T) -> T {
        let types = types.within(&self.budget).with_lineages(self.lineages.take());
        let answer = question(&types);
        self.lineages.set(types.into_lineages());
        answer
    }

    /// The instance of `decl` that the object type `ty` is or inherits.
    pub fn ancestor(&self, ty: &Type, decl: DeclId) -> Option<Nominal> {
        match parents_of(ty) {
            [only] if only.decl == decl => Some(only.clone()),
            parents => self.ask(|types| types.ancestor(parents, decl)),
        }
    }

    pub fn report(&mut self, span: Span, error: impl Into<ErrorKind>) {
        self.errors.push(Error { span, kind: error.into() });
    }

    /// The answer to a question of the type system, or `None` after reporting the limit that it reached.
    pub fn answer<T>(&mut self, span: Span, answer: Result<T, Limit>) -> Option<T> {
        answer.map_err(|limit| self.report(span, limit)).ok()
    }

    /// Puts off a check until every type and effect is known.
    pub fn demand(&mut self, span: Span, demand: Demand) {
        self.obligations.push(Obligation { phi: self.phi.clone(), span, demand });
    }

    /// Runs `inner`, and then forgets the type variables that it brought into scope.
    pub fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let (phi, depth) = (self.phi.clone(), self.type_names.depth());
        let result = inner(self);
        self.phi = phi;
        self.type_names.leave(depth);
        result
    }

    pub fn enter(&mut self, params: &[TypeParam]) {
        self.phi = self.phi.with(params);
        params.iter().for_each(|param| self.type_names.bind(param.var.name, Type::var(param.var)));
    }

    pub fn is_damaged(&self, ty: &Type) -> bool {
        self.damaged.iter().any(|damaged| self.ancestor(ty, *damaged).is_some())
    }

    pub fn tuple(&self, length: usize) -> Option<DeclId> {
        if length == 0 { Some(self.prelude.unit) } else { self.prelude.tuples.get(length.checked_sub(2)?).copied() }
    }
}

/// The number of type parameters that a call may write.
pub fn visible(params: &[TypeParam]) -> usize {
    params.iter().filter(|param| !param.var.hidden).count()
}

pub fn as_types(params: &[TypeParam]) -> Vec<Type> {
    params.iter().map(|param| Type::var(param.var)).collect()
}
