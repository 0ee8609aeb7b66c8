//! The type of a variable that is given as a value.

use super::{Expected, Inference, Typed};
use crate::calculus::{Substitution, Symbol, Type};
use crate::elaborate::error::{FormError, Reason, Undecided};
use crate::elaborate::given::{Misfit, Survey};
use crate::elaborate::metas::Site;
use crate::elaborate::term::TermKind;
use crate::syntax::ast::Name;
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Default)]
pub struct Given {
    /// Only `main` and the entry see them.
    pub are_in_scope: bool,
    surveys: FxHashMap<Symbol, Rc<Survey>>,
}

impl Inference<'_> {
    /// The names that are in scope here.
    pub(super) fn given_names(&self) -> impl Iterator<Item = Symbol> {
        self.cx.scope.given.keys().copied().filter(|_| self.given.are_in_scope)
    }

    /// Each use has a type of its own, as a literal in its place would.
    pub(super) fn given_variable(&mut self, name: Name, due: Option<&Type>) -> Option<Typed> {
        self.given_names().find(|given| *given == name.text)?;
        Some(self.use_of(name, due).unwrap_or_else(|misfit| {
            self.report(name.span, FormError::Misfit { variable: name.text, misfit: Box::new(misfit) });
            self.faulty()
        }))
    }

    fn use_of(&mut self, name: Name, due: Option<&Type>) -> Result<Typed, Misfit> {
        let survey = match self.given.surveys.get(&name.text) {
            Some(survey) => survey.clone(),
            None => Rc::new(self.survey(name, None)?),
        };
        self.given.surveys.insert(name.text, survey.clone());
        let ty = self.type_of_given(&survey, name);
        // "Expected `List[Int]`, found `List[Object]`" would not say which element is at fault.
        if let Some(due) = due
            && !self.hypothetically(|this| this.constrain(&ty, due))
        {
            self.survey(name, Some(&self.resolve(due)))?;
        }
        Ok(Typed::new(TermKind::Given { survey, ty: ty.clone() }, ty))
    }

    fn survey(&self, name: Name, due: Option<&Type>) -> Result<Survey, Misfit> {
        let scope = &*self.cx.scope;
        self.cx.ask(|types| Survey::of(&scope.given[&name.text], due, (types, scope), name.span))
    }

    /// The type of the whole, with an unknown for each other slot.
    fn type_of_given(&mut self, survey: &Survey, Name { span, .. }: Name) -> Type {
        let (whole, slots) = survey.slots.split_first().expect("the whole has a slot");
        let unknown = |index| self.new_unknown(Site { span, index }, Undecided::Element, true);
        let unknowns = Vec::from_iter((0..slots.len()).map(unknown));
        let substitution = Substitution::default().with_types(slots.iter().map(|slot| slot.var), &unknowns);
        for nominal in survey.slots.iter().flat_map(|slot| &slot.below) {
            let decl = self.cx.decl(nominal.decl);
            let (owner, params) = (decl.name, decl.type_params.clone());
            self.meet_bounds(owner, &params, &substitution.types(&nominal.args), span);
        }
        for (slot, ty) in slots.iter().zip(unknowns) {
            let expected = Expected { ty, reason: Reason::Context };
            slot.below.iter().for_each(|lower| self.expect(&substitution.ty(&lower.clone().into()), &expected, span));
        }
        substitution.ty(&whole.below[0].clone().into())
    }
}
