//! Phrases whose types do not fit.

use super::habits::{instead_of_method, synonyms};
use super::{Wording, counted, listed};
use crate::base::{Diagnostic, Span, deep};
use crate::calculus::*;
use crate::elaborate::error::{Parameter, Reason, TypeFault, Undecided, Usage};
use crate::elaborate::infer::entries_of;
use crate::elaborate::prelude::all_method_names;
use crate::typing::{TypeEnv, parents_of};

const TAKE_OUT: &str = "take the value out with `match` or `getOr(other)`";
const CALL_IT: &str = "this is a function: call it with its arguments in parentheses";

const REST_OF_SCOPE: &str = "the handler goes around the rest of the scope, whose result has the unknown type `R`";

impl Wording<'_> {
    pub(super) fn type_fault(&self, fault: &TypeFault) -> Diagnostic {
        match fault {
            TypeFault::Mismatch { found, expected, reason } => self.mismatch(found, expected, *reason),
            TypeFault::EffectInType { found, expected, method, excess, origin, reason } => {
                self.effect_in_type([found, expected], *method, excess, *origin, *reason)
            }
            TypeFault::UndeclaredEffect { method, excess, declared, annotation, origin, helpers } => {
                self.undeclared_effect(*method, excess, declared, *annotation, *origin, helpers)
            }
            TypeFault::EffectNeedsItself { method } => self
                .error(
                    format!("the effect of `{method}` is defined by itself"),
                    format!("simplifying this leads back to `{method}`"),
                )
                .hint("write the magic methods that it may call, or leave the effect out to have it inferred"),
            TypeFault::NoMethod { receiver, method, .. } if is_effect_member(*method) => {
                self.error(format!("`{}` has no effect member `{method}`", self.ty(receiver)), "")
            }
            TypeFault::NoMethod { receiver, method, usage, similar } => {
                self.no_method(receiver, *method, *usage, *similar)
            }
            TypeFault::ArgCount { callee, is_continuation, expected, found } => {
                let subject = if *is_continuation { "the continuation " } else { "" };
                let message = format!("{subject}`{callee}` takes {}", counted(expected.len(), "argument"));
                let is_unit =
                    |ty: &Type| ty.as_nominal().is_some_and(|nominal| nominal.decl == self.program().prelude.unit);
                let params: Vec<String> =
                    expected.iter().map(|ty| if is_unit(ty) { "()".into() } else { self.ty(ty) }).collect();
                let error = self.error(message, format!("given {}", counted(*found, "argument")));
                error.hint(format!("call it as `{callee}({})`", params.join(", ")))
            }
            TypeFault::FnArity { expected, takes, found } => {
                let error = self.error(
                    format!("expected a function of {}", counted(*takes, "parameter")),
                    format!("has {}", counted(*found, "parameter")),
                );
                let error = error.note(format!("the expected type is `{}`", self.ty(expected)));
                if *takes == 1 && *found > 1 {
                    error.hint("take a tuple apart in the body: `fn(pair) => do (a, b) = pair; …`")
                } else {
                    error.hint(how_to_write_a_function(*takes))
                }
            }
            TypeFault::BoundMissed { owner, param, arg, bound } => {
                let (arg, bound) = (self.ty(arg), self.ty(bound));
                self.error(
                    format!("`{arg}` does not meet the bound `{bound}` of `{param}` in `{owner}`"),
                    format!("`{param}` must be a subtype of `{bound}`"),
                )
            }
            TypeFault::Undecided(what) => self.undecided(*what),
            TypeFault::Member(fault) => self.member_fault(fault),
            TypeFault::Instance(fault) => self.instance_fault(fault),
            TypeFault::NotMagic { receiver, method } => {
                let error = self.error(
                    format!("`{}.{method}` is not a magic method", self.ty(receiver)),
                    "only a magic call can be caught or subtracted",
                );
                let owner =
                    self.types.mtype(&TypeEnv::EMPTY, receiver, *method).ok().flatten().and_then(|member| member.owner);
                self.declared_here(error, owner, Some(*method), "declared here")
                    .hint(format!("declare it with `mgc`, or name the magic methods that `{method}` calls"))
            }
            TypeFault::ClauseArity { method, expected, found } => self
                .error(
                    format!("`{method}` has {}", counted(*expected, "parameter")),
                    format!("this clause names {}", counted(*found, "parameter")),
                )
                .hint("name each parameter, with `_` for one that the clause does not use"),
            TypeFault::ClauseBound { param, bound } => self
                .error(
                    format!("a clause cannot change the bound of `{param}`"),
                    format!("the magic method gives it the bound `{}`", self.ty(bound)),
                )
                .hint("leave the bound out"),
            TypeFault::PatternMismatch { pattern, scrutinee } => {
                let (pattern, scrutinee) = (self.ty(pattern), self.ty(scrutinee));
                self.error(
                    format!("a pattern for `{pattern}` cannot match a value of type `{scrutinee}`"),
                    format!("expected a pattern for `{scrutinee}`"),
                )
            }
            TypeFault::Uncovered { missing, in_match } => self.uncovered(&self.pattern(missing), *in_match),
            TypeFault::Abstract { subject, methods } => self.left_abstract(*subject, methods),
            TypeFault::TwoInstances(first, second) => {
                let both = listed([first, second].map(|nominal| self.print.nominal(nominal)));
                self.error(format!("a type cannot inherit both {both}"), "inherits both")
                    .note("each declaration is inherited at one list of type arguments only")
            }
            TypeFault::Conflict { method, first, second } => self.conflict(*method, [*first, *second]),
            TypeFault::BadOverride { method, new, old, misfit, old_is_inferred } => {
                self.bad_override(*method, new, old, misfit, *old_is_inferred)
            }
        }
    }

    fn mismatch(&self, found: &Type, expected: &Type, reason: Reason) -> Diagnostic {
        let (has, due) = (self.ty(found), self.ty(expected));
        let message = match reason {
            Reason::Condition => format!("a condition must be a `{due}`, not `{has}`"),
            Reason::MissingElse => format!("an `if` without `else` must give `{due}`, not `{has}`"),
            Reason::Operand(op) if due == "Rat" => format!("`{op}` needs a number here, not `{has}`"),
            Reason::Operand(op) => format!("`{op}` needs `{due}` here, not `{has}`"),
            Reason::Resumption { continuation, .. } => {
                format!("the continuation `{continuation}` is called at the wrong type: it takes `{due}`, not `{has}`")
            }
            _ if let Some(continuation) = self.metas.continuations.get(&self.span) => {
                format!("the continuation `{continuation}` is used at the wrong type: expected `{due}`, found `{has}`")
            }
            _ => format!("expected `{due}`, found `{has}`"),
        };
        let mut error = self.because(self.error(message, format!("has the type `{has}`")), reason);
        if error.hints.is_empty() {
            error.hints.extend(self.conversion(found, expected));
        }
        error
    }

    /// Adds why the type is expected.
    pub(super) fn because(&self, error: Diagnostic, reason: Reason) -> Diagnostic {
        match reason {
            Reason::Context | Reason::Condition | Reason::Operand(_) => error,
            Reason::Result { method, annotation } => {
                error.secondary(annotation, format!("the result type of `{method}`"))
            }
            Reason::Annotation(annotation) => error.secondary(annotation, "expected because of this"),
            Reason::Argument { callee, parameter } => {
                match parameter.and_then(|parameter| self.written_type(parameter)) {
                    Some(annotation) => error.secondary(annotation, format!("`{callee}` takes this type")),
                    None if callee.starts_with('(') => error,
                    None => error.note(format!("this is an argument of `{callee}`")),
                }
            }
            Reason::MissingElse => error.hint("add an `else` branch"),
            Reason::Resumption { continuation, clause } => {
                error.secondary(clause, format!("`{continuation}` takes the result of this call"))
            }
            Reason::Continue { method, caller_picks: false } => {
                error.note(format!("a `continue` clause gives the result of `{method}`"))
            }
            Reason::Continue { method, caller_picks: true } => error
                .note(format!("a `continue` clause gives the result of `{method}`, whose type the caller picks"))
                .hint("use `stop` to give the result of the whole `try`"),
            Reason::ScopeOf(instance) => error.secondary(instance, "the scope that this type belongs to"),
            Reason::RestOfScope => error
                .note(REST_OF_SCOPE)
                .hint("give back what `k` or `return` gets, or turn the handler's result into that with `finally`"),
            Reason::OverriddenParameter { method } => {
                error.note(format!("the parameter must accept what it does in the `{method}` that this one overrides"))
            }
        }
    }

    fn written_type(&self, Parameter { decl, method, position }: Parameter) -> Option<Span> {
        let source = self.outline.source(decl)?;
        let Some(method) = method else { return Some(source.fields.get(position)?.ty.span) };
        Some(source.members.iter().find(|member| member.name.text == method)?.params.get(position)?.ty.span)
    }

    /// How to get from the one type to the other.
    fn conversion(&self, found: &Type, expected: &Type) -> Option<String> {
        let prelude = &self.program().prelude;
        let is = |ty: &Type, decl| self.types.ancestor(parents_of(ty), decl).is_some();
        let same_declaration =
            parents_of(expected).iter().any(|parent| !parent.args.is_empty() && is(found, parent.decl));
        Some(match () {
            () if is(found, prelude.rat) && is(expected, prelude.int) => {
                "`/` and decimals give a `Rat`; `a div b` and `x.floor()` give an `Int`".into()
            }
            () if is(found, prelude.rat) && is(expected, prelude.bool) => "compare it, as in `x != 0`".into(),
            () if is(found, prelude.bool) && is(expected, prelude.rat) => "write `if c then 1 else 0`".into(),
            () if is(found, prelude.string) && is(expected, prelude.rat) => {
                "`s.toInt()` reads a number from a string".into()
            }
            () if is(found, prelude.option) && !is(expected, prelude.option) => TAKE_OUT.into(),
            () if is(found, prelude.scope) && is(expected, prelude.scope) && !entries_of(expected).is_empty() => {
                "the edge of a scope is written after its name: `scope s ! F { … }`".into()
            }
            () if same_declaration => {
                let due = self.ty(expected);
                let decimal = if due.contains("Rat") { "; `1.0` is a `Rat`" } else { "" };
                format!(
                    "type arguments must be the same, not subtypes: give the value the type `{due}` where it is made{decimal}"
                )
            }
            () if entries_of(found).iter().any(|entry| entry.name == "apply") && entries_of(expected).is_empty() => {
                CALL_IT.into()
            }
            () if is(expected, prelude.string) => "`show(x)` gives the printed form of any value".into(),
            () if is(expected, prelude.option) => "wrap it: `Some(x)`".into(),
            () if is(expected, prelude.unit) => "to drop the value, write `…; ()`".into(),
            () => return entries_of(expected).iter().find_map(|entry| self.shortfall(found, entry)),
        })
    }

    /// Why `ty` does not provide `entry`, where its name alone would not tell.
    fn shortfall(&self, ty: &Type, entry: &MethodSignature) -> Option<String> {
        let name = entry.name;
        match self.types.mtype(&TypeEnv::EMPTY, &self.metas.promote(ty), name).ok()? {
            None if name == "apply" => Some(how_to_write_a_function(entry.ty.params.len())),
            None if is_effect_member(name) => Some(format!("it needs an effect member `{name}`")),
            None => Some(format!("it needs a method `{name}`")),
            Some(crate::typing::Member { kind, ty: own, .. }) if is_effect_member(name) => {
                let own = MethodSignature { name, kind, ty: own };
                self.types.misfit(&TypeEnv::EMPTY, ty, &(&own).into(), &entry.into()).ok()??;
                Some(format!("what does not fit is its `{}`", self.print.effect_member(&own)))
            }
            Some(member) => {
                member.owner.and(self.types.misfit(&TypeEnv::EMPTY, ty, &member, &entry.into()).ok()?)?;
                Some(format!(
                    "what does not fit is its method `{name}: {}`",
                    self.print.method_type(member.kind, &member.ty)
                ))
            }
        }
    }

    fn methods_of(&self, ty: &Type) -> Vec<Symbol> {
        all_method_names(self.types, &TypeEnv::EMPTY, &self.metas.promote(ty))
    }

    fn no_method(&self, receiver: &Type, method: Symbol, usage: Usage, similar: Option<Symbol>) -> Diagnostic {
        let (ty, methods) = (self.ty(receiver), self.methods_of(receiver));
        let is = |decl| self.types.ancestor(parents_of(receiver), decl).is_some();
        let prelude = &self.program().prelude;
        let error = match usage {
            Usage::Named => self.error(format!("`{ty}` has no method `{method}`"), "unknown method"),
            Usage::Applied => {
                let error =
                    self.error(format!("`{ty}` has no method `apply`, so it cannot be called"), "not a function");
                let callee = self.sources.slice(self.span);
                let is_function = |decl: &Decl| matches!(decl.kind, DeclKind::Function) && decl.name == callee;
                return match () {
                    () if self.program().decls.iter().any(|decl| is_function(decl)) => {
                        error.hint(format!("the variable `{callee}` hides the function: rename it"))
                    }
                    () if callee == ty => error
                        .hint(format!("the object is `{ty}`, without parentheses; for fields, declare `data {ty}(…)`")),
                    () if is(prelude.list) => error.hint("an element of a list is `xs.at(i)`"),
                    () => error.hint("if the parenthesis starts a new expression, put a `;` before it"),
                };
            }
            Usage::Operator(op) => {
                let error = self.error(format!("`{op}` is not defined on `{ty}`, which has no method `{method}`"), "");
                return match op {
                    "+" if is(prelude.string) || is(prelude.list) => {
                        error.hint("strings and lists are joined with `++`")
                    }
                    "++" if is(prelude.rat) => error.hint("`show(x)` gives a number's printed form"),
                    _ if is(prelude.bool) => error.hint("to count a `Bool`, write `if c then 1 else 0`"),
                    _ if is(prelude.option) => error.hint(TAKE_OUT),
                    _ if methods.contains(&"apply".into()) => error.hint(CALL_IT),
                    _ if is(prelude.state) => error.hint("read the cell with `.get()`"),
                    _ if receiver.as_var().is_some_and(|var| self.metas.results.contains(&var.id)) => {
                        error.note(REST_OF_SCOPE)
                    }
                    _ if receiver.as_var().is_some() => {
                        error.hint(format!("give `{ty}` a bound, such as `[{ty} < Rat]`"))
                    }
                    _ => error,
                };
            }
        };
        let synonym = synonyms(&method).iter().copied().map(Symbol::from).find(|name| methods.contains(name));
        match (self.case_with_field(receiver, method), synonym.or(similar), instead_of_method(&method)) {
            (Some(case), ..) => error.hint(format!(
                "`{method}` is a field of the case `{}`: use `match` to get at it",
                self.print.name(case)
            )),
            (_, Some(similar), _) => error.hint(format!("did you mean `{similar}`?")),
            (.., Some(instead)) => error.hint(instead),
            _ if !methods.is_empty() => error.note(format!("it has {}", listed(methods))),
            _ if receiver.as_var().is_some() => error.hint(format!("give `{ty}` a bound that has this method")),
            _ => error,
        }
    }

    fn case_with_field(&self, data: &Type, field: Symbol) -> Option<DeclId> {
        let DeclKind::Data { cases } = &self.program()[data.as_nominal()?.decl].kind else { return None };
        cases.iter().copied().find(|case| self.program()[*case].method(field).is_some())
    }

    fn undecided(&self, what: Undecided) -> Diagnostic {
        let (subject, hint) = match what {
            Undecided::Parameter(name) => {
                (format!("the type of `{name}`"), format!("write it: `fn({name}: Int) => …`"))
            }
            Undecided::TypeArgument { param, owner } => {
                (format!("the type argument `{param}` of `{owner}`"), format!("write it: `{owner}[Int]`"))
            }
            Undecided::Field => (
                "the type of this part of a pattern".into(),
                "write the type of the matched value: `do x: Option[Int] = …;`".into(),
            ),
            Undecided::Element => {
                ("the type of this list's elements".into(), "write it: `do xs: List[Int] = …;`".into())
            }
            Undecided::Branches => ("the type of these branches".into(), "write it: `do x: Int = …;`".into()),
        };
        self.error(format!("cannot infer {subject}"), "nothing here decides it")
            .hint(format!("{hint}, with the type that you mean"))
    }

    fn uncovered(&self, missing: &str, in_match: bool) -> Diagnostic {
        match in_match {
            true => self
                .error(format!("this `match` does not cover `{missing}`"), "a `match` must cover every value")
                .hint(format!("add `case {missing} => …`")),
            false => self
                .error(format!("this pattern does not cover `{missing}`"), "it must not be able to fail here")
                .hint("use `match`, with a case for each form"),
        }
    }

    fn pattern(&self, pattern: &Pattern) -> String {
        let Pattern::Case(case, fields) = pattern else { return "_".into() };
        let prelude = &self.program().prelude;
        let (mut items, mut rest) = (Vec::new(), pattern);
        while let Pattern::Case(case, fields) = rest
            && *case == prelude.cons
        {
            items.push(deep(|| self.pattern(&fields[0])));
            rest = &fields[1];
        }
        if *case == prelude.cons || *case == prelude.nil {
            items.extend(matches!(rest, Pattern::Var(_)).then(|| ".._".to_string()));
            return format!("[{}]", items.join(", "));
        }
        let fields: Vec<String> = fields.iter().map(|field| deep(|| self.pattern(field))).collect();
        match self.print.name(*case) {
            _ if *case == prelude.unit || prelude.tuples.contains(case) => format!("({})", fields.join(", ")),
            name if fields.is_empty() => name,
            name => format!("{name}({})", fields.join(", ")),
        }
    }
}

fn how_to_write_a_function(parameters: usize) -> String {
    let names: Vec<String> = match ["x", "y", "z"].get(..parameters) {
        Some(letters) => letters.iter().map(ToString::to_string).collect(),
        None => (1..=parameters).map(|number| format!("x{number}")).collect(),
    };
    format!("a function is written `fn({}) => …`", names.join(", "))
}
