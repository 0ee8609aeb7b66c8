//! The heads of methods: type parameters, and the hidden variables that make effects polymorphic.

use super::context::{Context, as_types, visible};
use super::error::*;
use super::obligations::Demand;
use super::scope::Global;
use crate::base::{Span, deep};
use crate::calculus::*;
use crate::syntax::ast;
use crate::typing::{TypeError, check_no_bound_cycle};
use rustc_hash::FxHashMap;
use std::mem;

/// A hidden variable, and the parameter whose type it stands for.
struct Hidden {
    var: TypeVar,
    position: usize,
    /// Its bound in the overridden method.
    inherited: Option<Type>,
}

/// What a call may put for a hidden variable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Hiding {
    AnyType,
    OwnType,
}

impl Context<'_> {
    /// Reports each name that repeats an earlier one, and tells which do not.
    pub fn distinct(&mut self, names: impl IntoIterator<Item = ast::Name>) -> Vec<bool> {
        let mut seen = FxHashMap::<Symbol, Span>::default();
        let mut is_new = |name: ast::Name| {
            let first = *seen.entry(name.text).or_insert(name.span);
            let repeats = first != name.span && !name.is_wildcard();
            if repeats {
                self.report(name.span, NameError::DeclaredTwice { name: name.text, first });
            }
            !repeats
        };
        names.into_iter().map(&mut is_new).collect()
    }

    /// The members of an object or a structural type, less those that cannot be there.
    pub fn local_members<'m>(&mut self, members: &'m [ast::Member]) -> Vec<&'m ast::Member> {
        let is_new = self.distinct(members.iter().map(|member| member.name));
        let mut kept: Vec<_> = members.iter().zip(is_new).filter_map(|(member, new)| new.then_some(member)).collect();
        for magic in kept.extract_if(.., |member| member.kind == MethodKind::Mgc) {
            self.report(magic.head, FormError::MisplacedMagic { method: magic.name.text });
        }
        kept
    }

    /// A fresh variable for each of `written`.
    pub fn type_variables(&mut self, written: &[ast::TypeParam]) -> Vec<TypeVar> {
        self.distinct(written.iter().map(|param| param.name));
        for name in written.iter().map(|param| param.name) {
            let own = self.scope.privacy.get(name).or(self.scope.get_own(name.text));
            if matches!(own, Some(Global::Type(_) | Global::Alias(_))) {
                self.report(name.span, NameError::TypeVariableHidesType { name: name.text });
            }
        }
        let fresh = |param: &ast::TypeParam| {
            let var = TypeVar::fresh(param.name.text);
            self.observe_type_binder(param.name.span, var);
            var
        };
        written.iter().map(fresh).collect()
    }

    /// Reads the bounds of `vars`, and brings those into scope.
    pub fn read_bounds(&mut self, written: &[ast::TypeParam], vars: &[TypeVar]) -> Vec<TypeParam> {
        self.mutually_bounded(vars, written.first().map(|param| param.name.span), |cx| cx.written_bounds(written))
    }

    fn written_bounds(&mut self, written: &[ast::TypeParam]) -> Vec<Type> {
        written.iter().map(|param| param.bound.as_ref().map_or_else(Type::object, |ty| self.read_type(ty))).collect()
    }

    /// Brings `vars` into scope with the bounds that `read` gives.
    ///
    /// An atom in one bound may need another bound to find its method, so they are read without atoms first.
    fn mutually_bounded(
        &mut self,
        vars: &[TypeVar],
        span: Option<Span>,
        read: impl Fn(&mut Self) -> Vec<Type>,
    ) -> Vec<TypeParam> {
        if vars.is_empty() {
            return Vec::new();
        }
        vars.iter().for_each(|var| self.type_names.bind(var.name, Type::var(*var)));
        let bounded = |bounds: Vec<Type>| -> Vec<TypeParam> {
            vars.iter().zip(bounds).map(|(&var, bound)| TypeParam { var, bound }).collect()
        };
        let outer = self.phi.clone();
        let (errors, obligations, aliases) = (self.errors.len(), self.obligations.len(), self.aliases_read.len());
        let (reads_atoms, provisional) = (mem::take(&mut self.reads_atoms), mem::take(&mut self.provisional));
        let mut params = bounded(read(self));
        self.reads_atoms = reads_atoms;
        let is_sketch = self.provisional || self.obligations.len() > obligations;
        self.provisional = provisional || is_sketch;
        if is_sketch && reads_atoms {
            self.aliases_read.drain(aliases..).for_each(|(index, unread)| self.aliases[index] = unread);
            self.errors.truncate(errors);
            self.obligations.truncate(obligations);
            self.phi = outer.with(&params);
            params = bounded(read(self));
        }
        self.break_bound_cycles(&mut params, span);
        self.mark_exact(&mut params);
        let sketch = mem::replace(&mut self.phi, outer.with(&params));
        for obligation in self.obligations[obligations..].iter_mut().filter(|obligation| obligation.phi == sketch) {
            obligation.phi = self.phi.clone();
        }
        params
    }

    fn break_bound_cycles(&mut self, params: &mut [TypeParam], span: Option<Span>) {
        while let (Err(error), Some(span)) = (check_no_bound_cycle(params), span) {
            let TypeError::BoundCycle(var) = *error else { return };
            self.report(span, NameError::Cycle { of: CycleOf::Bounds, names: vec![var.name] });
            params.iter_mut().filter(|param| param.var == var).for_each(|param| param.bound = erroneous());
        }
    }

    /// The type of the method that `parents` provide under `name`.
    pub fn overridden(&mut self, parents: &[Nominal], name: ast::Name) -> Option<MethodType> {
        if parents.is_empty() {
            return None;
        }
        let member = self.ask(|types| types.mtype(&self.phi, &Type::intersection(parents.to_vec()), name.text));
        Some(self.answer(name.span, member)??.ty)
    }

    /// The type of `member`, whose effect is `any` unless it is written.
    pub(super) fn read_method_head(&mut self, member: &ast::Member, overridden: Option<MethodType>) -> MethodType {
        self.distinct(member.receiver.into_iter().chain(member.params.iter().filter_map(|param| param.name)));
        self.scoped(|cx| {
            let mut vars = cx.type_variables(&member.type_params);
            let hidden = hidden_variables(member, &vars, overridden.clone(), |param| cx.hidden_variable(member, param));
            vars.extend(hidden.iter().map(|hidden| hidden.var));
            let type_params = cx.mutually_bounded(&vars, Some(member.head), |cx| {
                let mut bounds = cx.written_bounds(&member.type_params);
                for Hidden { position, inherited, .. } in &hidden {
                    bounds.push(inherited.clone().unwrap_or_else(|| cx.read_type(&member.params[*position].ty)));
                }
                bounds
            });
            let params = member.params.iter().enumerate().map(|(position, param)| {
                match hidden.iter().find(|hidden| hidden.position == position) {
                    Some(hidden) => cx.hidden_parameter(hidden, member),
                    None => cx.read_type(&param.ty),
                }
            });
            let params: Vec<Type> = params.collect();
            cx.name_parameters(member.params.iter().map(|param| param.name), &params);
            let result = cx.read_type(&member.result);
            let effect = member.effect.as_ref().map_or(Effect::Any, |effect| cx.read_effect(effect));
            let mut ty = MethodType { this: None, type_params, params, result, effect };
            cx.settle_exactness(&mut ty, overridden.as_ref());
            ty
        })
    }

    /// The hidden variable that a parameter has, unless its method overrides another.
    fn hidden_variable(&self, member: &ast::Member, param: &ast::Param) -> Option<Hiding> {
        let mention = param.name.map(|name| Mention { subtracted: Subtracted::Not, ..Mention::of(name.text) });
        let is_mentioned = mention.is_some_and(|mention| mention.in_head(member));
        let is_subtracted = mention.is_some_and(|it| Mention { subtracted: Subtracted::Only, ..it }.in_head(member));
        let is_named = param.name.is_some_and(|name| self.own_parameters.contains(&name.span));
        let is_function = matches!(param.ty.kind, ast::TypeKind::Function { effect: None, .. });
        let is_own = is_named || is_subtracted && (is_mentioned || self.has_instances);
        let is_wanted = member.kind != MethodKind::Mgc && (is_own || is_mentioned || is_function);
        (is_wanted || self.is_opened(member, param) || self.hides_package(member, param)).then_some(if is_own {
            Hiding::OwnType
        } else {
            Hiding::AnyType
        })
    }

    /// A parameter whose type leaves an effect member undefined has a hidden variable, so that effects can name that.
    fn hides_package(&self, member: &ast::Member, param: &ast::Param) -> bool {
        self.is_dependent
            && member.kind != MethodKind::Mgc
            && param.name.is_some_and(|name| !name.is_wildcard())
            && self.is_package(&param.ty)
    }

    /// Whether a second look gives the parameter a hidden variable. The methods of a sealed type would gain nothing.
    fn is_opened(&self, member: &ast::Member, param: &ast::Param) -> bool {
        let may_vary = |parent: &ast::Nominal| match self.scope.find(parent.name) {
            Some(Global::Type(id)) => matches!(self.decl(id).kind, DeclKind::Open),
            global => matches!(global, Some(Global::Alias(_))),
        };
        self.open_heads.contains(&member.effect.as_ref().map_or(member.head, |effect| effect.span))
            && param.name.is_some_and(|name| !name.is_wildcard())
            && match &param.ty.kind {
                ast::TypeKind::Function { .. } => true,
                ast::TypeKind::Object(object) => object.members.is_some() || object.parents.iter().any(may_vary),
                ast::TypeKind::Tuple(_) | ast::TypeKind::Variable(_) => false,
            }
    }

    /// An inherited variable keeps its bound, which the type written for the parameter must admit.
    fn hidden_parameter(&mut self, hidden: &Hidden, member: &ast::Member) -> Type {
        if let Some(found) = hidden.inherited.clone() {
            let written = &member.params[hidden.position].ty;
            let (expected, reason) =
                (self.read_type(written), Reason::OverriddenParameter { method: member.name.text });
            self.demand(written.span, Demand::Subtype { found, expected, reason });
        }
        Type::var(hidden.var)
    }

    /// Lets an effect name these parameters.
    pub fn name_parameters(&mut self, names: impl IntoIterator<Item = Option<ast::Name>>, types: &[Type]) {
        for (name, ty) in names.into_iter().zip(types) {
            let Some(name) = name else { continue };
            self.type_names.bind(name.text, ty.clone());
            self.observe_definition(name.span, ty);
        }
    }
}

/// Those of the overridden method if there is one of the same shape, and else those that the head asks for.
fn hidden_variables(
    member: &ast::Member,
    own: &[TypeVar],
    overridden: Option<MethodType>,
    wanted: impl Fn(&ast::Param) -> Option<Hiding>,
) -> Vec<Hidden> {
    let fresh = |position: usize, own: bool| {
        let name = member.params[position].name.filter(|name| !name.is_wildcard());
        let name = name.map_or_else(|| format!("p{}", position + 1).as_str().into(), |name| name.text);
        TypeVar { own, exact: own, ..TypeVar::fresh_hidden(name) }
    };
    let same_shape =
        |old: &MethodType| visible(&old.type_params) == own.len() && old.params.len() == member.params.len();
    let Some(old) = overridden.filter(same_shape) else {
        let hidden = |(position, param)| {
            Some(Hidden { var: fresh(position, wanted(param)? == Hiding::OwnType), position, inherited: None })
        };
        return member.params.iter().enumerate().filter_map(hidden).collect();
    };
    let position = |param: &TypeParam| old.params.iter().position(|ty| ty.as_var() == Some(param.var));
    let inherited: Vec<_> =
        old.type_params[own.len()..].iter().filter_map(|param| Some((position(param)?, param))).collect();
    let hidden: Vec<TypeVar> = inherited.iter().map(|(position, old)| fresh(*position, old.var.own)).collect();
    let renamed = own.iter().chain(&hidden).map(|&var| TypeParam { var, bound: Type::object() });
    let renaming = Substitution::of_params(&old.type_params, &as_types(&renamed.collect::<Vec<_>>()));
    let inherit = |((position, param), var): ((usize, &TypeParam), TypeVar)| Hidden {
        var,
        position,
        inherited: Some(renaming.ty(&param.bound)),
    };
    inherited.into_iter().zip(hidden).map(inherit).collect()
}

/// The search for `p.m` in the effects of a head, and for `p` in its types.
#[derive(Clone, Copy)]
pub(super) struct Mention {
    name: Symbol,
    subtracted: Subtracted,
}

/// How `\ p.m` counts for a magic method `m`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Subtracted {
    AsWell,
    Not,
    Only,
}

impl Mention {
    pub fn of(name: Symbol) -> Mention {
        Mention { name, subtracted: Subtracted::AsWell }
    }

    pub fn in_head(self, member: &ast::Member) -> bool {
        let mut types = member.params.iter().map(|param| &param.ty).chain([&member.result]);
        self.in_effect(&member.effect) || self.in_effect(&member.lower) || types.any(|ty| self.in_type(ty))
    }

    fn in_effect(self, effect: &Option<ast::Effect>) -> bool {
        effect.iter().flat_map(|effect| &effect.parts).any(|part| {
            let ast::EffectPart::Atom { atom, minus } = part else { return false };
            self.in_atom(atom, false) || minus.iter().any(|atom| self.in_atom(atom, true))
        })
    }

    fn in_atom(self, atom: &ast::Atom, is_subtracted: bool) -> bool {
        let is_magic_subtracted = is_subtracted && atom.method.is_none_or(|name| !is_effect_member(name.text));
        let unwanted = if is_magic_subtracted { Subtracted::Not } else { Subtracted::Only };
        // Here only the variable itself counts, and not an effect on it.
        let is_variable = |ty: &ast::Type| self.is_type_in(ty);
        atom.type_args.iter().flatten().any(is_variable)
            || match &atom.receiver {
                ast::AtomReceiver::Parameter(name) => name.text == self.name && self.subtracted != unwanted,
                ast::AtomReceiver::Parents(parents) => arguments(parents).any(is_variable),
            }
    }

    /// Whether the variable stands as a type in `ty`, outside its methods.
    fn is_type_in(self, ty: &ast::Type) -> bool {
        deep(|| match &ty.kind {
            ast::TypeKind::Variable(_) => self.in_type(ty),
            ast::TypeKind::Tuple(parts) => parts.iter().any(|part| self.is_type_in(part)),
            ast::TypeKind::Function { params, result, .. } => {
                params.iter().chain([&**result]).any(|ty| self.is_type_in(ty))
            }
            ast::TypeKind::Object(object) => arguments(&object.parents).any(|arg| self.is_type_in(arg)),
        })
    }

    pub fn in_type(self, ty: &ast::Type) -> bool {
        deep(|| match &ty.kind {
            ast::TypeKind::Variable(name) => name.text == self.name && self.subtracted != Subtracted::Only,
            ast::TypeKind::Tuple(parts) => parts.iter().any(|part| self.in_type(part)),
            ast::TypeKind::Function { params, result, effect } => {
                self.in_effect(effect) || params.iter().chain([&**result]).any(|ty| self.in_type(ty))
            }
            ast::TypeKind::Object(object) => {
                let rebinds = |member: &ast::Member| {
                    self.name == "this" || member.params.iter().any(|p| p.name.is_some_and(|n| n.text == self.name))
                };
                arguments(&object.parents).any(|arg| self.in_type(arg))
                    || object.members.iter().flatten().any(|member| !rebinds(member) && self.in_head(member))
            }
        })
    }
}

fn arguments(parents: &[ast::Nominal]) -> impl Iterator<Item = &ast::Type> {
    parents.iter().flat_map(|parent| parent.args.iter().flatten())
}
