//! Random declarations, each of which may use the earlier ones, and an entry that uses them.

use super::types::METHOD_NAMES;
use super::{FUEL, Maker, Pool, Typed, plain};
use crate::calculus::*;
use crate::engine::choose_monad;
use crate::soundness::Sample;
use crate::typing::{Lineages, Meaning, Rules, TypeEnv, TypeError, TypeSystem, rename_params};
use fastrand::Rng;
use std::sync::Arc;

const TYPE_NAMES: [&str; 4] = ["A", "B", "C", "D"];
const FUNCTION_NAMES: [&str; 2] = ["f", "g"];
const MAGIC_NAMES: [&str; 6] = ["throw", "fail", "ask", "ask", "tell", "m"];
const FIELD_NAMES: [&str; 2] = ["left", "right"];

/// A program under construction.
pub(super) struct Builder<'r> {
    program: Program,
    rules: Rules,
    rng: &'r mut Rng,
    pool: Pool,
    lineages: Lineages,
}

impl<'r> Builder<'r> {
    pub fn new(program: Program, rules: Rules, rng: &'r mut Rng) -> Self {
        let Prelude { exception, chooser, random, console, .. } = *program.prelude;
        let operations = match rng.u8(..10) {
            0..3 => vec![console],
            3..6 => vec![chooser, chooser, chooser, console],
            6..8 => vec![random, random, random, console],
            _ => vec![random, random, chooser, chooser, console],
        };
        let pool = Pool { types: vec![exception], functions: Vec::new(), operations };
        Builder { program, rules, rng, pool, lineages: Lineages::default() }
    }

    pub fn declare_types(&mut self) {
        for name in &TYPE_NAMES[..self.rng.usize(2..=TYPE_NAMES.len())] {
            match self.rng.u8(..100) {
                0..12 => self.declare(|this| this.cell(name)),
                12..26 => self.declare(|this| this.data_type(name)),
                _ => self.declare(|this| this.open_type(name)),
            }
        }
    }

    /// A sample that some monad can run.
    pub fn sample(mut self) -> Option<Sample> {
        self.declare_types();
        for name in &FUNCTION_NAMES[..1 + usize::from(self.rng.u8(..100) < 15)] {
            self.declare(|this| this.function(name));
        }
        let entry = self.make(None, |maker| {
            let entry = maker.entry()?.expr;
            let effect = maker.types.check_entry(&entry).ok()?.effect;
            choose_monad(maker.program(), &entry, &effect, None).is_ok().then_some(entry)
        })?;
        Some(Sample { program: self.program, entry })
    }

    fn next_id(&self) -> DeclId {
        DeclId(self.program.decls.len() as u32)
    }

    /// Adds what `build` declares, if the checker accepts it.
    fn declare(&mut self, build: impl FnOnce(&mut Self) -> Option<()>) {
        let first = self.next_id();
        if build(self).is_none() || self.make(None, |maker| maker.types.check_program(first).is_err()) {
            self.program.decls.truncate(first.0 as usize);
            self.lineages.forget_from(first);
            self.pool.types.retain(|id| *id < first);
            self.pool.functions.retain(|id| *id < first);
        }
    }

    /// Makes a phrase, under the type parameters of `within`.
    pub fn make<T>(&mut self, within: Option<DeclId>, make: impl FnOnce(&mut Maker) -> T) -> T {
        let types = TypeSystem::new(&self.program, self.rules).with_lineages(std::mem::take(&mut self.lineages));
        let mut maker = Maker::new(&types, &self.pool, self.rng);
        maker.phi = within.map(|id| TypeEnv::EMPTY.with(&self.program[id].type_params)).unwrap_or_default();
        let made = make(&mut maker);
        self.lineages = types.into_lineages();
        made
    }

    fn push(&mut self, name: &str, kind: DeclKind, type_params: Vec<TypeParam>, parents: Vec<Nominal>) -> DeclId {
        let id = self.next_id();
        let decl = Decl { name: name.into(), in_prelude: false, kind, type_params, parents, methods: Vec::new() };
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

    /// `N[Ȳ ◁ T̄] ◁ N̄`.
    fn head(&mut self, name: &str, kind: DeclKind, most_parents: usize) -> DeclId {
        let type_params = self.make(None, |maker| maker.type_params(30));
        let id = self.push(name, kind, type_params, Vec::new());
        if self.program[id].type_params.len() == 1 && self.rng.u8(..100) < 10 {
            self.edit(id).type_params[0].bound = self.program.own_type(id).into();
        }
        for _ in 0..[0, 1, 1, 1, 2, 2][self.rng.usize(..6)].min(most_parents) {
            let parent = self.make(Some(id), |maker| maker.parent_of(id));
            self.edit(id).parents.extend(parent);
        }
        id
    }

    fn open_type(&mut self, name: &str) -> Option<()> {
        let id = self.head(name, DeclKind::Open, 2);
        self.pool.types.push(id);
        for _ in 0..[0, 1, 1, 2][self.rng.usize(..4)] {
            self.add_method(id, |maker, this| maker.bodiless(&this));
        }
        // An effect is chosen last, so that it can mention the method itself.
        for index in 0..self.program[id].methods.len() {
            let Method { ty, definition, .. } = self.program[id].methods[index].clone();
            if matches!(definition, Definition::Abs) && self.program[id].parents.is_empty() {
                let effect = self.make(Some(id), |maker| maker.under(&ty.type_params, Maker::effect));
                self.edit(id).methods[index].ty.effect = effect;
            }
        }
        self.define_methods(id, 60);
        Some(())
    }

    /// Overrides what the parents disagree on, implements this share of what they leave abstract, and adds some more.
    fn define_methods(&mut self, id: DeclId, percent: u8) {
        let inherited = Type::intersection(self.program[id].parents.clone());
        let names = self.make(Some(id), |maker| {
            let mut names = maker.names_to_define(&inherited, 50);
            names.retain(|_| maker.chance(percent));
            let errors = maker.types.signature_errors(&maker.phi, &inherited);
            names.extend(errors.iter().filter_map(|error| match error {
                TypeError::Conflict { method, .. } | TypeError::BadOverride { method, .. } => Some(*method),
                _ => None,
            }));
            names
        });
        for name in names {
            self.add_method(id, |maker, this| {
                let old = maker.types.mtype(&maker.phi, &inherited, name).ok()??;
                maker.overriding(name, &old, Some(this), 1)
            });
        }
        if self.rng.u8(..100) < 35 {
            self.add_method(id, |maker, this| {
                let name = maker.unused_name(&this, &METHOD_NAMES)?;
                maker.new_method(name, Some(this), 2)
            });
        }
    }

    fn data_type(&mut self, name: &str) -> Option<()> {
        let parents = usize::from(self.rng.bool());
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
        let apply = self.make(None, |maker| match maker.chance(15) {
            true => maker.recursive_method(id),
            false => maker.new_method("apply".into(), None, 3),
        })?;
        self.edit(id).methods.push(apply);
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
        let ty = MethodType { type_params: Vec::new(), params: Vec::new(), result: ty.clone(), effect: Effect::PURE };
        Method { name: *name, ty, definition: Definition::Def(Body { this, params: Vec::new(), expr }) }
    };
    fields.iter().enumerate().map(getter).collect()
}

/// `N[Ȳ].m[X̄]`, the effect of a magic method of the declaration `this`.
pub fn magic_effect(this: Type, name: Symbol, ty: &MethodType) -> Effect {
    Atom::new(this, name, ty.type_params.iter().map(|param| Type::var(param.var)).collect()).into()
}

impl Maker<'_> {
    /// A further parent for `heir`.
    fn parent_of(&mut self, heir: DeclId) -> Option<Nominal> {
        let mut parents = self.program()[heir].parents.clone();
        let of_itself = |id: &DeclId| self.program()[*id].type_params.iter().any(|p| p.bound.free().contains(p.var.id));
        let self_bounded = self.pool.types.iter().copied().rfind(of_itself);
        let parent =
            match self_bounded.filter(|id| matches!(self.program()[*id].kind, DeclKind::Open) && self.chance(60)) {
                Some(decl) => Nominal { decl, args: vec![self.program().own_type(heir).into()] },
                None => self.open_nominal(1)?,
            };
        let is_new = parents.iter().all(|other| other.decl != parent.decl);
        parents.push(parent.clone());
        (is_new && self.types.check_parents(&self.phi, &parents).is_ok()).then_some(parent)
    }

    fn unused_name(&mut self, ty: &Type, names: &[&str]) -> Option<Symbol> {
        let used = self.types.method_names(&self.phi, ty);
        self.attempt(2, |this| this.pick(names).map(Symbol::from).filter(|name| !used.contains(name)))
    }

    /// An `abs` or `mgc` method for the declaration `this`: a new one, or one that it inherits.
    fn bodiless(&mut self, this: &Type) -> Option<Method> {
        let inherited = self.pick(&self.types.method_names(&self.phi, this)).filter(|_| self.chance(55));
        let old = inherited.and_then(|name| self.types.mtype(&self.phi, this, name).ok()?);
        let is_magic = old.as_ref().is_some_and(|old| old.kind == MethodKind::Mgc) || self.chance(48);
        let kind = if is_magic { MethodKind::Mgc } else { MethodKind::Abs };
        let (name, mut ty) = match inherited.zip(old) {
            Some((_, old)) if old.kind == MethodKind::Def && self.chance(95) => return None,
            Some((name, old)) => (name, self.overriding_type(kind, &old)),
            None => {
                let name = self.unused_name(this, if is_magic { &MAGIC_NAMES } else { &METHOD_NAMES })?;
                (name, self.signature(name))
            }
        };
        if is_magic {
            ty.effect = magic_effect(this.clone(), name, &ty);
        }
        Some(Method { name, ty, definition: if is_magic { Definition::Mgc } else { Definition::Abs } })
    }

    fn signature(&mut self, name: Symbol) -> MethodType {
        if ["throw", "fail"].contains(&name.as_str()) && self.chance(50) {
            let var = self.type_var(0);
            let type_params = vec![TypeParam { var, bound: Type::object() }];
            return MethodType { type_params, params: Vec::new(), result: Type::var(var), effect: Effect::Any };
        }
        let type_params = self.type_params(30);
        self.under(&type_params.clone(), |this| {
            let params = this.param_types(&type_params);
            MethodType { type_params, params, result: this.ty(1), effect: this.effect() }
        })
    }

    /// The `apply` of a function that calls itself on a smaller number, and stops at 0.
    fn recursive_method(&mut self, function: DeclId) -> Option<Method> {
        let (int, result) = (plain(self.prelude.int), self.ty(0));
        let (counter, rest, smaller) = (Var::fresh("n"), Var::fresh("r"), Var::fresh("s"));
        let arithmetic = |op, var, by| {
            let args = vec![Value::var(var), Value::int(by)];
            Typed::pure(Expr::new(ExprKind::Primitive { op, args }), int.clone())
        };
        let (receiver, args) = (Value::instance(function, Vec::new()), vec![Value::var(smaller)]);
        let again = Call { receiver, method: "apply".into(), type_args: Vec::new(), args, span: None };
        let (base, step) = self.assuming([(rest, int.clone())], |this| {
            let (before, var) = (this.expr(None, 1)?, this.var(0));
            let after = this.assuming([(var, before.ty.clone())], |this| {
                this.ending_or_continued(Typed::pure(again.into(), result.clone()), Some(&result), 0)
            })?;
            Some((this.expr(Some(&result), 1)?, before.then(var, after)))
        })?;
        let step = arithmetic(Primitive::Subtract, rest, 1).then(smaller, step);
        let zero = Arm { pattern: Pattern::Literal(Literal::Number(0.into())), body: base.expr };
        let arms = vec![zero, Arm { pattern: Pattern::Var(Var::fresh("_")), body: step.expr }];
        let test = Expr::new(ExprKind::Match { scrutinee: Value::var(rest), arms, ty: result.clone() });
        let expr = Expr::bind(rest, arithmetic(Primitive::Remainder, counter, 4).expr, test);
        let effect = base.effect.union(step.effect);
        let ty = MethodType { type_params: Vec::new(), params: vec![int], result, effect };
        let body = Body { this: Var::fresh("_"), params: vec![counter], expr };
        Some(Method { name: "apply".into(), ty, definition: Definition::Def(body) })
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
        let caught = |atom: &Atom| Some(Caught { receiver: self.nominal_for(atom)?, method: atom.method });
        atoms.iter().filter(has_no_meaning).filter_map(caught).collect()
    }
}
