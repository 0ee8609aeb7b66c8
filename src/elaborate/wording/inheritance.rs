//! Methods that are missing, that conflict, or that do not override.

use super::{Wording, counted, listed};
use crate::base::Diagnostic;
use crate::calculus::*;
use crate::elaborate::context::visible;
use crate::typing::{Member, Misfit};

impl Wording<'_> {
    /// `N.m`.
    fn qualified(&self, owner: Option<DeclId>, method: Symbol) -> String {
        owner.map_or(method.to_string(), |owner| format!("{}.{method}", self.print.name(owner)))
    }

    pub(super) fn left_abstract(&self, subject: Option<Symbol>, methods: &[(Symbol, Option<DeclId>)]) -> Diagnostic {
        let (first, owner) = methods[0];
        let names = listed(methods.iter().map(|(method, _)| method));
        let subject = subject.map_or("this object".into(), |name| format!("`{name}`"));
        if let Some((member, owner)) = methods.iter().find(|(name, _)| is_effect_member(*name)) {
            return self.undefined_member(&subject, *member, *owner);
        }
        let error = self.error(format!("{subject} leaves {names} abstract"), format!("has no body for {names}"));
        self.declared_here(error, owner, Some(first), "declared `abs` here")
            .hint(format!("define it in braces: `{{ def {first}(…): … = … }}`"))
    }

    pub(super) fn conflict(&self, method: Symbol, owners: [Option<DeclId>; 2]) -> Diagnostic {
        let both = listed(owners.map(|owner| self.qualified(owner, method)));
        let error = self.error(format!("{both} conflict"), "inherits both, and neither overrides the other");
        let error = owners
            .into_iter()
            .fold(error, |error, owner| self.declared_here(error, owner, Some(method), "declared here"));
        error.hint(format!("declare `{method}` here, so that it overrides both"))
    }

    pub(super) fn bad_override(
        &self,
        method: Symbol,
        new: &Member,
        old: &Member,
        misfit: &Misfit,
        old_is_inferred: bool,
    ) -> Diagnostic {
        if is_effect_member(method) {
            return self.outside_bounds(method, new, old);
        }
        let (ours, theirs) = (self.qualified(new.owner, method), self.qualified(old.owner, method));
        let differ = |verb: &str, new: &Type, old: &Type| {
            format!("{verb} `{}`, where the other {verb} `{}`", self.ty(new), self.ty(old))
        };
        let number = |noun: &str, new: usize, old: usize| {
            format!("has {}, where the other has {}", counted(new, noun), counted(old, noun))
        };
        let (new_params, old_params) = (&new.ty.type_params, &old.ty.type_params);
        let (fault, hint) = match misfit {
            Misfit::Kind => (
                format!("is `{}`, where the other is `{}`", keyword(new.kind), keyword(old.kind)),
                kind_rule(old.kind).into(),
            ),
            Misfit::TypeParamCount
                if visible(new_params) == visible(old_params) && new.ty.params.len() == old.ty.params.len() =>
            {
                (
                    number(
                        "hidden type variable",
                        new_params.len() - visible(new_params),
                        old_params.len() - visible(old_params),
                    ),
                    "write the same effects on the function types of both".into(),
                )
            }
            Misfit::TypeParamCount if visible(new_params) != visible(old_params) => (
                number("type parameter", visible(new_params), visible(old_params)),
                "an override keeps the type parameters".into(),
            ),
            Misfit::TypeParamCount | Misfit::ParamCount => (
                number("parameter", new.ty.params.len(), old.ty.params.len()),
                "there is no overloading: keep the parameters, or choose another name".into(),
            ),
            &Misfit::Bound(index) => (
                differ("has the bound", &new_params[index].bound, &old_params[index].bound),
                "an override keeps the bounds".into(),
            ),
            &Misfit::Exactness(index) => (
                format!("relies on the effect members of `{}`, where the other does not", new_params[index].var.name),
                "declare it in a type that extends the other's".into(),
            ),
            &Misfit::OwnType(index) => (
                format!("handles the calls on `{}` alone, where the other does not", new_params[index].var.name),
                "declare it in a type that extends the other's".into(),
            ),
            &Misfit::Param(index) => (
                differ("takes", &new.ty.params[index], &old.ty.params[index]),
                "an override accepts at least what the other does".into(),
            ),
            Misfit::Result => (
                differ("returns", &new.ty.result, &old.ty.result),
                "an override returns the same type or a subtype".into(),
            ),
            Misfit::MagicSignature => (
                "has other parameter or result types".into(),
                "a magic method that is declared again keeps its types".into(),
            ),
            Misfit::Effect(excess) => {
                let (does, wider) =
                    (self.may_perform(excess), self.effect(&old.ty.effect.clone().union(excess.clone())));
                let why = if old_is_inferred { "an inferred effect does not grow to fit an override: " } else { "" };
                let hint = match old.ty.this {
                    Some(_) => format!("the other allows `{}`", self.effect(&old.ty.effect)),
                    None => format!("{why}write `! {wider}` on `{theirs}`"),
                };
                (format!("{does}, which the other does not allow"), hint)
            }
        };
        let error = self.error(format!("`{ours}` cannot override `{theirs}`: it {fault}"), "");
        self.declared_here(error, old.owner, Some(method), "the overridden method").hint(hint)
    }
}

fn keyword(kind: MethodKind) -> &'static str {
    match kind {
        MethodKind::Abs => "abs",
        MethodKind::Def => "def",
        MethodKind::Mgc => "mgc",
    }
}

fn kind_rule(overridden: MethodKind) -> &'static str {
    match overridden {
        MethodKind::Mgc => "a magic method stays magic; to give it a meaning, handle it with `try … with`",
        MethodKind::Abs | MethodKind::Def => "only a `def` can override a `def`",
    }
}
