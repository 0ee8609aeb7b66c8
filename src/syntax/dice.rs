//! The dice notation of games, which the language lacks, for hints.

/// What to write in place of a word such as `3d6` or `d20`.
pub fn instead_of_dice(word: &str) -> Option<String> {
    let (count, sides) = word.split_once(['d', 'D'])?;
    let positive = |digits: &str| digits.parse::<u64>().ok().filter(|number| *number > 0);
    let (count, sides) = (if count.is_empty() { 1 } else { positive(count)? }, positive(sides)?);
    let roll = format!("uniform(1, {sides})");
    // A list of the rolls would keep all their orders apart, where a running total merges them.
    let total = if count == 1 { roll } else { format!("range(1, {count}).fold(0, fn(total, _) => total + {roll})") };
    Some(format!("there is no dice notation: for `{word}`, write `{total}`"))
}
