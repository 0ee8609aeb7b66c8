//! A sample as a row of nodes, any of which can be replaced: the ground for mutation and for shrinking.
//!
//! What the source language derives, and the checker so takes on trust, is no node but is derived again: the effect of
//! a magic method, the methods of fields, the parents of cases and cells, and the object of a function.

use crate::calculus::*;
use crate::soundness::Sample;
use crate::soundness::generate::{field_methods, magic_effect};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(super) enum Node {
    Decl(Arc<Decl>),
    Method(Method),
    Expr(Expr),
    Value(Value),
    Type(Type),
    Effect(Effect),
    /// A mention of a declaration.
    Name(DeclId),
}

/// The nodes of the sample's own declarations and of its entry, each before those within it.
pub(super) fn nodes(sample: &Sample) -> Vec<Node> {
    let mut nodes = Vec::new();
    rewrite(sample, |node| {
        nodes.push(node.clone());
        node
    });
    nodes
}

/// The sample with `new` in the place of the node at `index`, which is of the same sort.
pub(super) fn replace(sample: &Sample, index: usize, new: Node) -> Sample {
    let (mut new, mut places) = (Some(new), 0..);
    rewrite(sample, |node| new.take_if(|_| places.next() == Some(index)).unwrap_or(node))
}

/// Replaces each node by what `edit` makes of it, which is of the same sort, and goes on within that.
pub(super) fn rewrite(sample: &Sample, mut edit: impl FnMut(Node) -> Node) -> Sample {
    let mut rewriter = Rewriter { program: &sample.program, edit: &mut edit };
    let mut program = sample.program.clone();
    for id in sample.program.ids().skip(sample.first_own().0 as usize) {
        program.decls[id.0 as usize] = Arc::new(rewriter.decl(id));
    }
    Sample { entry: rewriter.expr(&sample.entry), program }
}

struct Rewriter<'a> {
    program: &'a Program,
    edit: &'a mut dyn FnMut(Node) -> Node,
}

macro_rules! edited {
    ($rewriter:ident, $sort:ident, $old:expr) => {
        match ($rewriter.edit)(Node::$sort($old)) {
            Node::$sort(new) => new,
            other => unreachable!("{other:?} is of another sort"),
        }
    };
}

impl Rewriter<'_> {
    fn each<T, All: FromIterator<T>>(&mut self, items: &[T], rewrite: impl Fn(&mut Self, &T) -> T) -> All {
        items.iter().map(|item| rewrite(self, item)).collect()
    }

    fn decl(&mut self, id: DeclId) -> Decl {
        let mut decl = Arc::unwrap_or_clone(edited!(self, Decl, self.program.decls[id.0 as usize].clone()));
        let mut derived = Vec::new();
        match &mut decl.kind {
            DeclKind::Open => decl.type_params = self.each(&decl.type_params, Self::type_param),
            DeclKind::Case { fields, .. } => {
                decl.methods.retain(|method| fields.iter().all(|(name, _)| *name != method.name));
                *fields = self.each(fields, |this, (name, ty)| (*name, this.ty(ty)));
                derived = field_methods(id, fields);
            }
            DeclKind::Cell { content, initial } => {
                (*content, *initial) = (self.ty(content), self.value(initial));
                decl.parents[0].args = vec![content.clone()];
            }
            DeclKind::Literal | DeclKind::Data { .. } | DeclKind::Function => {}
        }
        if has_written_parents(&decl, id) {
            decl.parents = self.each(&decl.parents, Self::nominal);
        }
        derived.extend(decl.methods.iter().map(|method| self.method(method)));
        for method in derived.iter_mut().filter(|method| method.kind() == MethodKind::Mgc) {
            let this = Type::nominal(id, decl.type_params.iter().map(|param| Type::var(param.var)).collect());
            method.ty.effect = magic_effect(this, method.name, &method.ty);
        }
        Decl { methods: derived, ..decl }
    }

    fn method(&mut self, method: &Method) -> Method {
        let mut method = edited!(self, Method, method.clone());
        if method.kind() == MethodKind::Mgc {
            method.ty.effect = Effect::PURE;
        }
        method.ty = self.method_type(&method.ty);
        if let Definition::Def(body) = &mut method.definition {
            body.expr = self.expr(&body.expr);
        }
        method
    }

    fn method_type(&mut self, ty: &MethodType) -> MethodType {
        MethodType {
            this: ty.this,
            type_params: self.each(&ty.type_params, Self::type_param),
            params: self.each(&ty.params, Self::ty),
            result: self.ty(&ty.result),
            effect: self.effect(&ty.effect),
        }
    }

    fn type_param(&mut self, param: &TypeParam) -> TypeParam {
        TypeParam { var: param.var, bound: self.ty(&param.bound) }
    }

    fn ty(&mut self, ty: &Type) -> Type {
        let ty = if ty.is_omitted() { ty.clone() } else { edited!(self, Type, ty.clone()) };
        let TypeKind::Object { parents, methods } = ty.kind() else { return ty };
        let entry =
            |this: &mut Self, entry: &MethodSignature| MethodSignature { ty: this.method_type(&entry.ty), ..*entry };
        Type::new(TypeKind::Object { parents: self.each(parents, Self::nominal), methods: self.each(methods, entry) })
    }

    fn nominal(&mut self, nominal: &Nominal) -> Nominal {
        Nominal { decl: edited!(self, Name, nominal.decl), args: self.each(&nominal.args, Self::ty) }
    }

    fn effect(&mut self, effect: &Effect) -> Effect {
        let Effect::Atoms(atoms) = edited!(self, Effect, effect.clone()) else { return Effect::Any };
        Effect::Atoms(self.each(&atoms, |this, atom| Atom {
            receiver: this.ty(&atom.receiver),
            method: atom.method,
            type_args: this.each(&atom.type_args, Self::ty),
            minus: this.each(&atom.minus, Self::caught),
        }))
    }

    fn caught(&mut self, caught: &Caught) -> Caught {
        match caught.receiver.as_nominal() {
            Some(named) if caught.member().is_none() => Caught::new(self.nominal(named).into(), caught.method),
            _ => Caught::new(self.ty(&caught.receiver), caught.method),
        }
    }

    fn value(&mut self, value: &Value) -> Value {
        let value = if is_function(self.program, value) { value.clone() } else { edited!(self, Value, value.clone()) };
        Value::new(match value.kind() {
            ValueKind::Var(_) | ValueKind::Literal(_) => return value,
            ValueKind::Object { parents, methods } => ValueKind::Object {
                parents: self.each(parents, Self::nominal),
                methods: self.each(methods, Self::method),
            },
            ValueKind::Data { case, fields } => {
                ValueKind::Data { case: self.nominal(case), fields: self.each(fields, Self::value) }
            }
        })
    }

    fn expr(&mut self, expr: &Expr) -> Expr {
        Expr::new(match edited!(self, Expr, expr.clone()).kind() {
            ExprKind::Call(call) => ExprKind::Call(Call {
                receiver: self.value(&call.receiver),
                type_args: self.each(&call.type_args, Self::ty),
                args: self.each(&call.args, Self::value),
                ..*call
            }),
            ExprKind::Return(value) => ExprKind::Return(self.value(value)),
            ExprKind::Do { var, first, rest } => {
                ExprKind::Do { var: *var, first: self.expr(first), rest: self.expr(rest) }
            }
            ExprKind::Try { body, handler } => {
                ExprKind::Try { body: self.expr(body), handler: self.handler(handler, None).into() }
            }
            ExprKind::Match { scrutinee, arms, ty } => ExprKind::Match {
                scrutinee: self.value(scrutinee),
                arms: self
                    .each(arms, |this, arm| Arm { pattern: this.pattern(&arm.pattern), body: this.expr(&arm.body) }),
                ty: self.ty(ty),
            },
            ExprKind::Primitive { op, args } => ExprKind::Primitive { op: *op, args: self.each(args, Self::value) },
            ExprKind::New(of) => ExprKind::New(self.nominal(of)),
            ExprKind::Scope(region) => ExprKind::Scope(Arc::new(Region {
                name: region.name,
                edge: self.effect(&region.edge),
                body: self.expr(&region.body),
                ty: self.ty(&region.ty),
                effect: self.effect(&region.effect),
            })),
            ExprKind::NewIn(new) => ExprKind::NewIn(self.allocation(new).into()),
        })
    }

    fn allocation(&mut self, new: &Allocation) -> Allocation {
        let (instance, scope) = (self.nominal(&new.instance), self.value(&new.scope));
        let handler = self.handler(&new.handler, Some(&instance)).into();
        let finally = new.finally.as_ref().map(|(var, finally)| (*var, self.expr(finally)));
        Allocation { instance, scope, handler, finally, ..*new }
    }

    /// The handler of an `instance` derives its effect, and the receiver of its clauses.
    fn handler(&mut self, handler: &Handler, instance: Option<&Nominal>) -> Handler {
        let has_control = handler.clauses.iter().any(|clause| clause.continuation().is_some());
        Handler {
            parameter: (handler.parameter.as_ref()).map(|it| Parameter {
                var: it.var,
                ty: self.ty(&it.ty),
                value: self.value(&it.value),
            }),
            clauses: self.each(&handler.clauses, |this, clause| Clause {
                catches: match instance {
                    Some(instance) => Caught::new(instance.clone().into(), clause.catches.method),
                    None => this.caught(&clause.catches),
                },
                body: Body { expr: this.expr(&clause.body.expr), ..clause.body.clone() },
                ..clause.clone()
            }),
            var: handler.var,
            finally: self.expr(&handler.finally),
            ty: self.ty(&handler.ty),
            effect: match instance {
                Some(_) => handler.effect.clone(),
                None => handler.effect.as_ref().filter(|_| has_control).map(|effect| self.effect(effect)),
            },
        }
    }

    fn pattern(&mut self, pattern: &Pattern) -> Pattern {
        match pattern {
            Pattern::Case(case, fields) => Pattern::Case(edited!(self, Name, *case), self.each(fields, Self::pattern)),
            Pattern::Var(_) | Pattern::Literal(_) => pattern.clone(),
        }
    }
}

fn has_written_parents(decl: &Decl, id: DeclId) -> bool {
    matches!(decl.kind, DeclKind::Open | DeclKind::Data { .. })
        || matches!(decl.kind, DeclKind::Case { data, .. } if data == id)
}

pub(super) fn is_function(program: &Program, value: &Value) -> bool {
    matches!(value.kind(), ValueKind::Object { parents, .. }
        if parents.iter().any(|parent| matches!(program[parent.decl].kind, DeclKind::Function)))
}

/// Each list that lacks one of `items`.
fn less_one<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).map(|index| [&items[..index], &items[index + 1..]].concat())
}

impl Node {
    /// This node less one of its parents, methods, clauses, arms, atoms or subtractions.
    pub fn omissions(&self) -> Vec<Node> {
        match self {
            Node::Decl(decl) if matches!(decl.kind, DeclKind::Open | DeclKind::Data { .. }) => {
                let orphaned = less_one(&decl.parents).map(|parents| Decl { parents, ..Decl::clone(decl) });
                let poorer = less_one(&decl.methods).map(|methods| Decl { methods, ..Decl::clone(decl) });
                poorer.chain(orphaned).map(|decl| Node::Decl(decl.into())).collect()
            }
            Node::Value(value) if let ValueKind::Object { parents, methods } = value.kind() => {
                let object = |(parents, methods)| Node::Value(Value::new(ValueKind::Object { parents, methods }));
                less_one_of_either(parents, methods).map(object).collect()
            }
            Node::Type(ty) if let TypeKind::Object { parents, methods } = ty.kind() => {
                let object = |(parents, methods)| Node::Type(Type::new(TypeKind::Object { parents, methods }));
                less_one_of_either(parents, methods).map(object).collect()
            }
            Node::Expr(expr) if let ExprKind::Try { body, handler } = expr.kind() => less_one(&handler.clauses)
                .map(|clauses| Handler { clauses: clauses.into(), ..Handler::clone(handler) })
                .map(|handler| Node::Expr(Expr::handle(body.clone(), handler)))
                .collect(),
            Node::Expr(expr) if let ExprKind::NewIn(new) = expr.kind() => {
                let handlers = less_one(&new.handler.clauses)
                    .map(|clauses| Handler { clauses: clauses.into(), ..Handler::clone(&new.handler) });
                let poorer = handlers.map(|handler| Allocation { handler: handler.into(), ..Allocation::clone(new) });
                let unfinished = new.finally.iter().map(|_| Allocation { finally: None, ..Allocation::clone(new) });
                poorer.chain(unfinished).map(|new| Node::Expr(new.into())).collect()
            }
            Node::Expr(expr) if let ExprKind::Match { scrutinee, arms, ty } = expr.kind() => less_one(arms)
                .map(|arms| {
                    Node::Expr(Expr::new(ExprKind::Match { scrutinee: scrutinee.clone(), arms, ty: ty.clone() }))
                })
                .collect(),
            Node::Effect(Effect::Atoms(atoms)) => {
                let unsubtracted = atoms.iter().enumerate().flat_map(|(index, atom)| {
                    let with =
                        move |minus| [&atoms[..index], &[Atom { minus, ..atom.clone() }], &atoms[index + 1..]].concat();
                    less_one(&atom.minus).map(with)
                });
                less_one(atoms).chain(unsubtracted).map(|atoms| Node::Effect(Effect::Atoms(atoms))).collect()
            }
            _ => Vec::new(),
        }
    }
}

fn less_one_of_either<A: Clone, B: Clone>(left: &[A], right: &[B]) -> impl Iterator<Item = (Vec<A>, Vec<B>)> {
    less_one(right).map(|right| (left.to_vec(), right)).chain(less_one(left).map(|left| (left, right.to_vec())))
}
