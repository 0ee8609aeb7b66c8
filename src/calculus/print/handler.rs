//! Handlers.

use super::scope::Binder;
use super::writer::Writer;
use crate::calculus::*;
use std::mem::take;

impl Writer<'_> {
    /// The paper's form, unless a clause that it lacks has to be written out.
    pub(super) fn handler(&mut self, handler: &Handler) {
        let parameter = self.parameter(handler);
        self.under_parameter(parameter, |this| this.clauses_and_final(handler));
    }

    fn clauses_and_final(&mut self, handler: &Handler) {
        let has_final = !handler.passes_through() || handler.clauses.is_empty();
        if let Some(name) = self.name_of(&handler.clauses) {
            self.text(&name);
        } else if is_everyday(&handler.clauses) {
            return self.spaced_braces(|this| {
                this.clauses(&handler.clauses);
                if has_final {
                    this.everyday_final("return", handler.var, &handler.finally);
                }
            });
        } else {
            self.clauses(&handler.clauses);
        }
        if has_final {
            self.text(if handler.clauses.is_empty() { "" } else { ", " });
            self.angled([handler.var].into_iter(), &handler.finally, Self::expr);
        }
    }

    fn name_of(&mut self, clauses: &[Clause]) -> Option<String> {
        if self.clause_names.is_none() || clauses.is_empty() || clauses.iter().any(|clause| !clause.free().is_empty()) {
            return None;
        }
        // Apart from the term around them, the same clauses always give the same text.
        let (start, scope, in_angles) = (self.out.len(), take(&mut self.scope), take(&mut self.in_angles));
        self.clauses(clauses);
        (self.scope, self.in_angles) = (scope, in_angles);
        Some(self.clause_names.as_mut()?.name(self.out.split_off(start)))
    }

    pub(super) fn clauses(&mut self, clauses: &[Clause]) {
        self.separated(clauses, ", ", if is_everyday(clauses) { Self::everyday_clause } else { Self::paper_clause });
    }

    /// `N.m: [X] <x y, e>s`.
    fn paper_clause(&mut self, clause: &Clause) {
        self.caught(&clause.catches);
        self.text(": ");
        self.under(clause.type_vars.iter().copied().map(Binder::Type), clause.body.expr.free(), |this| {
            if !clause.type_vars.is_empty() {
                this.list("[]", clause.type_vars.iter().copied(), Self::type_var);
                this.text(" ");
            }
            this.angled(clause.body.binders(), &clause.body.expr, Self::expr);
        });
        self.text(if clause.mode == Mode::Continue { "c" } else { "s" });
    }

    /// `control (x: N).m[X](y) as k => e`.
    fn everyday_clause(&mut self, clause: &Clause) {
        self.clause_with_head(clause, |this, Clause { catches, body, .. }| {
            if !body.expr.free().contains(body.this.id) {
                return this.caught(catches);
            }
            this.enclosed("()", |this| {
                this.var(body.this);
                this.text(": ");
                this.ty(&catches.receiver);
            });
            this.text(".");
            this.text(&catches.method);
        });
    }

    /// `control m[X](y) as k => e`.
    pub(super) fn clause_without_receiver(&mut self, clause: &Clause) {
        self.clause_with_head(clause, |this, clause| this.text(&clause.catches.method));
    }

    fn clause_with_head(&mut self, clause: &Clause, head: fn(&mut Self, &Clause)) {
        let Clause { type_vars, body, mode, .. } = clause;
        self.text(match mode {
            Mode::Continue => "continue ",
            Mode::Stop => "stop ",
            Mode::Control(_) => "control ",
        });
        let vars = body.binders().chain(clause.continuation()).map(Binder::Term);
        let mut used = body.expr.free().clone();
        used.add(&clause.free());
        self.under(type_vars.iter().copied().map(Binder::Type).chain(vars), &used, |this| {
            head(this, clause);
            if !type_vars.is_empty() {
                this.list("[]", type_vars.iter().copied(), Self::type_var);
            }
            this.list("()", body.params.iter().copied(), Self::var);
            if let Some(k) = clause.continuation() {
                this.text(" as ");
                this.var(k);
            }
            this.text(" => ");
            this.expr(&body.expr);
        });
    }

    pub(super) fn everyday_final(&mut self, keyword: &str, var: Var, finally: &Expr) {
        self.under([Binder::Term(var)], finally.free(), |this| {
            this.text(&format!(" {keyword} "));
            this.var(var);
            this.text(" => ");
            this.expr(finally);
        });
    }
}

fn is_everyday(clauses: &[Clause]) -> bool {
    clauses.iter().any(|clause| clause.continuation().is_some() || clause.catches.receiver.as_var().is_some())
}
