//! Methods in both notations.

use super::{Failed, Parse, Parser};
use crate::base::Diagnostic;
use crate::calculus::MethodKind;
use crate::syntax::ast::{Expr, Member, Name, Notation, Object, Param, Type, TypeKind, TypeParam};
use crate::syntax::token::Kind;

/// Whether a `def` has a body here.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bodies {
    /// In a declaration or an object.
    Written,
    /// In a type.
    Absent,
}

/// `'<' self {name} ',' seq '>'`.
pub struct PaperBody {
    pub receiver: Name,
    pub params: Vec<Name>,
    pub body: Expr,
}

impl Parser<'_> {
    /// `parents ['{' {member} '}'] | '{' {member} '}'`.
    pub(super) fn object(&mut self, bodies: Bodies) -> Parse<Object> {
        let parents = self.optional(Kind::Capital, Self::parents)?.unwrap_or_default();
        let has_braces = parents.is_empty() || self.opens_object(self.at);
        Ok(Object { parents, members: has_braces.then(|| self.braced_members(bodies)).transpose()? })
    }

    pub(super) fn braced_members(&mut self, bodies: Bodies) -> Parse<Vec<Member>> {
        self.enclosed(Kind::OpenBrace, |p| p.members(bodies))
    }

    /// `{member}`.
    pub(super) fn members(&mut self, bodies: Bodies) -> Parse<Vec<Member>> {
        let mut members = Vec::new();
        loop {
            self.skip_separators();
            let start = self.at;
            if !self.starts_member(start) && self.ends_members(start) {
                members.shrink_to_fit();
                return Ok(members);
            }
            match self.member(bodies) {
                Ok(member) => members.push(*member),
                Err(Failed) => self.skip_to_member(start)?,
            }
        }
    }

    fn ends_members(&self, index: usize) -> bool {
        let kind = self.kind_at(index);
        kind.is_closer() || matches!(kind, Kind::End | Kind::Case) || self.is_declaration_at_margin(index)
    }

    fn member(&mut self, bodies: Bodies) -> Parse<Box<Member>> {
        self.head().and_then(|head| self.with_body(head, bodies))
    }

    /// Apart from `member`, and in a box, so that nothing large is on the stack while the body is read.
    #[inline(never)]
    fn head(&mut self) -> Parse<Box<Member>> {
        let start = self.at;
        if let Some(kind) = self.method_kind() {
            let name = self.method_name()?;
            self.everyday_head(start, kind, name)
        } else if self.starts_effect_member(start) {
            self.effect_member()
        } else if self.starts_member(start) {
            self.paper_head()
        } else {
            Err(self.expected_with("a method or `}`", "a method starts with `def`, `abs` or `mgc`"))
        }
    }

    /// `'effect' Name ['>=' effect] ['<=' effect] | 'effect' Name '=' effect`.
    fn effect_member(&mut self) -> Parse<Box<Member>> {
        let start = self.at;
        self.advance();
        let name = self.new_capital("the name of an effect member")?;
        let (kind, lower, effect) = match self.after(Kind::Equals, Self::effect)? {
            Some(definition) => (MethodKind::Def, None, Some(definition)),
            None => {
                let lower = self.after(Kind::GreaterEquals, Self::effect)?;
                (MethodKind::Abs, lower, self.after(Kind::LessEquals, Self::effect)?)
            }
        };
        if matches!(self.peek(), Kind::GreaterEquals | Kind::OpenBracket | Kind::Less) {
            let hint = "write `effect Name >= Lower <= Upper`, with either bound or none, or `effect Name = E`";
            return Err(self.expected_with("a method or `}`", hint));
        }
        Ok(Box::new(Member {
            kind,
            notation: Notation::EffectMember,
            name,
            type_params: Vec::new(),
            params: Vec::new(),
            result: Type { kind: TypeKind::Tuple(Vec::new()), span: name.span },
            effect,
            lower,
            receiver: None,
            body: None,
            head: self.span_from(start),
        }))
    }

    fn method_kind(&mut self) -> Option<MethodKind> {
        let kind = match self.peek() {
            Kind::Abs => MethodKind::Abs,
            Kind::Def => MethodKind::Def,
            Kind::Mgc => MethodKind::Mgc,
            _ => return None,
        };
        self.advance();
        Some(kind)
    }

    /// What follows the name in `kind head`.
    pub(super) fn everyday_head(&mut self, start: usize, kind: MethodKind, name: Name) -> Parse<Box<Member>> {
        let type_params = self.type_params()?.unwrap_or_default();
        if !self.is(Kind::OpenParen) {
            return Err(self.expected_with("`(`", &format!("without parameters, write `{}()`", name.text)));
        }
        let params = self.parenthesised(Self::param)?;
        if !self.eat(Kind::Colon) {
            let hint = format!("the result type is always written, after a colon: `{}(…): Int`", name.text);
            return Err(self.expected_with("`:` and the result type", &hint));
        }
        self.end_of_head(start, (kind, Notation::Everyday, name), type_params, params)
    }

    /// `type ['!' effect]`.
    fn end_of_head(
        &mut self,
        start: usize,
        (kind, notation, name): (MethodKind, Notation, Name),
        type_params: Vec<TypeParam>,
        params: Vec<Param>,
    ) -> Parse<Box<Member>> {
        let (result, effect) = (self.ty()?, self.after(Kind::Bang, Self::effect)?);
        let (head, lower, receiver, body) = (self.span_from(start), None, None, None);
        Ok(Box::new(Member { kind, notation, name, type_params, params, result, effect, lower, receiver, body, head }))
    }

    /// `['=' seq]`, or in the paper's notation `['<' self {name} ',' seq '>']`.
    pub(super) fn with_body(&mut self, mut member: Box<Member>, bodies: Bodies) -> Parse<Box<Member>> {
        match member.notation {
            Notation::Everyday if self.takes_body(&member, bodies, self.is(Kind::Equals))? => {
                self.advance();
                member.body = Some(self.body()?);
            }
            Notation::Paper if self.takes_body(&member, bodies, self.peek().opens_angle())? => {
                self.bind(&mut member)?
            }
            _ => {}
        }
        Ok(member)
    }

    /// `name ':' type`.
    fn param(&mut self) -> Parse<Param> {
        let name = self.name("the name of a parameter")?;
        Ok(Param { name: Some(name), ty: self.type_of(name)? })
    }

    /// `':' type`.
    pub(super) fn type_of(&mut self, name: Name) -> Parse<Type> {
        if !self.eat(Kind::Colon) {
            return Err(self.expected_with("`:` and a type", &format!("write its type, as in `{}: Int`", name.text)));
        }
        self.ty()
    }

    /// `name ':' kind [tparams] {simple} '->' type ['!' effect]`.
    fn paper_head(&mut self) -> Parse<Box<Member>> {
        let start = self.at;
        let name = self.take_name();
        self.advance();
        let Some(kind) = self.method_kind() else {
            let hint = format!("an object has methods, not fields: `def {}(): Int = …`", name.text);
            return Err(self.expected_with("`abs`, `def` or `mgc`", &hint));
        };
        let type_params = self.type_params()?.unwrap_or_default();
        let mut params = Vec::new();
        while self.peek().starts_type() {
            params.push(Param { name: None, ty: self.nested(Self::simple_type)? });
            self.eat(Kind::Comma);
        }
        self.expect(Kind::Arrow, "`->` and the result type")?;
        self.end_of_head(start, (kind, Notation::Paper, name), type_params, params)
    }

    /// Reads a body in the paper's notation, whose binders name the parameters.
    #[inline(never)]
    fn bind(&mut self, member: &mut Member) -> Parse<()> {
        let PaperBody { receiver, params, body } = self.paper_body()?;
        let (declared, bound) = (member.params.len(), params.len());
        if declared != bound {
            let plural = if declared == 1 { "" } else { "s" };
            let message =
                format!("`{}` has {declared} parameter{plural}, but its body binds {bound}", member.name.text);
            let error = Diagnostic::error(message)
                .primary(receiver.span.to(params.last().unwrap_or(&receiver).span), "")
                .hint("the first name inside `< >` is the receiver, and one name follows for each parameter type");
            return Err(self.reject(error));
        }
        member.params.iter_mut().zip(params).for_each(|(param, name)| param.name = Some(name));
        (member.receiver, member.body) = (Some(receiver), Some(body));
        Ok(())
    }

    /// Whether a body follows the head of `member`; an error unless exactly then one is due.
    #[inline(never)]
    fn takes_body(&mut self, member: &Member, bodies: Bodies, has_body: bool) -> Parse<bool> {
        let name = member.name.text;
        let is_due = member.kind == MethodKind::Def && bodies == Bodies::Written;
        let error = match (is_due, has_body, member.notation) {
            (true, true, _) | (false, false, _) => return Ok(has_body),
            (true, false, Notation::Everyday | Notation::EffectMember) => {
                return Err(self.expected_with("`=` and a body", &format!("write `def {name}(…): T = …`")));
            }
            (true, false, Notation::Paper) => {
                return Err(self.expected_with("a body `<self …, e>`", "a method without a body is `abs`"));
            }
            (false, true, _) if bodies == Bodies::Absent => {
                Diagnostic::error(format!("`{name}` is a method of a type, and cannot have a body"))
            }
            (false, true, _) => {
                let kind = if member.kind == MethodKind::Abs { "abs" } else { "mgc" };
                Diagnostic::error(format!("`{name}` is `{kind}`, and cannot have a body"))
                    .hint("a method with a body is a `def`")
            }
        };
        Err(self.report(error.primary(self.span_at(self.at), "the body starts here")))
    }

    /// `'<' self {name} ',' seq '>'`.
    pub(super) fn paper_body(&mut self) -> Parse<PaperBody> {
        let open = if self.is(Kind::OpenAngle) { Kind::OpenAngle } else { Kind::Less };
        let body = self.enclosed(open, |p| {
            let receiver = p.name("a name for the receiver")?;
            let end = p.end_of_binders();
            let mut params = Vec::new();
            while p.at < end {
                if !p.eat(Kind::Comma) {
                    params.push(p.take_name());
                }
            }
            if !p.eat(Kind::Comma) {
                return Err(p.expected_with("`,`", "a body starts with its binders: `<self x y, e>`, or `<_, e>`"));
            }
            Ok(PaperBody { receiver, params, body: p.body()? })
        })?;
        self.closed_angle = (open == Kind::Less).then_some(self.at - 1);
        Ok(body)
    }
}
