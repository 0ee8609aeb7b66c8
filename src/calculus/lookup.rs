//! Method look-up (Fig. 4).

use crate::base::deep;
use crate::calculus::*;
use rustc_hash::FxHashMap;

/// The defined or magic method that a call reaches.
#[derive(Clone, Debug)]
pub struct Found<'a> {
    /// The type `N[T̄]` that declares it; `None` for a method of the object itself.
    pub owner: Option<Nominal>,
    /// As it is declared: `[T̄/Ȳ]` is still to be applied.
    pub method: &'a Method,
}

impl Found<'_> {
    /// `[T̄/Ȳ]`, for the type parameters `Ȳ` of the owner.
    pub fn substitution(&self, program: &Program) -> Substitution {
        let of_owner = |owner: &Nominal| Substitution::of_params(&program[owner.decl].type_params, &owner.args);
        self.owner.as_ref().map(of_owner).unwrap_or_default()
    }

    /// The `N` of `⟨mgc, N⟩`.
    pub fn magic_owner(&self) -> Option<DeclId> {
        self.owner.as_ref().filter(|_| self.method.kind() == MethodKind::Mgc).map(|owner| owner.decl)
    }
}

/// `lookup(v, m)`.
pub fn lookup<'a>(program: &'a Program, receiver: &'a Value, name: Symbol) -> Option<Found<'a>> {
    match receiver.kind() {
        ValueKind::Object { parents, methods } => {
            let own = methods.iter().find(|method| method.name == name && method.kind() == MethodKind::Def);
            own.map(|method| Found { owner: None, method }).or_else(|| lookup_in(program, parents, name))
        }
        ValueKind::Data { case, .. } => lookup_in(program, std::slice::from_ref(case), name),
        ValueKind::Literal(literal) => {
            let decl = match literal {
                Literal::Number(number) if number.is_int() => program.prelude.int,
                Literal::Number(_) => program.prelude.rat,
                Literal::String(_) => program.prelude.string,
            };
            lookup_in(program, &[Nominal { decl, args: Vec::new() }], name)
        }
        ValueKind::Var(_) => None,
    }
}

/// `lookup(N̄, m)`. One declaration reached along two paths counts once.
pub fn lookup_in<'a>(program: &'a Program, parents: &[Nominal], name: Symbol) -> Option<Found<'a>> {
    Search { program, name, visited: FxHashMap::default() }.among(parents)
}

struct Search<'a> {
    program: &'a Program,
    name: Symbol,
    /// A type inherits each declaration at one list of arguments, so the first answer for it stands.
    visited: FxHashMap<DeclId, Option<Found<'a>>>,
}

impl<'a> Search<'a> {
    fn among(&mut self, parents: &[Nominal]) -> Option<Found<'a>> {
        let mut candidates = parents.iter().filter_map(|parent| self.within(parent));
        let first = candidates.next()?;
        candidates.all(|other| std::ptr::eq(other.method, first.method)).then_some(first)
    }

    fn within(&mut self, nominal: &Nominal) -> Option<Found<'a>> {
        let decl = &self.program[nominal.decl];
        if let Some(method) = decl.method(self.name).filter(|method| method.kind() != MethodKind::Abs) {
            return Some(Found { owner: Some(nominal.clone()), method });
        }
        if let Some(known) = self.visited.get(&nominal.decl) {
            return known.clone();
        }
        // Marked first, so that a cycle in an unchecked program ends.
        self.visited.insert(nominal.decl, None);
        let parents = Substitution::of_params(&decl.type_params, &nominal.args).nominals(&decl.parents);
        let found = deep(|| self.among(&parents));
        self.visited.insert(nominal.decl, found.clone());
        found
    }
}
