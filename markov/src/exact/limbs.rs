//! Natural numbers as words, least first and with no zero at the top, which can be added to in place.

use dashu::integer::Word;

/// The compiler keeps a carry in the processor's flag only within a block of so many words.
const BLOCK: usize = 4;

/// `sum += long * short` by the schoolbook method, a pass over `long` for each word of `short`.
#[inline(always)]
pub fn add_product(sum: &mut Vec<Word>, long: &[Word], short: &[Word]) {
    match *short {
        [factor] if sum.is_empty() => {
            // With room for a carry, which would otherwise move the number.
            *sum = Vec::with_capacity(long.len() + 1);
            sum.extend_from_slice(long);
            scale(sum, factor);
        }
        [factor] => add_shifted(sum, long, factor, 0),
        _ => add_long_product(sum, long, short),
    }
}

#[inline(never)]
fn add_long_product(sum: &mut Vec<Word>, long: &[Word], short: &[Word]) {
    sum.reserve((short.len() + long.len()).saturating_sub(sum.len()));
    short.iter().enumerate().for_each(|(shift, factor)| add_shifted(sum, long, *factor, shift));
}

#[inline(always)]
fn add_shifted(sum: &mut Vec<Word>, term: &[Word], factor: Word, shift: usize) {
    if sum.len() < shift + term.len() {
        sum.resize(shift + term.len(), 0);
    }
    let (low, high) = sum[shift..].split_at_mut(term.len());
    let mut carry = if factor == 1 { add(low, term) } else { add_multiple(low, term, factor) };
    for word in high {
        let overflow;
        (*word, overflow) = word.overflowing_add(carry);
        if !overflow {
            return;
        }
        carry = 1;
    }
    if carry != 0 {
        sum.push(carry);
    }
}

/// `number *= factor`, which is not zero.
#[inline]
pub fn scale(number: &mut Vec<Word>, factor: Word) {
    if factor == 1 {
        return;
    }
    let mut carry = 0;
    for word in number.iter_mut() {
        (*word, carry) = word.carrying_mul(factor, carry);
    }
    if carry != 0 {
        number.push(carry);
    }
}

#[inline(always)]
fn add(sum: &mut [Word], term: &[Word]) -> Word {
    let mut carry = false;
    let mut add = |sum: &mut [Word], term: &[Word]| {
        sum.iter_mut().zip(term).for_each(|(word, term)| (*word, carry) = word.carrying_add(*term, carry));
    };
    let ((sum_blocks, sum_rest), (term_blocks, term_rest)) = (sum.as_chunks_mut::<BLOCK>(), term.as_chunks::<BLOCK>());
    sum_blocks.iter_mut().zip(term_blocks).for_each(|(sum, term)| add(sum, term));
    add(sum_rest, term_rest);
    carry.into()
}

#[inline]
fn add_multiple(sum: &mut [Word], term: &[Word], factor: Word) -> Word {
    let mut carry = 0;
    for (word, term) in sum.iter_mut().zip(term) {
        (*word, carry) = term.carrying_mul_add(factor, *word, carry);
    }
    carry
}
