//! Names that stand for nothing, for two things, or for the wrong sort of thing.

use super::habits::instead_of_name;
use super::{Wording, listed};
use crate::base::Diagnostic;
use crate::calculus::Symbol;
use crate::elaborate::error::{CycleOf, NameError, Sort};
use crate::syntax::instead_of_dice;

impl Wording<'_> {
    pub(super) fn name_error(&self, error: &NameError) -> Diagnostic {
        match *error {
            NameError::Unknown { name, wanted, similar } => self.unknown(name, wanted, similar),
            NameError::WrongSort { name, wanted, is } => {
                let error = self.error(
                    format!("`{name}` is {}, not {}", is.described(), wanted.described()),
                    format!("expected {}", wanted.described()),
                );
                match (wanted, is) {
                    (Sort::Case, Sort::Abbreviation) => error.hint(format!("compare with it: `if x == {name} then …`")),
                    (Sort::Case, _) => error
                        .note("a pattern names a case of a `data` type; other objects are told apart by their methods"),
                    (_, Sort::Effect) => error
                        .note("a named effect stands alone after a `!`; a clause names a type and its magic method"),
                    (Sort::Type, _) => {
                        error.note(format!("`{name} = …` names a value; a type is named by `type {name} = …`"))
                    }
                    _ => error,
                }
            }
            NameError::DeclaredTwice { name, first } => self
                .error(format!("`{name}` is declared twice"), "declared again here")
                .secondary(first, "first declared here")
                .hint("rename one of them"),
            NameError::TypeVariableHidesType { name } => self
                .error(
                    format!("the type variable `{name}` has the name of one of the program's types"),
                    "declares a new type variable",
                )
                .hint(format!("rename it; for any type below `{name}`, write `[X < {name}]`")),
            NameError::Private { name, declared } => self
                .error(format!("`{name}` is private to `{}`", self.sources.name(declared.file)), "not visible here")
                .secondary(declared, "declared `private` here"),
            NameError::NoThis => self.error("there is no `this` here", "not inside a method").note(
                "`this` is the receiver of the nearest enclosing method; a function, a `fn` and `main` have none",
            ),
            NameError::WildcardUsed => self
                .error("`_` binds nothing, so it has no value", "used as a variable")
                .hint("give the variable a name; a function is written `fn(x) => …`"),
            NameError::Cycle { of, ref names } => self.cycle(of, names),
        }
    }

    fn unknown(&self, name: Symbol, wanted: Sort, similar: Option<Symbol>) -> Diagnostic {
        let noun = match wanted {
            Sort::Variable => "variable or function",
            Sort::Value => "type, case or abbreviation",
            Sort::Case => "case",
            Sort::Parameter => "parameter",
            _ => "type",
        };
        let error = self.error(format!("cannot find the {noun} `{name}`"), "not declared");
        if wanted == Sort::OwnType {
            let error = error.note("types start with a capital; a variable in scope stands for its own type, unless it may hold a number or a string");
            return similar.into_iter().fold(error, |error, similar| error.hint(format!("did you mean `{similar}`?")));
        }
        if let Some(hint) = instead_of_dice(&name).filter(|_| matches!(wanted, Sort::Variable | Sort::Value)) {
            return error
                .hint(similar.map_or(hint.clone(), |similar| format!("did you mean `{similar}`? If not, {hint}")));
        }
        let mut owners =
            self.outline.decls.iter().filter(|source| wanted == Sort::Variable && source.head_of(name).is_some());
        match (owners.next(), instead_of_name(&name).filter(|_| wanted != Sort::Parameter), similar) {
            (Some(owner), ..) => error.hint(format!("`{name}` is a method of `{}`, so it needs a receiver, as in `this.{name}`", owner.name.text)),
            (_, Some(instead), _) => error.hint(instead),
            (.., Some(similar)) => error.hint(format!("did you mean `{similar}`?")),
            _ if wanted == Sort::Type && name.chars().count() == 1 => error.hint(format!("if it is a type parameter, declare it after the name, as in `f[{name}](…)`")),
            _ if wanted == Sort::Parameter => error.note("an effect is made of magic methods, such as `Random.flip`, and of methods of parameters, such as `f.apply`"),
            _ => error,
        }
    }

    fn cycle(&self, of: CycleOf, names: &[Symbol]) -> Diagnostic {
        let (fault, hint) = match of {
            CycleOf::Parents => ("inherits from itself", "remove one of the parents"),
            CycleOf::Aliases => (
                "is defined by itself",
                "a recursive type needs a name of its own: declare it with `data` or with braces",
            ),
            CycleOf::Effects => ("is defined by itself", "list the calls that it stands for"),
            CycleOf::Abbreviations => (
                "is defined by itself",
                "inside its own methods an object is `this`; declared types may refer to each other",
            ),
            CycleOf::Bounds => {
                ("is its own bound", "a bound may mention its variable only inside a type, as in `X < Ord[X]`")
            }
        };
        let way = if names.len() > 1 { format!(", by way of {}", listed(&names[1..])) } else { String::new() };
        self.error(format!("`{}` {fault}{way}", names[0]), "").hint(hint)
    }
}

impl Sort {
    fn described(self) -> &'static str {
        match self {
            Sort::Variable => "a variable",
            Sort::Value => "a value",
            Sort::Type => "a type",
            Sort::NominalType => "a declared type",
            Sort::TypeVariable => "a type variable",
            Sort::StructuralType => "a structural type",
            Sort::Case => "a case",
            Sort::Abbreviation => "an abbreviation",
            Sort::Effect => "an effect",
            Sort::Parameter => "a parameter",
            Sort::OwnType => "a variable",
        }
    }
}
