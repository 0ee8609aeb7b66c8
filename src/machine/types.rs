//! The few types that exist at run time, each as the number of a closed type in a table.
//!
//! Within this file, a type that mentions names has local numbers for them: see `instances/types.rs`.

use super::Machine;
use super::code::ShapeKind;
use super::instances::{LocalNames, NamedTypes};
use super::word::{ShapeId, Word};
use crate::calculus::{DeclId, Nominal, Substitution, Type, TypeKind, ValueKind, VarId, parents_of};
use crate::typing::{Rules, TypeEnv, TypeSystem};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// An open type, to be closed with the types of `vars`.
pub struct Template {
    pub ty: Type,
    pub vars: Vec<VarId>,
}

#[derive(Clone, Default)]
pub struct TypeTable {
    types: Vec<Type>,
    words: FxHashMap<Type, Word>,
}

impl TypeTable {
    pub fn word(&mut self, ty: Type) -> Word {
        *self.words.entry(ty).or_insert_with_key(|ty| {
            self.types.push(ty.clone());
            Word::raw(self.types.len() as u32 - 1, 0)
        })
    }

    pub fn get(&self, word: Word) -> &Type {
        &self.types[word.high() as usize]
    }

    pub fn instantiate(&mut self, template: &Template, args: &[Word]) -> Word {
        let mut substitution = Substitution::default();
        for (var, word) in template.vars.iter().zip(args) {
            substitution.insert_type(*var, self.get(*word).clone());
        }
        self.word(substitution.ty(&template.ty))
    }
}

type Args = SmallVec<[Word; 4]>;

/// A machine's table of types, and all that it has worked out about them.
#[derive(Default)]
pub struct Types {
    pub table: TypeTable,
    pub named: NamedTypes,
    instances: FxHashMap<(u32, Args), Word>,
    dynamic: FxHashMap<(ShapeId, Args), Word>,
    own: FxHashMap<(ShapeId, Args), Word>,
    inherited: FxHashMap<(Word, DeclId), Args>,
    instance_of: FxHashMap<(Word, Word), Option<bool>>,
}

impl Types {
    pub fn new(table: TypeTable) -> Types {
        Types { table, ..Types::default() }
    }
}

impl Machine<'_> {
    /// Without the caches, nothing is left of what was worked out before.
    #[inline]
    fn heed_cache_switch(&mut self) {
        if !self.code.tuning.type_caches {
            self.types = Types::new(std::mem::take(&mut self.types.table));
        }
    }

    pub(super) fn make_type(&mut self, template: u32, mut args: Args) -> Word {
        self.heed_cache_switch();
        let mut names = LocalNames::new();
        args.iter_mut().for_each(|arg| *arg = self.local_type(*arg, &mut names));
        let Types { table, instances, .. } = &mut self.types;
        let instantiate = |(_, args): &(u32, Args)| table.instantiate(&self.code.templates[template as usize], args);
        let ty = *instances.entry((template, args)).or_insert_with_key(instantiate);
        self.global_type(ty, &names)
    }

    /// The types among the fields of an object.
    #[inline]
    fn types_in(&mut self, object: Word, names: &mut LocalNames) -> Args {
        let mut types: Args = self.heap.fields(object).iter().copied().filter(|field| field.is_type()).collect();
        types.iter_mut().for_each(|ty| *ty = self.local_type(*ty, names));
        types
    }

    /// The nominal part of the dynamic type of an object, or of data whose type arguments exist.
    fn dynamic_type(&mut self, object: Word, names: &mut LocalNames) -> Word {
        self.heed_cache_switch();
        let key = (object.shape(), self.types_in(object, names));
        let (Types { table, dynamic, .. }, fields) = (&mut self.types, self.heap.fields(object));
        *dynamic.entry(key).or_insert_with_key(|(shape, args)| {
            let (types, shape) = (args.iter().map(|arg| table.get(*arg).clone()), &self.code.shapes[shape.index()]);
            let parents = match &shape.kind {
                ShapeKind::Data { case, .. } => vec![Nominal { decl: *case, args: types.collect() }],
                ShapeKind::Object { literal, captures } => {
                    let ValueKind::Object { parents, .. } = literal.kind() else { unreachable!("it is a literal") };
                    let mut substitution = Substitution::default();
                    let vars = captures.iter().zip(fields).filter(|(_, field)| field.is_type());
                    vars.zip(types).for_each(|((var, _), ty)| substitution.insert_type(*var, ty));
                    let fresh = if shape.is_instance { parents_of(table.get(args[0])) } else { &[] };
                    [&substitution.nominals(parents), fresh].concat()
                }
                _ => Vec::new(),
            };
            table.word(Type::new(TypeKind::Object { parents, methods: Vec::new() }))
        })
    }

    /// The whole type of a value that is opened, and so is no literal.
    pub(super) fn own_type(&mut self, object: Word) -> Word {
        self.heed_cache_switch();
        let (shape, mut names) = (&self.code.shapes[object.shape().index()], LocalNames::new());
        let ty = match &shape.kind {
            ShapeKind::Object { literal, captures } if !shape.is_instance => {
                let key = (object.shape(), self.types_in(object, &mut names));
                let Types { table, own, .. } = &mut self.types;
                *own.entry(key).or_insert_with_key(|(_, args)| {
                    let types = captures.iter().zip(self.heap.fields(object)).filter(|(_, field)| field.is_type());
                    let vars = types.map(|(var, _)| *var).collect();
                    table.instantiate(&Template { ty: literal.own_type(), vars }, args)
                })
            }
            ShapeKind::Continuation => {
                let mut reader = self.reader();
                let ty = reader.value(object).own_type();
                names = reader.into_names();
                self.types.table.word(ty)
            }
            _ => self.dynamic_type(object, &mut names),
        };
        self.global_type(ty, &names)
    }

    pub(super) fn inherited_type_arg(&mut self, object: Word, decl: DeclId, index: usize) -> Word {
        let mut names = LocalNames::new();
        let ty = self.dynamic_type(object, &mut names);
        let Types { table, inherited, .. } = &mut self.types;
        let arg = inherited.entry((ty, decl)).or_insert_with(|| {
            let ancestor =
                TypeSystem::new(&self.code.program, Rules::default()).ancestor(parents_of(table.get(ty)), decl);
            let ancestor = ancestor.expect("a method's receiver extends the method's declaration");
            ancestor.args.into_iter().map(|arg| table.word(arg)).collect()
        })[index];
        self.global_type(arg, &names)
    }

    /// `object instof N[T̄]` for each parent of `caught`, or `None` at the depth limit of subtyping.
    pub(super) fn is_instance(&mut self, object: Word, caught: Word) -> Option<bool> {
        // The clauses of a scope are called on names.
        if object.is_name() {
            return Some(object == caught);
        }
        if let Some(name) = self.only_instance(caught) {
            return Some(self.code.shapes[object.shape().index()].is_instance && self.heap.field(object, 0) == name);
        }
        let mut names = LocalNames::new();
        let (ty, caught) = (self.dynamic_type(object, &mut names), self.local_type(caught, &mut names));
        let Types { table, instance_of, .. } = &mut self.types;
        let test = || {
            let (types, parents) = (TypeSystem::new(&self.code.program, Rules::default()), parents_of(table.get(ty)));
            let mut caught = parents_of(table.get(caught)).iter();
            caught.try_fold(true, |so_far, it| Some(so_far && types.inherits(&TypeEnv::EMPTY, parents, it).ok()?))
        };
        *instance_of.entry((ty, caught)).or_insert_with(test)
    }
}
