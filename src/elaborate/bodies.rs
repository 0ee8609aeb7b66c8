//! The bodies of a program, each inferred on its own: abbreviations, cells, methods and the entry.

use super::declarations::{Outline, Role, Source};
use super::error::*;
use super::infer::{Inference, Typed};
use super::metas::EffectId;
use super::observations::{Referent, Subject};
use super::recall::MethodId;
use super::scope::Global;
use super::term::{BodyTerm, Term};
use crate::base::Span;
use crate::calculus::*;
use crate::syntax::ast;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Bodies {
    /// By their numbers, each after those that it uses.
    pub abbreviations: Vec<(usize, Term)>,
    pub cells: Vec<(DeclId, Term)>,
    /// Each with its place among its declaration's methods.
    pub methods: Vec<(DeclId, usize, BodyTerm)>,
    pub entry: Option<Computation>,
    /// For an analysis, the place of each method among the starts of bodies.
    pub units: FxHashMap<MethodId, usize>,
    /// Whether effects have told some type argument.
    pub has_effect_arguments: bool,
}

pub struct Computation {
    pub typed: Typed,
    pub effect: EffectId,
    pub span: Span,
}

impl Inference<'_> {
    pub fn bodies(&mut self, outline: &Outline, entry: Option<&ast::Expr>) -> Bodies {
        let mut bodies = Bodies { abbreviations: self.infer_abbreviations(outline), ..Bodies::default() };
        for source in &outline.decls {
            if let (Role::Cell { ty, initial }, DeclKind::Cell { content, .. }) =
                (&source.role, &self.cx.decl(source.id).kind)
            {
                let due = (content.clone(), Reason::Annotation(ty.span));
                bodies.cells.push((source.id, self.constant(source.name, initial, Some(due)).term));
            }
            for (index, member) in source.indexed_members().filter(|(_, member)| member.kind == MethodKind::Def) {
                let method = (source.id, index);
                bodies.units.extend(self.cx.observations.is_some().then_some((method, self.metas.body_starts.len())));
                match self.cx.recall().and_then(|recall| recall.effect(&self.cx.program, method)) {
                    None if !self.skims(member) => {
                        bodies.methods.push((source.id, index, self.declared_body(source, index, member)));
                    }
                    recalled => self.pass_over(method, member, recalled),
                }
            }
        }
        self.given.are_in_scope = true;
        // A `main` that the entry replaces is still checked.
        if let Some((keyword, body)) = outline.main {
            let main = self.computation(body, None);
            let effect = &self.metas[main.effect];
            let subject = || Subject::Computation(main.typed.ty.clone(), effect.placeholder());
            self.cx.observe(keyword, |_| (subject(), Some(Referent::Itself)));
            bodies.entry = Some(main);
        }
        if let Some(expr) = entry.or(self.call_of_main(outline).as_ref()) {
            bodies.entry = Some(self.computation(expr, None));
        }
        bodies
    }

    /// `main()`, if the program has such a function.
    fn call_of_main(&self, outline: &Outline) -> Option<ast::Expr> {
        let Global::Function(id) = self.cx.scope.get_own("main".into())? else { return None };
        let name = outline.source(id).filter(|source| source.members[0].params.is_empty())?.name;
        let callee = Box::new(ast::Expr { kind: ast::ExprKind::Name { name, type_args: None }, span: name.span });
        Some(ast::Expr { kind: ast::ExprKind::Apply { callee, args: Vec::new() }, span: name.span })
    }

    fn skims(&self, member: &ast::Member) -> bool {
        let focus = self.cx.observations.as_ref().filter(|it| it.skims).and_then(|it| it.focus);
        focus.zip(member.body.as_ref()).is_some_and(|(focus, body)| !body.span.touches(focus))
    }

    /// Gives the method the effect that is `recalled`, or else a gap.
    fn pass_over(&mut self, method: MethodId, member: &ast::Member, recalled: Option<Effect>) {
        self.metas.body_starts.push(self.metas.effects.len());
        if member.effect.is_none() {
            let effect = self.new_effect(member.head);
            let node = &mut self.metas[effect];
            (node.method, node.has_gap, node.is_recalled) = (Some(method), recalled.is_none(), recalled.is_some());
            node.value = recalled.unwrap_or(Effect::PURE);
        }
    }

    fn declared_body(&mut self, source: &Source, index: usize, member: &ast::Member) -> BodyTerm {
        let decl = self.cx.decl(source.id);
        let (type_params, ty) = (decl.type_params.clone(), decl.methods[index].ty.clone());
        let receiver =
            (!matches!(source.role, Role::Function)).then(|| Type::from(self.cx.program.own_type(source.id)));
        self.unit(&[&type_params, &ty.type_params], |this| {
            let effect = this.new_effect(member.head);
            this.metas[effect].method = member.effect.is_none().then_some((source.id, index));
            this.method_body(member, &ty, receiver.as_ref(), effect)
        })
    }

    fn computation(&mut self, expr: &ast::Expr, due: Option<(Type, Reason)>) -> Computation {
        self.unit(&[], |this| {
            let effect = this.new_effect(expr.span);
            let typed = this.within(effect, |this| match &due {
                Some((ty, reason)) => Typed { term: this.check(expr, ty, *reason), ty: ty.clone() },
                None => this.infer(expr),
            });
            Computation { typed, effect, span: expr.span }
        })
    }

    /// The value of an abbreviation, or the initial one of a cell.
    fn constant(&mut self, name: ast::Name, expr: &ast::Expr, due: Option<(Type, Reason)>) -> Typed {
        let Typed { term, ty } = self.computation(expr, due).typed;
        if term.is_value() {
            return Typed { term, ty: self.resolve(&ty) };
        }
        self.cx.report(expr.span, FormError::NotAValue { name: name.text });
        Typed { term: Term::placeholder(), ty: erroneous() }
    }

    /// An abbreviation that needs others is put aside until those are inferred.
    fn infer_abbreviations(&mut self, outline: &Outline) -> Vec<(usize, Term)> {
        let count = outline.abbreviations.len();
        let (mut terms, mut pending) = (Vec::new(), (0..count).rev().collect::<Vec<_>>());
        // Those that are put aside, each waiting for the next.
        let (mut waiting, mut is_waiting) = (Vec::new(), vec![false; count]);
        while let Some(&index) = pending.last() {
            if self.abbreviations[index].is_none() {
                if !std::mem::replace(&mut is_waiting[index], true) {
                    waiting.push(index);
                }
                let (name, expr) = outline.abbreviations[index];
                let Typed { term, ty } = self.constant(name, expr, None);
                if !self.awaited.is_empty() {
                    self.discard_unit();
                    match self.awaited.iter().find(|other| is_waiting[**other]) {
                        Some(first) => self.refuse_cycle(
                            outline,
                            &waiting[waiting.iter().rposition(|other| other == first).unwrap_or(0)..],
                        ),
                        None => pending.extend(self.awaited.iter().rev()),
                    }
                    continue;
                }
                self.cx.observe_definition(name.span, &ty);
                self.abbreviations[index] = Some(ty);
                terms.push((index, term));
            }
            pending.pop();
            if waiting.pop_if(|last| *last == index).is_some() {
                is_waiting[index] = false;
            }
        }
        terms
    }

    fn refuse_cycle(&mut self, outline: &Outline, cycle: &[usize]) {
        let names = cycle.iter().map(|index| outline.abbreviations[*index].0.text).collect();
        self.cx.report(outline.abbreviations[cycle[0]].0.span, NameError::Cycle { of: CycleOf::Abbreviations, names });
        cycle.iter().for_each(|index| self.abbreviations[*index] = Some(erroneous()));
    }
}
