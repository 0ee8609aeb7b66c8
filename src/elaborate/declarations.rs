//! The declarations of a program without their bodies: names, parents, bounds and the heads of methods.

use super::context::{Context, as_types};
use super::error::*;
use super::imports::declared_names;
use super::privacy::Home;
use super::scope::{Global, Scope};
use super::written::{Alias, Aliased, Brackets};
use crate::base::Span;
use crate::calculus::*;
use crate::syntax::ast;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The program's own declarations, sorted by what they declare.
#[derive(Default)]
pub struct Outline<'a> {
    /// In the order of their [`DeclId`]s.
    pub decls: Vec<Source<'a>>,
    pub aliases: Vec<(ast::Name, Alias<'a>)>,
    pub abbreviations: Vec<(ast::Name, &'a ast::Expr)>,
    /// The word `main`, and its body.
    pub main: Option<(Span, &'a ast::Expr)>,
    /// Each name that is declared again, with the first place.
    twice: Vec<(ast::Name, Span)>,
}

/// The text of one core declaration.
pub struct Source<'a> {
    pub id: DeclId,
    pub name: ast::Name,
    pub type_params: &'a [ast::TypeParam],
    pub parents: &'a [ast::Nominal],
    /// The declaration's methods are its fields, and then its members.
    pub fields: Vec<&'a ast::Field>,
    pub members: Vec<&'a ast::Member>,
    pub role: Role<'a>,
}

pub enum Role<'a> {
    Open,
    Data { cases: Vec<DeclId> },
    Case { data: DeclId },
    Cell { ty: &'a ast::Type, initial: &'a ast::Expr },
    Function,
}

impl<'a> Source<'a> {
    /// Each member, with its place among the declaration's methods.
    pub fn indexed_members(&self) -> impl Iterator<Item = (usize, &'a ast::Member)> {
        (self.fields.len()..).zip(self.members.iter().copied())
    }

    /// The same, less the effect members.
    pub fn indexed_methods(&self) -> impl Iterator<Item = (usize, &'a ast::Member)> {
        self.indexed_members().filter(|(_, member)| !is_effect_member(member.name.text))
    }

    /// Its own, and then those of its fields and members.
    pub fn names(&self) -> impl Iterator<Item = ast::Name> {
        let (fields, members) = (self.fields.iter().map(|it| it.name), self.members.iter().map(|it| it.name));
        [self.name].into_iter().chain(fields).chain(members)
    }

    /// Where the declaration has the method `name`.
    pub fn head_of(&self, name: Symbol) -> Option<Span> {
        let fields = self.fields.iter().map(|field| (field.name.text, field.name.span.to(field.ty.span)));
        let mut heads = fields.chain(self.members.iter().map(|member| (member.name.text, member.head)));
        heads.find(|(other, _)| *other == name).map(|(_, head)| head)
    }

    /// From its name to its last parent.
    pub fn header(&self) -> Span {
        self.parents.last().map_or(self.name.span, |parent| self.name.span.to(parent.span))
    }
}

impl<'a> Outline<'a> {
    /// Numbers the declarations from `first`, and puts their names in `scope`. A second one of a name is left out.
    pub fn of(decls: &'a [ast::Decl], first: usize, scope: &mut Scope) -> Outline<'a> {
        let mut outliner = Outliner {
            outline: Outline::default(),
            first,
            scope,
            public: FxHashMap::default(),
            at_home: FxHashMap::default(),
        };
        decls.iter().for_each(|decl| outliner.add(decl));
        outliner.outline
    }

    pub fn errors(&self) -> Vec<Error> {
        let error = |&(ast::Name { text: name, span }, first)| Error {
            span,
            kind: NameError::DeclaredTwice { name, first }.into(),
        };
        self.twice.iter().map(error).collect()
    }

    pub fn source(&self, id: DeclId) -> Option<&Source<'a>> {
        self.decls.get(id.0.checked_sub(self.decls.first()?.id.0)? as usize)
    }
}

struct Outliner<'a, 's> {
    outline: Outline<'a>,
    first: usize,
    scope: &'s mut Scope,
    public: FxHashMap<Symbol, Span>,
    /// The names of each file, private or not.
    at_home: FxHashMap<Home, FxHashMap<Symbol, Span>>,
}

impl<'a> Outliner<'a, '_> {
    fn add(&mut self, decl: &'a ast::Decl) {
        let Some(&name) = declared_names(decl).first().filter(|name| self.is_new(**name)) else { return };
        match decl {
            ast::Decl::Import { .. } => {}
            ast::Decl::Nominal(nominal) => {
                let source = self.source(name, Role::Open, &[], &nominal.members);
                self.push(Source { type_params: &nominal.type_params, parents: &nominal.parents, ..source });
            }
            ast::Decl::Data(data) => self.add_data(data),
            ast::Decl::State { ty, initial, .. } => {
                let source = self.source(name, Role::Cell { ty, initial }, &[], &[]);
                self.push(source);
            }
            ast::Decl::Function(function) => {
                let source = self.source(name, Role::Function, &[], std::slice::from_ref(function));
                self.push(source);
            }
            ast::Decl::Alias { type_params, ty, .. } => {
                self.scope.declare_written(name, Global::Alias(self.outline.aliases.len()));
                self.outline.aliases.push((name, Alias::Unread(type_params, Aliased::Type(ty))));
            }
            ast::Decl::Effect { type_params, effect, .. } => {
                self.scope.declare_written(name, Global::Effect(self.outline.aliases.len()));
                self.outline.aliases.push((name, Alias::Unread(type_params, Aliased::Effect(effect))));
            }
            ast::Decl::Private(decl) => self.add(decl),
            ast::Decl::Abbreviation { value, .. } => {
                self.scope.declare_written(name, Global::Abbreviation(self.outline.abbreviations.len()));
                self.outline.abbreviations.push((name, value));
            }
            ast::Decl::Main { keyword, body } => self.outline.main = Some((*keyword, body)),
        }
    }

    fn add_data(&mut self, data: &'a ast::DataDecl) {
        let id = self.next_id();
        let cases: Vec<&ast::Case> = data.cases.iter().filter(|case| self.is_new(case.name)).collect();
        let role = match data.fields {
            Some(_) => Role::Case { data: id },
            None => Role::Data { cases: (1..=cases.len() as u32).map(|offset| DeclId(id.0 + offset)).collect() },
        };
        let source = self.source(data.name, role, data.fields.as_deref().unwrap_or_default(), &data.members);
        self.push(Source { type_params: &data.type_params, parents: &data.parents, ..source });
        for case in cases {
            let source = self.source(case.name, Role::Case { data: id }, &case.fields, &[]);
            self.push(source);
        }
    }

    fn source(
        &mut self,
        name: ast::Name,
        role: Role<'a>,
        fields: &'a [ast::Field],
        members: &'a [ast::Member],
    ) -> Source<'a> {
        let (mut seen, twice) = (FxHashMap::default(), &mut self.outline.twice);
        let fields =
            fields.iter().filter(|field| field.name.is_wildcard() || is_new(&mut seen, twice, field.name)).collect();
        let members = members.iter().filter(|member| is_new(&mut seen, twice, member.name)).collect();
        Source { id: self.next_id(), name, type_params: &[], parents: &[], fields, members, role }
    }

    fn push(&mut self, source: Source<'a>) {
        let global = if matches!(source.role, Role::Function) { Global::Function } else { Global::Type };
        self.scope.declare_written(source.name, global(source.id));
        self.outline.decls.push(source);
    }

    fn next_id(&self) -> DeclId {
        DeclId((self.first + self.outline.decls.len()) as u32)
    }

    fn is_new(&mut self, name: ast::Name) -> bool {
        let (privacy, twice) = (&self.scope.privacy, &mut self.outline.twice);
        is_new(self.at_home.entry(privacy.home(name.span)).or_default(), twice, name)
            && (privacy.is_marked(name) || is_new(&mut self.public, twice, name))
    }
}

fn is_new(seen: &mut FxHashMap<Symbol, Span>, twice: &mut Vec<(ast::Name, Span)>, name: ast::Name) -> bool {
    let first = *seen.entry(name.text).or_insert(name.span);
    twice.extend((first != name.span).then_some((name, first)));
    first == name.span
}

impl<'a> Context<'a> {
    /// Adds the declarations to the program. Their bodies are stand-ins, and the effects to infer are `pure`.
    ///
    /// An atom needs the head of the method that it names, so a program with atoms in its heads is read twice.
    pub fn declare(&mut self, outline: &Outline<'a>) {
        outline.decls.iter().for_each(|source| self.add_blank(source));
        let errors = self.errors.len();
        self.reads_atoms = false;
        self.read_declarations(outline);
        self.reads_atoms = true;
        if self.provisional {
            self.errors.truncate(errors);
            self.obligations.clear();
            self.damaged.clear();
            self.read_declarations(outline);
        }
    }

    fn read_declarations(&mut self, outline: &Outline<'a>) {
        self.aliases = outline.aliases.iter().map(|(_, alias)| alias.clone()).collect();
        let headers: Vec<_> = outline.decls.iter().map(|source| self.scoped(|cx| cx.read_header(source))).collect();
        for (source, (type_params, parents)) in outline.decls.iter().zip(headers) {
            let type_params = match source.role {
                Role::Case { data } if data != source.id => self.decl(data).type_params.clone(),
                _ => type_params,
            };
            let decl = self.decl_mut(source.id);
            (decl.type_params, decl.parents) = (type_params, parents);
        }
        for id in self.parents_first(outline) {
            outline.source(id).inspect(|source| self.scoped(|cx| cx.read_methods(source)));
        }
        for source in &outline.decls {
            self.fill_in_kind(source);
        }
        for (index, (name, _)) in outline.aliases.iter().enumerate() {
            self.alias(index, *name);
        }
    }

    /// A declaration that has only its names, so that the others can mention it.
    fn add_blank(&mut self, source: &Source) {
        let type_params = match source.role {
            Role::Case { data } if data != source.id => self.decl(data).type_params.clone(),
            _ => (self.type_variables(source.type_params).into_iter())
                .map(|var| TypeParam { var, bound: Type::object() })
                .collect(),
        };
        let declares = if let Role::Case { data } = source.role { data } else { source.id };
        if self.bounded.contains(&declares) || source.type_params.iter().any(|param| param.bound.is_some()) {
            self.bounded.insert(source.id);
        }
        let is_literal = [self.prelude.int, self.prelude.rat, self.prelude.string].contains(&source.id);
        let kind = match &source.role {
            Role::Open if is_literal => DeclKind::Literal,
            Role::Open => DeclKind::Open,
            Role::Data { cases } => DeclKind::Data { cases: cases.clone() },
            Role::Case { data } => DeclKind::Case { data: *data, fields: Vec::new() },
            Role::Cell { .. } => DeclKind::Cell { content: erroneous(), initial: self.prelude.unit_value() },
            Role::Function => DeclKind::Function,
        };
        let name =
            |member: &ast::Member| if matches!(kind, DeclKind::Function) { "apply".into() } else { member.name.text };
        let fields = source.fields.iter().enumerate().map(|(index, field)| (field_name(field, index), MethodKind::Def));
        let entries = fields.chain(source.members.iter().map(|member| (name(member), member.kind)));
        let methods = entries.map(|(name, kind)| self.blank_method(name, kind)).collect();
        let (name, in_prelude) = (source.name.text, self.scope.is_prelude());
        let qualifier = self.scope.privacy.qualifier(source.name, self.scope.get_own(name).is_some());
        let decl = Decl { name, qualifier, in_prelude, kind, type_params, parents: Vec::new(), methods };
        self.program.decls.push(Arc::new(decl));
    }

    fn blank_method(&self, name: Symbol, kind: MethodKind) -> Method {
        let definition = match kind {
            MethodKind::Abs => Definition::Abs,
            MethodKind::Mgc => Definition::Mgc,
            MethodKind::Def => {
                let this = Var::fresh("_");
                Definition::Def(Body { this, params: Vec::new(), expr: Expr::ret(Value::var(this)) })
            }
        };
        let ty = MethodType {
            this: None,
            type_params: Vec::new(),
            params: Vec::new(),
            result: erroneous(),
            effect: Effect::PURE,
        };
        Method { name, ty, definition }
    }

    fn read_header(&mut self, source: &Source) -> (Vec<TypeParam>, Vec<Nominal>) {
        let blank = self.decl(source.id).type_params.clone();
        match source.role {
            Role::Case { data } if data != source.id => {
                (Vec::new(), vec![Nominal { decl: data, args: as_types(&blank) }])
            }
            Role::Cell { ty, .. } => {
                (Vec::new(), vec![Nominal { decl: self.prelude.state, args: vec![self.read_type(ty)] }])
            }
            _ => {
                let vars: Vec<TypeVar> = blank.iter().map(|param| param.var).collect();
                (self.read_bounds(source.type_params, &vars), self.read_declared_parents(source))
            }
        }
    }

    fn read_declared_parents(&mut self, source: &Source) -> Vec<Nominal> {
        let mut parents = Vec::new();
        for written in source.parents {
            let read = self.read_parent(written, Brackets::Required);
            let is_sealed = |parent: &&Nominal| !matches!(self.decl(parent.decl).kind, DeclKind::Open);
            let sealed = read.iter().flatten().find(is_sealed).filter(|_| !self.scope.is_prelude());
            if let Some(sealed) = sealed {
                self.report(written.span, FormError::ExtendsSealed { sealed: sealed.decl });
            }
            if sealed.is_some() || read.is_none() {
                self.damaged.push(source.id);
                continue;
            }
            for parent in read.into_iter().flatten() {
                if !parents.contains(&parent) {
                    parents.push(parent);
                }
            }
        }
        parents
    }

    /// The declarations, each after its parents. A cycle is reported and cut.
    fn parents_first(&mut self, outline: &Outline) -> Vec<DeclId> {
        let mut graph = DiGraphMap::<DeclId, (), rustc_hash::FxBuildHasher>::default();
        for source in &outline.decls {
            graph.add_node(source.id);
            self.decl(source.id).parents.iter().for_each(|parent| _ = graph.add_edge(source.id, parent.decl, ()));
        }
        let mut components = petgraph::algo::kosaraju_scc(&graph);
        for cycle in components.iter_mut().filter(|ids| ids.len() > 1 || graph.contains_edge(ids[0], ids[0])) {
            cycle.sort();
            let members: FxHashSet<DeclId> = cycle.iter().copied().collect();
            let names = cycle.iter().map(|id| self.decl(*id).name).collect();
            if let Some(first) = outline.source(cycle[0]) {
                self.report(first.header(), NameError::Cycle { of: CycleOf::Parents, names });
            }
            cycle.iter().for_each(|id| self.decl_mut(*id).parents.retain(|parent| !members.contains(&parent.decl)));
            self.damaged.extend(cycle.iter());
        }
        components.concat()
    }

    fn read_methods(&mut self, source: &Source) {
        let Decl { type_params, parents, .. } = self.decl(source.id);
        let (type_params, parents) = (type_params.clone(), parents.clone());
        self.enter(&type_params);
        for (index, field) in source.fields.iter().enumerate() {
            let result = self.read_type(&field.ty);
            let getter = getter(source, index, &result);
            let method = self.method_mut(source.id, index);
            (method.ty.result, method.definition) = (result, Definition::Def(getter));
        }
        for (index, member) in source.indexed_members() {
            let overridden = self.overridden(&parents, member.name);
            let this = (!matches!(source.role, Role::Function)).then(|| self.program.own_type(source.id).into());
            let mut ty = self.read_head(member, overridden, this.as_ref());
            match (member.kind, &member.effect) {
                (MethodKind::Def, None) => ty.effect = Effect::PURE,
                (MethodKind::Mgc, written) => {
                    written
                        .as_ref()
                        .inspect(|e| self.report(e.span, FormError::EffectOnMagic { method: member.name.text }));
                    let own = self.program.own_type(source.id).into();
                    ty.effect = Atom::new(own, member.name.text, as_types(&ty.type_params)).into();
                }
                _ => {}
            }
            self.method_mut(source.id, index).ty = ty;
        }
    }

    /// Copies what the kind of a case or a cell repeats of its methods and parents.
    fn fill_in_kind(&mut self, source: &Source) {
        let Decl { kind, methods, parents, .. } = self.decl_mut(source.id);
        match kind {
            DeclKind::Case { fields, .. } => {
                *fields = methods[..source.fields.len()].iter().map(|m| (m.name, m.ty.result.clone())).collect();
            }
            DeclKind::Cell { content, .. } => *content = parents[0].args[0].clone(),
            _ => {}
        }
    }
}

/// A field written `_` has no name that a program could write.
fn field_name(field: &ast::Field, index: usize) -> Symbol {
    if field.name.is_wildcard() { format!("_#{index}").as_str().into() } else { field.name.text }
}

/// `⟨this, match this { case C(_, x, _) => return x }⟩`.
fn getter(case: &Source, index: usize, ty: &Type) -> Body {
    let (this, field, other) = (Var::fresh("this"), Var::fresh(case.fields[index].name.text), Var::fresh("_"));
    let fields = (0..case.fields.len()).map(|i| Pattern::Var(if i == index { field } else { other })).collect();
    let arms = vec![Arm { pattern: Pattern::Case(case.id, fields), body: Expr::ret(Value::var(field)) }];
    Body {
        this,
        params: Vec::new(),
        expr: Expr::new(ExprKind::Match { scrutinee: Value::var(this), arms, ty: ty.clone() }),
    }
}
