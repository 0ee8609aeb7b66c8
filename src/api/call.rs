//! A magic call as an interpretation sees it.

use super::{Context, Value};
use crate::base::deep;
use crate::calculus::rationals::from_big_rational;
use crate::calculus::{self, DeclId, DeclKind, Operation, Type, ValueKind, lookup};
use crate::typing::{Meaning, TypeEnv, TypeSystem};
use num_rational::BigRational;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A call of a magic method, and the means to make its results.
///
/// Lists, tuples and other data get their type arguments from the method's result type. Functions and other objects come
/// from [`Entry::evaluate`](super::Entry::evaluate).
#[derive(Clone, Debug)]
pub struct Call {
    context: Arc<Context>,
    owner: DeclId,
    method: &'static str,
    receiver: Value,
    args: Vec<Value>,
}

impl Call {
    pub(super) fn new(context: &Arc<Context>, owner: DeclId, call: &calculus::Call) -> Call {
        let (receiver, args) = (Value::new(call.receiver.clone(), context), Value::all(&call.args, context));
        Call { context: context.clone(), owner, method: call.method.as_str(), receiver, args }
    }

    /// The name of the type that declares the method.
    pub fn owner(&self) -> &str {
        &self.context.program()[self.owner].name
    }

    /// The name of the method.
    pub fn method(&self) -> &str {
        self.method
    }

    /// The object that it is called on.
    pub fn receiver(&self) -> &Value {
        &self.receiver
    }

    /// The arguments.
    pub fn args(&self) -> &[Value] {
        &self.args
    }

    /// `()`.
    pub fn unit(&self) -> Value {
        Value::new(self.context.program().prelude.unit_value(), &self.context)
    }

    /// The `True` or the `False` that is in scope where the method is declared.
    pub fn boolean(&self, truth: bool) -> Value {
        let program = self.context.program();
        let own = Meaning { operation: Operation::Choose, origin: self.owner };
        let [yes, no] = Meaning::of(program, self.owner, self.method.into()).unwrap_or(own).booleans(program);
        Value::new(if truth { yes } else { no }, &self.context)
    }

    /// An `Int` if the number is whole, and otherwise a `Rat`.
    pub fn number(&self, number: &BigRational) -> Value {
        Value::new(calculus::Value::number(from_big_rational(number)), &self.context)
    }

    /// A `String`.
    pub fn string(&self, text: &str) -> Value {
        Value::new(calculus::Value::string(text), &self.context)
    }

    /// A `List`.
    pub fn list(&self, items: impl IntoIterator<Item = Value>) -> Value {
        let items: Vec<_> = items.into_iter().map(|item| item.into_core_of(&self.context)).collect();
        Value::new(self.context.program().prelude.list_value(&Type::omitted(), items.into_iter()), &self.context)
    }

    /// `Some(value)` or `None`.
    pub fn option(&self, value: Option<Value>) -> Value {
        let prelude = &self.context.program().prelude;
        self.data(if value.is_some() { prelude.some } else { prelude.none }, Vec::from_iter(value))
    }

    /// A tuple, if there are 2 to 8 fields.
    pub fn tuple(&self, fields: impl IntoIterator<Item = Value>) -> Option<Value> {
        let fields = Vec::from_iter(fields);
        Some(self.data(*self.context.program().prelude.tuples.get(fields.len().checked_sub(2)?)?, fields))
    }

    /// A value of a `data` type, if it has a case of this name with so many fields. The program's own hides the prelude's.
    pub fn case(&self, name: &str, fields: impl IntoIterator<Item = Value>) -> Option<Value> {
        let (program, fields) = (self.context.program(), Vec::from_iter(fields));
        let case = program.ids().filter(|id| program[*id].name == name).last()?;
        if program[case].in_prelude && name.ends_with('_') {
            return None;
        }
        let fits = matches!(&program[case].kind, DeclKind::Case { fields: own, .. } if own.len() == fields.len());
        fits.then(|| self.data(case, fields))
    }

    fn data(&self, case: DeclId, fields: Vec<Value>) -> Value {
        let args = vec![Type::omitted(); self.context.program()[case].type_params.len()];
        let fields = fields.into_iter().map(|field| field.into_core_of(&self.context)).collect();
        Value::new(calculus::Value::data(case, args, fields), &self.context)
    }
}

/// The result of `call`, with the type arguments that [`Call`] has left out.
pub(super) fn completed(context: &Context, call: &calculus::Call, result: calculus::Value) -> calculus::Value {
    let program = context.program();
    let (ValueKind::Data { .. }, Some(found)) = (result.kind(), lookup(program, &call.receiver, call.method)) else {
        return result;
    };
    let own = found.method.ty.type_params.iter().map(|param| param.var);
    let ty = found.substitution(program).with_types(own, &call.type_args).ty(&found.method.ty.result);
    Completion { types: TypeSystem::new(program, context.loader.request.rules), done: FxHashMap::default() }
        .at(&result, &ty)
}

struct Completion<'p> {
    types: TypeSystem<'p>,
    /// By the address of a value and the type that it was to have, since values share their parts.
    done: FxHashMap<(usize, Type), calculus::Value>,
}

impl Completion<'_> {
    fn at(&mut self, value: &calculus::Value, expected: &Type) -> calculus::Value {
        let ValueKind::Data { case, fields } = value.kind() else { return value.clone() };
        // Only a `Call` leaves arguments out, so data that has them has them throughout.
        if case.args.first().is_some_and(|arg| !arg.is_omitted()) {
            return value.clone();
        }
        let key = (value.address(), expected.clone());
        if let Some(done) = self.done.get(&key) {
            return done.clone();
        }
        let args = self.types.arguments_for(case.decl, expected);
        let ty = Type::nominal(case.decl, args.clone());
        let field_types = self.types.field_types(&TypeEnv::EMPTY, &ty, case.decl).unwrap_or_default();
        let fields = deep(|| fields.iter().zip(&field_types).map(|(field, ty)| self.at(field, ty)).collect());
        self.done.entry(key).or_insert(calculus::Value::data(case.decl, args, fields)).clone()
    }
}
