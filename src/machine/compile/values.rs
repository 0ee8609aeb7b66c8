//! Values and types: their shapes, constants, and the code that builds the rest.

use super::translation::name_of_instance;
use super::{Compiler, Scope};
use crate::base::{Budget, deep};
use crate::calculus::{DeclId, DeclKind, FreeVars, Type, TypeKind, Value, ValueKind, Var, VarId};
use crate::machine::code::{Operand, Shape, ShapeKind};
use crate::machine::heap::COUNTED;
use crate::machine::instr::{Instr, Reg};
use crate::machine::types::Template;
use crate::machine::word::{ShapeId, Word};

impl Compiler<'_> {
    pub(super) fn add_shape(&mut self, kind: ShapeKind, parents: &[DeclId]) -> ShapeId {
        let size = match &kind {
            ShapeKind::Record | ShapeKind::Continuation => COUNTED,
            ShapeKind::Literal => 0,
            ShapeKind::Name => 2,
            ShapeKind::Data { case, fields, typed } => {
                (fields + if *typed { self.program[*case].type_params.len() } else { 0 }) as u32
            }
            ShapeKind::Object { captures, .. } => captures.len() as u32,
        };
        let mut ancestors: Vec<DeclId> =
            parents.iter().flat_map(|parent| self.reach.ancestors(*parent).to_vec()).collect();
        ancestors.sort_unstable();
        ancestors.dedup();
        self.code.heap.sizes.push(size);
        let is_instance = matches!(&kind, ShapeKind::Object { literal, .. } if name_of_instance(literal).is_some());
        self.code.shapes.push(Shape { kind, parents: parents.to_vec(), ancestors, is_instance });
        let shape = ShapeId(self.code.shapes.len() as u32 - 1);
        // A pattern may name a case that nothing makes.
        if parents.iter().all(|parent| self.reach.is_inhabited(*parent)) {
            self.queue_methods(shape);
        }
        shape
    }

    pub(super) fn constructor(&mut self, case: DeclId) -> ShapeId {
        if let Some(shape) = self.code.constructors.get(&case) {
            return *shape;
        }
        let DeclKind::Case { fields, .. } = &self.program[case].kind else { unreachable!("only a case constructs") };
        let typed = self.reach.is_typed(case) && !self.program[case].type_params.is_empty();
        let shape = self.add_shape(ShapeKind::Data { case, fields: fields.len(), typed }, &[case]);
        self.code.constructors.insert(case, shape);
        shape
    }

    pub(super) fn literal_shape(&mut self, literal: &Value) -> ShapeId {
        let ValueKind::Object { parents, methods } = literal.kind() else { unreachable!("the value is an object") };
        let known = match methods.is_empty() {
            true => self.instance_shapes.get(parents),
            false => self.literal_shapes.get(&literal.address()),
        };
        if let Some(shape) = known {
            return *shape;
        }
        let decls: Vec<DeclId> = parents.iter().map(|parent| parent.decl).collect();
        let name = name_of_instance(literal);
        let captures = name.into_iter().chain(literal.free().iter().filter(|id| Some(*id) != name)).collect();
        let kind = ShapeKind::Object { literal: literal.clone(), captures };
        let shape = self.add_shape(kind, &decls);
        match methods.is_empty() {
            true => self.instance_shapes.insert(parents.clone(), shape),
            false => self.literal_shapes.insert(literal.address(), shape),
        };
        shape
    }

    /// The permanent word for a value with no free variable that exists at run time.
    pub(super) fn constant(&mut self, value: &Value) -> Word {
        match self.value(value, &mut Scope::new(super::Place::Program)) {
            Operand::Constant(word) => word,
            Operand::Reg(_) => unreachable!("a closed value needs no code"),
        }
    }

    pub(super) fn make_permanent(&mut self, word: Word) -> Word {
        let mut root = [word];
        self.code.heap.intern(&mut root, &Budget::default()).expect("nothing stops this budget");
        root[0]
    }

    /// Where `value` is, after the code that builds it in the scope's free registers if need be.
    pub(super) fn value(&mut self, value: &Value, scope: &mut Scope) -> Operand {
        let to = scope.top;
        let operand = self.value_to(to, value, scope);
        scope.top = to;
        if operand == Operand::Reg(to) {
            self.fresh(scope);
        }
        operand
    }

    /// Where `value` is. If it has to be built, that is in `to`, which is written last.
    pub(super) fn value_to(&mut self, to: Reg, value: &Value, scope: &mut Scope) -> Operand {
        match value.kind() {
            ValueKind::Var(var) => scope.env[&var.id],
            ValueKind::Literal(literal) => {
                let word = self.code.heap.literal(literal.clone());
                Operand::Constant(self.make_permanent(word))
            }
            ValueKind::Object { .. } => {
                let shape = self.literal_shape(value);
                let captures =
                    Vec::from_iter(self.code.shapes[shape.index()].captures().iter().map(|id| scope.env[id]));
                self.make(to, shape, &captures, scope)
            }
            ValueKind::Data { case, fields } => {
                if let Some((word, _)) = self.constants.get(&value.address()) {
                    return Operand::Constant(*word);
                }
                let shape = self.constructor(case.decl);
                let mut parts: Vec<Operand> = deep(|| fields.iter().map(|field| self.value(field, scope)).collect());
                if self.reach.is_typed(case.decl) {
                    parts.extend(case.args.iter().map(|ty| self.ty(ty, scope)));
                }
                let operand = self.make(to, shape, &parts, scope);
                if let (Operand::Constant(word), true) = (operand, value.free().is_empty()) {
                    self.constants.insert(value.address(), (word, value.clone()));
                }
                operand
            }
        }
    }

    fn make(&mut self, to: Reg, shape: ShapeId, parts: &[Operand], scope: &mut Scope) -> Operand {
        if let Some(words) = constants(parts) {
            let word = self.code.heap.object(shape, &words);
            return Operand::Constant(self.make_permanent(word));
        }
        let instr = match self.registers(parts, scope)[..] {
            [a, b] if self.code.tuning.fused_instructions => Instr::MakePair { to, shape, a, b },
            ref fields => Instr::Make { to, shape, fields: self.asm.list(fields) },
        };
        self.asm.emit(instr);
        Operand::Reg(to)
    }

    /// Where the word for `ty` is. All its variables exist at run time.
    pub(super) fn ty(&mut self, ty: &Type, scope: &mut Scope) -> Operand {
        if let TypeKind::Var(var) = ty.kind() {
            return scope.env[&var.id];
        }
        let vars: Vec<VarId> = ty.free().iter().collect();
        let args: Vec<Operand> = vars.iter().map(|id| scope.env[id]).collect();
        let template = Template { ty: ty.clone(), vars };
        if let Some(words) = constants(&args) {
            return Operand::Constant(self.code.types.instantiate(&template, &words));
        }
        let args = self.registers(&args, scope);
        let (to, args) = (self.fresh(scope), self.asm.list(&args));
        self.asm.emit(Instr::MakeType { to, template: self.code.templates.len() as u32, args });
        self.code.templates.push(template);
        Operand::Reg(to)
    }

    /// Gives the own type of a variable that has just been bound a register, if `used` has it and a run can observe it.
    pub(super) fn open(&mut self, var: Var, used: &FreeVars, scope: &mut Scope) {
        if let Some(own) = var.own_type().filter(|own| used.contains(own.id) && self.reach.exists(*own)) {
            let object = self.register(scope.env[&var.id], scope);
            let to = self.bind_fresh(own.id, scope);
            self.asm.emit(Instr::OwnType { to, object });
        }
    }

    pub(super) fn register(&mut self, operand: Operand, scope: &mut Scope) -> Reg {
        match operand {
            Operand::Reg(reg) => reg,
            Operand::Constant(_) => {
                let to = self.fresh(scope);
                self.copy(to, operand);
                to
            }
        }
    }

    pub(super) fn registers(&mut self, operands: &[Operand], scope: &mut Scope) -> Vec<Reg> {
        operands.iter().map(|operand| self.register(*operand, scope)).collect()
    }

    pub(super) fn copy(&mut self, to: Reg, operand: Operand) {
        match operand {
            Operand::Reg(from) if from == to => {}
            Operand::Reg(from) => self.asm.emit(Instr::Move { to, from }),
            Operand::Constant(word) => self.asm.emit(Instr::Constant { to, word }),
        }
    }
}

fn constants(operands: &[Operand]) -> Option<Vec<Word>> {
    let word = |operand: &Operand| match operand {
        Operand::Constant(word) => Some(*word),
        Operand::Reg(_) => None,
    };
    operands.iter().map(word).collect()
}
