//! Types and effects.

use super::members::Bodies;
use super::{Parse, Parser};
use crate::syntax::ast::{Atom, AtomReceiver, Claim, Effect, EffectPart, Nominal, Type, TypeKind, TypeParam};
use crate::syntax::token::Kind;

impl Parser<'_> {
    /// `type ['!' effect]`.
    pub fn claim(&mut self) -> Parse<Claim> {
        Ok(Claim { ty: self.ty()?, effect: self.after(Kind::Bang, Self::effect)? })
    }

    /// `simple | simple '->' type ['!' effect] | '(' type,* ')' '->' type ['!' effect]`.
    pub(super) fn ty(&mut self) -> Parse<Type> {
        self.nested(|p| {
            let start = p.at;
            let params = if p.is(Kind::OpenParen) { p.parenthesised(Self::ty)? } else { vec![p.simple_type()?] };
            if !p.eat(Kind::Arrow) {
                return Ok(p.tuple_type(start, params));
            }
            let kind =
                TypeKind::Function { params, result: Box::new(p.ty()?), effect: p.after(Kind::Bang, Self::effect)? };
            Ok(Type { kind, span: p.span_from(start) })
        })
    }

    /// `parents ['{' {member} '}'] | '{' {member} '}' | '(' type,* ')' | name | 'this'`.
    pub(super) fn simple_type(&mut self) -> Parse<Type> {
        let start = self.at;
        match self.peek() {
            Kind::OpenParen => self.parenthesised(Self::ty).map(|types| self.tuple_type(start, types)),
            Kind::Capital | Kind::OpenBrace => {
                Ok(Type { kind: TypeKind::Object(self.object(Bodies::Absent)?), span: self.span_from(start) })
            }
            Kind::Name | Kind::This if !self.starts_member(start) && !self.is_declaration_at_margin(start) => {
                Ok(Type { kind: TypeKind::Variable(self.take_name()), span: self.span_from(start) })
            }
            Kind::OpenBracket => Err(self.expected_with("a type", "the type of lists is written `List[Int]`")),
            _ => Err(self.expected_capital("a type")),
        }
    }

    /// One type in parentheses is itself.
    fn tuple_type(&self, start: usize, types: Vec<Type>) -> Type {
        match <[Type; 1]>::try_from(types) {
            Ok([ty]) => ty,
            Err(types) => Type { kind: TypeKind::Tuple(types), span: self.span_from(start) },
        }
    }

    /// `nominal {'&' nominal}`.
    pub(super) fn parents(&mut self) -> Parse<Vec<Nominal>> {
        let mut parents = vec![self.nominal()?];
        while self.eat(Kind::Ampersand) {
            parents.push(self.nominal()?);
        }
        Ok(parents)
    }

    /// `Name [targs]`.
    pub(super) fn nominal(&mut self) -> Parse<Nominal> {
        let start = self.at;
        Ok(Nominal { name: self.capital("a type")?, args: self.type_args()?, span: self.span_from(start) })
    }

    /// `['[' {type} ']']`.
    pub(super) fn type_args(&mut self) -> Parse<Option<Vec<Type>>> {
        self.square_brackets(Self::ty)
    }

    /// `['[' {Name ['<' type]} ']']`.
    pub(super) fn type_params(&mut self) -> Parse<Option<Vec<TypeParam>>> {
        self.square_brackets(|p| {
            let name = p.new_capital("a type variable")?;
            let has_bound = p.eat(Kind::Less) || p.eat(Kind::Extends);
            Ok(TypeParam { name, bound: has_bound.then(|| p.ty()).transpose()? })
        })
    }

    /// `['[' {item} ']']`, with or without commas.
    fn square_brackets<T>(&mut self, item: fn(&mut Self) -> Parse<T>) -> Parse<Option<Vec<T>>> {
        let items = |p: &mut Self| {
            let mut items = Vec::new();
            while p.peek().starts_type()
                || p.is(Kind::Name)
                || p.is(Kind::This)
                || items.is_empty() && !p.is(Kind::CloseBracket)
            {
                items.push(item(p)?);
                p.eat(Kind::Comma);
            }
            Ok(items)
        };
        self.optional(Kind::OpenBracket, |p| p.enclosed(Kind::OpenBracket, items))
    }

    /// `part {'|' part}`.
    pub(super) fn effect(&mut self) -> Parse<Effect> {
        let start = self.at;
        let mut parts = vec![self.effect_part()?];
        while self.eat(Kind::Bar) {
            parts.push(self.effect_part()?);
        }
        Ok(Effect { parts, span: self.span_from(start) })
    }

    /// `'pure' | 'any' | atom {'\' atom}`.
    fn effect_part(&mut self) -> Parse<EffectPart> {
        if self.eat(Kind::Pure) {
            return Ok(EffectPart::Pure);
        }
        if self.eat(Kind::Any) {
            return Ok(EffectPart::Any);
        }
        let atom = self.atom()?;
        let mut minus = Vec::new();
        while self.eat(Kind::Backslash) {
            minus.push(self.atom()?);
        }
        Ok(EffectPart::Atom { atom, minus })
    }

    /// `(nominal | name | 'this' | '(' parents ')') ['.' (name [targs] | Name)]`.
    fn atom(&mut self) -> Parse<Atom> {
        let start = self.at;
        let receiver = match self.peek() {
            Kind::Capital => AtomReceiver::Parents(vec![self.nominal()?]),
            Kind::Name | Kind::This => AtomReceiver::Parameter(self.take_name()),
            Kind::OpenParen => AtomReceiver::Parents(self.enclosed(Kind::OpenParen, Self::parents)?),
            _ => {
                return Err(
                    self.expected_with("an effect", "write `pure`, `any`, or calls such as `Random.flip | Console`")
                );
            }
        };
        let member = |p: &mut Self| if p.is(Kind::Capital) { Ok(p.take_name()) } else { p.method_name() };
        let method = self.after(Kind::Dot, member)?;
        let type_args = if method.is_some() { self.type_args()? } else { None };
        Ok(Atom { receiver, method, type_args, span: self.span_from(start) })
    }
}
