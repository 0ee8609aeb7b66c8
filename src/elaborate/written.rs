//! Written types and effects, read as the core's.

use super::context::{Context, visible};
use super::error::*;
use super::obligations::Demand;
use super::prelude::all_method_names;
use super::scope::{Global, nearest};
use crate::base::{Span, deep};
use crate::calculus::*;
use crate::syntax::ast;
use crate::typing::{TypeEnv, parents_of};
use std::mem;

/// `type Name[X̄] = T` or `effect Name[X̄] = E`. It is read when it is first needed.
#[derive(Clone, Debug)]
pub enum Alias<'a> {
    Unread(&'a [ast::TypeParam], Aliased<&'a ast::Type, &'a ast::Effect>),
    /// With the name that it was asked for by.
    Reading(Symbol),
    Read(Vec<TypeParam>, Aliased),
}

/// What an alias stands for.
#[derive(Clone, Debug)]
pub enum Aliased<T = Type, E = Effect> {
    Type(T),
    Effect(E),
}

impl Alias<'_> {
    /// The alias without its text, once it is read.
    pub fn into_read(self) -> Option<Alias<'static>> {
        if let Alias::Read(params, ty) = self { Some(Alias::Read(params, ty)) } else { None }
    }
}

/// What it means to leave out the brackets after a generic type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Brackets {
    Required,
    /// In an atom, where they stand for any type arguments.
    Optional,
}

impl Context<'_> {
    pub fn read_type(&mut self, ty: &ast::Type) -> Type {
        deep(|| match &ty.kind {
            ast::TypeKind::Object(object) => self.object_type(object, ty.span),
            ast::TypeKind::Variable(name) => self.variable_as_type(*name),
            ast::TypeKind::Tuple(parts) => {
                let parts = self.read_types(parts);
                self.tuple_of(parts.len(), ty.span).map_or_else(erroneous, |tuple| Type::nominal(tuple, parts))
            }
            ast::TypeKind::Function { params, result, effect } => {
                let (params, result) = (self.read_types(params), self.read_type(result));
                let effect = effect.as_ref().map_or(Effect::Any, |effect| self.read_effect(effect));
                Type::function(MethodKind::Abs, params, result, effect)
            }
        })
    }

    pub fn read_types(&mut self, types: &[ast::Type]) -> Vec<Type> {
        types.iter().map(|ty| self.read_type(ty)).collect()
    }

    pub fn tuple_of(&mut self, length: usize, span: Span) -> Option<DeclId> {
        let tuple = self.tuple(length);
        if tuple.is_none() {
            self.report(span, FormError::TupleTooLong { length });
        }
        tuple
    }

    fn object_type(&mut self, object: &ast::Object, span: Span) -> Type {
        let members = object.members.as_deref().unwrap_or_default();
        if let ([only], []) = (&object.parents[..], members) {
            return self.named_type(only, Brackets::Required);
        }
        let Some(parents) = self.read_parents(&object.parents, Brackets::Required) else { return erroneous() };
        self.provisional |= !parents.is_empty() && !members.is_empty();
        let members = self.local_members(members);
        let this = self.sketch(&parents, &members);
        let mut entry = |member: &&ast::Member| {
            let overridden = self.overridden(&parents, member.name);
            MethodSignature {
                name: member.name.text,
                kind: member.kind,
                ty: self.read_head(member, overridden, Some(&this)),
            }
        };
        let methods = members.iter().map(&mut entry).collect();
        let ty = Type::new(TypeKind::Object { parents, methods });
        self.demand_signature(&ty, &members, span);
        ty
    }

    /// Asks that the parents of an object or of its type agree, and that `members` override them.
    pub fn demand_signature(&mut self, ty: &Type, members: &[&ast::Member], span: Span) {
        if parents_of(ty).len() > usize::from(members.is_empty()) {
            let heads = members.iter().map(|member| (member.name.text, member.head)).collect();
            self.demand(span, Demand::Signature { ty: ty.clone(), heads });
        }
    }

    /// `N̄`, or `None` after an error.
    pub fn read_parents(&mut self, written: &[ast::Nominal], brackets: Brackets) -> Option<Vec<Nominal>> {
        let each: Vec<_> = written.iter().map(|parent| self.read_parent(parent, brackets)).collect();
        let mut parents = Vec::new();
        for parent in each.into_iter().collect::<Option<Vec<_>>>()?.into_iter().flatten() {
            if !parents.contains(&parent) {
                parents.push(parent);
            }
        }
        Some(parents)
    }

    /// The nominal types that one name stands for: none for `Object`, and any number for an alias.
    pub fn read_parent(&mut self, written: &ast::Nominal, brackets: Brackets) -> Option<Vec<Nominal>> {
        let ty = self.named_type(written, brackets);
        let is = match ty.kind() {
            TypeKind::Object { parents, methods } if methods.is_empty() => return Some(parents.clone()),
            _ if is_erroneous(&ty) => return None,
            TypeKind::Var(_) => Sort::TypeVariable,
            _ => Sort::StructuralType,
        };
        self.report(written.span, NameError::WrongSort { name: written.name.text, wanted: Sort::NominalType, is });
        None
    }

    /// The one nominal type that a clause or a subtraction names.
    pub fn read_nominal(&mut self, written: &ast::Nominal) -> Option<Nominal> {
        let parents = self.read_parent(written, Brackets::Required)?;
        self.only_nominal(parents, written)
    }

    pub fn only_nominal(&mut self, parents: Vec<Nominal>, written: &ast::Nominal) -> Option<Nominal> {
        if parents.len() != 1 {
            let (name, wanted) = (written.name.text, Sort::NominalType);
            self.report(written.span, NameError::WrongSort { name, wanted, is: Sort::StructuralType });
        }
        <[Nominal; 1]>::try_from(parents).ok().map(|[nominal]| nominal)
    }

    fn named_type(&mut self, written: &ast::Nominal, brackets: Brackets) -> Type {
        let ty = self.look_up_type(written, brackets);
        self.observe_capital(written.name, &ty);
        ty
    }

    fn look_up_type(&mut self, written: &ast::Nominal, brackets: Brackets) -> Type {
        let name = written.name;
        if let Some(variable) = self.type_names.get(name.text).cloned() {
            return self.type_args(written, &[]).map_or_else(erroneous, |_| variable);
        }
        let ty = match self.scope.find(name) {
            Some(Global::Object) => self.type_args(written, &[]).map(|_| Type::object()),
            Some(Global::Type(decl)) if written.args.is_none() && self.decl(decl).type_params.is_empty() => {
                Some(self.plain(decl))
            }
            Some(Global::Type(decl)) => {
                let params = self.decl(decl).type_params.clone();
                let args = match (&written.args, brackets) {
                    (None, Brackets::Optional) => Some(vec![Type::omitted(); params.len()]),
                    _ => self.type_args(written, &params),
                };
                let nominal = args.map(|args| Nominal { decl, args });
                if let Some(nominal) = nominal.as_ref().filter(|_| self.bounded.contains(&decl)) {
                    self.demand(written.span, Demand::Nominal(nominal.clone()));
                }
                nominal.map(Type::from)
            }
            Some(Global::Alias(index)) => self.alias(index, name).and_then(|(params, aliased)| {
                let Aliased::Type(ty) = aliased else { return None };
                let args = self.type_args(written, &params)?;
                let expand = || Substitution::of_params(&params, &args).ty(&ty);
                let expanded = self.expansions.entry((ty.clone(), args.clone())).or_insert_with(expand).clone();
                self.demand_bounds(name.text, &params, &args, written.span);
                Some(expanded)
            }),
            Some(Global::Effect(_)) => {
                self.report(name.span, NameError::WrongSort { name: name.text, wanted: Sort::Type, is: Sort::Effect });
                None
            }
            Some(Global::Abbreviation(_) | Global::Function(_)) => {
                self.report(
                    name.span,
                    NameError::WrongSort { name: name.text, wanted: Sort::Type, is: Sort::Abbreviation },
                );
                None
            }
            None => {
                self.report_unknown(name, Sort::Type, Vec::new());
                None
            }
        };
        ty.unwrap_or_else(erroneous)
    }

    pub fn type_args(&mut self, written: &ast::Nominal, params: &[TypeParam]) -> Option<Vec<Type>> {
        let args = self.read_types(written.args.as_deref().unwrap_or_default());
        self.count_type_args(written.name.text, params, args, written.span)
    }

    /// `args`, if they are as many as may be written for `params`.
    pub fn count_type_args(
        &mut self,
        name: Symbol,
        params: &[TypeParam],
        args: Vec<Type>,
        span: Span,
    ) -> Option<Vec<Type>> {
        let (expected, found) = (visible(params), args.len());
        if expected != found {
            self.report(span, FormError::TypeArgCount { name, expected, found });
        }
        (expected == found).then_some(args)
    }

    pub fn demand_bounds(&mut self, owner: Symbol, params: &[TypeParam], args: &[Type], span: Span) {
        if params.iter().any(|param| !param.var.hidden && !param.bound.is_object() || param.var.exact) {
            self.demand(span, Demand::Bounds { owner, params: params.to_vec(), args: args.to_vec() });
        }
    }

    /// Reports a name that stands for nothing, with the nearest among `locals` and the names in scope.
    pub fn report_unknown(&mut self, name: ast::Name, wanted: Sort, locals: Vec<Symbol>) {
        if let Some(declared) = self.scope.privacy.declaration_of(name.text) {
            return self.report(name.span, NameError::Private { name: name.text, declared });
        }
        let fits = |global: Global| match global {
            Global::Effect(_) => wanted == Sort::Type,
            Global::Function(_) => wanted == Sort::Variable,
            Global::Abbreviation(_) => wanted == Sort::Value,
            Global::Object | Global::Type(_) | Global::Alias(_) => !matches!(wanted, Sort::Variable | Sort::Parameter),
        };
        let globals = self
            .scope
            .iter()
            .chain(self.scope.privacy.seen_at(name.span))
            .filter(|(_, global)| fits(*global))
            .map(|(name, _)| name);
        let variables =
            self.type_names.names().filter(|_| matches!(wanted, Sort::Type | Sort::Parameter | Sort::OwnType));
        let candidates = globals.chain(variables).chain(locals);
        let similar = self.suggests().then(|| nearest(name.text, candidates)).flatten();
        self.report(name.span, NameError::Unknown { name: name.text, wanted, similar });
    }

    /// A suggestion costs a look at every name, so a flood of errors gets none.
    pub fn suggests(&self) -> bool {
        self.errors.len() < 100
    }

    /// The parameters and the meaning of an alias, unless that is being asked already.
    pub fn alias(&mut self, index: usize, name: ast::Name) -> Option<(Vec<TypeParam>, Aliased)> {
        match self.aliases[index].clone() {
            Alias::Read(params, ty) => Some((params, ty)),
            Alias::Reading(first) => {
                let is_effect = matches!(self.scope.find(name), Some(Global::Effect(_)));
                let of = if is_effect { CycleOf::Effects } else { CycleOf::Aliases };
                self.report(name.span, NameError::Cycle { of, names: vec![first] });
                None
            }
            Alias::Unread(params, text) => {
                let unread = mem::replace(&mut self.aliases[index], Alias::Reading(name.text));
                let outside = (mem::replace(&mut self.phi, TypeEnv::EMPTY), mem::take(&mut self.type_names));
                let vars = self.type_variables(params);
                let params = self.read_bounds(params, &vars);
                let aliased = match text {
                    Aliased::Type(ty) => Aliased::Type(self.read_type(ty)),
                    Aliased::Effect(effect) => Aliased::Effect(deep(|| self.read_effect(effect))),
                };
                (self.phi, self.type_names) = outside;
                self.aliases_read.push((index, unread));
                self.aliases[index] = Alias::Read(params.clone(), aliased.clone());
                Some((params, aliased))
            }
        }
    }

    pub fn read_effect(&mut self, effect: &ast::Effect) -> Effect {
        let mut atoms = Vec::new();
        let mut is_any = false;
        self.is_dependent |= effect.parts.iter().any(names_edge);
        for part in &effect.parts {
            match part {
                ast::EffectPart::Pure => {}
                ast::EffectPart::Any => is_any = true,
                ast::EffectPart::Atom { .. } if !self.reads_atoms => (is_any, self.provisional) = (true, true),
                ast::EffectPart::Atom { atom, minus } => {
                    let minus: Option<Vec<_>> = minus.iter().map(|caught| self.read_caught(caught)).collect();
                    match (self.read_part(atom), minus.map(|minus| minus.concat())) {
                        (Some(Effect::Any), Some(_)) => is_any = true,
                        (Some(Effect::Atoms(read)), Some(minus)) => {
                            atoms.extend(read.into_iter().map(|atom| atom.less(&minus)))
                        }
                        _ => atoms.push(Atom::new(erroneous(), "_".into(), Vec::new())),
                    }
                }
            }
        }
        if is_any { Effect::Any } else { Effect::PURE.union(Effect::Atoms(atoms)) }
    }

    fn read_part(&mut self, atom: &ast::Atom) -> Option<Effect> {
        match self.as_named_effect(atom) {
            Some((index, written)) => self.named_effect(index, written),
            None => self.read_atoms(atom).map(Effect::Atoms),
        }
    }

    /// The one atom `T.m`, or one for each magic method of a bare `T`.
    fn read_atoms(&mut self, atom: &ast::Atom) -> Option<Vec<Atom>> {
        let receiver = self.atom_receiver(&atom.receiver).filter(|receiver| !is_erroneous(receiver))?;
        let parents = parents_of(&receiver);
        let may_conflict = parents.len() > 1 && !parents.iter().flat_map(|parent| &parent.args).any(Type::is_omitted);
        let atoms = self.atoms_on(receiver, atom)?;
        if may_conflict {
            self.demand(atom.span, Demand::Receiver(atoms.clone()));
        }
        Some(atoms)
    }

    fn atoms_on(&mut self, receiver: Type, atom: &ast::Atom) -> Option<Vec<Atom>> {
        let Some(method) = atom.method else { return self.magic_atoms(receiver, atom.span) };
        let params = self.named_method(&receiver, method)?.ty.type_params;
        let mut type_args = match &atom.type_args {
            Some(written) => {
                let args = self.read_types(written);
                self.count_type_args(method.text, &params, args, atom.span)?
            }
            None => Vec::new(),
        };
        type_args.resize(params.len(), Type::omitted());
        let read = Atom::new(receiver, method.text, type_args);
        if atom.type_args.is_some() {
            self.demand(atom.span, Demand::Atom(read.clone()));
        }
        Some(vec![read])
    }

    fn atom_receiver(&mut self, receiver: &ast::AtomReceiver) -> Option<Type> {
        match receiver {
            ast::AtomReceiver::Parameter(name) => self.type_names.get(name.text).cloned().or_else(|| {
                self.unopened.push(name.text);
                match name.text.as_str() {
                    "this" => self.report(name.span, NameError::NoThis),
                    _ => self.report_unknown(*name, Sort::Parameter, Vec::new()),
                }
                None
            }),
            ast::AtomReceiver::Parents(written) => match &written[..] {
                [only] => Some(self.named_type(only, Brackets::Optional)),
                _ => self.read_parents(written, Brackets::Optional).map(Type::intersection),
            },
        }
    }

    fn magic_atoms(&mut self, receiver: Type, span: Span) -> Option<Vec<Atom>> {
        let bound = self.phi.promote(&receiver);
        let atoms: Vec<Atom> = self.ask(|types| {
            let magic = types.method_names(&self.phi, &bound).into_iter().filter_map(|name| {
                let member = types.mtype(&self.phi, &bound, name).ok()?.filter(|m| m.kind == MethodKind::Mgc)?;
                Some(Atom::new(receiver.clone(), name, vec![Type::omitted(); member.ty.type_params.len()]))
            });
            magic.collect()
        });
        if atoms.is_empty() && !self.is_damaged(&bound) {
            self.report(span, FormError::NoMagicMethods { receiver });
        }
        Some(atoms).filter(|atoms| !atoms.is_empty())
    }

    /// What follows a `\`.
    fn read_caught(&mut self, written: &ast::Atom) -> Option<Vec<Caught>> {
        let Effect::Atoms(atoms) = self.read_part(written)? else {
            self.report(written.span, FormError::CannotSubtract);
            return None;
        };
        let variable = if let ast::AtomReceiver::Parameter(name) = written.receiver { Some(name.text) } else { None };
        let is_hidden = |ty: &Type| ty.as_var().is_some_and(|var| var.hidden);
        if let Some(name) = variable
            && atoms.iter().any(|atom| !is_effect_member(atom.method) && !is_hidden(&atom.receiver))
        {
            self.subtracts_parameter_type = true;
            self.unopened.extend(self.has_instances.then_some(name));
        }
        let caught = atoms.into_iter().map(|atom| {
            if is_effect_member(atom.method) && atom.minus.is_empty() {
                return Ok(Caught::new(atom.receiver, atom.method));
            }
            let is_whole =
                written.type_args.is_none() && atom.minus.is_empty() && atom.type_args.iter().all(Type::is_omitted);
            let Atom { receiver, method, .. } = atom;
            if !is_whole || receiver.as_nominal().is_none() && !is_hidden(&receiver) {
                return Err(ErrorKind::from(FormError::CannotSubtract));
            }
            if !self.ask(|types| types.is_magic(&self.phi.promote(&receiver), method)) {
                return Err(TypeFault::NotMagic { receiver, method }.into());
            }
            if self.ask(|types| types.scope_of_method(&self.phi, &receiver, method)).is_some() {
                return Err(InstanceFault::Uncatchable { method }.into());
            }
            Ok(Caught::new(receiver, method))
        });
        let caught: Result<Vec<_>, _> = caught.collect();
        caught.map_err(|error| self.report(written.span, error)).ok()
    }

    /// The method that an atom or a clause names, or `None` after an error.
    pub fn named_method(&mut self, receiver: &Type, name: ast::Name) -> Option<crate::typing::Member> {
        let member = self.answer(name.span, self.ask(|types| types.mtype(&self.phi, receiver, name.text)))?;
        match &member {
            Some(member) => self.observe_member(name.span, name.text, member),
            None => self.report_no_method(receiver, name, Usage::Named),
        }
        member
    }

    pub fn report_no_method(&mut self, receiver: &Type, name: ast::Name, usage: Usage) {
        let is_broken = |ty: &Type| is_erroneous(ty) || self.is_damaged(ty);
        if !self.phi.bounds_from(receiver).any(is_broken) {
            let names = || self.ask(|types| all_method_names(types, &self.phi, receiver));
            let similar = self.suggests().then(|| nearest(name.text, names()));
            let (receiver, similar) = (receiver.clone(), similar.flatten());
            self.report(name.span, TypeFault::NoMethod { receiver, method: name.text, usage, similar });
        }
    }
}

/// Whether the part may be the `Edge` of a scope, the one effect member that a program has without declaring it.
fn names_edge(part: &ast::EffectPart) -> bool {
    let ast::EffectPart::Atom { atom, minus } = part else { return false };
    minus.iter().chain([atom]).any(|atom| atom.method.is_some_and(|name| name.text == EDGE))
}
