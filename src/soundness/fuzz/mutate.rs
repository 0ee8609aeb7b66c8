//! Slight changes to a well-typed program, made without asking the type system.
//!
//! A generator shows that what it makes is sound. Only a program that should be refused shows a checker that accepts
//! too much.

use super::nodes::{Node, nodes, replace};
use crate::calculus::*;
use crate::soundness::Sample;
use fastrand::Rng;
use std::mem::discriminant;
use std::sync::Arc;

/// Within this many nodes of a place, most variables are in scope there.
const NEAR: usize = 25;

pub(super) struct Mutator<'s> {
    sample: &'s Sample,
    nodes: Vec<Node>,
    rng: Rng,
}

impl<'s> Mutator<'s> {
    pub fn new(sample: &'s Sample, rng: Rng) -> Self {
        Mutator { sample, nodes: nodes(sample), rng }
    }

    /// The sample with one node changed.
    pub fn mutant(&mut self) -> Option<Sample> {
        // Few nodes are scopes or instances, and each has many premises.
        let is_scoped = |node: &Node| matches!(node, Node::Expr(it) if matches!(it.kind(), ExprKind::Scope(_) | ExprKind::NewIn(_)));
        let scoped = Vec::from_iter((0..self.nodes.len()).filter(|place| is_scoped(&self.nodes[*place])));
        if let Some(place) = self.rng.choice(scoped).filter(|_| self.rng.bool())
            && let Some(new) = self.twisted(place)
        {
            return Some(replace(self.sample, place, new));
        }
        (0..50).find_map(|_| {
            // The later nodes are the more likely to run.
            let place = self.rng.usize(..self.nodes.len()).max(self.rng.usize(..self.nodes.len()));
            // Most nodes are parts of types, and would crowd out the rest.
            if matches!(self.nodes[place], Node::Type(_) | Node::Name(_)) && self.rng.u8(..3) > 0 {
                return None;
            }
            let new = match self.rng.u8(..3) {
                0 => self.rng.choice(self.nodes[place].omissions()),
                1 => self.twisted(place),
                _ => self.transplant(place),
            };
            Some(replace(self.sample, place, new?))
        })
    }

    /// Another node of the same sort as the one at `place`.
    fn other(&mut self, place: usize) -> Option<Node> {
        let reach = if self.rng.bool() { NEAR } else { self.nodes.len() };
        let around = place.saturating_sub(reach)..self.nodes.len().min(place + reach);
        let is_alike =
            |index: &usize| *index != place && discriminant(&self.nodes[*index]) == discriminant(&self.nodes[place]);
        let alike: Vec<usize> = around.filter(is_alike).collect();
        self.rng.choice(alike).map(|index| self.nodes[index].clone())
    }

    /// What another node has, for the one at `place`.
    fn transplant(&mut self, place: usize) -> Option<Node> {
        let (other, program) = (self.other(place)?, &self.sample.program);
        let is_function = |id: DeclId| matches!(program[id].kind, DeclKind::Function);
        match (&self.nodes[place], other) {
            (Node::Decl(decl), Node::Decl(other)) if matches!(decl.kind, DeclKind::Open) => {
                let mut decl = Decl::clone(decl);
                match self.rng.bool() {
                    true => decl.parents.push(self.rng.choice(&other.parents)?.clone()),
                    false => decl.methods.push(self.rng.choice(&other.methods)?.clone()),
                }
                Some(Node::Decl(decl.into()))
            }
            (Node::Method(method), Node::Method(other)) if method.kind() == other.kind() => {
                Some(Node::Method(Method { name: method.name, ..other }))
            }
            (Node::Name(old), Node::Name(new)) if *old == new || is_function(*old) || is_function(new) => None,
            (Node::Type(old), Node::Type(new)) if *old == new => None,
            (Node::Effect(old), Node::Effect(new)) if *old == new => None,
            (Node::Decl(_) | Node::Method(_), _) => None,
            (_, other) => Some(other),
        }
    }

    /// The node at `place`, with one of its own details changed.
    fn twisted(&mut self, place: usize) -> Option<Node> {
        let program = &self.sample.program;
        match self.nodes[place].clone() {
            Node::Name(id) => {
                let heirs = program.ids().filter(|heir| program[*heir].parents.iter().any(|parent| parent.decl == id));
                let kin: Vec<DeclId> = heirs.chain(program[id].parents.iter().map(|parent| parent.decl)).collect();
                self.rng.choice(kin).map(Node::Name)
            }
            Node::Type(ty) => {
                let TypeKind::Object { mut parents, methods } = ty.kind().clone() else { return None };
                let parent = self.rng.choice(&mut parents)?;
                self.twist_arguments(&mut parent.args)?;
                Some(Node::Type(Type::new(TypeKind::Object { parents, methods })))
            }
            Node::Effect(Effect::Atoms(mut atoms)) if !atoms.is_empty() && self.rng.u8(..4) > 0 => {
                let atom = self.rng.choice(&mut atoms)?;
                self.twist_arguments(&mut atom.type_args)?;
                Some(Node::Effect(Effect::Atoms(atoms)))
            }
            Node::Effect(effect) => (!effect.is_pure()).then_some(Node::Effect(Effect::PURE)),
            Node::Method(mut method) => {
                let param = self.rng.choice(&mut method.ty.type_params).filter(|param| !param.bound.is_object())?;
                param.bound = Type::object();
                Some(Node::Method(method))
            }
            Node::Expr(expr) => self.twisted_expr(&expr).map(Node::Expr),
            Node::Decl(decl) if matches!(decl.kind, DeclKind::Open) && self.rng.bool() => {
                let mut decl = Decl::clone(&decl);
                let parent = self.rng.choice(&mut decl.parents)?;
                self.twist_arguments(&mut parent.args)?;
                Some(Node::Decl(decl.into()))
            }
            Node::Decl(decl) if matches!(decl.kind, DeclKind::Open) => {
                let mut decl = Decl::clone(&decl);
                let method = self.rng.choice(&mut decl.methods)?;
                let to_magic = method.kind() == MethodKind::Abs || method.kind() == MethodKind::Def && self.rng.bool();
                method.definition = if to_magic { Definition::Mgc } else { Definition::Abs };
                Some(Node::Decl(decl.into()))
            }
            _ => None,
        }
    }

    /// Changes one position of a list of type arguments, or exchanges two.
    fn twist_arguments(&mut self, args: &mut [Type]) -> Option<()> {
        let (place, other) = (self.rng.choice(0..args.len())?, self.rng.usize(..args.len()));
        match args[place] == args[other] {
            true if args[place].is_object() => args[place] = Type::nominal(self.sample.program.prelude.int, Vec::new()),
            true => args[place] = Type::object(),
            false => args.swap(place, other),
        }
        Some(())
    }

    fn twisted_expr(&mut self, expr: &Expr) -> Option<Expr> {
        match expr.kind() {
            ExprKind::Call(call) if !call.type_args.is_empty() && self.rng.bool() => {
                let mut call = call.clone();
                self.twist_arguments(&mut call.type_args)?;
                Some(call.into())
            }
            ExprKind::Call(call) if !call.args.is_empty() => {
                let mut args = call.args.clone();
                if args.len() > 1 && self.rng.bool() {
                    args.reverse()
                } else {
                    args.truncate(args.len() - 1)
                }
                Some(Call { args, ..call.clone() }.into())
            }
            ExprKind::Try { body, handler } => {
                let mut clauses = handler.clauses.to_vec();
                if clauses.len() > 1 && self.rng.bool() {
                    clauses.reverse();
                } else {
                    let clause = self.rng.choice(&mut clauses)?;
                    clause.mode = if clause.mode == Mode::Continue { Mode::Stop } else { Mode::Continue };
                }
                Some(Expr::handle(body.clone(), Handler { clauses: clauses.into(), ..Handler::clone(handler) }))
            }
            ExprKind::Scope(region) => {
                let mut region = Region::clone(region);
                match self.rng.u8(..4) {
                    0 => region.ty = Type::nominal(self.sample.program.prelude.string, Vec::new()),
                    1 => region.effect = Effect::PURE,
                    2 => region.effect = region.edge.clone(),
                    _ => (region.edge, region.effect) = (Effect::PURE, Effect::PURE),
                }
                Some(region.into())
            }
            ExprKind::NewIn(new) => {
                let (mut new, stray) = (Allocation::clone(new), Value::string("stray"));
                match &mut Arc::make_mut(&mut new.handler).parameter {
                    Some(parameter) if self.rng.bool() => parameter.value = stray,
                    _ => new.finally = Some((Var::fresh("_"), Expr::ret(stray))),
                }
                Some(new.into())
            }
            _ => None,
        }
    }
}
