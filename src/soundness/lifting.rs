//! Whether the result of a run is in `λᴱ(T)` (Def. 13), judged as its approximants grow.
//!
//! Most conditions speak of one outcome, so an approximant is judged by the outcomes that it adds. The others speak of
//! the whole result, which is read off the reduction graph.

use super::Flaw;
use crate::calculus::{Atom, DeclId, DeclKind, Effect, Ending, MonadKind, Operation, Outcome, Type, Value};
use crate::typing::{Checked, Judgement, Limit, Meaning, TypeEnv, TypeError, TypeSystem};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Reversed, VisitMap};

/// Which values of a result must have the type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quantifier {
    #[default]
    Forall,
    Exists,
}

pub(super) struct Lifting<'t, 'p> {
    types: &'t TypeSystem<'p>,
    claim: Judgement,
    quantifier: Quantifier,
    monad: MonadKind,
    may_print: bool,
    /// Kept only if the monad can branch and the effect says that the run does not.
    graph: Option<Graph>,
    has_value: bool,
    has_witness: bool,
}

/// The configurations, by their numbers.
#[derive(Default)]
struct Graph {
    steps: DiGraph<(), (), usize>,
    results: Vec<NodeIndex<usize>>,
    /// That of the first result.
    outcome: Option<Outcome>,
    has_rejected: bool,
}

impl<'t, 'p> Lifting<'t, 'p> {
    pub fn new(
        types: &'t TypeSystem<'p>,
        claim: &Judgement,
        quantifier: Quantifier,
        monad: MonadKind,
    ) -> Result<Self, Limit> {
        let effect = types.simplify(&TypeEnv::EMPTY, &claim.effect)?;
        let has = |wanted: fn(Operation) -> bool| match &effect {
            Effect::Any => true,
            Effect::Atoms(atoms) => {
                atoms.iter().filter_map(|atom| Meaning::of_atom(types.program(), atom)).any(|m| wanted(m.operation))
            }
        };
        let (may_branch, may_print) = (has(Operation::branches), has(|operation| operation == Operation::Print));
        Ok(Lifting {
            types,
            claim: Judgement { ty: claim.ty.clone(), effect },
            quantifier: if may_branch { quantifier } else { Quantifier::Forall },
            monad,
            may_print,
            graph: (!may_branch && monad >= MonadKind::List).then(Graph::default),
            has_value: false,
            has_witness: false,
        })
    }

    pub fn note_step(&mut self, from: usize, to: usize) {
        self.graph.iter_mut().for_each(|graph| graph.steps.extend_with_edges([(from, to)]));
    }

    pub fn note_rejection(&mut self) {
        self.graph.iter_mut().for_each(|graph| graph.has_rejected = true);
    }

    /// Adds the result that has this number to the approximant.
    pub fn add(&mut self, number: usize, outcome: &Outcome) -> Result<Option<Flaw>, Limit> {
        let Judgement { ty, effect } = self.claim.clone();
        match &outcome.ending {
            Ending::Value(value) => {
                let has_type = self.has_type(value, &ty)?;
                if !has_type && self.quantifier == Quantifier::Forall {
                    return Ok(Some(Flaw::NotOfType(ty)));
                }
                (self.has_value, self.has_witness) = (true, self.has_witness || has_type);
            }
            Ending::Raised(call) => {
                let raised = decided(self.types.check_entry(&call.clone().into()))?;
                if !raised.map_or(Ok(false), |raised| self.covers(&raised.effect))? {
                    return Ok(Some(Flaw::ExceptionNotIn(effect)));
                }
            }
            Ending::Wrong => return Ok(Some(Flaw::NotOfType(ty))),
        }
        if let Some(flaw) = outcome.store.iter().find_map(|(cell, value)| self.cell_flaw(*cell, value).transpose()) {
            return flaw.map(Some);
        }
        if !outcome.output.is_empty() && !self.may_print {
            return Ok(Some(Flaw::Printed(effect)));
        }
        let Some(graph) = &mut self.graph else { return Ok(None) };
        graph.results.push(number.into());
        Ok((graph.outcome.get_or_insert_with(|| outcome.clone()) != outcome).then_some(Flaw::SeveralOutcomes(effect)))
    }

    fn cell_flaw(&self, cell: DeclId, value: &Value) -> Result<Option<Flaw>, Limit> {
        let DeclKind::Cell { content, initial } = &self.types.program()[cell].kind else { return Ok(None) };
        let set = || Atom::new(Type::nominal(cell, Vec::new()), "set".into(), Vec::new()).into();
        Ok(if !self.has_type(value, content)? {
            Some(Flaw::IllTypedCell(cell, value.clone()))
        } else if value != initial && !self.covers(&set())? {
            Some(Flaw::CellChanged(cell, self.claim.effect.clone()))
        } else {
            None
        })
    }

    fn has_type(&self, value: &Value, ty: &Type) -> Result<bool, Limit> {
        decided(self.types.check_value(value))?
            .map_or(Ok(false), |found| self.types.subtype(&TypeEnv::EMPTY, &found, ty))
    }

    fn covers(&self, effect: &Effect) -> Result<bool, Limit> {
        self.types.subeffect(&TypeEnv::EMPTY, effect, &self.claim.effect)
    }

    /// Whether `exists` still waits for a value of the type.
    pub fn lacks_witness(&self) -> bool {
        self.has_value && !self.has_witness
    }

    /// What stands against the result as a whole. Unless the run `is_covered`, only what no further step can mend.
    pub fn conclude(&self, is_covered: bool) -> Option<Flaw> {
        if is_covered && self.lacks_witness() {
            return Some(Flaw::NoneOfType(self.claim.ty.clone()));
        }
        let Graph { steps, results, has_rejected, .. } = self.graph.as_ref().filter(|graph| graph.outcome.is_some())?;
        let mut search = Dfs::empty(steps);
        search.stack.extend(results);
        while search.next(Reversed(steps)).is_some() {}
        let leads_to_result = |node: &NodeIndex<usize>| search.discovered.is_visited(node);
        let effect = self.claim.effect.clone();
        if self.monad == MonadKind::Dist {
            let diverges = is_covered && !steps.node_indices().all(|node| leads_to_result(&node));
            (*has_rejected || diverges).then_some(Flaw::WeightLost(effect))
        } else {
            // A list has a result once for each path to it.
            let forks = |node| steps.neighbors(node).filter(leads_to_result).nth(1).is_some();
            steps.node_indices().any(forks).then_some(Flaw::SeveralOutcomes(effect))
        }
    }
}

/// Tells a judgement that fails from one that got no answer.
pub(super) fn decided<T>(checked: Checked<T>) -> Result<Checked<T>, Limit> {
    match checked {
        Err(error) if let TypeError::Limit(limit) = *error => Err(limit),
        checked => Ok(checked),
    }
}
