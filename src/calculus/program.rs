//! Programs: the table of declarations `P`.

use super::{DeclId, Method, Nominal, Symbol, Type, TypeParam, Value};
use std::sync::Arc;

/// `P`, with the prelude's declarations first. A clone shares them all.
#[derive(Clone, Debug)]
pub struct Program {
    pub decls: Vec<Arc<Decl>>,
    /// `Name = value`, in the order of the source. They matter for printing only.
    pub abbreviations: Vec<(Symbol, Value)>,
    pub prelude: Arc<Prelude>,
    /// The values that `True` and `False` name outside the prelude, if both name one.
    pub booleans: Option<[Value; 2]>,
}

/// `N[Ȳ ◁ T̄] ◁ N̄ {m̄d}`.
#[derive(Clone, Debug)]
pub struct Decl {
    pub name: Symbol,
    /// `file.`, for a private declaration that shares its name with another.
    pub qualifier: Option<Symbol>,
    pub in_prelude: bool,
    pub kind: DeclKind,
    pub type_params: Vec<TypeParam>,
    pub parents: Vec<Nominal>,
    pub methods: Vec<Method>,
}

/// Every kind but `Open` is sealed.
#[derive(Clone, Debug)]
pub enum DeclKind {
    Open,
    /// `Int`, `Rat` or `String`, whose only values are literals.
    Literal,
    /// A `data` type with cases.
    Data {
        cases: Vec<DeclId>,
    },
    /// A constructor. It has as many type parameters as `data`, and extends it at those, unless it is `data` itself.
    /// Each field is also one of the declaration's methods: a pure `def` that matches on the receiver.
    Case {
        data: DeclId,
        fields: Vec<(Symbol, Type)>,
    },
    /// `state N: content = initial`, which extends `State[content]`. Its only value is the object `N`.
    Cell {
        content: Type,
        initial: Value,
    },
    /// A function `f`: its one method is `apply`, and the object `f` occurs only as the receiver of a call.
    /// A function of the prelude that the program cannot reach may have no method.
    Function,
}

/// The declarations of the prelude that the language itself relies on.
#[derive(Clone, Debug)]
pub struct Prelude {
    pub int: DeclId,
    pub rat: DeclId,
    pub string: DeclId,
    /// Its own only case, with no fields: `()`.
    pub unit: DeclId,
    /// The tuples of 2 to 8, each its own only case.
    pub tuples: [DeclId; 7],
    pub bool: DeclId,
    pub true_: DeclId,
    pub false_: DeclId,
    pub option: DeclId,
    pub none: DeclId,
    pub some: DeclId,
    pub list: DeclId,
    pub nil: DeclId,
    pub cons: DeclId,
    pub exception: DeclId,
    pub division_by_zero: DeclId,
    pub chooser: DeclId,
    pub random: DeclId,
    pub state: DeclId,
    pub console: DeclId,
    pub cost: DeclId,
    pub instance: DeclId,
    pub scope: DeclId,
    pub reference: DeclId,
    /// The declarations of the core. The prelude's others are the library.
    pub core: std::ops::Range<DeclId>,
}

impl std::ops::Index<DeclId> for Program {
    type Output = Decl;

    fn index(&self, id: DeclId) -> &Decl {
        if id.is_fresh() { &super::fresh::DECLARATION } else { &self.decls[id.0 as usize] }
    }
}

impl Program {
    pub fn ids(&self) -> impl Iterator<Item = DeclId> + use<> {
        (0..self.decls.len() as u32).map(DeclId)
    }

    /// Each `state` cell with its initial value, in the order of declaration.
    pub fn cells(&self) -> impl Iterator<Item = (DeclId, &Value)> {
        self.ids().filter_map(|id| match &self[id].kind {
            DeclKind::Cell { initial, .. } => Some((id, initial)),
            _ => None,
        })
    }

    /// `N[Ȳ]`: the declaration at its own type parameters.
    pub fn own_type(&self, id: DeclId) -> Nominal {
        Nominal { decl: id, args: self[id].type_params.iter().map(|param| Type::var(param.var)).collect() }
    }
}

impl Decl {
    /// A name that no other of the program's own declarations has.
    pub fn qualified_name(&self) -> String {
        self.qualifier.map_or_else(|| self.name.to_string(), |file| format!("{file}{}", self.name))
    }

    /// The method that this declaration itself has under `name`.
    pub fn method(&self, name: Symbol) -> Option<&Method> {
        self.methods.iter().find(|method| method.name == name)
    }
}

impl Prelude {
    pub fn unit_value(&self) -> Value {
        Value::data(self.unit, Vec::new(), Vec::new())
    }

    pub fn bool_value(&self, truth: bool) -> Value {
        Value::data(if truth { self.true_ } else { self.false_ }, Vec::new(), Vec::new())
    }

    /// Which of the prelude's booleans a value is, if either.
    pub fn truth(&self, value: &Value) -> Option<bool> {
        value.fields_of(self.true_).map(|_| true).or(value.fields_of(self.false_).map(|_| false))
    }

    /// The elements, if the value is a list.
    pub fn elements<'a>(&self, mut list: &'a Value) -> Option<Vec<&'a Value>> {
        let mut elements = Vec::new();
        while let Some([head, tail]) = list.fields_of(self.cons) {
            elements.push(head);
            list = tail;
        }
        list.fields_of(self.nil).map(|_| elements)
    }

    pub fn list_value(&self, element: &Type, items: impl DoubleEndedIterator<Item = Value>) -> Value {
        let nil = Value::data(self.nil, vec![element.clone()], Vec::new());
        items.rfold(nil, |tail, head| Value::data(self.cons, vec![element.clone()], vec![head, tail]))
    }
}
