//! The types that a run makes: one for each instance, and one for each scope that is entered.
//!
//! A fresh type `#n` is nominal, with no parents and no methods. The type of an instance of `N` is `N & #n`.

use super::{Decl, DeclId, DeclKind, Nominal, Type, Value, ValueKind, parents_of};
use std::sync::LazyLock;

const FRESH: u32 = 1 << 31;

impl DeclId {
    pub const MOST_FRESH: u32 = FRESH - 1;

    pub fn fresh(number: u32) -> DeclId {
        DeclId(FRESH | number)
    }

    pub fn is_fresh(self) -> bool {
        self.0 & FRESH != 0
    }

    /// The `n` of `#n`. They start at 1.
    pub fn fresh_number(self) -> Option<u32> {
        self.is_fresh().then_some(self.0 ^ FRESH)
    }
}

/// What every fresh type is declared as.
pub(super) static DECLARATION: LazyLock<Decl> = LazyLock::new(|| Decl {
    name: "#".into(),
    qualifier: None,
    in_prelude: false,
    kind: DeclKind::Open,
    type_params: Vec::new(),
    parents: Vec::new(),
    methods: Vec::new(),
});

impl Nominal {
    /// `N & #n`.
    pub fn with_fresh(&self, fresh: DeclId) -> Vec<Nominal> {
        vec![self.clone(), Nominal { decl: fresh, args: Vec::new() }]
    }
}

impl Value {
    /// The one object of the type `N & #n`.
    pub fn fresh_instance(of: &Nominal, fresh: DeclId) -> Value {
        Value::new(ValueKind::Object { parents: of.with_fresh(fresh), methods: Vec::new() })
    }

    /// The `n` of the instance `N#n`.
    pub fn instance_number(&self) -> Option<u32> {
        let ValueKind::Object { parents, .. } = self.kind() else { return None };
        parents.last()?.decl.fresh_number()
    }
}

impl Type {
    /// Whether it is `#n` or `N & #n`.
    pub fn is_fresh(&self) -> bool {
        parents_of(self).iter().any(|parent| parent.decl.is_fresh())
    }
}
