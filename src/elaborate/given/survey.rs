//! What a given value asks of its type, found in one walk.

use super::{Input, Instances, Shape};
use crate::base::{Span, deep};
use crate::calculus::{DeclId, DeclKind, Nominal, Type, TypeVar, VarId};
use crate::elaborate::scope::{Global, Scope};
use crate::syntax::ast::Name;
use crate::typing::{TypeSystem, parents_of};
use rustc_hash::{FxHashMap, FxHashSet};

/// A few tuples that share their parts have a type of any size.
const MOST_SLOTS: usize = 1_000;

/// A value that is well formed, with the constraints on its type.
pub struct Survey {
    pub(super) input: Input,
    pub(super) cases: FxHashMap<String, DeclId>,
    /// The first stands for the whole value, and the others for type arguments.
    pub slots: Vec<Slot>,
}

/// A type that is left to inference.
pub struct Slot {
    pub var: TypeVar,
    /// Each kind of value that lies there, with slots for its type arguments. The cases of one type share these.
    pub below: Vec<Nominal>,
}

/// A part of a given value that cannot be.
pub struct Misfit {
    /// The way to it, from the inside out: each step is a position among the parts.
    pub path: Vec<usize>,
    pub problem: Problem,
}

pub enum Problem {
    UnknownCase(String),
    FieldCount { case: DeclId, found: usize },
    TupleLength(usize),
    Mismatch { found: DeclId, expected: Type },
    ZeroDenominator,
    TypeTooLarge,
}

impl From<Problem> for Misfit {
    fn from(problem: Problem) -> Misfit {
        Misfit { path: Vec::new(), problem }
    }
}

struct Surveyor<'a> {
    survey: Survey,
    instances: Instances<'a>,
    scope: &'a Scope,
    /// Decides which private cases are seen.
    place: Span,
    slot_of: FxHashMap<VarId, usize>,
    /// For each head that has been let into a place, the type that it has there.
    admitted: FxHashMap<(DeclId, Type), Type>,
    seen: FxHashSet<(usize, Type)>,
}

impl Survey {
    /// With a type that is `due`, it only serves to find the first part that does not fit.
    pub fn of<'a>(
        input: &Input,
        due: Option<&Type>,
        (types, scope): (&'a TypeSystem<'a>, &'a Scope),
        place: Span,
    ) -> Result<Survey, Misfit> {
        let survey = Survey { input: input.clone(), cases: FxHashMap::default(), slots: Vec::new() };
        let (slot_of, admitted, seen) = Default::default();
        let mut surveyor = Surveyor { survey, instances: Instances::new(types), scope, place, slot_of, admitted, seen };
        let whole = surveyor.new_slot()?;
        surveyor.visit(input, due.unwrap_or(&whole))?;
        Ok(surveyor.survey)
    }
}

impl Surveyor<'_> {
    fn visit(&mut self, input: &Input, due: &Type) -> Result<(), Misfit> {
        if input.shared_address().is_some_and(|address| !self.seen.insert((address, due.clone()))) {
            return Ok(());
        }
        let head = self.head(input)?;
        let ty = match self.admitted.get(&(head, due.clone())) {
            Some(ty) => ty.clone(),
            None => {
                let ty = self.admit(head, due)?;
                self.admitted.entry((head, due.clone())).or_insert(ty).clone()
            }
        };
        let instance = self.instances.of(head, &ty);
        if let Shape::Case(_, fields) = input.shape()
            && fields.len() != instance.parts.len()
        {
            return Err(Problem::FieldCount { case: head, found: fields.len() }.into());
        }
        for (position, (part, due)) in input.shape().parts().zip(instance.parts.iter().cycle()).enumerate() {
            deep(|| self.visit(part, due)).map_err(|mut misfit| {
                misfit.path.push(if let Shape::Map(_) = input.shape() { position / 2 } else { position });
                misfit
            })?;
        }
        Ok(())
    }

    fn head(&mut self, input: &Input) -> Result<DeclId, Problem> {
        if matches!(input.shape(), Shape::Number(number) if number.denom().bits() == 0) {
            return Err(Problem::ZeroDenominator);
        }
        let prelude = &self.instances.types.program().prelude;
        input.head(prelude, |name| self.case(name)).ok_or_else(|| match input.shape() {
            Shape::Case(name, _) => Problem::UnknownCase(name.clone()),
            tuple => Problem::TupleLength(tuple.parts().count()),
        })
    }

    fn case(&mut self, name: &str) -> Option<DeclId> {
        if let Some(case) = self.survey.cases.get(name) {
            return Some(*case);
        }
        let Global::Type(case) = self.scope.find(Name { text: name.into(), span: self.place })? else { return None };
        let DeclKind::Case { .. } = self.instances.types.program()[case].kind else { return None };
        self.survey.cases.insert(name.to_owned(), case);
        Some(case)
    }

    /// The type that gives `head` its arguments in this place.
    fn admit(&mut self, head: DeclId, due: &Type) -> Result<Type, Problem> {
        let types = self.instances.types;
        let Some(&slot) = due.as_var().and_then(|var| self.slot_of.get(&var.id)) else {
            let fits = parents_of(due).iter().all(|parent| types.extends(head, parent.decl));
            return if fits { Ok(due.clone()) } else { Err(Problem::Mismatch { found: head, expected: due.clone() }) };
        };
        let program = types.program();
        let family = |decl: DeclId| if let DeclKind::Case { data, .. } = program[decl].kind { data } else { decl };
        let args = match self.survey.slots[slot].below.iter().find(|kin| family(kin.decl) == family(head)) {
            Some(kin) => kin.args.clone(),
            None => program[head].type_params.iter().map(|_| self.new_slot()).collect::<Result<_, _>>()?,
        };
        let decl = if family(head) == program.prelude.bool { family(head) } else { head };
        self.survey.slots[slot].below.push(Nominal { decl, args: args.clone() });
        Ok(Type::nominal(head, args))
    }

    fn new_slot(&mut self) -> Result<Type, Problem> {
        let (var, slots) = (TypeVar::fresh("_"), &mut self.survey.slots);
        self.slot_of.insert(var.id, slots.len());
        slots.push(Slot { var, below: Vec::new() });
        if slots.len() > MOST_SLOTS { Err(Problem::TypeTooLarge) } else { Ok(Type::var(var)) }
    }
}
