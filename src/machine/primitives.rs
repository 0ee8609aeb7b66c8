//! Primitives on strings, fractions and large integers. The arithmetic itself is the reducer's.

use super::Machine;
use super::code::ShapeKind;
use super::word::Word;
use crate::base::Stop;
use crate::calculus::primitives::{arithmetic, chars, compare_numbers, length, to_int, unary};
use crate::calculus::{DeclId, Literal, Primitive, Type};

impl Machine<'_> {
    /// Any primitive that does not give a `Bool`. One with a single operand ignores `b`.
    pub(super) fn primitive(&mut self, op: Primitive, a: Word, b: Word) -> Result<Word, Stop> {
        let (heap, prelude) = (&self.heap, &self.code.program.prelude);
        let literal = match op {
            Primitive::Negate | Primitive::Abs | Primitive::Floor => {
                Literal::Number(unary(op, &heap.number(a), &self.budget)?.expect("the operands fit"))
            }
            Primitive::Concat => Literal::String([&**heap.string(a), &**heap.string(b)].concat().into()),
            Primitive::Length => return Ok(Word::count(length(heap.string(a)))),
            Primitive::Show => Literal::String(self.show(a)?.into()),
            Primitive::Chars => {
                let (text, string) = (heap.string(a).clone(), self.type_word(prelude.string));
                let mut list = self.construct(prelude.nil, &[string]);
                for character in chars(&text).rev() {
                    self.budget.check()?;
                    let head = self.heap.literal(Literal::String(character.into()));
                    list = self.construct(prelude.cons, &[head, list, string]);
                }
                return Ok(list);
            }
            Primitive::ToInt => {
                let (parsed, int) = (to_int(heap.string(a), &self.budget)?, self.type_word(prelude.int));
                return Ok(match parsed.map(|number| self.heap.int(number)) {
                    Some(number) => self.construct(prelude.some, &[number, int]),
                    None => self.construct(prelude.none, &[int]),
                });
            }
            _ => Literal::Number(
                arithmetic(op, &heap.number(a), &heap.number(b), &self.budget)?.expect("the operands fit"),
            ),
        };
        Ok(self.heap.literal(literal))
    }

    pub(super) fn less(&self, a: Word, b: Word) -> Result<bool, Stop> {
        Ok(match (self.heap.as_literal(a).as_deref(), self.heap.as_literal(b).as_deref()) {
            (Some(Literal::String(a)), Some(Literal::String(b))) => a < b,
            (Some(Literal::Number(a)), Some(Literal::Number(b))) => compare_numbers(a, b, &self.budget)?.is_lt(),
            _ => unreachable!("a checked program compares two numbers or two strings"),
        })
    }

    fn type_word(&mut self, decl: DeclId) -> Word {
        self.types.table.word(Type::nominal(decl, Vec::new()))
    }

    /// A case of `List` or `Option`, from its fields and then its type argument, which is dropped if it is erased.
    pub(super) fn construct(&mut self, case: DeclId, parts: &[Word]) -> Word {
        let shape = self.code.constructors[&case];
        let ShapeKind::Data { fields, typed, .. } = self.code.shapes[shape.index()].kind else {
            unreachable!("a constructor has the shape of data")
        };
        self.heap.object(shape, &parts[..fields + usize::from(typed)])
    }
}
