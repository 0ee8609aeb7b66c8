//! The names of the rules, so that a run can say which it used.

macro_rules! typing_rules {
    ($($rule:ident $name:literal)*) => {
        /// A rule of typing, subtyping, simplification or filtering.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum TypingRule {
            $($rule),*
        }

        impl TypingRule {
            pub const ALL: &[TypingRule] = &[$(TypingRule::$rule),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(TypingRule::$rule => $name),*
                }
            }
        }
    };
}

typing_rules! {
    Var "t-var"
    Obj "t-obj"
    Literal "t-literal"
    Data "t-data"
    Invk "t-invk"
    Ret "t-ret"
    Do "t-do"
    Try "t-try"
    Continue "t-continue"
    Stop "t-stop"
    Control "t-control"
    Match "t-match"
    Open "t-open"
    New "t-new"
    Scope "t-scope"
    NewIn "t-new-in"
    Primitive "t-primitive"
    Meth "t-meth"
    NType "t-ntype"
    SubVar "sub-var"
    SubNominal "sub-nominal"
    SubStructural "sub-structural"
    OverrideAbs "override-abs"
    OverrideDef "override-def"
    OverrideMgc "override-mgc"
    MgcImplementsAbs "mgc-implements-abs"
    InheritSeveral "inherit-several"
    CoverMagic "cover-magic"
    CoverVar "cover-var"
    CoverBound "cover-bound"
    CoverLower "cover-lower"
    SameMember "same-member"
    SimplifyVar "simplify-var"
    SimplifyMgc "simplify-mgc"
    SimplifyNonMgc "simplify-non-mgc"
    SimplifyInstance "simplify-instance"
    CatchVar "catch-var"
    Subtract "subtract"
    SubtractLater "subtract-later"
    SubtractMember "subtract-member"
    WidenVar "widen-var"
    WidenArgs "widen-args"
    FilterSure "filter-sure"
    FilterMay "filter-may"
    FilterPass "filter-pass"
    FilterVar "filter-var"
    FilterAny "filter-any"
}
