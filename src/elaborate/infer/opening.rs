//! Which variables get a type of their own, and the operands that are bound to one for that.
//!
//! A variable is opened where it is bound if its type asks for that. Whether an effect names it, and whether a call needs
//! the own type of an operand, shows only later; the body is then inferred again.

use super::{Expected, Inference, Typed};
use crate::base::Span;
use crate::calculus::*;
use crate::elaborate::error::{MemberFault, Reason, Undecided};
use crate::elaborate::metas::{Level, Site};
use crate::elaborate::term::{Term, TermKind};
use crate::syntax::ast::{self, ExprKind as Form};
use crate::typing::{TypeEnv, parents_of};
use rustc_hash::{FxHashMap, FxHashSet};

/// What the passes over one body have found.
#[derive(Default)]
pub struct Opening {
    /// The variables that effects mention.
    named: FxHashSet<Symbol>,
    /// The calls whose operands are bound to variables first.
    calls: FxHashSet<Span>,
    /// The variable for each operand of the calls at hand, by the operand's address.
    operands: FxHashMap<usize, (Var, Type)>,
    /// The operands that are opened whatever their types, by their addresses.
    own_operands: FxHashSet<usize>,
    /// The parameters of the methods in this body, and of the one that it belongs to.
    pub parameters: FxHashMap<Var, Formal>,
}

/// A parameter of a method.
pub struct Formal {
    /// Where it is named.
    pub name: Span,
    pub is_of_function: bool,
    /// Whether its hidden variable is its own type.
    is_own: bool,
}

/// The place around the binders that may be opened.
pub struct Outside {
    level: Level,
    phi: TypeEnv,
    mark: usize,
}

fn address(expr: &ast::Expr) -> usize {
    std::ptr::from_ref(expr) as usize
}

impl Inference<'_> {
    /// Binds a variable, and opens it if that is needed.
    pub(super) fn bind_own(&mut self, name: Option<ast::Name>, ty: Type) -> Var {
        let is_opened = |name: &ast::Name| !name.is_wildcard() && self.should_open(name.text, &ty);
        let Some(name) = name.filter(is_opened) else { return self.bind(name, ty) };
        self.bind_opened(name, &ty)
    }

    pub(super) fn bind_opened(&mut self, name: ast::Name, ty: &Type) -> Var {
        let bound = self.force(ty, self.mark());
        let (var, own) = self.open(name.text, bound);
        self.bind_as(var, name, own, None)
    }

    pub(super) fn bind_parameters(
        &mut self,
        names: impl Iterator<Item = Option<ast::Name>>,
        method: &MethodType,
        is_of_function: bool,
    ) -> Vec<Var> {
        let bind = |(position, (name, ty)): (usize, (Option<ast::Name>, &Type))| {
            let is_own = method.own_type_param(position).is_some();
            let var = if is_own { self.bind(name, ty.clone()) } else { self.bind_own(name, ty.clone()) };
            self.opening.parameters.extend(name.map(|name| (var, Formal { name: name.span, is_of_function, is_own })));
            var
        };
        names.zip(&method.params).enumerate().map(bind).collect()
    }

    /// `open x as [X] x; e` for those of the variables `names` that are named, and whose binders could not open them.
    pub(super) fn opening_named(
        &mut self,
        names: impl Iterator<Item = Symbol>,
        body: &ast::Expr,
        expected: &Expected,
    ) -> Term {
        let mut statements = Vec::new();
        for name in names.filter(|name| self.opening.named.contains(name)).collect::<Vec<_>>() {
            let Some(variable) = self.variables.get(name).cloned().filter(|it| self.should_open(name, &it.ty)) else {
                continue;
            };
            let (var, ty) = self.open(name, variable.ty);
            self.variables.bind(name, super::Variable { var, ty, clause: variable.clause });
            statements.push((Pattern::Var(var), Term::var(variable.var)));
        }
        let last = self.elaborate(body, Some(expected)).term;
        if statements.is_empty() {
            last
        } else {
            TermKind::Sequence { statements, last, ty: expected.ty.clone() }.into()
        }
    }

    /// Whether `ty` is the type that the value of `term` has at run time.
    pub(super) fn has_own_type(&self, term: &Term, ty: &Type) -> bool {
        match term.kind() {
            TermKind::Value(value) => {
                value.own_type() == *ty
                    || matches!(value.kind(), ValueKind::Var(var) if self.opening.parameters.get(var).is_some_and(|it| it.is_own))
            }
            TermKind::Object { .. } | TermKind::Abbreviation(_) | TermKind::Case { .. } => true,
            _ => false,
        }
    }

    /// Whether the wish is new.
    pub(super) fn wish_to_open(&mut self, name: Symbol) -> bool {
        let is_new = self.opening.named.insert(name);
        self.new_wishes += usize::from(is_new);
        is_new
    }

    pub(super) fn wish_to_open_operand(&mut self, operand: &ast::Expr, call: Span) {
        self.wish_to_bind_operands(call);
        self.new_wishes += usize::from(self.opening.own_operands.insert(address(operand)));
    }

    /// `Φ, X ◁ T` for a new variable, and `X`.
    pub(super) fn open(&mut self, name: Symbol, bound: Type) -> (Var, Type) {
        let var = Var::fresh_opened(name);
        let own = var.own_type().expect("it is opened");
        self.enter(&[TypeParam { var: own, bound }]);
        (var, Type::var(own))
    }

    pub(super) fn should_open(&self, name: Symbol, ty: &Type) -> bool {
        // An effect must not name an outer variable that this one hides.
        let is_own = |outer: &Type| outer.as_var().is_some_and(|var| var.own);
        let is_scope = |outer: &Type| outer != ty && self.cx.scope_named(outer).is_some();
        let hides_own = self.cx.type_names.get(name).is_some_and(|outer| is_own(outer) || is_scope(outer));
        let is_named = hides_own || self.opening.named.contains(&name);
        if !is_named && !self.cx.is_dependent {
            return false;
        }
        let known = self.metas.unsolved(ty).map_or_else(|| vec![ty.clone()], |id| self.known_lower_bounds(id));
        !known.is_empty() && known.iter().all(|ty| self.can_open(ty) && (is_named || self.is_dependent(ty)))
    }

    pub(super) fn can_open(&self, ty: &Type) -> bool {
        self.cx.ask(|types| types.can_open(&TypeEnv::EMPTY, &self.metas.promote(ty)))
    }

    /// Whether two values of the type may differ in what their methods take or do, in a way that effects can tell.
    fn is_dependent(&self, ty: &Type) -> bool {
        let ty = self.metas.promote(ty);
        if super::entries_of(&ty).is_empty()
            && parents_of(&ty).iter().all(|it| self.cx.decl(it.decl).in_prelude && it.decl != self.cx.prelude.scope)
        {
            return false;
        }
        let names = self.cx.ask(|types| types.method_names(&TypeEnv::EMPTY, &ty));
        self.cx.ask(|types| types.undefined_member(&TypeEnv::EMPTY, &ty)).is_some()
            || names.into_iter().any(|name| self.declared_type(&ty, name).is_some_and(|it| it.needs_own_receiver()))
    }

    /// The type of a method, with its `this` still bound.
    pub(super) fn declared_type(&self, ty: &Type, name: Symbol) -> Option<MethodType> {
        Some(self.cx.ask(|types| types.mtype(&self.cx.phi, &self.metas.promote(ty), name)).ok()??.ty)
    }

    /// At the end of a pass: the next one opens the variables that effects have named in vain.
    pub(super) fn wish_to_open_named(&mut self) {
        for name in std::mem::take(&mut self.cx.unopened) {
            self.wish_to_open(name);
        }
    }

    /// Sees to it that the receiver of a method that needs its own type has that.
    pub(super) fn require_own_receiver(&mut self, receiver: &Typed, method: Symbol, call: Span) {
        if !self.cx.is_dependent || !self.declared_type(&receiver.ty, method).is_some_and(|ty| ty.needs_own_receiver())
        {
            return;
        }
        if !self.has_own_type(&receiver.term, &receiver.ty) && !self.wish_to_bind_operands(call) {
            self.report(call, MemberFault::UnopenedReceiver { method });
        }
    }

    /// The same for the arguments that exact variables are inferred from.
    pub(super) fn require_exact_arguments(&mut self, params: &[TypeParam], args: &[Type], call: Span) {
        let exact = params.iter().zip(args).filter(|(param, _)| param.var.exact);
        let given = exact.filter_map(|(_, arg)| self.metas.as_unknown(arg)).flat_map(|id| self.known_lower_bounds(id));
        if Vec::from_iter(given).iter().any(|ty| !self.is_exact(ty)) {
            self.wish_to_bind_operands(call);
        }
    }

    fn has_members(&self, ty: &Type) -> bool {
        self.cx
            .ask(|types| types.method_names(&TypeEnv::EMPTY, &self.metas.promote(ty)))
            .into_iter()
            .any(is_effect_member)
    }

    fn is_exact(&self, ty: &Type) -> bool {
        self.cx.ask(|types| types.is_exact(&self.cx.phi, &self.metas.head(ty)))
    }

    /// Whether the wish is new.
    fn wish_to_bind_operands(&mut self, call: Span) -> bool {
        let is_new = self.opening.calls.insert(call);
        self.new_wishes += usize::from(is_new);
        is_new
    }

    pub(super) fn binds_operands(&self, call: &ast::Expr) -> bool {
        self.opening.calls.contains(&call.span)
    }

    pub(super) fn bound_operand(&self, expr: &ast::Expr) -> Option<Typed> {
        self.opening.operands.get(&address(expr)).map(|(var, ty)| Typed::new(Term::var(*var), ty.clone()))
    }

    /// `open a as x; open b as y; x.m(y)` for `a.m(b)`. A `fn` takes no step, and stays in its place.
    pub(super) fn with_operands_bound(&mut self, call: &ast::Expr, expected: Option<&Expected>) -> Typed {
        let (receiver, args) = match &call.kind {
            Form::MethodCall { receiver, args, .. } => (Some(&**receiver), args.as_deref().unwrap_or_default()),
            Form::Apply { callee, args } => (Some(&**callee).filter(|callee| self.is_receiver(callee)), &args[..]),
            Form::Binary { left, right, .. } => (Some(&**left), std::slice::from_ref(&**right)),
            _ => (None, &[][..]),
        };
        let operands = || receiver.into_iter().chain(args).filter(|operand| !matches!(operand.kind, Form::Fn { .. }));
        let (outside, mut statements) = (self.outside(), Vec::new());
        for operand in operands() {
            let Typed { term, ty } = self.infer_settled(operand);
            let ty = self.metas.head(&ty);
            if matches!(term.kind(), TermKind::Value(_)) && self.has_own_type(&term, &ty) {
                continue;
            }
            let name = if let Form::Name { name, .. } = operand.kind { name.text } else { "it".into() };
            let is_opened = self.can_open(&ty)
                && (self.opening.own_operands.contains(&address(operand))
                    || self.is_dependent(&ty)
                    || self.has_members(&ty) && !self.is_exact(&ty));
            // The text does not see this variable.
            let names = self.cx.type_names.depth();
            let (var, ty) = if is_opened { self.open(name, ty) } else { (Var::fresh(name), ty) };
            self.cx.type_names.leave(names);
            self.opening.operands.insert(address(operand), (var, ty));
            statements.push((Pattern::Var(var), term));
        }
        let Typed { term, ty } = self.checked_form(call, expected);
        operands().for_each(|operand| _ = self.opening.operands.remove(&address(operand)));
        let ty = self.leave(outside, ty, expected, call.span);
        Typed::new(TermKind::Sequence { statements, last: term, ty: ty.clone() }, ty)
    }

    /// Whether `callee(…)` calls `apply` on it.
    fn is_receiver(&self, callee: &ast::Expr) -> bool {
        match &callee.kind {
            Form::Name { name, type_args } => type_args.is_none() && self.variables.get(name.text).is_some(),
            Form::Object(object) => self.as_case(object).is_none(),
            _ => true,
        }
    }

    pub(super) fn outside(&self) -> Outside {
        Outside { level: self.level, phi: self.cx.phi.clone(), mark: self.mark() }
    }

    /// The type that a phrase of the type `found` has once the variables opened since `outside` are out of scope.
    pub(super) fn leave(&mut self, outside: Outside, found: Type, expected: Option<&Expected>, span: Span) -> Type {
        if self.level == outside.level {
            return found;
        }
        if let Some(expected) = expected {
            return expected.ty.clone();
        }
        let found = self.settle(&found, outside.mark);
        let args = parents_of(&found).iter().flat_map(|parent| &parent.args);
        let escaping = args.flat_map(|arg| self.metas.escaping(arg.free(), outside.level)).next().map(|it| it.var.name);
        if let Some(variable) = escaping {
            self.report(span, MemberFault::Escapes { variable, ty: found });
            return self.faulty().ty;
        }
        let inside =
            (std::mem::replace(&mut self.level, outside.level), std::mem::replace(&mut self.cx.phi, outside.phi));
        let ty = self.new_unknown(Site { span, index: usize::MAX }, Undecided::Branches, false);
        (self.level, self.cx.phi) = inside;
        self.expect(&found, &Expected { ty: ty.clone(), reason: Reason::Context }, span);
        self.settle(&ty, outside.mark)
    }
}
