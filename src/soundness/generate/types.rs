//! Random types, and types near a given one.

use super::{Maker, Slip, plain};
use crate::calculus::*;
use crate::typing::{parents_of, rename_params};

/// Few names, so that methods of different types meet: they override, conflict and fit structural types.
pub(super) const METHOD_NAMES: [&str; 5] = ["m", "n", "run", "apply", "ask"];

impl Maker<'_> {
    /// A well-formed type that nests at most `depth` deep.
    pub(super) fn ty(&mut self, depth: usize) -> Type {
        let made = match self.roll() {
            _ if self.phi.params().next().is_some() && self.chance_if_generic(20, 0) => self.type_variable(),
            0..18 => self.type_variable(),
            18..56 => self.declared_type(depth),
            56..74 => None,
            _ if depth == 0 => None,
            74..82 => Some(self.container(depth - 1)),
            82..92 => Some(self.function_type(depth - 1)),
            92..97 => self.declared_type(depth - 1).and_then(|ty| self.structural_view(&ty)),
            _ => self.intersection(depth - 1),
        };
        made.unwrap_or_else(|| self.simple_type())
    }

    pub(super) fn simple_type(&mut self) -> Type {
        match self.roll() {
            0..45 => plain(self.prelude.int),
            45..65 => plain(self.prelude.bool),
            65..75 => plain(self.prelude.string),
            75..84 => plain(self.prelude.rat),
            84..92 => plain(self.prelude.unit),
            _ => Type::object(),
        }
    }

    pub(super) fn type_variable(&mut self) -> Option<Type> {
        let vars: Vec<TypeVar> = self.phi.params().map(|param| param.var).collect();
        self.pick(&vars).map(Type::var)
    }

    pub(super) fn declared_type(&mut self, depth: usize) -> Option<Type> {
        let decl = if self.chance(30) { self.pick_recent(&self.pool.types) } else { self.pick(&self.pool.types) }?;
        let ty = Type::from(self.instance_of(decl, depth)?);
        // A cell is most telling where only its parent is known.
        let is_cell = matches!(self.program()[decl].kind, DeclKind::Cell { .. });
        Some(if is_cell && self.chance(50) { self.program()[decl].parents[0].clone().into() } else { ty })
    }

    pub(super) fn instance_of(&mut self, decl: DeclId, depth: usize) -> Option<Nominal> {
        let params = &self.program()[decl].type_params;
        Some(Nominal { decl, args: self.type_args(params, vec![None; params.len()], depth)? })
    }

    /// Arguments for `params` that meet their bounds. Those in `args` are already chosen.
    pub(super) fn type_args(
        &mut self,
        params: &[TypeParam],
        args: Vec<Option<Type>>,
        depth: usize,
    ) -> Option<Vec<Type>> {
        self.choosing_args(params, args, |this, param, bound| this.type_arg(param.var, bound, depth))
    }

    /// Has `choose` fill the gaps in `args`, each after those that its bound mentions. It is given that bound.
    pub(super) fn choosing_args(
        &mut self,
        params: &[TypeParam],
        mut args: Vec<Option<Type>>,
        mut choose: impl FnMut(&mut Self, &TypeParam, Type) -> Option<Type>,
    ) -> Option<Vec<Type>> {
        while args.contains(&None) {
            let gaps = || (0..params.len()).filter(|place| args[*place].is_none());
            let needs = |place: usize, other: usize| {
                other != place && params[place].bound.free().contains(params[other].var.id)
            };
            let place = gaps().find(|place| !gaps().any(|other| needs(*place, other)))?;
            // All at once, since an argument may mention the parameters themselves.
            let mut chosen = Substitution::default();
            for (param, arg) in params.iter().zip(&args).filter(|_| !params[place].bound.free().is_empty()) {
                arg.iter().for_each(|arg| chosen.insert_type(param.var.id, arg.clone()));
            }
            args[place] = Some(choose(self, &params[place], chosen.ty(&params[place].bound))?);
        }
        let mut args: Vec<Type> = args.into_iter().flatten().collect();
        let bounded =
            self.place(params).filter(|place| !params[*place].bound.is_object() && !params[*place].var.hidden);
        if let Some(place) = bounded.filter(|_| self.slips(Slip::Bound, 70)) {
            args[place] = self.near(&args[place]);
            return Some(args);
        }
        self.types.check_bounds(&self.phi, params, &args).is_ok().then_some(args)
    }

    /// An argument for `var`, which its own bound may mention.
    pub(super) fn type_arg(&mut self, var: TypeVar, bound: Type, depth: usize) -> Option<Type> {
        if self.pool.style.is_dense {
            return self.dense_type_arg(var, &bound);
        }
        if bound.is_object() {
            return Some(if depth == 0 { self.leaf_type() } else { self.ty(depth - 1) });
        }
        let meets_bound = |this: &Self, arg: &Type| {
            this.is_below(arg, &Substitution::default().with_types([var], std::slice::from_ref(arg)).ty(&bound))
        };
        let variable = self.attempt(2, |this| this.type_variable().filter(|arg| meets_bound(this, arg)));
        if !bound.free().contains(var.id) {
            return variable.filter(|_| self.chance(60)).or_else(|| self.part(|this| Some(this.below(&bound))));
        }
        let heirs = self.heirs(parents_of(&bound).first().map_or(self.prelude.unit, |parent| parent.decl));
        variable.or_else(|| {
            self.attempt(2, |this| {
                let decl = this.pick(&heirs)?;
                this.part(|this| this.instance_of(decl, 0)).map(Type::from).filter(|arg| meets_bound(this, arg))
            })
        })
    }

    /// A type without arguments.
    pub(super) fn leaf_type(&mut self) -> Type {
        let made = match self.roll() {
            _ if self.phi.params().next().is_some() && self.chance_if_generic(55, 25) => self.type_variable(),
            0..35 => self.pick(&self.pool.types).filter(|id| self.program()[*id].type_params.is_empty()).map(plain),
            _ => None,
        };
        made.unwrap_or_else(|| self.simple_type())
    }

    pub(super) fn container(&mut self, depth: usize) -> Type {
        match self.roll() {
            0..35 => Type::nominal(self.prelude.option, vec![self.ty(depth)]),
            35..70 => Type::nominal(self.prelude.list, vec![self.ty(depth)]),
            _ => Type::nominal(self.prelude.tuples[0], vec![self.ty(depth), self.ty(depth)]),
        }
    }

    pub(super) fn function_type(&mut self, depth: usize) -> Type {
        let params = (0..self.rng.usize(..2)).map(|_| self.ty(depth)).collect();
        Type::function(MethodKind::Abs, params, self.ty(depth), self.effect())
    }

    fn intersection(&mut self, depth: usize) -> Option<Type> {
        let mut parents = vec![self.open_nominal(depth)?];
        self.add_parents(&mut parents);
        self.well_formed(Type::intersection(parents))
    }

    /// One or two more parents, if there are any.
    pub(super) fn add_parents(&mut self, parents: &mut Vec<Nominal>) {
        for _ in 0..1 + usize::from(self.pool.style.is_wide || self.chance(20)) {
            let more = self.further_parent(parents);
            parents.extend(more);
        }
    }

    /// A parent that is none of `parents`. It often has an ancestor in common with them.
    pub(super) fn further_parent(&mut self, parents: &[Nominal]) -> Option<Nominal> {
        if self.slips(Slip::Parents, 20) {
            return self.ty(1).as_nominal().cloned();
        }
        self.attempt(if self.pool.style.is_wide { 3 } else { 1 }, |this| {
            let shared = this.chance(35).then(|| this.pick(&this.types.ancestors(parents))).flatten();
            let sibling = shared.and_then(|shared| this.heir(&shared));
            let sibling = sibling.filter(|heir| matches!(this.program()[heir.decl].kind, DeclKind::Open));
            sibling.or_else(|| this.open_nominal(1)).filter(|new| parents.iter().all(|old| old.decl != new.decl))
        })
    }

    /// An instance of a type that can be extended.
    pub(super) fn open_nominal(&mut self, depth: usize) -> Option<Nominal> {
        let decl = self.attempt(3, |this| {
            let among = if this.chance(6) { &this.pool.operations } else { &this.pool.types };
            this.pick(among).filter(|id| matches!(this.program()[*id].kind, DeclKind::Open))
        })?;
        self.instance_of(decl, depth)
    }

    /// A structural type with some of the methods of `ty`, more or less, and sometimes with one of its ancestors.
    pub(super) fn structural_view(&mut self, ty: &Type) -> Option<Type> {
        let mut names = self.types.method_names(&self.phi, ty);
        self.rng.shuffle(&mut names);
        names.truncate(if self.chance(25) { 2 } else { 1 });
        let entry = |name| {
            let member = self.types.mtype(&self.phi, ty, name).ok()??;
            let kind = if self.chance(10) { MethodKind::Def } else { MethodKind::Abs };
            let is_written = member.ty.type_params.iter().all(|param| !param.var.hidden);
            is_written.then(|| MethodSignature { name, kind, ty: self.near_method_type(&member.ty) })
        };
        let methods = names.into_iter().map(entry).collect::<Option<Vec<_>>>().filter(|methods| !methods.is_empty())?;
        let parent = if self.chance(25) { self.pick(&self.types.ancestors(parents_of(ty))) } else { None };
        self.well_formed(Type::new(TypeKind::Object { parents: parent.into_iter().collect(), methods }))
    }

    /// The same method type with fresh type parameters.
    pub(super) fn refreshed(&mut self, ty: &MethodType) -> MethodType {
        let vars: Vec<TypeVar> = (0..ty.type_params.len()).map(|nth| self.type_var(nth)).collect();
        let renaming =
            Substitution::of_params(&ty.type_params, &vars.iter().copied().map(Type::var).collect::<Vec<_>>());
        MethodType {
            this: ty.this,
            type_params: rename_params(&ty.type_params, &vars),
            params: renaming.types(&ty.params),
            result: renaming.ty(&ty.result),
            effect: renaming.effect(&ty.effect),
        }
    }

    /// The method type with a part or two changed, in any direction.
    pub(super) fn near_method_type(&mut self, ty: &MethodType) -> MethodType {
        let mut ty = self.refreshed(ty);
        if let Some(place) = self.place(&ty.type_params).filter(|_| self.chance(25)) {
            ty.type_params[place].bound = self.declared_type(0).unwrap_or_else(Type::object);
        }
        self.under(&ty.type_params.clone(), |this| {
            for part in ty.params.iter_mut().chain([&mut ty.result]) {
                if this.chance(25) {
                    *part = this.near(part);
                }
            }
            if this.chance(40) {
                ty.effect = this.near_effect(&ty.effect);
            }
        });
        ty
    }

    /// A type that has something to do with `ty`. It may be above it, below it, or neither.
    pub(super) fn near(&mut self, ty: &Type) -> Type {
        let made = self.part(|this| match (this.roll(), ty.kind()) {
            (0..70, TypeKind::Object { parents, methods }) if !methods.is_empty() => {
                let near = |entry: &MethodSignature| MethodSignature { ty: this.near_method_type(&entry.ty), ..*entry };
                let methods = methods.iter().map(near).collect();
                this.well_formed(Type::new(TypeKind::Object { parents: parents.clone(), methods }))
            }
            (0..60, TypeKind::Var(var)) => this.phi.bound(*var).cloned(),
            (0..25, _) => this.pick(&this.types.ancestors(parents_of(ty))).map(Type::from),
            (25..55, _) => this.heir(parents_of(ty).first()?).map(Type::from),
            (55..70, _) => {
                let ancestor = this.pick(&this.types.ancestors(parents_of(ty)))?;
                let args = this.near_args(&ancestor.args);
                this.well_formed(Type::nominal(ancestor.decl, args))
            }
            (70..75, _) => this.intersection_near(ty),
            (75..83, _) => this.structural_view(ty),
            (83..90, _) => Some(Type::object()),
            _ => Some(this.leaf_type()),
        });
        made.unwrap_or_else(|| ty.clone())
    }

    /// Some ancestors of `ty`, and perhaps a stranger among them.
    pub(super) fn intersection_near(&mut self, ty: &Type) -> Option<Type> {
        let mut parents = self.types.ancestors(parents_of(ty));
        parents.retain(|parent| matches!(self.program()[parent.decl].kind, DeclKind::Open) && self.chance(75));
        let stranger = self.further_parent(&parents).filter(|_| self.chance(70));
        parents.extend(stranger);
        self.rng.shuffle(&mut parents);
        self.well_formed(Type::intersection(parents))
    }

    /// `args` with one of them changed, or with two exchanged. One that is left out stays so.
    pub(super) fn near_args(&mut self, args: &[Type]) -> Vec<Type> {
        let mut near = args.to_vec();
        match self.place(args).zip(self.place(args)) {
            Some((place, other)) if place != other && self.chance(40) => near.swap(place, other),
            Some((place, _)) if !args[place].is_omitted() => near[place] = self.near(&args[place]),
            _ => {}
        }
        near
    }

    pub(super) fn below(&mut self, ty: &Type) -> Type {
        self.attempt(2, |this| Some(this.near(ty)).filter(|near| this.is_below(near, ty))).unwrap_or_else(|| ty.clone())
    }

    pub(super) fn above(&mut self, ty: &Type) -> Type {
        self.attempt(2, |this| Some(this.near(ty)).filter(|near| this.is_below(ty, near))).unwrap_or_else(|| ty.clone())
    }

    /// A type that extends the declaration of `ancestor`, at the same type arguments as far as it can choose them.
    pub(super) fn heir(&mut self, ancestor: &Nominal) -> Option<Nominal> {
        if ancestor.decl == self.prelude.rat {
            return Some(Nominal { decl: self.prelude.int, args: Vec::new() });
        }
        let decl = self.pick(&self.heirs(ancestor.decl))?;
        let params = &self.program()[decl].type_params;
        let inherited = self.types.ancestor(&[self.program().own_type(decl)], ancestor.decl)?;
        let decided = |param: &TypeParam| {
            let place = inherited.args.iter().position(|arg| arg.as_var() == Some(param.var))?;
            ancestor.args.get(place).filter(|arg| !arg.is_omitted()).cloned()
        };
        Some(Nominal { decl, args: self.type_args(params, params.iter().map(decided).collect(), 0)? })
    }

    fn heirs(&self, ancestor: DeclId) -> Vec<DeclId> {
        self.pool.types.iter().copied().filter(|id| *id != ancestor && self.types.extends(*id, ancestor)).collect()
    }

    /// `X̄ ◁ Ū`: none most of the time, unless the program is generic. A bound may mention any of `X̄`.
    pub(super) fn type_params(&mut self, percent: u8) -> Vec<TypeParam> {
        if self.pool.style.is_dense {
            return if self.chance(percent) { self.dense_type_params() } else { Vec::new() };
        }
        let mut params = Vec::new();
        let mut wants_more = self.chance_if_generic(percent.saturating_add(35), percent);
        while wants_more {
            let var = self.type_var(params.len());
            let bound = self.under(&params, |this| this.bound(var));
            params.push(TypeParam { var, bound: bound.unwrap_or_else(Type::object) });
            wants_more = params.len() < 3 && self.chance_if_generic(90 - 35 * params.len() as u8, 12);
        }
        if self.chance(30) {
            self.rng.shuffle(&mut params);
        }
        params
    }

    fn bound(&mut self, var: TypeVar) -> Option<Type> {
        let of_itself = self.chance(20).then(|| self.self_bounded(Type::var(var))).flatten();
        let thunk = |this: &mut Self| Type::function(MethodKind::Abs, Vec::new(), this.ty(0), this.effect());
        match self.roll() {
            _ if of_itself.is_some() => of_itself.map(Type::from),
            0..35 => None,
            35..58 => self.declared_type(0),
            58..78 => Some(thunk(self)),
            78..90 => self.type_variable(),
            // `X < () -> T ! X.apply`, which no small value meets.
            90..97 if !self.pool.style.is_run => {
                let bound = Type::function(MethodKind::Abs, Vec::new(), Type::object(), Effect::Any);
                Some(self.under(&[TypeParam { var, bound }], thunk))
            }
            _ => Some(self.ty(1)),
        }
    }

    /// `N[…, T, …]`, for an open `N` with a parameter whose bound mentions it, as in `Ord[X < Ord[X]]`.
    pub(super) fn self_bounded(&mut self, ty: Type) -> Option<Nominal> {
        let program = self.program();
        let is_recursive = |param: &TypeParam| param.bound.free().contains(param.var.id);
        let mut open = self.pool.types.iter().copied().filter(|id| matches!(program[*id].kind, DeclKind::Open));
        let decl = open.rfind(|id| program[*id].type_params.iter().any(is_recursive))?;
        let arg = |param| if is_recursive(param) { ty.clone() } else { self.leaf_type() };
        Some(Nominal { decl, args: program[decl].type_params.iter().map(arg).collect() })
    }

    /// The types of a method's parameters. Each of its type parameters is usually one, so that its values exist.
    pub(super) fn param_types(&mut self, type_params: &[TypeParam]) -> Vec<Type> {
        let mut params: Vec<Type> = type_params.iter().map(|param| Type::var(param.var)).collect();
        params.retain(|_| self.chance(90));
        let most = 2 + usize::from(self.chance(15));
        let more = self.rng.usize(..=most.saturating_sub(params.len()));
        for _ in 0..more {
            let extensible = self.chance(45).then(|| self.open_nominal(0)).flatten();
            params.push(extensible.map_or_else(|| self.ty(1), Type::from));
        }
        params
    }
}
