//! What the checker concludes has the premises of its rule.
//!
//! The premises are stated here once more, as plainly as they can be, and for one level only: the checker is asked about
//! the parts. Its smallest wrong answer rests on right ones, and so shows.

use super::algebra::show;
use super::{Maker, Tried};
use crate::calculus::*;
use crate::soundness::generate::Slip;
use crate::typing::{Member, TypeEnv, parents_of};

/// A bound that leads on for this long has led back to an atom.
const MAX_BOUNDS: usize = 12;

fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise()) }
}

impl Maker<'_> {
    /// `nominals` and their ancestors, once for each path.
    fn lineage(&self, nominals: &[Nominal]) -> Vec<Nominal> {
        let mut found = nominals.to_vec();
        for Nominal { decl, args } in nominals {
            let decl = &self.program()[*decl];
            found.extend(self.lineage(&Substitution::of_params(&decl.type_params, args).nominals(&decl.parents)));
        }
        found
    }

    /// A question that reaches a limit counts against no law.
    fn may_be_below(&self, phi: &TypeEnv, sub: &Type, sup: &Type) -> bool {
        self.types.subtype(phi, sub, sup) != Ok(false)
    }

    /// Whether each of `wanted` is left out, or is both above and below its type in `types`.
    pub(super) fn are_alike(&self, phi: &TypeEnv, types: &[Type], wanted: &[Type]) -> bool {
        let alike = |(ty, wanted): (&Type, &Type)| {
            wanted.is_omitted() || self.may_be_below(phi, ty, wanted) && self.may_be_below(phi, wanted, ty)
        };
        types.len() == wanted.len() && types.iter().zip(wanted).all(alike)
    }

    pub(super) fn has_ancestor(&self, ty: &Type, wanted: &Nominal) -> bool {
        let is_it = |ours: &Nominal| ours.decl == wanted.decl && self.are_alike(&self.phi, &ours.args, &wanted.args);
        self.lineage(parents_of(ty)).iter().any(is_it)
    }

    fn overrides(&self, new: &Member, old_kind: MethodKind, old: &MethodType) -> bool {
        let shape = |ty: &MethodType| (ty.type_params.len(), ty.params.len());
        if old_kind != MethodKind::Abs && old_kind != new.kind || shape(&new.ty) != shape(old) {
            return false;
        }
        let (phi, vars) = &self.phi.with_fresh(&old.type_params);
        let parts = |ty: &MethodType| {
            let sigma = Substitution::of_params(&ty.type_params, vars);
            let bounds: Vec<Type> = ty.type_params.iter().map(|param| sigma.ty(&param.bound)).collect();
            (bounds, sigma.types(&ty.params), [sigma.ty(&ty.result)], sigma.effect(&ty.effect))
        };
        let ((bounds, params, result, effect), (old_bounds, old_params, old_result, old_effect)) =
            (parts(&new.ty), parts(old));
        let is_invariant = || self.are_alike(phi, &params, &old_params) && self.are_alike(phi, &result, &old_result);
        self.are_alike(phi, &bounds, &old_bounds)
            && old_params.iter().zip(&params).all(|(old, new)| self.may_be_below(phi, old, new))
            && self.may_be_below(phi, &result[0], &old_result[0])
            && self.types.subeffect(phi, &effect, &old_effect) != Ok(false)
            && (old_kind != MethodKind::Mgc || is_invariant())
    }

    fn provides(&self, ty: &Type, name: Symbol, kind: MethodKind, old: &MethodType) -> Result<(), String> {
        let Ok(member) = self.types.mtype(&self.phi, ty, name) else { return Ok(()) };
        require(member.is_some_and(|member| self.overrides(&member, kind, old)), || {
            format!("its `{name}` does not override {}", TypePrinter::exact(self.program()).method_type(kind, old))
        })
    }

    /// Each ancestor is open, meets its bounds, is inherited at one list of arguments, and has its methods overridden.
    fn agrees_with_ancestors(&self, ty: &Type) -> Result<(), String> {
        let (program, phi, lineage) = (self.program(), &self.phi, self.lineage(parents_of(ty)));
        let print = TypePrinter::exact(program);
        for (place, ancestor) in lineage.iter().enumerate() {
            if let Some(first) = lineage[..place].iter().find(|first| first.decl == ancestor.decl) {
                let both = || format!("it inherits {} and {}", print.nominal(first), print.nominal(ancestor));
                require(self.are_alike(phi, &first.args, &ancestor.args), both)?;
                continue;
            }
            let decl = &program[ancestor.decl];
            let sigma = Substitution::of_params(&decl.type_params, &ancestor.args);
            let meets_bound = |(param, arg): (&TypeParam, _)| self.may_be_below(phi, arg, &sigma.ty(&param.bound));
            let in_bounds = decl.type_params.iter().zip(&ancestor.args).all(meets_bound);
            require(in_bounds, || format!("{} misses a bound", print.nominal(ancestor)))?;
            for method in decl.methods.iter().filter(|_| matches!(decl.kind, DeclKind::Open)) {
                self.provides(ty, method.name, method.kind(), &sigma.method_type(&method.ty))?;
                self.is_looked_up(ty, method.name)?;
            }
        }
        Ok(())
    }

    /// An inherited method is the one that the reducer finds, or else is known to be abstract.
    fn is_looked_up(&self, ty: &Type, name: Symbol) -> Result<(), String> {
        let Ok(Some(Member { kind, owner: Some(owner), .. })) = self.types.mtype(&self.phi, ty, name) else {
            return Ok(());
        };
        let is_right = match kind {
            MethodKind::Abs => self.types.abstract_methods(parents_of(ty), &[]).iter().any(|(other, _)| *other == name),
            _ => lookup_in(self.program(), parents_of(ty), name)
                .and_then(|found| found.owner)
                .is_some_and(|found| found.decl == owner),
        };
        require(is_right, || format!("look-up does not find the `{name}` of {}", self.program()[owner].name))
    }

    /// An atom of `allowed` covers `atom`, or else all that its bound gives is covered, within `depth` such steps.
    fn is_covered(&self, atom: &Atom, allowed: &[Atom], depth: usize) -> bool {
        let is_subtracted = |theirs: &Caught| {
            let is_wider = |ours: &Caught| self.may_be_below(&self.phi, &theirs.receiver, &ours.receiver);
            atom.minus.iter().any(|ours| ours.method == theirs.method && is_wider(ours))
        };
        let covers = |wider: &Atom| {
            wider.method == atom.method
                && self.may_be_below(&self.phi, &atom.receiver, &wider.receiver)
                && self.are_alike(&self.phi, &atom.type_args, &wider.type_args)
                && wider.minus.iter().all(is_subtracted)
        };
        allowed.iter().any(covers) || self.all_of_bound(atom, depth, |atom| self.is_covered(atom, allowed, depth - 1))
    }

    /// The bounds of its variables lead from `atom` to magic atoms only, within `depth` steps.
    fn is_bounded(&self, atom: &Atom, depth: usize) -> bool {
        atom.receiver.as_var().is_none() || self.all_of_bound(atom, depth, |atom| self.is_bounded(atom, depth - 1))
    }

    /// `atom` is on a variable, whose bound gives a set of atoms for which `holds`.
    fn all_of_bound(&self, atom: &Atom, depth: usize, holds: impl Fn(&Atom) -> bool) -> bool {
        let Some(bound) = atom.receiver.as_var().and_then(|var| self.phi.bound(var)) else { return false };
        match self.types.simplify(&self.phi, &Atom { receiver: bound.clone(), ..atom.clone() }.into()) {
            Ok(Effect::Atoms(atoms)) => depth > 0 && atoms.iter().all(holds),
            Ok(Effect::Any) => false,
            Err(_) => true,
        }
    }

    fn covers_each_atom(&self, high: &Effect, low: &Effect) -> Tried {
        let Effect::Atoms(allowed) = self.types.simplify(&self.phi, high).ok()? else { return None };
        let is_covered = match self.types.simplify(&self.phi, low).ok()? {
            Effect::Atoms(atoms) => atoms.iter().all(|atom| self.is_covered(atom, &allowed, MAX_BOUNDS)),
            Effect::Any => false,
        };
        let print = TypePrinter::exact(self.program());
        Some(require(is_covered, || format!("{} does not cover {}", print.effect(high), print.effect(low))))
    }

    fn about(&self, ty: &Type, result: Result<(), String>) -> Tried {
        Some(result.map_err(|how| format!("of {}, {how}", TypePrinter::exact(self.program()).ty(ty))))
    }
}

pub(super) fn subtype_has_its_premises(maker: &mut Maker) -> Tried {
    let mut low = if maker.chance(60) { maker.declared_type(1)? } else { maker.ty(2) };
    let mut high = match maker.roll() {
        0..20 => maker.structural_view(&low)?,
        20..45 if maker.pool.style.is_wide => maker.intersection_near(&low)?,
        _ => maker.near(&low),
    };
    if maker.chance(20) {
        (low, high) = (high, low);
    }
    if maker.chance(15) {
        (low, high) = (Type::nominal(maker.prelude.list, vec![low]), Type::nominal(maker.prelude.list, vec![high]));
    }
    if low == high || high.is_object() || !maker.is_below(&low, &high) {
        return None;
    }
    let promoted = maker.phi.promote(&low);
    let missing = |ty: Type| format!("there is no ancestor {}", TypePrinter::exact(maker.program()).ty(&ty));
    let premises = match high.kind() {
        TypeKind::Object { parents, methods } => (parents.iter())
            .try_for_each(|parent| require(maker.has_ancestor(&promoted, parent), || missing(parent.clone().into())))
            .and_then(|()| {
                methods.iter().try_for_each(|entry| maker.provides(&low, entry.name, entry.kind, &entry.ty))
            }),
        _ => require(maker.phi.bounds_from(&low).any(|bound| *bound == high), || missing(high.clone())),
    };
    maker.about(&low, premises)
}

pub(super) fn overriding_has_its_premises(maker: &mut Maker) -> Tried {
    let old = maker.signature("m".into());
    let old = MethodType { effect: maker.under(&old.type_params, Maker::effect), ..old };
    let kinds = [MethodKind::Abs, MethodKind::Def, MethodKind::Mgc];
    let new = Member { kind: maker.pick(&kinds)?, ty: maker.near_method_type(&old), owner: None };
    let old = Member { kind: if maker.chance(60) { new.kind } else { maker.pick(&kinds)? }, ty: old, owner: None };
    maker.types.check_method_type(&maker.phi, &new.ty).ok()?;
    maker.types.misfit(&maker.phi, &Type::object(), &new, &old).ok()?.is_none().then_some(())?;
    let print = |member: &Member| TypePrinter::exact(maker.program()).method_type(member.kind, &member.ty);
    Some(require(maker.overrides(&new, old.kind, &old.ty), || format!("{} and {}", print(&new), print(&old))))
}

pub(super) fn subeffect_has_its_premises(maker: &mut Maker) -> Tried {
    let low = maker.open_effect();
    let high = maker.larger(&low)?;
    maker.covers_each_atom(&high, &low)
}

pub(super) fn widening_only_adds(maker: &mut Maker) -> Tried {
    let params = maker.type_params(100);
    maker.phi = maker.types.check_type_params(&maker.phi, &params).ok()?;
    let (effect, unknown) = (maker.open_effect(), Vec::from_iter(params.iter().map(|param| param.var)));
    let widened = maker.types.widen(&maker.phi, &unknown, &effect).ok()?;
    maker.covers_each_atom(&widened, &effect)
}

/// Any clause may catch the calls of a variable atom whose bound gives `any`, or leads back to it.
pub(super) fn unbounded_atom_meets_every_clause(maker: &mut Maker) -> Tried {
    let params = maker.type_params(100);
    maker.phi = maker.types.check_type_params(&maker.phi, &params).ok()?;
    let effect = maker.open_effect();
    let Effect::Atoms(atoms) = maker.types.simplify(&maker.phi, &effect).ok()? else { return None };
    atoms.iter().find(|atom| !maker.is_bounded(atom, MAX_BOUNDS))?;
    let clauses = maker.filters_for(&effect)?;
    let (filtered, clause) = (maker.types.filter(&maker.phi, &clauses, &effect).ok()?, maker.pick(&clauses)?);
    let tried = maker.under(&clause.type_params, |maker| maker.covers_each_atom(&filtered, &clause.effect))?;
    let print = TypePrinter::exact(maker.program());
    Some(tried.map_err(|how| format!("{how}, from {} through {}", print.effect(&effect), show(&print, &clauses))))
}

/// `L ≤ X.Name ≤ U`, for `effect Name >= L <= U`.
pub(super) fn member_lies_within_its_bounds(maker: &mut Maker) -> Tried {
    let params = maker.type_params(100);
    maker.phi = maker.types.check_type_params(&maker.phi, &params).ok()?;
    let atom = maker.attempt(4, |this| this.atom().filter(|atom| is_effect_member(atom.method)))?;
    let ty = maker.types.mtype(&maker.phi, &maker.phi.promote(&atom.receiver), atom.method).ok()??.ty;
    let row = [ty.lower_bound(), Atom { minus: Vec::new(), ..atom }.into(), ty.effect];
    let is_ordered = row.is_sorted_by(|low, high| maker.types.subeffect(&maker.phi, low, high) != Ok(false));
    let print = TypePrinter::exact(maker.program());
    Some(require(is_ordered, || row.map(|effect| print.effect(&effect)).join("  ≤  ")))
}

pub(super) fn formation_has_its_premises(maker: &mut Maker) -> Tried {
    maker.slip = maker.chance(40).then_some(Slip::Bound);
    let mut parents = vec![maker.open_nominal(1)?];
    if maker.slip.take().is_some() || maker.chance(60) {
        maker.add_parents(&mut parents);
    }
    maker.rng.shuffle(&mut parents);
    let mut methods = Vec::new();
    if maker.chance(30)
        && let Some(one) = maker.pick(&parents)
        && let TypeKind::Object { methods: entries, .. } = maker.structural_view(&one.into())?.kind()
    {
        methods = entries.clone();
    }
    let ty = maker.well_formed(Type::new(TypeKind::Object { parents, methods }))?;
    maker.about(&ty, maker.agrees_with_ancestors(&ty))
}

pub(super) fn declaration_has_its_premises(maker: &mut Maker) -> Tried {
    let (program, id) = (maker.program(), maker.pick_recent(&maker.pool.types)?);
    let ty = Type::from(program.own_type(id));
    maker.under(&program[id].type_params, |maker| maker.about(&ty, maker.agrees_with_ancestors(&ty)))
}
