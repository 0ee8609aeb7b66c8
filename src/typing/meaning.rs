//! Which operation a magic method stands for, which its signature decides.

use super::{Rules, TypeEnv, TypeSystem, parents_of};
use crate::calculus::*;

/// How a magic method is interpreted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Meaning {
    pub operation: Operation,
    /// The declaration whose signature fits: a method that is declared again keeps its parent's interpretation.
    pub origin: DeclId,
}

impl Meaning {
    /// The interpretation of the magic method `name` that `decl` declares, if it has one.
    pub fn of(program: &Program, decl: DeclId, name: Symbol) -> Option<Meaning> {
        let operation = Operation::named(&name)?;
        let types = TypeSystem::new(program, Rules::Repaired);
        if types.is_scoped(decl) {
            return None;
        }
        if operation == Operation::Raise || decl == operation.home(&program.prelude) {
            return Some(Meaning { operation, origin: decl });
        }
        let mut lineage: Vec<DeclId> = types.ancestors(&[program.own_type(decl)]).iter().map(|n| n.decl).collect();
        lineage.sort_by_key(|ancestor| program[*ancestor].in_prelude);
        lineage.into_iter().rev().map(|origin| Meaning { operation, origin }).find(|meaning| meaning.fits(&types, name))
    }

    /// The interpretation of the calls that a simplified atom stands for.
    pub fn of_atom(program: &Program, atom: &Atom) -> Option<Meaning> {
        let owner = lookup_in(program, parents_of(&atom.receiver), atom.method)?.magic_owner()?;
        Meaning::of(program, owner, atom.method)
    }

    /// The `True` and the `False` that `choose` gives: those in scope where it is declared.
    pub fn booleans(self, program: &Program) -> [Value; 2] {
        let own = program.booleans.clone().filter(|_| !program[self.origin].in_prelude);
        own.unwrap_or_else(|| [true, false].map(|truth| program.prelude.bool_value(truth)))
    }

    fn fits(self, types: &TypeSystem, name: Symbol) -> bool {
        let program = types.program();
        let (decl, home) = (&program[self.origin], self.operation.home(&program.prelude));
        let Some(method) = decl.method(name).filter(|method| method.kind() == MethodKind::Mgc) else { return false };
        let phi = TypeEnv::EMPTY.with(&decl.type_params).with(&method.ty.type_params);
        match self.operation {
            _ if self.origin == home => true,
            Operation::Raise => true,
            // Only a cell has a place in the store, and every cell extends the prelude's `State`.
            Operation::Get | Operation::Set => false,
            Operation::Choose => {
                let is_result = |value| types.subtype(&phi, &dynamic_type(types, value), &method.ty.result) == Ok(true);
                method.ty.params.is_empty() && program.booleans.iter().any(|both| both.iter().all(is_result))
            }
            _ => program[home]
                .method(name)
                .is_some_and(|model| types.same_signature(&phi, &method.ty, &model.ty) == Ok(true)),
        }
    }
}

/// The type of a closed value, by erasing the bodies of its methods.
fn dynamic_type(types: &TypeSystem, value: &Value) -> Type {
    match value.kind() {
        ValueKind::Object { parents, methods } => Type::new(TypeKind::Object {
            parents: parents.clone(),
            methods: methods.iter().map(Method::signature).collect(),
        }),
        ValueKind::Data { case, .. } => case.clone().into(),
        ValueKind::Literal(literal) => types.literal_type(literal).into(),
        ValueKind::Var(_) => Type::object(),
    }
}
