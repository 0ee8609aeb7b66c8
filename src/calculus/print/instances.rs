//! `new`, `scope`, and `new … in`.

use super::scope::Binder;
use super::writer::Writer;
use crate::calculus::*;

impl<'a> Writer<'a> {
    /// `scope s ! F { e }`. `focus` writes `e`.
    pub(super) fn region(&mut self, region: &Region, focus: fn(&mut Self, &Expr)) {
        self.text("scope ");
        let Some((ty, var)) = region.name.binders() else {
            self.ty(&region.name.ty());
            self.edge(&region.edge);
            return self.spaced_braces(|this| focus(this, &region.body));
        };
        // `s` is named here, but is not in scope in `F`. It is the name of `S` too.
        let name = self.name_for(var, region.body.free().clone());
        self.text(&name);
        self.edge(&region.edge);
        let mark = self.scope.mark();
        self.scope.enter(ty.id, name);
        self.scope.enter(var.id, name);
        self.scope.is_written.insert(ty.id, true);
        self.spaced_braces(|this| focus(this, &region.body));
        self.scope.leave(mark);
    }

    fn edge(&mut self, edge: &Effect) {
        if !edge.is_pure() {
            self.text(" ! ");
            self.effect(edge);
        }
        self.text(" ");
    }

    pub(super) fn allocation(&mut self, allocation: &Allocation) {
        let Allocation { instance, scope, result, rest, handler, finally } = allocation;
        self.text("new ");
        self.nominal(instance);
        self.text(" in ");
        self.operand(scope);
        self.text(" with ");
        self.scope.is_written.extend([(result.id, false), (rest.id, false)]);
        self.under([*result, *rest].map(Binder::Type), &allocation.free(), |this| {
            let parameter = this.parameter(handler);
            this.spaced_braces(|this| {
                this.under_parameter(parameter, |this| {
                    this.separated(handler.clauses.iter(), ", ", Self::clause_without_receiver);
                    if !handler.passes_through() {
                        this.everyday_final("return", handler.var, &handler.finally);
                    }
                });
                finally.iter().for_each(|(var, finally)| this.everyday_final("finally", *var, finally));
            });
        });
    }

    /// `(s: T = v) `, if the handler has a parameter. Gives that, with its name.
    pub(super) fn parameter(&mut self, handler: &Handler) -> Option<(Var, Symbol)> {
        let Parameter { var, ty, value } = handler.parameter.as_ref()?;
        let name = self.name_for(*var, handler.free());
        self.enclosed("()", |this| {
            this.text(&name);
            this.text(": ");
            this.ty(ty);
            this.text(" = ");
            this.argument(value);
        });
        self.text(" ");
        Some((*var, name))
    }

    pub(super) fn under_parameter(&mut self, parameter: Option<(Var, Symbol)>, write: impl FnOnce(&mut Self)) {
        let mark = self.scope.mark();
        parameter.into_iter().for_each(|(var, name)| self.scope.enter(var.id, name));
        write(self);
        self.scope.leave(mark);
    }

    /// A name that hides none of `used`, for a variable that comes into scope only later.
    fn name_for(&mut self, var: Var, mut used: FreeVars) -> Symbol {
        let mut name = var.name;
        used.insert(var.id);
        self.under([Binder::Term(var)], &used, |this| name = this.scope.name(var.id).unwrap_or(name));
        name
    }
}
