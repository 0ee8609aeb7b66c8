//! What a run can reach from its entry, and which types it can observe. The rest is never compiled.
//!
//! A method is reached when its selector is called and a value of its type is made. A type variable exists at run
//! time when it can end up in an object (which a clause may test, and a result may print) or in a clause's type.

use super::translation::{Cells, Intrinsic, name_of_scope, translated};
use crate::base::deep;
use crate::calculus::*;
use crate::machine::code::Selector;
use crate::machine::instances::Uses;
use rustc_hash::{FxHashMap, FxHashSet};

/// What fixes the type arguments that a call passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Function(DeclId),
    Method(Selector),
}

/// Where a method that can be reached is written.
#[derive(Clone)]
pub enum Provider {
    Decl(DeclId),
    Literal(Value),
}

/// Something that may have to exist at run time.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Need {
    Always,
    /// A continuation may be printed, and with it the calls that it has yet to make.
    PrintedContinuations,
    Var(VarId),
    TypeArg(Callee, usize),
    /// The type arguments of this constructor.
    Typed(DeclId),
    /// The own type of some variable, whose value may be made by any constructor.
    OwnTypes,
}

pub struct Reach<'program> {
    program: &'program Program,
    ancestors: FxHashMap<DeclId, Vec<DeclId>>,
    /// The declarations that some value is an instance of, and the functions that are called.
    inhabited: FxHashSet<DeclId>,
    called: FxHashSet<Selector>,
    providers: FxHashMap<Selector, Vec<Provider>>,
    /// A clause on a variable has no declaration.
    caught: FxHashSet<(Option<DeclId>, Selector)>,
    continuations: FxHashSet<VarId>,
    seen_values: FxHashSet<usize>,
    unvisited: Vec<Expr>,
    implies: FxHashMap<Need, Vec<Need>>,
    needed: FxHashSet<Need>,
    opens_variables: bool,
    cells: Cells,
    /// By address, each with the expression that keeps the address its own.
    translations: FxHashMap<usize, [Expr; 2]>,
    intrinsics: Vec<Intrinsic>,
    has_scopes: bool,
    /// Whether the handler of an instance may do anything, and so use its own scope.
    has_open_edge: bool,
    /// Whether the prelude may stop the run.
    pub may_stop: bool,
}

impl<'program> Reach<'program> {
    pub fn from_entry(program: &'program Program, entry: &Expr) -> Reach<'program> {
        Reach::with_cells(program, entry, Cells::All)
    }

    pub(super) fn with_cells(program: &'program Program, entry: &Expr, cells: Cells) -> Reach<'program> {
        let mut reach = Reach {
            program,
            ancestors: Default::default(),
            inhabited: Default::default(),
            called: Default::default(),
            providers: Default::default(),
            caught: Default::default(),
            continuations: Default::default(),
            seen_values: Default::default(),
            unvisited: vec![entry.clone()],
            implies: Default::default(),
            needed: Default::default(),
            opens_variables: false,
            cells,
            translations: Default::default(),
            intrinsics: Vec::new(),
            has_scopes: false,
            has_open_edge: false,
            may_stop: false,
        };
        let prelude = &program.prelude;
        for made_by_primitives in [prelude.int, prelude.string, prelude.unit, prelude.true_, prelude.false_] {
            reach.inhabit(made_by_primitives);
        }
        for made_by_primitives in [prelude.none, prelude.some, prelude.nil, prelude.cons] {
            reach.inhabit(made_by_primitives);
        }
        while let Some(expr) = reach.unvisited.pop() {
            reach.expr(&expr);
        }
        // The clause of a cell runs outside its whole group, where it could not reach the rest of its own scope.
        if reach.has_open_edge && reach.has(Intrinsic::Outside) {
            return Reach::with_cells(program, entry, Cells::Inert);
        }
        let mut fresh = vec![Need::Always];
        while let Some(need) = fresh.pop() {
            if reach.needed.insert(need) {
                fresh.extend(matches!(need, Need::Var(id) if id.owner().is_some()).then_some(Need::OwnTypes));
                fresh.extend(reach.implies.remove(&need).unwrap_or_default());
            }
        }
        reach
    }

    pub fn is_inhabited(&self, decl: DeclId) -> bool {
        self.inhabited.contains(&decl)
    }

    pub fn is_called(&self, selector: Selector) -> bool {
        self.called.contains(&selector)
    }

    /// Every method that a call of `selector` might run, but for the `apply` of a continuation.
    pub fn providers(&self, selector: Selector) -> &[Provider] {
        self.providers.get(&selector).map_or(&[], Vec::as_slice)
    }

    pub fn has_continuations(&self) -> bool {
        !self.continuations.is_empty() || self.has(Intrinsic::Install)
    }

    pub fn makes_fresh_types(&self) -> bool {
        !self.translations.is_empty()
    }

    pub(super) fn has(&self, intrinsic: Intrinsic) -> bool {
        self.intrinsics.contains(&intrinsic)
    }

    pub(super) fn uses(&self) -> Uses {
        let captured_cells = self.has(Intrinsic::Cell) && self.has_continuations();
        Uses { names: self.makes_fresh_types(), scopes: self.has_scopes, captured_cells }
    }

    /// What is compiled for `new`, `scope` or `new … in`.
    pub(super) fn translation(&self, expr: &Expr) -> Expr {
        self.translations[&expr.address()][1].clone()
    }

    pub fn opens_variables(&self) -> bool {
        self.opens_variables
    }

    pub fn prints_continuations(&self) -> bool {
        self.needed.contains(&Need::PrintedContinuations)
    }

    pub fn has_clause(&self, decl: DeclId, selector: Selector) -> bool {
        self.caught.contains(&(Some(decl), selector)) || self.caught.contains(&(None, selector))
    }

    pub fn has_any_clause(&self, selector: Selector) -> bool {
        self.caught.iter().any(|(_, caught)| *caught == selector)
    }

    /// The names of the magic methods that some clause catches.
    pub fn caught_names(&self) -> impl Iterator<Item = Symbol> {
        self.caught.iter().map(|(_, selector)| selector.name)
    }

    pub fn exists(&self, var: TypeVar) -> bool {
        self.needed.contains(&Need::Var(var.id))
    }

    pub fn is_typed(&self, case: DeclId) -> bool {
        self.needed.contains(&Need::Typed(case))
    }

    /// Those of a call's type arguments, or of a method's type parameters, that are passed.
    pub fn passed<T>(&self, callee: Callee, all: impl IntoIterator<Item = T>) -> Vec<T> {
        let passed = |(position, item)| self.needed.contains(&Need::TypeArg(callee, position)).then_some(item);
        all.into_iter().enumerate().filter_map(passed).collect()
    }

    /// `decl` and all that it extends.
    pub fn ancestors(&mut self, decl: DeclId) -> &[DeclId] {
        self.ancestors.entry(decl).or_insert_with(|| {
            let (mut found, mut seen, mut next) = (vec![decl], FxHashSet::default(), 0);
            while let Some(&below) = found.get(next) {
                found
                    .extend(self.program[below].parents.iter().map(|parent| parent.decl).filter(|id| seen.insert(*id)));
                next += 1;
            }
            found
        })
    }

    fn imply(&mut self, premise: Need, conclusion: Need) {
        self.implies.entry(premise).or_default().push(conclusion);
    }

    fn imply_vars(&mut self, premise: Need, free: &FreeVars) {
        free.iter().for_each(|id| self.imply(premise, Need::Var(id)));
    }

    fn inhabit(&mut self, made: DeclId) {
        let program = self.program;
        if self.inhabited.contains(&made) {
            return;
        }
        self.imply(Need::OwnTypes, Need::Typed(made));
        for id in self.ancestors(made).to_vec() {
            let decl = &program[id];
            if let DeclKind::Case { .. } = program[made].kind {
                decl.type_params.iter().for_each(|param| self.imply(Need::Var(param.var.id), Need::Typed(made)));
                if decl.methods.iter().any(|method| method.kind() == MethodKind::Mgc) {
                    self.imply(Need::Always, Need::Typed(made));
                }
            }
            if self.inhabited.insert(id) {
                decl.methods.iter().for_each(|method| self.provide(Provider::Decl(id), method));
                if let DeclKind::Cell { initial, .. } = &decl.kind {
                    self.unvisited.push(Expr::ret(initial.clone()));
                }
            }
        }
    }

    fn provide(&mut self, provider: Provider, method: &Method) {
        if method.kind() != MethodKind::Abs {
            let selector = Selector::of_method(method);
            self.providers.entry(selector).or_default().push(provider);
            if self.called.contains(&selector) {
                self.method(Callee::Method(selector), method);
            }
        }
    }

    fn method(&mut self, callee: Callee, method: &Method) {
        for (position, param) in method.ty.type_params.iter().enumerate() {
            self.imply(Need::Var(param.var.id), Need::TypeArg(callee, position));
        }
        self.opens_variables |= method.body().into_iter().flat_map(Body::binders).any(|var| var.own_type().is_some());
        match &method.definition {
            Definition::Def(body) => self.unvisited.push(body.expr.clone()),
            // `choose` makes these.
            Definition::Mgc => self.unvisited.extend(self.program.booleans.iter().flatten().cloned().map(Expr::ret)),
            Definition::Abs => {}
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match expr.kind() {
            ExprKind::Call(call) if let Some(intrinsic) = Intrinsic::named(call.method) => {
                self.intrinsic(intrinsic, call)
            }
            ExprKind::Call(call) => self.call(call),
            ExprKind::Return(value) => self.value(value),
            ExprKind::Do { first, rest, .. } => self.unvisited.extend([rest.clone(), first.clone()]),
            ExprKind::Try { body, handler } if let Some(name) = name_of_scope(handler) => {
                self.has_scopes = true;
                self.imply_vars(Need::Always, name.free());
                self.unvisited.push(body.clone());
            }
            ExprKind::Try { body, handler } => {
                self.imply_vars(Need::PrintedContinuations, handler.ty.free());
                handler.clauses.iter().for_each(|clause| self.clause(clause));
                self.unvisited.extend([handler.finally.clone(), body.clone()]);
            }
            ExprKind::Match { scrutinee, arms, .. } => {
                self.value(scrutinee);
                self.opens_variables |=
                    arms.iter().flat_map(|arm| arm.pattern.vars()).any(|var| var.own_type().is_some());
                self.unvisited.extend(arms.iter().map(|arm| arm.body.clone()));
            }
            ExprKind::Primitive { op: Primitive::Reify(kind), args } => self.reification(*kind, args),
            ExprKind::Primitive { op, args } => {
                self.may_stop |= *op == Primitive::Stop;
                args.iter().for_each(|arg| self.value(arg));
            }
            ExprKind::New(_) | ExprKind::Scope(_) | ExprKind::NewIn(_) => {
                self.has_open_edge |= matches!(expr.kind(), ExprKind::Scope(region) if region.edge == Effect::Any);
                self.translations.entry(expr.address()).or_insert_with(|| {
                    let translation = translated(self.program, expr, self.cells);
                    self.unvisited.push(translation.clone());
                    [expr.clone(), translation]
                });
            }
        }
    }

    fn intrinsic(&mut self, intrinsic: Intrinsic, call: &Call) {
        self.intrinsics.extend((!self.has(intrinsic)).then_some(intrinsic));
        call.type_args.iter().for_each(|name| self.imply_vars(Need::Always, name.free()));
        call.args.iter().for_each(|arg| self.value(arg));
        // The frame of the scope applies the function: to a continuation, or to nothing.
        match intrinsic {
            Intrinsic::Install => self.call(&application(&call.args[0], &call.args[1..])),
            Intrinsic::Outside => self.call(&application(&call.args[0], &[])),
            _ => {}
        }
    }

    fn reification(&mut self, kind: Reification, args: &[Value]) {
        args.iter().for_each(|arg| self.value(arg));
        self.call(&kind.premise(args));
        if kind != Reification::Memo {
            // A table takes its types from the empty list that it ends in.
            let prelude = &self.program.prelude;
            for made in [prelude.tuples[0], prelude.cons] {
                self.inhabit(made);
                self.imply(Need::Typed(made), Need::Typed(prelude.nil));
            }
        }
    }

    fn call(&mut self, call: &Call) {
        let program = self.program;
        let callee = callee_of(program, call);
        match callee {
            Callee::Function(id) => {
                if self.inhabited.insert(id) {
                    program[id].methods.iter().for_each(|method| self.method(callee, method));
                }
            }
            Callee::Method(selector) => {
                if !matches!(call.receiver.kind(), ValueKind::Var(_)) {
                    self.value(&call.receiver);
                }
                if self.called.insert(selector) {
                    for provider in self.providers(selector).to_vec() {
                        self.method(callee, provider.method(program, selector));
                    }
                }
            }
        }
        for (position, ty) in call.type_args.iter().enumerate() {
            self.imply_vars(Need::TypeArg(callee, position), ty.free());
            self.imply_vars(Need::PrintedContinuations, ty.free());
        }
        call.args.iter().for_each(|arg| self.value(arg));
    }

    fn clause(&mut self, clause: &Clause) {
        let selector = Selector::of_clause(clause);
        self.caught.insert((clause.catches.receiver.as_nominal().map(|nominal| nominal.decl), selector));
        self.imply_vars(Need::Always, clause.catches.receiver.free());
        for (position, var) in clause.type_vars.iter().enumerate() {
            self.imply(Need::Var(var.id), Need::TypeArg(Callee::Method(selector), position));
            self.imply(Need::PrintedContinuations, Need::Var(var.id));
        }
        self.continuations.extend(clause.continuation().map(|k| k.id));
        self.unvisited.push(clause.body.expr.clone());
    }

    /// A value that is passed on or kept, and not just called.
    fn value(&mut self, value: &Value) {
        match value.kind() {
            ValueKind::Literal(_) => {}
            ValueKind::Var(var) => self.kept(var.id),
            _ if !self.seen_values.insert(value.address()) => {}
            ValueKind::Object { parents, methods } => {
                self.imply_vars(Need::Always, value.free());
                value.free().iter().for_each(|id| self.kept(id));
                parents.iter().for_each(|parent| self.inhabit(parent.decl));
                methods.iter().for_each(|method| self.provide(Provider::Literal(value.clone()), method));
            }
            ValueKind::Data { case, fields } => {
                self.inhabit(case.decl);
                case.args.iter().for_each(|ty| self.imply_vars(Need::Typed(case.decl), ty.free()));
                deep(|| fields.iter().for_each(|field| self.value(field)));
            }
        }
    }

    fn kept(&mut self, id: VarId) {
        if self.continuations.contains(&id) {
            self.imply(Need::Always, Need::PrintedContinuations);
        }
    }
}

impl Provider {
    pub fn method<'a>(&'a self, program: &'a Program, selector: Selector) -> &'a Method {
        let found = match self {
            Provider::Decl(id) => program[*id].method(selector.name),
            Provider::Literal(literal) => own_method(literal, selector.name),
        };
        found.expect("a provider has its method")
    }
}

/// The method that an object literal itself defines under `name`.
pub fn own_method(literal: &Value, name: Symbol) -> Option<&Method> {
    let ValueKind::Object { methods, .. } = literal.kind() else { return None };
    methods.iter().find(|method| method.name == name && method.body().is_some())
}

pub fn callee_of(program: &Program, call: &Call) -> Callee {
    match call.receiver.kind() {
        ValueKind::Object { parents, .. }
            if parents.first().is_some_and(|parent| matches!(program[parent.decl].kind, DeclKind::Function)) =>
        {
            Callee::Function(parents[0].decl)
        }
        _ => Callee::Method(Selector::of_call(call)),
    }
}
