//! A file and its declarations.

use super::members::Bodies;
use super::{Parse, Parser};
use crate::base::Diagnostic;
use crate::calculus::MethodKind;
use crate::syntax::ast::{Case, DataDecl, Decl, Field, File, Member, Nominal, NominalDecl};
use crate::syntax::token::Kind;

impl Parser<'_> {
    pub fn file(&mut self) -> File {
        let mut decls = Vec::new();
        while !self.is(Kind::End) && !self.has_given_up() {
            let start = self.at;
            self.begin_declaration();
            match self.declaration() {
                Ok(decl) => decls.push(decl),
                Err(_) => self.skip_to_declaration(start),
            }
            while self.eat(Kind::Semicolon) {}
        }
        File { decls, comments: std::mem::take(&mut self.comments), damaged: self.is_damaged() }
    }

    fn declaration(&mut self) -> Parse<Decl> {
        match (self.peek(), self.text_at(self.at)) {
            (Kind::Def, _) => self.function(),
            (Kind::Capital, _) if self.kind_at(self.at + 1) == Kind::Equals => self.abbreviation(),
            (Kind::Capital, _) => self.nominal_declaration(),
            (Kind::Name, "import") => self.import(),
            (Kind::Name, "data") => self.data(),
            (Kind::Name, "state") => self.state(),
            (Kind::Name, "type") => self.alias(),
            (Kind::Name, "effect") if self.starts_declaration(self.at) => self.named_effect(),
            (Kind::Name, "private") if self.starts_declaration(self.at) => self.private(),
            (Kind::Name, "main") => self.main(),
            _ => Err(self.expected_declaration()),
        }
    }

    /// `'import' STRING`.
    fn import(&mut self) -> Parse<Decl> {
        self.advance();
        if !self.is(Kind::String) {
            return Err(self.expected_with("a file name in quotes", "an import is written `import \"file.mgc\"`"));
        }
        let span = self.span_at(self.at);
        Ok(Decl::Import { path: self.string()?, span })
    }

    /// `Name [tparams] ['<' parents] ['{' {member} '}']`.
    fn nominal_declaration(&mut self) -> Parse<Decl> {
        let start = self.at;
        if !self.starts_declaration(start) && matches!(self.kind_at(start + 1), Kind::Dot | Kind::OpenParen) {
            return Err(self.expected_declaration());
        }
        let name = self.new_capital("the name of a type")?;
        let type_params = self.type_params()?.unwrap_or_default();
        let parents = self.extends()?;
        if parents.is_empty() && !self.is(Kind::OpenBrace) {
            let error = Diagnostic::error(format!("the declaration of `{}` needs parents or braces", name.text))
                .primary(self.span_from(start), "expected `<` or `{` after this")
                .hint(format!("write `{0} {{ … }}` for a type, `{0} < Parent` for a subtype", name.text));
            return Err(self.report(self.foreign_word().unwrap_or(error)));
        }
        let members = self.optional(Kind::OpenBrace, |p| p.braced_members(Bodies::Written))?.unwrap_or_default();
        Ok(Decl::Nominal(NominalDecl { name, type_params, parents, members }))
    }

    /// `['<' parents]`.
    fn extends(&mut self) -> Parse<Vec<Nominal>> {
        if self.eat(Kind::Less) || self.eat(Kind::Extends) { self.parents() } else { Ok(Vec::new()) }
    }

    /// `'data' Name [tparams] [fields] ['<' parents] ['{' {case} {member} '}']`.
    fn data(&mut self) -> Parse<Decl> {
        self.advance();
        let name = self.new_capital("the name of a type")?;
        let type_params = self.type_params()?.unwrap_or_default();
        let fields = self.fields()?;
        let parents = self.extends()?;
        if self.is(Kind::Equals) {
            return Err(self.expected_with("`{`", "cases go in braces: `data Coin { case Heads  case Tails }`"));
        }
        let inside = self.optional(Kind::OpenBrace, |p| p.enclosed(Kind::OpenBrace, Self::cases_and_members))?;
        let (cases, members) = inside.unwrap_or_default();
        if let (Some(_), Some(case)) = (&fields, cases.first()) {
            let error = Diagnostic::error(format!("`{}` has both parameters and cases", name.text))
                .primary(case.name.span, "a case")
                .secondary(name.span, "with parameters, this type is its own only case")
                .hint("give the fields to each case");
            return Err(self.reject(error));
        }
        Ok(Decl::Data(DataDecl { name, type_params, fields, parents, cases, members }))
    }

    fn cases_and_members(&mut self) -> Parse<(Vec<Case>, Vec<Member>)> {
        let mut cases = Vec::new();
        self.skip_separators();
        while self.eat(Kind::Case) {
            cases.push(Case {
                name: self.new_capital("the name of a case")?,
                fields: self.fields()?.unwrap_or_default(),
            });
            self.skip_separators();
        }
        if matches!(self.peek(), Kind::Capital | Kind::Bar) && !self.is_at_margin(self.at) {
            return Err(self.expected_with("`case`", "each case starts with `case`: `{ case Heads  case Tails }`"));
        }
        let members = self.members(Bodies::Written)?;
        if self.is(Kind::Case) {
            return Err(self.expected_with("a method or `}`", "the cases come before the methods"));
        }
        Ok((cases, members))
    }

    /// `['(' param,* ')']`. A field is a method, so a keyword may name it.
    fn fields(&mut self) -> Parse<Option<Vec<Field>>> {
        let field = |p: &mut Self| {
            let name = if p.is(Kind::KeywordAsName) { p.take_name() } else { p.name("the name of a field")? };
            Ok(Field { name, ty: p.type_of(name)? })
        };
        self.optional(Kind::OpenParen, |p| p.parenthesised(field))
    }

    /// `'state' Name ':' type '=' value`.
    fn state(&mut self) -> Parse<Decl> {
        self.advance();
        let name = self.new_capital("the name of a cell")?;
        let ty = self.type_of(name)?;
        self.expect(Kind::Equals, "`=` and an initial value")?;
        Ok(Decl::State { name, ty, initial: self.undamaged(Self::expr)? })
    }

    /// `'type' Name [tparams] '=' type`.
    fn alias(&mut self) -> Parse<Decl> {
        self.advance();
        let name = self.new_capital("the name of a type")?;
        let type_params = self.type_params()?.unwrap_or_default();
        self.expect(Kind::Equals, "`=`")?;
        Ok(Decl::Alias { name, type_params, ty: self.ty()? })
    }

    /// `'effect' Name [tparams] '=' effect`.
    fn named_effect(&mut self) -> Parse<Decl> {
        self.advance();
        let name = self.new_capital("the name of an effect")?;
        let type_params = self.type_params()?.unwrap_or_default();
        self.expect(Kind::Equals, "`=`")?;
        Ok(Decl::Effect { name, type_params, effect: self.effect()? })
    }

    /// `'private' decl`.
    fn private(&mut self) -> Parse<Decl> {
        let keyword = self.advance();
        let (what, why) = match self.declaration()? {
            Decl::Import { .. } => ("an import", "mark the declarations of the imported file"),
            Decl::Main { .. } => ("`main`", "an import leaves it out anyway"),
            Decl::Function(function) if function.name.text == "main" => ("`main`", "an import leaves it out anyway"),
            decl => return Ok(Decl::Private(Box::new(decl))),
        };
        Err(self.reject(Diagnostic::error(format!("{what} cannot be private")).primary(keyword, "").hint(why)))
    }

    /// `Name '=' value`.
    fn abbreviation(&mut self) -> Parse<Decl> {
        let name = self.new_capital("the name of an abbreviation")?;
        self.advance();
        Ok(Decl::Abbreviation { name, value: self.undamaged(Self::expr)? })
    }

    /// `'def' head '=' seq`.
    fn function(&mut self) -> Parse<Decl> {
        let start = self.at;
        self.advance();
        let name = self.name("the name of a function")?;
        let head = self.everyday_head(start, MethodKind::Def, name)?;
        self.with_body(head, Bodies::Written).map(|function| Decl::Function(*function))
    }

    /// `'main' '=' seq`.
    fn main(&mut self) -> Parse<Decl> {
        let keyword = self.advance();
        if !self.eat(Kind::Equals) {
            return Err(self.expected_with("`=`", "the entry is written `main = …`"));
        }
        Ok(Decl::Main { keyword, body: self.body()? })
    }
}
