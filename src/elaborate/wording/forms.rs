//! Phrases that have no core form, whatever their types.

use super::{Wording, counted, listed};
use crate::base::Diagnostic;
use crate::calculus::{DeclId, DeclKind};
use crate::elaborate::error::FormError;

impl Wording<'_> {
    pub(super) fn form_error(&self, error: &FormError) -> Diagnostic {
        match *error {
            FormError::TypeArgCount { name, expected, found } => {
                let error = self.error(
                    format!("`{name}` takes {}", counted(expected, "type argument")),
                    format!("given {}", counted(found, "type argument")),
                );
                match (expected, found) {
                    (0, _) => error.hint("remove the brackets"),
                    (_, 0) => error.hint(format!("write `{name}[{}]`", vec!["…"; expected].join(", "))),
                    _ => error,
                }
            }
            FormError::FieldCount { case, found } => self.field_count(case, found),
            FormError::Misfit { variable, ref misfit } => self.misfit(variable, misfit),
            FormError::TupleTooLong { length } => self
                .error("a tuple has at most 8 parts", format!("this one has {length}"))
                .hint("declare a `data` type with these fields"),
            FormError::ExtendsSealed { sealed } => {
                let error =
                    self.error(format!("`{}` is sealed, so nothing can extend it", self.print.name(sealed)), "");
                error.note(self.values_of(sealed)).hint("hold one in a field, or declare an open type that both extend")
            }
            FormError::ObjectOfSealed { sealed } => {
                let error =
                    self.error(format!("`{}` is sealed, so there can be no object of it", self.print.name(sealed)), "");
                error.note(self.values_of(sealed))
            }
            FormError::MisplacedMagic { method } => self
                .error(format!("`{method}` cannot be magic here"), "only a type declaration has `mgc` methods")
                .hint("declare a type with this method, and name it as a parent"),
            FormError::AbstractInObject { method } if crate::calculus::is_effect_member(method) => {
                self.undefined_member("this object", method, None)
            }
            FormError::AbstractInObject { method } => self
                .error(format!("an object cannot leave `{method}` abstract"), "has no body")
                .hint("write it as a `def` with a body"),
            FormError::EffectOnMagic { method } => self
                .error(format!("the magic method `{method}` cannot declare an effect"), "its effect is the call itself")
                .hint("remove the `!` and the effect"),
            FormError::NotAValue { name } => self
                .error(format!("`{name}` must be given a value, not a computation"), "this takes steps to evaluate")
                .note("a value is a literal, a fraction, an object, a `fn`, or a case, tuple or list of values")
                .hint("write the result, or compute it in a function"),
            FormError::NoMagicMethods { ref receiver } => {
                let receiver = self.ty(receiver);
                let error = self.error(
                    format!("`{receiver}` has no magic methods"),
                    "a bare type stands for all its magic methods",
                );
                error.hint(format!("name one of its methods, as in `{receiver}.m`, or write `pure`"))
            }
            FormError::CannotSubtract => self
                .error("only a magic method of a declared type can be subtracted", "")
                .hint("write it as a clause would, without type arguments of its own: `\\ Exception.throw`"),
        }
    }

    pub(super) fn field_count(&self, case: DeclId, found: usize) -> Diagnostic {
        let fields = if let DeclKind::Case { fields, .. } = &self.program()[case].kind { &fields[..] } else { &[] };
        let message = format!("`{}` has {}", self.print.name(case), counted(fields.len(), "field"));
        let error = self.declared_here(
            self.error(message, format!("given {}", counted(found, "field"))),
            Some(case),
            None,
            "declared here",
        );
        let names: Vec<&str> = fields.iter().map(|(name, _)| name.split('#').next().unwrap_or(name)).collect();
        let fields = if names.is_empty() { String::new() } else { format!("({})", names.join(", ")) };
        error.hint(format!("write `{}{fields}`", self.program()[case].name))
    }

    fn values_of(&self, sealed: DeclId) -> String {
        let name = self.print.name(sealed);
        match &self.program()[sealed].kind {
            DeclKind::Data { cases } => {
                format!("its values are its cases, {}", listed(cases.iter().map(|case| self.print.name(*case))))
            }
            DeclKind::Literal => "its values are literals".into(),
            DeclKind::Cell { .. } => format!("its only value is the cell `{name}`"),
            _ => format!("its values are made by the constructor `{name}`"),
        }
    }
}
