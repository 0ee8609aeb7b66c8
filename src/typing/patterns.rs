//! What a pattern binds, and whether the patterns of a `match` cover a type, by
//! Maranget's algorithm ("Warnings for pattern matching", 2007).

use super::error::require;
use super::parents_of;
use super::terms::same_count;
use super::{Checked, Limit, TypeEnv, TypeError, TypeSystem};
use crate::base::deep;
use crate::calculus::{DeclId, DeclKind, Literal, Pattern, Substitution, Type, Var};
use rustc_hash::FxHashMap;

/// The patterns that one arm has yet to match, the next one last. `None` matches anything.
type Row<'a> = Vec<Option<&'a Pattern>>;

fn refutable(pattern: &Pattern) -> Option<&Pattern> {
    Some(pattern).filter(|pattern| !matches!(pattern, Pattern::Var(_)))
}

fn wildcard() -> Pattern {
    Pattern::Var(Var::fresh("_"))
}

impl TypeSystem<'_> {
    /// A pattern for values of type `ty` that none of `patterns` matches, if there are any.
    pub fn uncovered<'a>(
        &self,
        phi: &TypeEnv,
        ty: &Type,
        patterns: impl IntoIterator<Item = &'a Pattern>,
    ) -> Result<Option<Pattern>, Limit> {
        let rows = patterns.into_iter().map(|pattern| vec![refutable(pattern)]).collect();
        Ok(self.missing_row(phi, std::slice::from_ref(ty), rows)?.and_then(|mut row| row.pop()))
    }

    /// The variables of a pattern for values of type `ty`, with their types.
    pub fn pattern_bindings(&self, phi: &TypeEnv, pattern: &Pattern, ty: &Type) -> Checked<Vec<(Var, Type)>> {
        let prelude = &self.program().prelude;
        let (mut bindings, mut pending) = (Vec::new(), vec![(pattern, ty.clone())]);
        while let Some((pattern, ty)) = pending.pop() {
            let mismatch = || TypeError::PatternMismatch { scrutinee: ty.clone() };
            match pattern {
                Pattern::Var(var) => bindings.push((*var, ty)),
                Pattern::Literal(literal) => {
                    let kind = if matches!(literal, Literal::Number(_)) { prelude.rat } else { prelude.string };
                    require(self.subtype(phi, &ty, &Type::nominal(kind, Vec::new()))?, mismatch)?;
                }
                Pattern::Case(case, fields) => {
                    let types = self.field_types(phi, &ty, *case).ok_or_else(mismatch)?;
                    same_count(types.len(), fields.len())?;
                    pending.extend(fields.iter().zip(types).rev());
                }
            }
        }
        Ok(bindings)
    }

    /// The types of the fields of `case` in a value of type `ty`; `None` unless `ty` is below the case's `data` type.
    pub fn field_types(&self, phi: &TypeEnv, ty: &Type, case: DeclId) -> Option<Vec<Type>> {
        let decl = &self.program()[case];
        let DeclKind::Case { data, fields } = &decl.kind else { return None };
        let instance = self.ancestor(parents_of(&phi.promote(ty)), *data)?;
        let substitution = Substitution::of_params(&decl.type_params, &instance.args);
        Some(fields.iter().map(|(_, field)| substitution.ty(field)).collect())
    }

    /// For each parameter of `case`: what `expected` has in the place of it, or else its bound.
    pub fn arguments_for(&self, case: DeclId, expected: &Type) -> Vec<Type> {
        let program = self.program();
        let lineage = self.ancestors(&[program.own_type(case)]);
        let pairs = parents_of(expected).iter().flat_map(|wanted| {
            lineage.iter().filter(|own| own.decl == wanted.decl).flat_map(|own| own.args.iter().zip(&wanted.args))
        });
        let (params, mut args) = (&program[case].type_params, Vec::new());
        for param in params {
            let given = pairs.clone().find(|(own, _)| own.as_var() == Some(param.var)).map(|(_, ty)| ty.clone());
            args.push(given.unwrap_or_else(|| Substitution::of_params(&params[..args.len()], &args).ty(&param.bound)));
        }
        args
    }

    /// The cases that a value of type `ty` may have, given one case of the same `data` type.
    fn possible_cases(&self, phi: &TypeEnv, ty: &Type, sibling: DeclId) -> Vec<DeclId> {
        let DeclKind::Case { data, .. } = self.program()[sibling].kind else { return Vec::new() };
        let DeclKind::Data { cases } = &self.program()[data].kind else { return vec![data] };
        let ty = phi.promote(ty);
        let named =
            parents_of(&ty).iter().map(|parent| parent.decl).filter(|id| *id != data && self.extends(*id, data));
        let named: Vec<DeclId> = named.collect();
        cases.iter().copied().filter(|case| named.iter().all(|named| named == case)).collect()
    }

    /// Patterns for `columns`, the first one last, that together match values which no row does.
    fn missing_row(&self, phi: &TypeEnv, columns: &[Type], rows: Vec<Row>) -> Result<Option<Vec<Pattern>>, Limit> {
        self.poll()?;
        if rows.iter().any(|row| row.iter().all(Option::is_none)) {
            return Ok(None);
        }
        let Some((ty, rest)) = columns.split_last() else { return Ok(Some(Vec::new())) };
        let (mut by_case, mut others, mut sibling) = (FxHashMap::<DeclId, Vec<Row>>::default(), Vec::new(), None);
        for mut row in rows {
            match row.pop().flatten() {
                Some(Pattern::Case(case, fields)) => {
                    row.extend(fields.iter().rev().map(refutable));
                    by_case.entry(*case).or_default().push(row);
                    sibling.get_or_insert(*case);
                }
                // No list of literals covers their type.
                Some(_) => {}
                None => others.push(row),
            }
        }
        let cases = sibling.map(|sibling| self.possible_cases(phi, ty, sibling));
        let fields_of = |case| self.field_types(phi, ty, case).unwrap_or_default();
        let unnamed = match &cases {
            None => Some(wildcard()),
            Some(cases) => (cases.iter().find(|case| !by_case.contains_key(case)))
                .map(|case| Pattern::Case(*case, fields_of(*case).iter().map(|_| wildcard()).collect())),
        };
        if let Some(unnamed) = unnamed {
            let mut missing = deep(|| self.missing_row(phi, rest, others))?;
            missing.iter_mut().zip([unnamed]).for_each(|(row, unnamed)| row.push(unnamed));
            return Ok(missing);
        }
        for case in cases.unwrap_or_default() {
            let fields = fields_of(case);
            let columns: Vec<Type> = rest.iter().chain(fields.iter().rev()).cloned().collect();
            let mut rows = by_case.remove(&case).unwrap_or_default();
            rows.extend(others.iter().map(|row| row.iter().copied().chain(fields.iter().map(|_| None)).collect()));
            if let Some(mut missing) = deep(|| self.missing_row(phi, &columns, rows))? {
                let fields = missing.drain(rest.len()..).rev().collect();
                missing.push(Pattern::Case(case, fields));
                return Ok(Some(missing));
            }
        }
        Ok(None)
    }
}
