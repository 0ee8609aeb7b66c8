//! Types, method types and effects as text that parses again.

use super::scope::DeclNames;
use crate::base::deep;
use crate::calculus::*;
use rustc_hash::FxHashSet;
use std::borrow::Cow;
use std::cell::Cell;

/// One phrase shows this many nodes and writes `...` for the rest, since a type that shares its parts may be huge.
const MAX_NODES: usize = 20_000;

/// Prints the types of one program. Keep it for many phrases: the first has to look at every declaration's name.
pub struct TypePrinter<'p> {
    program: &'p Program,
    exact: bool,
    max_nodes: usize,
    names: DeclNames,
    cut_short: Cell<bool>,
}

impl<'p> TypePrinter<'p> {
    /// For people: the type of a `fn` prints with an arrow too, though that stands for a slightly larger type.
    pub fn new(program: &'p Program) -> Self {
        TypePrinter {
            program,
            exact: false,
            max_nodes: MAX_NODES,
            names: DeclNames::default(),
            cut_short: Cell::new(false),
        }
    }

    /// For terms and programs: what is printed stands for an equivalent type, wherever the grammar has one.
    pub fn exact(program: &'p Program) -> Self {
        TypePrinter { exact: true, ..TypePrinter::new(program) }
    }

    pub(super) fn omitting_files(mut self, omits_files: bool) -> Self {
        self.names.omits_files = omits_files;
        self
    }

    /// Shows fewer nodes of each phrase.
    pub fn cut_after(self, max_nodes: usize) -> Self {
        TypePrinter { max_nodes, ..self }
    }

    /// Whether some phrase so far was too large to print whole.
    pub fn cut_short(&self) -> bool {
        self.cut_short.get()
    }

    /// The declaration's name, or `prelude.Name` if the program hides it. A private one may have its file.
    pub fn name(&self, id: DeclId) -> String {
        match id.fresh_number() {
            Some(number) => format!("#{number}"),
            None => format!("{}{}", self.names.qualifier(self.program, id), self.program[id].name),
        }
    }

    pub fn ty(&self, ty: &Type) -> String {
        self.phrase(|out| out.ty(ty))
    }

    /// A type that a `!` follows.
    pub fn simple(&self, ty: &Type) -> String {
        self.phrase(|out| out.simple(ty))
    }

    pub fn nominal(&self, nominal: &Nominal) -> String {
        self.phrase(|out| out.nominal(nominal))
    }

    /// `N.m`.
    pub fn caught(&self, caught: &Caught) -> String {
        format!("{}.{}", self.phrase(|out| out.receiver(&caught.receiver)), caught.method)
    }

    /// `A & B`, or `Object` for none.
    pub fn parents(&self, parents: &[Nominal]) -> String {
        self.phrase(|out| out.parents(parents))
    }

    /// `[A, B]`, or nothing for none.
    pub fn type_args(&self, args: &[Type]) -> String {
        self.phrase(|out| out.type_args(args))
    }

    /// `[X, Y < Bound]` without the hidden variables, or nothing for none.
    pub fn type_params(&self, params: &[TypeParam]) -> String {
        self.phrase(|out| out.type_params(params))
    }

    /// The atoms, sorted. To leave out those that others cover, ask the type system for the `minimal` effect first.
    pub fn effect(&self, effect: &Effect) -> String {
        self.phrase(|out| out.effect(effect))
    }

    pub fn atom(&self, atom: &Atom) -> String {
        self.effect(&atom.clone().into())
    }

    /// With a structural receiver written out, though that does not parse.
    pub fn atom_as_it_stands(&self, atom: &Atom) -> String {
        self.phrase(|out| out.atom(atom))
    }

    /// `effect Name >= L <= U`, or `effect Name = D`.
    pub fn effect_member(&self, member: &MethodSignature) -> String {
        self.phrase(|out| out.effect_member(member))
    }

    /// The paper's `k [X̄ < Ū] T̄ -> T ! E`. A magic method has no effect written.
    pub fn method_type(&self, kind: MethodKind, ty: &MethodType) -> String {
        self.phrase(|out| out.method_type(kind, ty))
    }

    /// `[X̄ < Ū](T̄) -> T`, without the effect.
    pub fn arrow(&self, ty: &MethodType) -> String {
        self.phrase(|out| out.arrow(ty))
    }

    fn phrase(&self, write: impl FnOnce(&mut Phrase)) -> String {
        let mut phrase = Phrase { printer: self, text: String::new(), nodes: 0, hidden: Vec::new() };
        write(&mut phrase);
        phrase.text
    }
}

struct Phrase<'a, 'p> {
    printer: &'a TypePrinter<'p>,
    text: String,
    nodes: usize,
    /// The hidden variables whose binders the phrase has left out.
    hidden: Vec<TypeParam>,
}

impl Phrase<'_, '_> {
    fn push(&mut self, text: &str) {
        self.text.push_str(text);
    }

    fn list<T>(&mut self, items: impl IntoIterator<Item = T>, separator: &str, mut write: impl FnMut(&mut Self, T)) {
        for (index, item) in items.into_iter().enumerate() {
            self.push(if index > 0 { separator } else { "" });
            write(self, item);
        }
    }

    /// The method type of `ty`, if that prints with an arrow.
    fn as_function<'t>(&self, ty: &'t Type) -> Option<&'t MethodType> {
        let TypeKind::Object { parents, methods } = ty.kind() else { return None };
        let ([], [entry]) = (&parents[..], &methods[..]) else { return None };
        let fits = entry.name == "apply" && entry.ty.type_params.is_empty();
        (fits && (entry.kind == MethodKind::Abs || !self.printer.exact)).then_some(&entry.ty)
    }

    fn ty(&mut self, ty: &Type) {
        self.nodes += 1;
        if self.nodes > self.printer.max_nodes {
            self.printer.cut_short.set(true);
            return self.push("...");
        }
        let tuples = &self.printer.program.prelude.tuples;
        deep(|| match (ty.kind(), ty.as_nominal(), self.as_function(ty)) {
            (TypeKind::Var(var), ..) => self.push(&var.name),
            (TypeKind::Omitted, ..) => self.push("Object"),
            (_, Some(tuple), _) if tuples.contains(&tuple.decl) => {
                self.push("(");
                self.list(&tuple.args, ", ", Self::ty);
                self.push(")");
            }
            (_, _, Some(function)) => {
                self.arrow(function);
                self.push(" ! ");
                self.effect(&function.effect);
            }
            (TypeKind::Object { parents, methods }, ..) => self.object_type(parents, methods),
        })
    }

    fn object_type(&mut self, parents: &[Nominal], methods: &[MethodSignature]) {
        if !parents.is_empty() || methods.is_empty() {
            self.parents(parents);
        }
        if !methods.is_empty() {
            self.push("{");
            self.list(methods, ", ", |out, entry| {
                if is_effect_member(entry.name) {
                    return out.effect_member(entry);
                }
                out.push(&format!("{}: ", entry.name));
                out.method_type(entry.kind, &entry.ty);
            });
            self.push("}");
        }
    }

    fn effect_member(&mut self, MethodSignature { name, kind, ty }: &MethodSignature) {
        let (is_defined, lower) = (*kind == MethodKind::Def, ty.lower_bound());
        self.push(&format!("effect {name}"));
        if !is_defined && !lower.is_pure() {
            self.push(" >= ");
            self.effect(&lower);
        }
        if is_defined || ty.effect != Effect::Any {
            self.push(if is_defined { " = " } else { " <= " });
            self.effect(&ty.effect);
        }
    }

    /// A type where an arrow would take what follows it.
    fn simple(&mut self, ty: &Type) {
        let bracket = self.as_function(ty).is_some();
        self.push(if bracket { "(" } else { "" });
        self.ty(ty);
        self.push(if bracket { ")" } else { "" });
    }

    /// The type of a parameter. That of a hidden variable is its bound, written as the source has it.
    fn parameter(&mut self, ty: &Type, write: fn(&mut Self, &Type)) {
        let Some(hidden) = self.hidden.iter().find(|param| ty.as_var() == Some(param.var)).cloned() else {
            return write(self, ty);
        };
        self.push(&format!("{}: ", hidden.var.name));
        match self.as_function(&hidden.bound).filter(|function| function.effect == Effect::Any) {
            Some(function) => self.arrow(function),
            None => write(self, &hidden.bound),
        }
    }

    fn parents(&mut self, parents: &[Nominal]) {
        self.push(if parents.is_empty() { "Object" } else { "" });
        match parents {
            [of, fresh] if fresh.decl.is_fresh() => self.list([of, fresh], "", Self::nominal),
            _ => self.list(parents, " & ", Self::nominal),
        }
    }

    fn nominal(&mut self, nominal: &Nominal) {
        self.push(&self.printer.name(nominal.decl));
        self.type_args(&nominal.args);
    }

    /// The grammar leaves out all the arguments or none.
    fn type_args(&mut self, args: &[Type]) {
        if !args.is_empty() && !args.iter().any(Type::is_omitted) {
            self.push("[");
            self.list(args, ", ", Self::ty);
            self.push("]");
        }
    }

    fn type_params(&mut self, params: &[TypeParam]) {
        self.hidden.extend(params.iter().filter(|param| param.var.hidden).cloned());
        if params.iter().any(|param| !param.var.hidden) {
            self.push("[");
            self.list(params.iter().filter(|param| !param.var.hidden), ", ", Self::type_param);
            self.push("]");
        }
    }

    fn type_param(&mut self, param: &TypeParam) {
        self.push(&param.var.name);
        if !param.bound.is_object() {
            self.push(" < ");
            self.ty(&param.bound);
        }
    }

    fn arrow(&mut self, ty: &MethodType) {
        self.type_params(&ty.type_params);
        self.push("(");
        self.list(&ty.params, ", ", |out, param| out.parameter(param, Self::ty));
        self.push(") -> ");
        self.simple(&ty.result);
    }

    fn method_type(&mut self, kind: MethodKind, ty: &MethodType) {
        let ty = &*without_capture(ty);
        self.push(match kind {
            MethodKind::Abs => "abs ",
            MethodKind::Def => "def ",
            MethodKind::Mgc => "mgc ",
        });
        if !ty.type_params.is_empty() {
            // The paper's form has no hidden variables, so it declares them like the others.
            self.push("[");
            self.list(&ty.type_params, ", ", Self::type_param);
            self.push("] ");
        }
        // Without a comma, a structural type would join the type before it.
        let needs_commas =
            ty.params.iter().skip(1).any(|param| param.as_var().is_none() && param.as_nominal().is_none());
        self.list(&ty.params, if needs_commas { ", " } else { " " }, Self::simple);
        self.push(if ty.params.is_empty() { "-> " } else { " -> " });
        self.simple(&ty.result);
        if kind != MethodKind::Mgc {
            self.push(" ! ");
            self.effect(&ty.effect);
        }
    }

    fn effect(&mut self, effect: &Effect) {
        let mut parts = Vec::new();
        self.parts(effect, &[], &mut parts);
        parts.sort();
        parts.dedup();
        match &parts[..] {
            [] => self.push("pure"),
            _ if parts.iter().any(|part| part == "any") => self.push("any"),
            _ => self.push(&parts.join(" | ")),
        }
    }

    /// The grammar has no structural type in an atom, so such an atom prints as the effect that its type gives it.
    fn parts(&mut self, effect: &Effect, minus: &[Caught], parts: &mut Vec<String>) {
        let Effect::Atoms(atoms) = effect else { return parts.push("any".into()) };
        for atom in atoms {
            let atom = atom.clone().less(minus);
            let entry = match atom.receiver.kind() {
                TypeKind::Object { methods, .. } => methods.iter().find(|entry| entry.name == atom.method),
                TypeKind::Var(_) | TypeKind::Omitted => None,
            };
            self.nodes += 1;
            match entry {
                None => parts.push(self.aside(|out| out.atom(&atom))),
                Some(_) if self.nodes > self.printer.max_nodes => parts.push("any".into()),
                Some(entry) => {
                    let effect = effect_at(&entry.ty.clone().at(&atom.receiver), &atom.type_args);
                    deep(|| self.parts(&effect, &atom.minus, parts));
                }
            }
        }
    }

    /// What `write` prints, kept out of the text.
    fn aside(&mut self, write: impl FnOnce(&mut Self)) -> String {
        let start = self.text.len();
        write(self);
        self.text.split_off(start)
    }

    /// A variable, or the nominal part of a type, before a dot.
    fn receiver(&mut self, ty: &Type) {
        match ty.kind() {
            TypeKind::Object { parents, .. } if parents.len() > 1 && !ty.is_fresh() => {
                self.push("(");
                self.parents(parents);
                self.push(")");
            }
            TypeKind::Object { parents, .. } => self.parents(parents),
            TypeKind::Var(_) | TypeKind::Omitted => self.ty(ty),
        }
    }

    fn atom(&mut self, atom: &Atom) {
        match atom.receiver.kind() {
            TypeKind::Object { methods, .. } if methods.iter().any(|entry| entry.name == atom.method) => {
                self.simple(&atom.receiver)
            }
            _ => self.receiver(&atom.receiver),
        }
        self.push(&format!(".{}", atom.method));
        self.type_args(&atom.type_args);
        let mut minus = Vec::new();
        for caught in &atom.minus {
            match caught.member() {
                Some(member) => self.parts(&member.into(), &[], &mut minus),
                None => minus.push(format!("{}.{}", self.aside(|out| out.receiver(&caught.receiver)), caught.method)),
            }
        }
        minus.sort();
        minus.iter().for_each(|part| self.push(&format!(" \\ {part}")));
    }
}

/// The method's effect at these type arguments. An atom on a variable that is left out is one on its bound.
fn effect_at(ty: &MethodType, args: &[Type]) -> Effect {
    let left_out = |receiver: &Type| {
        let mut params = ty.type_params.iter().zip(args);
        params
            .find(|(param, arg)| arg.is_omitted() && receiver.as_var() == Some(param.var))
            .map(|(param, _)| &param.bound)
    };
    let mut effect = ty.effect.clone();
    if let Effect::Atoms(atoms) = &mut effect {
        for atom in atoms {
            while let Some(bound) = left_out(&atom.receiver) {
                atom.receiver = bound.clone();
            }
        }
    }
    Substitution::of_params(&ty.type_params, args).effect(&effect)
}

/// The method type with a number after each parameter whose name would hide a variable from outside.
fn without_capture(ty: &MethodType) -> Cow<'_, MethodType> {
    let outer = if ty.type_params.is_empty() { Vec::new() } else { ty.free_vars() };
    let hides = |param: &TypeParam| outer.iter().any(|var| var.name == param.var.name);
    if !ty.type_params.iter().any(hides) {
        return Cow::Borrowed(ty);
    }
    let own = ty.type_params.iter().map(|param| &param.var);
    let mut taken: FxHashSet<Symbol> = outer.iter().chain(own).map(|var| var.name).collect();
    let rename = |param: &TypeParam| {
        let mut numbered = (1..).map(|number| Symbol::from(&format!("{}{number}", param.var.name)));
        let name = hides(param).then(|| numbered.find(|name| taken.insert(*name))).flatten();
        TypeVar { name: name.unwrap_or(param.var.name), ..param.var.renamed() }
    };
    let vars: Vec<TypeVar> = ty.type_params.iter().map(rename).collect();
    let renaming = Substitution::of_params(&ty.type_params, &vars.iter().copied().map(Type::var).collect::<Vec<_>>());
    let param = |(var, param): (TypeVar, &TypeParam)| TypeParam { var, bound: renaming.ty(&param.bound) };
    Cow::Owned(MethodType {
        this: ty.this,
        type_params: vars.into_iter().zip(&ty.type_params).map(param).collect(),
        params: renaming.types(&ty.params),
        result: renaming.ty(&ty.result),
        effect: renaming.effect(&ty.effect),
    })
}
