//! Random calls and primitive operations.

use super::{Maker, Slip, Typed, plain};
use crate::calculus::*;
use crate::typing::parents_of;

impl Maker<'_> {
    /// A call with an allowed effect. Its type is `wish` if a type argument can make it so.
    pub(super) fn call(&mut self, wish: Option<&Type>) -> Option<Typed> {
        self.part(|this| match this.roll() {
            0..35 if matches!(&this.allowed, Effect::Atoms(atoms) if !atoms.is_empty()) => this.allowed_call(wish),
            roll @ 0..75
                if (roll < 48 || this.is_handled) && this.gamma.iter().any(|(_, ty)| this.is_worth_calling(ty)) =>
            {
                let callable = |(_, ty): &(Var, Type)| this.is_worth_calling(ty);
                let receivers: Vec<(Var, Type)> = this.gamma.iter().filter(|var| callable(var)).cloned().collect();
                let (var, ty) = this.pick_recent(&receivers)?;
                this.call_on(Value::var(var), &ty, None, wish)
            }
            0..20 | 48..62 => this.function_call(wish),
            20..48 | 62..72 => {
                let aim = if this.chance(85) { this.declared_type(1)? } else { this.container(0) };
                let (receiver, ty) = this.fresh_value(&aim)?;
                this.call_on(receiver, &ty, None, wish)
            }
            _ => {
                let Caught { receiver, method } = this.magic_method()?;
                this.call_of(&receiver, method, wish)
            }
        })
    }

    /// Whether the type has methods other than those of numbers and strings.
    pub(super) fn is_worth_calling(&self, ty: &Type) -> bool {
        let ty = self.phi.promote(ty);
        let TypeKind::Object { parents, methods } = ty.kind() else { return false };
        let dull = [self.prelude.bool, self.prelude.true_, self.prelude.false_, self.prelude.unit];
        let is_dull = |id: DeclId| dull.contains(&id) || matches!(self.program()[id].kind, DeclKind::Literal);
        !methods.is_empty() || parents.iter().any(|parent| !is_dull(parent.decl))
    }

    pub(super) fn function_call(&mut self, wish: Option<&Type>) -> Option<Typed> {
        let function = self.pick_recent(&self.pool.functions)?;
        self.call_on(Value::instance(function, Vec::new()), &plain(function), None, wish)
    }

    /// A call that one of the allowed atoms stands for.
    fn allowed_call(&mut self, wish: Option<&Type>) -> Option<Typed> {
        let Effect::Atoms(atoms) = &self.allowed else { return None };
        let atom = self.rng.choice(atoms)?.clone();
        let receiver = match parents_of(&atom.receiver) {
            [nominal, ..] if nominal.args.iter().any(Type::is_omitted) => self.instance_of(nominal.decl, 0)?.into(),
            _ => atom.receiver,
        };
        let written = atom.type_args.first().filter(|arg| !arg.is_omitted());
        self.call_of(&receiver, atom.method, written.or(wish))
    }

    fn call_of(&mut self, receiver: &Type, method: Symbol, wish: Option<&Type>) -> Option<Typed> {
        let (receiver, ty) = self.value(receiver)?;
        self.call_on(receiver, &ty, Some(method), wish)
    }

    /// (t-invk), for a given receiver.
    pub(super) fn call_on(
        &mut self,
        receiver: Value,
        ty: &Type,
        method: Option<Symbol>,
        wish: Option<&Type>,
    ) -> Option<Typed> {
        let method = method.or_else(|| self.pick(&self.types.method_names(&self.phi, ty)))?;
        let member = self.types.mtype(&self.phi, ty, method).ok()??;
        let may_loop = self.defining == Some(method) && member.owner.is_some() && ty.as_var().is_none();
        // An atom cannot be written with the argument of a hidden variable.
        let unwritable = ty.as_var().is_some() && member.ty.type_params.iter().any(|param| param.var.hidden);
        // A raised exception ends the run, and with it all that could be learnt from the rest.
        let raises = ["throw", "fail"].contains(&method.as_str()) && !self.is_handled;
        if unwritable || may_loop && self.chance(97) || raises && self.chance(93) {
            return None;
        }
        let method_type = &member.ty;
        let mut args = vec![None; method_type.params.len()];
        let type_args = self.instantiation(method_type, wish, &mut args)?;
        let instance = Substitution::of_params(&method_type.type_params, &type_args);
        let effect = self.types.simplify(&self.phi, &instance.effect(&method_type.effect)).ok()?;
        if !self.is_allowed(&effect) && !self.slips(Slip::Subeffect, 60) {
            return None;
        }
        if ["between", "uniform"].contains(&method.as_str()) {
            // The reducer follows every branch, so there must be few.
            let (low, width) = (self.rng.i8(-1..2), if self.chance(4) { -1 } else { self.rng.i8(0..3) });
            args = vec![Some(Value::int(low)), Some(Value::int(low + width))];
        }
        let args = args.into_iter().zip(&method_type.params);
        let args = args.map(|(arg, param)| arg.or_else(|| Some(self.value(&instance.ty(param))?.0)));
        let call = Call { receiver, method, args: args.collect::<Option<_>>()?, type_args, span: None };
        Some(Typed { expr: call.into(), ty: instance.ty(&method_type.result), effect })
    }

    /// Type arguments for a call. One that is a parameter's type is often that of an argument, which goes in `args`.
    fn instantiation(
        &mut self,
        method: &MethodType,
        wish: Option<&Type>,
        args: &mut [Option<Value>],
    ) -> Option<Vec<Type>> {
        let params = &method.type_params;
        self.choosing_args(params, vec![None; params.len()], |this, param, bound| {
            let place = method.params.iter().position(|ty| ty.as_var() == Some(param.var));
            let is_result = method.result.as_var() == Some(param.var) && param.bound.is_object();
            let is_exact = param.var.hidden || !param.bound.free().contains(param.var.id) && this.chance(60);
            match (wish.filter(|_| is_result), place.filter(|_| is_exact)) {
                (Some(wish), _) => Some(wish.clone()),
                (None, Some(place)) => {
                    let (arg, ty) = this.value(&bound)?;
                    args[place] = Some(arg);
                    Some(ty)
                }
                (None, None) => this.type_arg(param.var, bound, 1),
            }
        })
    }

    /// The cells that hold an `Int`.
    fn counters(&self) -> impl Iterator<Item = DeclId> {
        let holds_int = |id: &DeclId| matches!(&self.program()[*id].kind, DeclKind::Cell { content, .. } if *content == plain(self.prelude.int));
        self.pool.types.iter().copied().filter(holds_int)
    }

    pub(super) fn has_counter(&self) -> bool {
        self.counters().next().is_some()
    }

    /// `C.set(C.get() + 1)`, which shows how often it has run and on which store.
    pub(super) fn count(&mut self) -> Option<Typed> {
        let (cell, old, new) = (self.counters().next()?, self.var(0), self.var(1));
        let mut call =
            |method: &str| self.call_on(Value::instance(cell, Vec::new()), &plain(cell), Some(method.into()), None);
        let (get, mut set) = (call("get")?, call("set")?);
        let ExprKind::Call(call) = set.expr.kind() else { return None };
        set.expr = Call { args: vec![Value::var(new)], ..call.clone() }.into();
        let sum = Expr::new(ExprKind::Primitive { op: Primitive::Add, args: vec![Value::var(old), Value::int(1)] });
        Some(get.then(old, Typed::pure(sum, plain(self.prelude.int)).then(new, set)))
    }

    pub(super) fn primitive(&mut self) -> Option<Typed> {
        use Primitive::*;
        let (int, string) = (self.prelude.int, self.prelude.string);
        let number = if self.chance(70) { int } else { self.prelude.rat };
        let (ops, operand, arity): (&[Primitive], _, _) = match self.roll() {
            0..35 => (&[Add, Subtract, Multiply], plain(number), 2),
            35..47 => (&[Less, LessOrEqual, Greater, GreaterOrEqual], plain(number), 2),
            47..55 => (&[Negate, Abs, Floor], plain(number), 1),
            55..65 => (&[Divide, Quotient, Remainder], plain(int), 1),
            65..72 => (&[Concat, Less, GreaterOrEqual], plain(string), 2),
            72..78 => (&[Length, Chars, ToInt], plain(string), 1),
            78..82 => (&[Show], Type::nominal(self.prelude.list, vec![plain(number)]), 1),
            _ => (&[Equal, NotEqual], self.ty(1), 2),
        };
        let op = self.pick(ops)?;
        let mut operands: Vec<(Value, Type)> = (0..arity).map(|_| self.value(&operand)).collect::<Option<_>>()?;
        if [Divide, Quotient, Remainder].contains(&op) {
            // In source text, any other divisor brings a test for 0 with it.
            operands.push((Value::int(self.pick(&[-2, 2, 3])?), plain(int)));
        }
        let (args, types): (Vec<Value>, Vec<Type>) = operands.into_iter().unzip();
        let ty = self.types.primitive_type(&self.phi, op, &types).ok()?;
        Some(Typed::pure(Expr::new(ExprKind::Primitive { op, args }), ty))
    }
}
