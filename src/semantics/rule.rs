//! The names of the reduction rules.

use std::iter::repeat_n;

macro_rules! rules {
    ($($(#[$doc:meta])* $rule:ident = $name:literal,)*) => {
        /// A rule of Fig. 3, 5 or 6, or of one of the extensions.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Rule {
            $($(#[$doc])* $rule,)*
        }

        impl Rule {
            pub const ALL: [Rule; [$($name),*].len()] = [$(Rule::$rule),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Rule::$rule => $name,)*
                }
            }
        }
    };
}

rules! {
    Invk = "INVK",
    TryRet = "TRY-RET",
    TryDo = "TRY-DO",
    CatchContinue = "CATCH-CONTINUE",
    CatchStop = "CATCH-STOP",
    CatchControl = "CATCH-CONTROL",
    Fwd = "FWD",
    TryCtx = "TRY-CTX",
    Match = "MATCH",
    Open = "OPEN",
    New = "NEW",
    Scope = "SCOPE",
    ScopeRet = "SCOPE-RET",
    ScopeLet = "SCOPE-LET",
    ScopeDo = "SCOPE-DO",
    ScopeNew = "SCOPE-NEW",
    ScopeFwd = "SCOPE-FWD",
    ScopeCtx = "SCOPE-CTX",
    Primitive = "PRIM",
    Reify = "REIFY",
    Pure = "PURE",
    Mgc = "MGC",
    Ret = "RET",
    Do = "DO",
    Exp = "EXP",
    /// The (RET) of Fig. 6, by which `return v` becomes a result.
    Return = "RETURN",
    Wrong = "WRONG",
    Res = "RES",
}

/// How one step is derived: an axiom, below some uses of (TRY-CTX) and (SCOPE-CTX), below some of (DO).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Derivation {
    pub dos: usize,
    /// The uses of both.
    pub tries: usize,
    /// A bit for each of the outermost of them, which is set for (SCOPE-CTX).
    pub scopes: u128,
    pub axiom: Rule,
}

impl Derivation {
    pub(super) fn by(axiom: Rule) -> Derivation {
        Derivation { dos: 0, tries: 0, scopes: 0, axiom }
    }

    pub(super) fn in_try(self) -> Derivation {
        Derivation { tries: self.tries + 1, scopes: self.scopes << 1, ..self }
    }

    pub(super) fn in_scope(self) -> Derivation {
        Derivation { scopes: self.scopes << 1 | 1, ..self.in_try() }
    }

    /// Every rule, outermost first.
    pub fn rules(self) -> impl Iterator<Item = Rule> {
        let reduces = !matches!(self.axiom, Rule::Return | Rule::Wrong | Rule::Res);
        let is_pure = reduces && !matches!(self.axiom, Rule::Mgc | Rule::Ret);
        let uses = [(Rule::Exp, reduces.into()), (Rule::Do, self.dos), (Rule::Pure, is_pure.into())];
        let is_scope = move |place| self.scopes.unbounded_shr(place as u32) & 1 == 1;
        let contexts = (0..self.tries).map(move |place| if is_scope(place) { Rule::ScopeCtx } else { Rule::TryCtx });
        uses.into_iter().flat_map(|(rule, count)| repeat_n(rule, count)).chain(contexts).chain([self.axiom])
    }

    /// The cost of the step, which rebuilds every context around the redex.
    pub fn work(self) -> u64 {
        (1 + self.dos + self.tries) as u64
    }
}
