//! Random declarations, each of which may use the earlier ones, and an entry that uses them.

use super::types::METHOD_NAMES;
use super::{FUEL, Maker, Pool, Slip, Style, Typed, plain};
use crate::calculus::*;
use crate::engine::choose_monad;
use crate::soundness::Sample;
use crate::typing::{Lineages, Meaning, Rules, TypeEnv, TypeError, TypeSystem, rename_params};
use fastrand::Rng;
use std::sync::Arc;

const TYPE_NAMES: [&str; 6] = ["A", "B", "C", "D", "E", "F"];
const FUNCTION_NAMES: [&str; 2] = ["f", "g"];
const MAGIC_NAMES: [&str; 6] = ["throw", "fail", "ask", "ask", "tell", "m"];
const FIELD_NAMES: [&str; 2] = ["left", "right"];

/// In a small program, a question that has opened this many others would go on to the checker's limit, which takes long.
const MAX_QUESTIONS: usize = 32;

/// The declarations so far.
#[derive(Clone)]
pub(super) struct Draft {
    program: Program,
    pool: Pool,
    lineages: Lineages,
}

impl Draft {
    pub fn new(prelude: Program, style: Style, rng: &mut Rng) -> Draft {
        let Prelude { exception, chooser, random, console, state, .. } = *prelude.prelude;
        let operations = match rng.u8(..10) {
            _ if !style.is_run => vec![state, state, chooser, console],
            0..3 => vec![console],
            3..6 => vec![chooser, chooser, chooser, console],
            6..8 => vec![random, random, random, console],
            _ => vec![random, random, chooser, chooser, console],
        };
        let pool = Pool { style, types: vec![exception], functions: Vec::new(), operations };
        Draft { program: prelude, pool, lineages: Lineages::default() }
    }

    /// With the open types that `program` declares already, and `Scope` if one of them is in a scope.
    pub fn of_declared(program: Program, style: Style, rng: &mut Rng) -> Draft {
        let mut draft = Draft::new(program, style, rng);
        let is_open = |id: &DeclId| !draft.program[*id].in_prelude && matches!(draft.program[*id].kind, DeclKind::Open);
        draft.pool.types = draft.program.ids().filter(is_open).collect();
        let types = TypeSystem::new(&draft.program, Rules::default());
        let has_scopes = draft.pool.types.iter().any(|id| types.is_scoped(*id));
        draft.pool.types.extend(has_scopes.then_some(draft.program.prelude.scope));
        draft
    }
}

/// A program under construction.
pub(super) struct Builder<'r> {
    pub program: Program,
    rules: Rules,
    rng: &'r mut Rng,
    pool: Pool,
    lineages: Lineages,
    slip: Option<Slip>,
}

impl<'r> Builder<'r> {
    pub fn new(Draft { program, pool, lineages }: Draft, rules: Rules, rng: &'r mut Rng) -> Self {
        Builder { program, rules, rng, pool, lineages, slip: None }
    }

    pub fn with_types(mut self) -> Draft {
        let is_wide = self.pool.style.is_wide;
        for name in &TYPE_NAMES[..self.rng.usize(if is_wide { 4..=TYPE_NAMES.len() } else { 2..=4 })] {
            match self.rng.u8(..100) {
                _ if is_wide => self.declare(|this| this.open_type(name)),
                0..12 => self.declare(|this| this.cell(name)),
                12..26 => self.declare(|this| this.data_type(name)),
                _ => self.declare(|this| this.open_type(name)),
            }
        }
        Draft { program: self.program, pool: self.pool, lineages: self.lineages }
    }

    /// A sample that some monad can run.
    pub fn sample(mut self) -> Option<Sample> {
        for name in &FUNCTION_NAMES[..1 + usize::from(self.rng.u8(..100) < 15)] {
            self.declare(|this| this.function(name));
        }
        let entry = self.carelessly(|this| {
            this.make(None, |maker| {
                let entry = maker.entry()?.expr;
                let effect = maker.types.check_entry(&entry).ok()?.effect;
                choose_monad(maker.program(), &entry, &effect, None).is_ok().then_some(entry)
            })
        })?;
        Some(Sample { program: self.program, entry })
    }

    /// Tries with a slip, perhaps, and if nothing comes of that, once more without.
    fn carelessly<T>(&mut self, attempt: impl Fn(&mut Self) -> Option<T>) -> Option<T> {
        self.slip = Slip::sometimes(self.rng);
        let made = attempt(self);
        self.slip = None;
        made.or_else(|| attempt(self))
    }

    fn next_id(&self) -> DeclId {
        DeclId(self.program.decls.len() as u32)
    }

    /// Adds what `build` declares, if the checker accepts it.
    fn declare(&mut self, build: impl Fn(&mut Self) -> Option<()>) {
        let first = self.next_id();
        self.carelessly(|this| {
            let accepted = build(this).and_then(|()| this.make(None, |maker| maker.types.check_program(first).ok()));
            if accepted.is_none() {
                this.program.decls.truncate(first.0 as usize);
                this.lineages.forget_from(first);
                this.pool.types.retain(|id| *id < first);
                this.pool.functions.retain(|id| *id < first);
            }
            accepted
        });
    }

    /// Makes a phrase, under the type parameters of `within`.
    pub fn make<T>(&mut self, within: Option<DeclId>, make: impl FnOnce(&mut Maker) -> T) -> T {
        let types = TypeSystem::new(&self.program, self.rules)
            .no_deeper_than(MAX_QUESTIONS)
            .with_lineages(std::mem::take(&mut self.lineages));
        let mut maker = Maker::new(&types, &self.pool, self.rng);
        maker.phi = within.map(|id| TypeEnv::EMPTY.with(&self.program[id].type_params)).unwrap_or_default();
        maker.slip = self.slip;
        let made = make(&mut maker);
        self.slip = maker.slip;
        self.lineages = types.into_lineages();
        made
    }

    fn push(&mut self, name: &str, kind: DeclKind, type_params: Vec<TypeParam>, parents: Vec<Nominal>) -> DeclId {
        let id = self.next_id();
        let decl = Decl {
            name: name.into(),
            qualifier: None,
            in_prelude: false,
            kind,
            type_params,
            parents,
            methods: Vec::new(),
        };
        self.program.decls.push(Arc::new(decl));
        id
    }

    fn edit(&mut self, id: DeclId) -> &mut Decl {
        self.lineages.forget_from(id);
        Arc::make_mut(&mut self.program.decls[id.0 as usize])
    }

    fn add_method(&mut self, id: DeclId, make: impl FnOnce(&mut Maker, Type) -> Option<Method>) {
        let this = Type::from(self.program.own_type(id));
        let method = self.make(Some(id), |maker| make(maker, this));
        if let Some(method) = method.filter(|method| self.program[id].method(method.name).is_none()) {
            self.edit(id).methods.push(method);
        }
    }

    fn cell(&mut self, name: &str) -> Option<()> {
        let content = self.make(None, |maker| match maker.roll() {
            0..30 => plain(maker.prelude.int),
            30..65 => maker.simple_type(),
            _ => maker.ty(1),
        });
        let (initial, _) = self.make(None, |maker| maker.value(&content))?;
        let parent = Nominal { decl: self.program.prelude.state, args: vec![content.clone()] };
        let id = self.push(name, DeclKind::Cell { content, initial }, Vec::new(), vec![parent]);
        self.pool.types.push(id);
        Some(())
    }

    /// `N[Ȳ ◁ T̄] ◁ N̄`, with up to this many parents.
    fn head(&mut self, name: &str, kind: DeclKind, parents: usize) -> DeclId {
        let shuffled = self
            .make(None, |maker| (parents > 0 && maker.chance_if_generic(30, 5)).then(|| maker.shuffled_parent())?);
        let (type_params, first) = match shuffled {
            Some((type_params, parent)) => (type_params, vec![parent]),
            None => (self.make(None, |maker| maker.type_params(30)), Vec::new()),
        };
        let is_free = |place: &usize| {
            first.is_empty() && type_params.iter().all(|other| !other.bound.free().contains(type_params[*place].var.id))
        };
        let self_bounded = self.rng.choice(0..type_params.len()).filter(is_free).filter(|_| self.rng.u8(..100) < 22);
        let id = self.push(name, kind, type_params, first);
        if let Some(place) = self_bounded {
            self.edit(id).type_params[place].bound = self.program.own_type(id).into();
        }
        for _ in self.program[id].parents.len()..parents {
            let parent = self.make(Some(id), |maker| maker.parent_of(id));
            self.edit(id).parents.extend(parent);
        }
        id
    }

    fn open_type(&mut self, name: &str) -> Option<()> {
        let is_wide = self.pool.style.is_wide;
        let parents = match is_wide {
            true => self.rng.usize(..=2) + self.pool.types.len().saturating_sub(2).min(2),
            false => [0, 1, 1, 1, 2, 2][self.rng.usize(..6)],
        };
        let id = self.head(name, DeclKind::Open, parents);
        self.pool.types.push(id);
        let is_recursive = self.program[id].type_params.iter().any(|param| param.bound.free().contains(param.var.id));
        for _ in 0..[0, 1, 1, 2][self.rng.usize(usize::from(is_recursive)..4 - usize::from(is_wide))] {
            self.add_method(id, |maker, this| maker.bodiless(&this));
        }
        // The effect of a new method is chosen last, so that it can mention the type's own methods.
        let inherited = Type::intersection(self.program[id].parents.clone());
        for index in 0..self.program[id].methods.len() {
            let Method { name, ty, definition } = self.program[id].methods[index].clone();
            let effect = self.make(Some(id), |maker| {
                let is_new = matches!(definition, Definition::Abs)
                    && !maker.types.method_names(&maker.phi, &inherited).contains(&name);
                is_new.then(|| maker.under(&ty.type_params, Maker::effect))
            });
            effect.into_iter().for_each(|effect| self.edit(id).methods[index].ty.effect = effect);
        }
        self.define_methods(id, if is_wide { 25 } else { 60 });
        if self.make(None, |maker| maker.chance_if_generic(6, 1)) {
            let this = Type::from(self.program.own_type(id));
            let name = self.make(Some(id), |maker| maker.unused_name(&this, &METHOD_NAMES))?;
            self.add_recursive_method(id, name)?;
        }
        Some(())
    }

    /// The head comes first, so that the body can call it.
    fn add_recursive_method(&mut self, id: DeclId, name: Symbol) -> Option<()> {
        let ty = self.make(Some(id), |maker| maker.recursive_head());
        let body = Body { this: Var::fresh("_"), params: Vec::new(), expr: Expr::ret(Value::int(0)) };
        self.edit(id).methods.push(Method { name, ty: ty.clone(), definition: Definition::Def(body) });
        let body = self.make(Some(id), |maker| maker.recursive_body(id, name, &ty))?;
        self.edit(id).methods.last_mut()?.definition = Definition::Def(body);
        Some(())
    }

    /// Overrides what the parents disagree on, implements this share of what they leave abstract, and adds some more.
    fn define_methods(&mut self, id: DeclId, percent: u8) {
        let inherited = Type::intersection(self.program[id].parents.clone());
        let names = self.make(Some(id), |maker| {
            let mut names = maker.names_to_define(&inherited, 50);
            names.retain(|_| maker.chance(percent));
            let mut errors = maker.types.signature_errors(&maker.phi, &inherited);
            errors.retain(|_| !maker.slips(Slip::Parents, 80));
            names.extend(errors.iter().filter_map(|error| match error {
                TypeError::Conflict { method, .. } | TypeError::BadOverride { method, .. } => Some(*method),
                _ => None,
            }));
            names
        });
        for name in names {
            self.add_method(id, |maker, this| {
                let old = maker.types.mtype(&maker.phi, &inherited, name).ok()??;
                match old.kind == MethodKind::Mgc && maker.chance(90) {
                    true => Some(magic_method(this, name, maker.refreshed(&old.ty))),
                    false => maker.overriding(name, &old, Some(this), 1),
                }
            });
        }
        if self.rng.u8(..100) < if self.pool.style.is_wide { 10 } else { 30 } {
            self.add_method(id, |maker, this| {
                let name = maker.unused_name(&this, &METHOD_NAMES)?;
                maker.new_method(name, Some(this), 2)
            });
        }
    }

    fn data_type(&mut self, name: &str) -> Option<()> {
        let parents = usize::from(self.rng.u8(..100) < 45);
        let data = self.head(name, DeclKind::Data { cases: Vec::new() }, parents);
        let count = self.rng.usize(1..4);
        if count == 1 {
            self.make_case(data, data, 1);
            self.pool.types.push(data);
        }
        for nth in (1..=count).filter(|_| count > 1) {
            let vars: Vec<TypeVar> = self.program[data].type_params.iter().map(|param| param.var.renamed()).collect();
            let type_params = rename_params(&self.program[data].type_params, &vars);
            let parent = Nominal { decl: data, args: vars.into_iter().map(Type::var).collect() };
            let case = self.push(&format!("{name}{nth}"), DeclKind::Open, type_params, vec![parent]);
            self.make_case(data, case, 0);
            if let DeclKind::Data { cases } = &mut self.edit(data).kind {
                cases.push(case);
            }
            // Only the later cases may mention the type, so it has values.
            self.pool.types.extend((nth == 1).then_some(data));
        }
        self.define_methods(data, 100);
        Some(())
    }

    /// Gives `case` its fields, and a method for each.
    fn make_case(&mut self, data: DeclId, case: DeclId, least_fields: usize) {
        let names = &FIELD_NAMES[..self.rng.usize(least_fields..3)];
        let fields: Vec<(Symbol, Type)> =
            self.make(Some(case), |maker| names.iter().map(|name| (Symbol::from(*name), maker.ty(1))).collect());
        let decl = self.edit(case);
        decl.methods = field_methods(case, &fields);
        decl.kind = DeclKind::Case { data, fields };
    }

    fn function(&mut self, name: &str) -> Option<()> {
        let id = self.push(name, DeclKind::Function, Vec::new(), Vec::new());
        if self.make(None, |maker| maker.chance_if_generic(25, 12)) {
            self.add_recursive_method(id, "apply".into())?;
        } else {
            let apply = self.make(None, |maker| maker.new_method("apply".into(), None, 3))?;
            self.edit(id).methods.push(apply);
        }
        self.pool.functions.push(id);
        Some(())
    }
}

/// The method of each field of a case.
pub fn field_methods(case: DeclId, fields: &[(Symbol, Type)]) -> Vec<Method> {
    let getter = |(index, (name, ty)): (usize, &(Symbol, Type))| {
        let (this, vars) = (Var::fresh("this"), fields.iter().map(|(name, _)| Var::fresh(*name)).collect::<Vec<_>>());
        let body = Expr::ret(Value::var(vars[index]));
        let arm = Arm { pattern: Pattern::Case(case, vars.into_iter().map(Pattern::Var).collect()), body };
        let expr = Expr::new(ExprKind::Match { scrutinee: Value::var(this), arms: vec![arm], ty: ty.clone() });
        let ty = MethodType {
            this: None,
            type_params: Vec::new(),
            params: Vec::new(),
            result: ty.clone(),
            effect: Effect::PURE,
        };
        Method { name: *name, ty, definition: Definition::Def(Body { this, params: Vec::new(), expr }) }
    };
    fields.iter().enumerate().map(getter).collect()
}

/// `N[Ȳ].m[X̄]`, the effect of a magic method of the declaration `this`.
pub fn magic_effect(this: Type, name: Symbol, ty: &MethodType) -> Effect {
    Atom::new(this, name, ty.type_params.iter().map(|param| Type::var(param.var)).collect()).into()
}

fn magic_method(this: Type, name: Symbol, ty: MethodType) -> Method {
    Method { name, ty: MethodType { effect: magic_effect(this, name, &ty), ..ty }, definition: Definition::Mgc }
}

impl Maker<'_> {
    /// The parameters of a generic type in another order, and that type at those: `B[Y, X] ◁ A[X, Y]`.
    fn shuffled_parent(&mut self) -> Option<(Vec<TypeParam>, Nominal)> {
        let program = self.program();
        let is_apt = |id: &DeclId| matches!(program[*id].kind, DeclKind::Open) && !program[*id].type_params.is_empty();
        let decl = self.attempt(3, |this| this.pick(&this.pool.types).filter(is_apt))?;
        let vars: Vec<TypeVar> = program[decl].type_params.iter().map(|param| param.var.renamed()).collect();
        let mut params = rename_params(&program[decl].type_params, &vars);
        self.rng.shuffle(&mut params);
        Some((params, Nominal { decl, args: vars.into_iter().map(Type::var).collect() }))
    }

    /// A further parent for `heir`.
    fn parent_of(&mut self, heir: DeclId) -> Option<Nominal> {
        let mut parents = self.program()[heir].parents.clone();
        let of_itself = self.chance(40).then(|| self.self_bounded(self.program().own_type(heir).into())).flatten();
        let parent = of_itself.or_else(|| self.further_parent(&parents))?;
        let is_new = parents.iter().all(|other| other.decl != parent.decl);
        parents.push(parent.clone());
        let agree = self.types.check_parents(&self.phi, &parents).is_ok() || self.slips(Slip::Parents, 100);
        (is_new && agree).then_some(parent)
    }

    fn unused_name(&mut self, ty: &Type, names: &[&str]) -> Option<Symbol> {
        let used = self.types.method_names(&self.phi, ty);
        self.attempt(2, |this| this.pick(names).map(Symbol::from).filter(|name| !used.contains(name)))
    }

    /// An `abs` or `mgc` method for the declaration `this`: a new one, or one that it inherits.
    fn bodiless(&mut self, this: &Type) -> Option<Method> {
        let inherited = self
            .pick(&self.types.method_names(&self.phi, this))
            .filter(|_| self.chance(if self.pool.style.is_wide { 70 } else { 55 }));
        let old = inherited.and_then(|name| self.types.mtype(&self.phi, this, name).ok()?);
        let is_magic = old.as_ref().is_some_and(|old| old.kind == MethodKind::Mgc)
            || self.chance(if old.is_some() { 30 } else { 45 });
        let kind = if is_magic { MethodKind::Mgc } else { MethodKind::Abs };
        let (name, ty) = match inherited.zip(old) {
            Some((_, old)) if old.kind == MethodKind::Def && !self.slips(Slip::Override, 100) => return None,
            Some((name, old)) => (name, self.overriding_type(kind, &old)),
            None => {
                let name = self.unused_name(this, if is_magic { &MAGIC_NAMES } else { &METHOD_NAMES })?;
                (name, self.signature(name))
            }
        };
        Some(if is_magic {
            magic_method(this.clone(), name, ty)
        } else {
            Method { name, ty, definition: Definition::Abs }
        })
    }

    pub(super) fn signature(&mut self, name: Symbol) -> MethodType {
        if ["throw", "fail"].contains(&name.as_str()) && self.chance(50) {
            let var = self.type_var(0);
            let type_params = vec![TypeParam { var, bound: Type::object() }];
            return MethodType {
                this: None,
                type_params,
                params: Vec::new(),
                result: Type::var(var),
                effect: Effect::Any,
            };
        }
        let type_params = self.type_params(30);
        self.under(&type_params.clone(), |this| {
            let params = this.param_types(&type_params);
            MethodType { this: None, type_params, params, result: this.ty(1), effect: Effect::Any }
        })
    }

    /// An expression that calls a function of the program, under handlers for what no monad interprets.
    fn entry(&mut self) -> Option<Typed> {
        let size = self.rng.usize(1..4);
        let mut entry = match self.function_call(None).filter(|_| self.chance(75)) {
            Some(call) => self.continued(call, None, size)?,
            None => self.expr(None, size + 2)?,
        };
        for _ in 0..3 {
            let caught = self.uninterpreted(&entry.effect);
            if caught.is_empty() {
                break;
            }
            self.fuel = FUEL;
            let (expr, ty, effect) = (entry.expr, entry.ty, entry.effect);
            entry = self.attempt(3, |this| {
                let body = Typed { expr: expr.clone(), ty: ty.clone(), effect: effect.clone() };
                this.with_clauses_for(body, caught.clone(), None, 1)
            })?;
        }
        Some(entry)
    }

    /// Clauses for the atoms that no monad interprets. For `any`, which hides its atoms, a clause at a venture.
    fn uninterpreted(&mut self, effect: &Effect) -> Vec<Caught> {
        let Effect::Atoms(atoms) = effect else {
            return self.magic_method().filter(|_| self.chance(50)).into_iter().collect();
        };
        let program = self.program();
        let has_no_meaning = |atom: &&Atom| Meaning::of_atom(program, atom).is_none();
        let caught = |atom: &Atom| Some(Caught { receiver: self.nominal_for(atom)?.into(), method: atom.method });
        atoms.iter().filter(has_no_meaning).filter_map(caught).collect()
    }
}
