//! The core value of a given one.

use super::{Input, Instances, Shape, Survey};
use crate::base::deep;
use crate::calculus::rationals::{from_big_int, from_big_rational};
use crate::calculus::structure::{Collection, Terms, rank};
use crate::calculus::{DeclId, NaturalOrder, Program, Type, Value};
use crate::elaborate::lower::Constants;
use crate::typing::TypeSystem;
use dashu::integer::IBig;
use rustc_hash::FxHashMap;

struct Builder<'a, 'c> {
    program: &'a Program,
    cases: &'c FxHashMap<String, DeclId>,
    instances: Instances<'a>,
    constants: &'c mut Constants,
    built: FxHashMap<(usize, Type), Value>,
}

impl Survey {
    /// The value, with the type arguments that it has at `ty`. If that type is sure, `constants` is told so.
    pub fn build<'a>(&self, ty: &Type, types: &'a TypeSystem<'a>, constants: &mut Constants) -> Value {
        let (program, instances) = (types.program(), Instances::new(types));
        let mut builder = Builder { program, cases: &self.cases, instances, constants, built: FxHashMap::default() };
        let value = builder.at(&self.input, ty);
        if builder.instances.are_well_typed() {
            constants.well_typed.push(value.clone());
        }
        value
    }
}

impl Builder<'_, '_> {
    fn at(&mut self, input: &Input, due: &Type) -> Value {
        let Some(address) = input.shared_address() else { return self.anew(input, due) };
        let key = (address, due.clone());
        if let Some(value) = self.built.get(&key) {
            return value.clone();
        }
        let value = self.anew(input, due);
        self.built.entry(key).or_insert(value).clone()
    }

    fn anew(&mut self, input: &Input, due: &Type) -> Value {
        let (prelude, shape) = (&self.program.prelude, input.shape());
        let head = input.head(prelude, |name| self.cases.get(name).copied()).expect("the survey has found it");
        let instance = self.instances.of(head, due);
        let typed = shape.parts().zip(instance.parts.iter().cycle());
        let parts: Vec<Value> = typed.map(|(part, due)| deep(|| self.at(part, due))).collect();
        let args = instance.args.clone();
        match shape {
            Shape::Number(number) if let (true, Ok(small)) = (number.is_integer(), i64::try_from(number.numer())) => {
                self.constants.share(&Value::int(small))
            }
            Shape::Number(number) => self.constants.share(&Value::number(from_big_rational(number))),
            Shape::String(text) => self.constants.share(&Value::string(text.as_str())),
            Shape::Bool(_) | Shape::Tuple(_) | Shape::Case(..) if parts.is_empty() => {
                self.constants.data(head, args, parts)
            }
            Shape::Bool(_) | Shape::Tuple(_) | Shape::Case(..) => Value::data(head, args, parts),
            Shape::List(_) => prelude.list_value(&args[0], parts.into_iter()),
            Shape::Set(_) => {
                let unit = prelude.unit_value();
                let entries = ascending(parts.into_iter().map(|key| (key, unit.clone())).collect(), |_, _| ());
                self.collection(Collection::Set, args, Type::nominal(prelude.unit, Vec::new()), entries.len(), entries)
            }
            Shape::Bag(counted) => {
                let copies = counted.iter().map(|(_, copies)| from_big_int(&copies.clone().into()));
                let held = parts.into_iter().zip(copies).filter(|(_, copies)| !copies.is_zero());
                let counts = ascending(held.collect(), |earlier, later| *earlier += &*later);
                let size: IBig = counts.iter().map(|(_, copies)| copies).sum();
                let entries = counts.into_iter().map(|(key, copies)| (key, Value::int(copies))).collect();
                self.collection(Collection::Bag, args, Type::nominal(prelude.int, Vec::new()), size, entries)
            }
            Shape::Map(_) => {
                let pairs = parts.chunks(2).map(|pair| (pair[0].clone(), pair[1].clone()));
                let (entries, held) = (ascending(pairs.collect(), std::mem::swap), args[1].clone());
                self.collection(Collection::Map, args, held, entries.len(), entries)
            }
        }
    }

    /// The one treap that `prelude/trees.mgc` allows for these entries, whose values have the type `held`.
    fn collection(
        &self,
        kind: Collection,
        args: Vec<Type>,
        held: Type,
        size: impl Into<IBig>,
        entries: Vec<(Value, Value)>,
    ) -> Value {
        let case =
            |name: &str| self.program.ids().find(|id| self.program[*id].name == name).expect("the prelude has it");
        let (node, tree_args) = (case("Node_"), vec![args[0].clone(), held]);
        let leaf = Value::data(case("Leaf_"), tree_args.clone(), Vec::new());
        let join = |right: Value, (left, key, value, rank): (Value, Value, Value, u32)| {
            Value::data(node, tree_args.clone(), vec![left, key, value, Value::int(rank), right])
        };
        // The nodes on the way down to the greatest key so far, each without its right child.
        let mut spine: Vec<(Value, Value, Value, u32)> = Vec::new();
        for (key, value) in entries {
            let own = rank(self.program, &Terms, &key);
            let above = spine.partition_point(|(.., rank)| *rank >= own);
            let left = spine.drain(above..).rfold(leaf.clone(), join);
            spine.push((left, key, value, own));
        }
        Value::data(kind.case(), args, vec![Value::int(size), spine.into_iter().rfold(leaf, join)])
    }
}

/// In the natural order of the keys. `merge` puts a later entry into an earlier one with the same key.
fn ascending<T>(mut entries: Vec<(Value, T)>, merge: impl Fn(&mut T, &mut T)) -> Vec<(Value, T)> {
    let order = NaturalOrder::of([]);
    entries.sort_by(|(a, _), (b, _)| order.compare(a, b));
    entries.dedup_by(|later, earlier| (later.0 == earlier.0).then(|| merge(&mut earlier.1, &mut later.1)).is_some());
    entries
}
