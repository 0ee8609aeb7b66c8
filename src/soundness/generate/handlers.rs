//! Random handlers of all three modes.

use super::{Maker, Slip, Typed};
use crate::calculus::*;
use crate::typing::{ClauseFilter, parents_of};

/// A clause that has no body yet.
struct Head {
    catches: Caught,
    magic: MethodType,
    mode: Mode,
}

impl Head {
    fn filter(&self, effect: Effect) -> ClauseFilter {
        ClauseFilter { catches: self.catches.clone(), type_params: self.magic.type_params.clone(), effect }
    }
}

impl Maker<'_> {
    /// (t-try). The clauses are for methods near those in the effect of the body.
    pub(super) fn handled(&mut self, goal: Option<&Type>, size: usize) -> Option<Typed> {
        let extra = if self.allowed == Effect::Any { None } else { self.magic_method() };
        let room = extra.as_ref().and_then(|caught| self.every_call(caught)).unwrap_or(Effect::PURE);
        let outer = std::mem::replace(&mut self.is_handled, true);
        let body = self.allowing(self.allowed.clone().union(room), |this| this.effectful(size.div_ceil(2)));
        self.is_handled = outer;
        let body = body?;
        if body.effect.is_pure() && self.chance(85) {
            return self.ending_or_continued(body, goal, 0);
        }
        let count = [1, 1, 1, 2, 2, 3][self.rng.usize(..6)];
        let mut caught: Vec<Caught> = (0..count).filter_map(|_| self.catching(&body.effect)).collect();
        caught.extend(extra);
        self.with_clauses_for(body, caught, goal, size.div_ceil(2))
    }

    /// An expression that tries to start with a call that has an effect, so that a handler has something to do.
    fn effectful(&mut self, size: usize) -> Option<Typed> {
        let tries = if self.chance(65) { 3 } else { 0 };
        match self.attempt(tries, |this| this.call(None).filter(|call| !call.effect.is_pure())) {
            Some(call) => self.ending_or_continued(call, None, size - 1),
            None => self.expr(None, size + 1),
        }
    }

    /// The effect of all the calls that a clause catches.
    fn every_call(&self, Caught { receiver, method }: &Caught) -> Option<Effect> {
        let count = self.types.mtype(&self.phi, receiver, *method).ok()??.ty.type_params.len();
        Some(Atom::new(receiver.clone(), *method, vec![Type::omitted(); count]).into())
    }

    /// `N.m` for an atom `T.m` of `effect` and an `N` near `T`, or else for any magic method.
    pub(super) fn catching(&mut self, effect: &Effect) -> Option<Caught> {
        if self.pool.style.is_dense {
            return self.dense_clause();
        }
        let atom = match effect {
            Effect::Atoms(atoms) if self.chance(92) => self.pick(atoms),
            _ => None,
        };
        let near = atom.and_then(|atom| {
            let exact = self.nominal_for(&atom)?;
            Some(Caught { receiver: self.catching_near(&exact, atom.method)?, method: atom.method })
        });
        let caught = near.or_else(|| self.magic_method())?;
        // Only the checker has a clause on a variable that is no own type.
        let variable = (!self.pool.style.is_run && self.chance(30)).then(|| self.type_variable()).flatten();
        let variable = variable.filter(|ty| self.types.is_magic(&self.phi.promote(ty), caught.method));
        Some(Caught { receiver: variable.unwrap_or(caught.receiver), ..caught })
    }

    /// A type near `exact` in which `method` is magic.
    pub(super) fn catching_near(&mut self, exact: &Nominal, method: Symbol) -> Option<Type> {
        let receiver = match self.roll() {
            0..25 if !exact.args.is_empty() => self.instance_of(exact.decl, 0)?,
            0..40 => exact.clone(),
            40..78 => self.heir(exact).unwrap_or_else(|| exact.clone()),
            _ => self.near(&exact.clone().into()).as_nominal()?.clone(),
        };
        Some(receiver.into()).filter(|receiver| self.types.is_magic(receiver, method))
    }

    /// A parent of the atom's receiver in which its method is magic, with every type argument written.
    pub(super) fn nominal_for(&mut self, atom: &Atom) -> Option<Nominal> {
        let receiver = self.phi.promote(&atom.receiver);
        let has_it = |parent: &&Nominal| self.types.is_magic(&(*parent).clone().into(), atom.method);
        let parent = parents_of(&receiver).iter().find(has_it).or(parents_of(&receiver).first())?;
        if parent.args.iter().any(Type::is_omitted) { self.instance_of(parent.decl, 0) } else { Some(parent.clone()) }
    }

    /// (t-handler), around a given body.
    pub(super) fn with_clauses_for(
        &mut self,
        body: Typed,
        caught: Vec<Caught>,
        goal: Option<&Type>,
        size: usize,
    ) -> Option<Typed> {
        let heads: Vec<Head> = caught.into_iter().filter_map(|catches| self.head(catches)).collect();
        let has_control = heads.iter().any(|head| matches!(head.mode, Mode::Control(_)));
        let carried = if has_control { Some(self.carried_effect(&heads, &body.effect)?) } else { None };
        // A result that is a function lets a clause put off resuming until its handler has returned.
        let suspends = goal.is_none() && has_control && self.chance(30);
        let ty = match (goal, &carried) {
            (Some(goal), _) => goal.clone(),
            (None, Some(carried)) if suspends => {
                Type::function(MethodKind::Abs, Vec::new(), self.ty(0), carried.clone())
            }
            _ if self.chance(60) => self.above(&body.ty),
            _ => self.ty(1),
        };
        let (var, share) = (self.var(0), size.div_ceil(heads.len() + 1));
        let (finally, clauses) = self.allowing(carried.clone().unwrap_or_else(|| self.allowed.clone()), |this| {
            let finally = match (this.is_below(&body.ty, &ty) || this.slips(Slip::Answer, 40)) && this.chance(60) {
                true => Typed::pure(Expr::ret(Value::var(var)), body.ty.clone()),
                false => this.assuming([(var, body.ty.clone())], |this| this.expr(Some(&ty), share))?,
            };
            Some((finally, heads.iter().map(|head| this.clause(head, &ty, share)).collect::<Option<Vec<_>>>()?))
        })?;
        let (clauses, filters): (Vec<Clause>, Vec<ClauseFilter>) = clauses.into_iter().unzip();
        let filtered = self.types.filter(&self.phi, &filters, &body.effect).ok()?.union(finally.effect);
        let effect = self.types.simplify(&self.phi, carried.as_ref().unwrap_or(&filtered)).ok()?;
        if !self.is_allowed(&effect) && !self.slips(Slip::Subeffect, 100) {
            return None;
        }
        let handler = Handler {
            parameter: None,
            clauses: clauses.into(),
            var,
            finally: finally.expr,
            ty: ty.clone(),
            effect: carried,
        };
        let handled = Typed { expr: Expr::handle(body.expr, handler), ty, effect };
        if !suspends {
            return Some(handled);
        }
        let thunk = self.var(0);
        let resume = self.call_on(Value::var(thunk), &handled.ty, None, None)?;
        Some(handled.then(thunk, resume))
    }

    fn head(&mut self, catches: Caught) -> Option<Head> {
        let magic = self.types.mtype(&self.phi, &catches.receiver, catches.method).ok()??.ty;
        let magic = self.refreshed(&magic);
        let never_returns = magic.result.as_var().is_some() && !magic.params.contains(&magic.result);
        let mode = match self.roll() {
            0..75 if never_returns => Mode::Stop,
            0..20 => Mode::Stop,
            20..55 | 95.. => Mode::Continue,
            _ => Mode::Control(Var::fresh("k")),
        };
        Some(Head { catches, magic, mode })
    }

    /// The `F` of a handler with a control clause: what passes its clauses, and perhaps more for them to do.
    fn carried_effect(&mut self, heads: &[Head], effect: &Effect) -> Option<Effect> {
        let filters: Vec<ClauseFilter> = heads.iter().map(|head| head.filter(Effect::PURE)).collect();
        let passing = self.types.filter(&self.phi, &filters, effect).ok()?;
        if !passing.is_pure() && self.slips(Slip::Subeffect, 80) {
            return Some(self.near_effect(&passing));
        }
        let more = if self.chance(50) { self.atom().map(Effect::from) } else { None };
        Some(passing.union(more.filter(|more| self.is_allowed(more)).unwrap_or(Effect::PURE)))
    }

    /// (t-continue), (t-stop) or (t-control), in a handler of type `ty` whose effect is the allowed one.
    fn clause(&mut self, head: &Head, ty: &Type, size: usize) -> Option<(Clause, ClauseFilter)> {
        let Head { catches, magic, mode } = head;
        let this = self.chance(30).then(|| self.types.receiver_in_clause(&self.phi, catches));
        let (body, found) = self.under(&magic.type_params, |maker| {
            maker.body(catches.method, this, &magic.params, |maker| match *mode {
                _ if maker.slips(Slip::Answer, 60) => {
                    let due = maker.pick(&[&magic.result, ty])?;
                    let near = maker.near(due);
                    maker.returning(Some(&near))
                }
                Mode::Continue => maker.expr(Some(&magic.result), size),
                Mode::Stop => maker.expr(Some(ty), size),
                Mode::Control(k) => {
                    let params = vec![magic.result.clone()];
                    let k = (k, Type::function(MethodKind::Def, params, ty.clone(), maker.allowed.clone()));
                    let times = maker.pick(&[0, 1, 1, 2, 2])?;
                    maker.assuming([k.clone()], |maker| {
                        let later = maker.chance(60).then(|| maker.resuming_later(&k, ty)).flatten();
                        later.or_else(|| maker.resuming(&k, times, ty, size.min(1)))
                    })
                }
            })
        })?;
        let type_vars = magic.type_params.iter().map(|param| param.var).collect();
        Some((Clause { catches: catches.clone(), type_vars, body, mode: *mode }, head.filter(found.effect)))
    }

    /// A function that calls the continuation `k`, if `goal` is the type of one without parameters.
    fn resuming_later(&mut self, k: &(Var, Type), goal: &Type) -> Option<Typed> {
        let TypeKind::Object { parents, methods } = goal.kind() else { return None };
        let ([], [MethodSignature { name, ty, .. }]) = (&parents[..], &methods[..]) else { return None };
        if !ty.params.is_empty() || !ty.type_params.is_empty() {
            return None;
        }
        let resuming = |this: &mut Self| this.resuming(k, 1, &ty.result, 1);
        let (body, _) = self.allowing(ty.effect.clone(), |this| this.body(*name, None, &[], resuming))?;
        let methods = vec![Method { name: *name, ty: ty.clone(), definition: Definition::Def(body) }];
        Some(Typed::pure(Expr::ret(Value::new(ValueKind::Object { parents: Vec::new(), methods })), goal.clone()))
    }

    /// An expression of type `goal` that starts by calling the continuation `k` this many times, if it can.
    fn resuming(&mut self, k: &(Var, Type), times: usize, goal: &Type, size: usize) -> Option<Typed> {
        let resume = if times > 0 { self.call_on(Value::var(k.0), &k.1, None, None) } else { None };
        match resume {
            None => self.expr(Some(goal), size),
            Some(resume) if times == 1 => self.ending_or_continued(resume, Some(goal), 0),
            Some(resume) => {
                let var = self.var(0);
                let rest = self.assuming([(var, resume.ty.clone())], |this| this.resuming(k, times - 1, goal, size))?;
                Some(resume.then(var, rest))
            }
        }
    }
}
