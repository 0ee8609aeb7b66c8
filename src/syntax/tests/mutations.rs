//! Feeds the whole front end mutated and truncated programs. Each must be loaded or refused, with messages that
//! can be shown and that its analysis has too; none may panic, hang, or yield core that the checker rejects.
//!
//! `MGC_FUZZ_COUNT` sets the number of inputs, and `MGC_FUZZ_FIRST` the number of the first. A number is its seed.
//! `MGC_FUZZ_SECONDS` ends the run sooner.

use crate::base::{Budget, Diagnostic, Sources, Span};
use crate::elaborate::{Analysis, LoadError, Request, analyse, load};
use crate::syntax::token::{KEYWORDS, Kind};
use crate::syntax::{lexer, phrase};
use fastrand::Rng;
use std::panic::catch_unwind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

const FOLDERS: [&str; 2] = ["programs", "tests"];
/// An input that takes longer is taken to hang. It is no measure of speed.
const PATIENCE: Duration = Duration::from_secs(60);
const RECALLED_ONE_IN: usize = 8;
const MOST_FAULTS: usize = 20;
const ODD_WORDS: &str = "( ) [ ] { } < > ⟨ ⟩ , ; : . .. = => -> ! | \\ & + - * / % == ++ && λ ◁ • \" “ /* */ // # ' \u{a0} \
    e\u{301} \n \r \t _ 0 1e9 0.5 () [] {} data state type main import Object Int Rat Unit List Exception Random State";

/// A token with the blanks before it, but without comments.
#[derive(Clone)]
struct Word {
    kind: Kind,
    text: Arc<str>,
}

struct Sample {
    /// The words of each declaration.
    declarations: Vec<Vec<Word>>,
    /// Those of the expressions that the file's commands run.
    entries: Vec<Vec<Word>>,
}

struct Input {
    file: Vec<u8>,
    entry: Option<String>,
    unchecked: bool,
}

#[derive(Debug, Default)]
struct Tally {
    loaded: u64,
    refused: u64,
    unreadable: u64,
    faults: Vec<String>,
}

fn words(text: &str) -> Vec<Word> {
    let tokens = lexer::tokens(text).into_iter().filter(|token| token.kind != Kind::End);
    let word = |token: crate::syntax::token::Token| {
        let (before, own) = text[..token.end as usize].split_at(token.start as usize);
        let blank = match token.starts_line {
            true if before.ends_with(' ') => "\n  ",
            true => "\n",
            false => " ",
        };
        Word { kind: token.kind, text: [blank, own].concat().into() }
    };
    tokens.map(word).collect()
}

/// A file with its imports written out, so that no input reads the disk.
fn inlined(path: &Path, seen: &mut Vec<PathBuf>) -> String {
    let Some(path) = path.canonicalize().ok().filter(|path| !seen.contains(path)) else { return String::new() };
    seen.push(path.clone());
    let text = fs::read_to_string(&path).unwrap_or_default();
    let expand = |line: &str| match line.strip_prefix("import \"").and_then(|rest| rest.split('"').next()) {
        Some(name) => inlined(&path.with_file_name(name), seen),
        None => format!("{line}\n"),
    };
    text.lines().map(expand).collect()
}

fn sample(path: &Path) -> Sample {
    let text = inlined(path, &mut Vec::new());
    let goes_on =
        |_: &Word, next: &Word| !next.text.starts_with('\n') || next.text.starts_with("\n ") || next.kind.is_closer();
    let commands = text.lines().filter_map(|line| shlex::split(line.strip_prefix("//$")?));
    let entries = commands.filter_map(|command| command.into_iter().skip_while(|word| word != "-e").nth(1));
    Sample {
        declarations: words(&text).chunk_by(goes_on).map(<[Word]>::to_vec).collect(),
        entries: entries.map(|entry| words(&entry)).collect(),
    }
}

fn samples() -> Vec<Sample> {
    let (mut files, mut folders) =
        (Vec::new(), FOLDERS.map(|name| Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).to_vec());
    while let Some(folder) = folders.pop() {
        let paths = folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
        paths.for_each(|path| if path.is_dir() { folders.push(path) } else { files.push(path) });
    }
    files.retain(|path| path.extension().is_some_and(|extension| extension == "mgc"));
    files.sort();
    files.iter().map(|path| sample(path)).collect()
}

struct Mutator<'a> {
    rng: Rng,
    samples: &'a [Sample],
}

impl<'a> Mutator<'a> {
    fn input(&mut self) -> Input {
        let sample = self.sample();
        let kept =
            if self.rng.bool() { sample.declarations.len() } else { self.rng.usize(..=sample.declarations.len()) };
        let mut file: Vec<&Word> = sample.declarations[..kept].iter().flatten().collect();
        let mut entry = self.rng.choice(&sample.entries).map(|words| words.iter().collect());
        let target = entry.as_mut().filter(|_| file.is_empty() || self.rng.bool()).unwrap_or(&mut file);
        (0..self.rng.usize(1..=3)).for_each(|_| self.change_words(target));
        let mut file = self.spell(&file).into_bytes();
        self.change_bytes(&mut file);
        Input { file, entry: entry.map(|words| self.spell(&words)), unchecked: self.rng.u8(..16) == 0 }
    }

    fn sample(&mut self) -> &'a Sample {
        &self.samples[self.rng.usize(..self.samples.len())]
    }

    /// Most changes keep the syntax right, so that they reach the elaborator.
    fn change_words(&mut self, words: &mut Vec<&'a Word>) {
        let Some(at) = self.rng.choice(0..words.len()) else { return };
        let run = at..words.len().min(at + self.rng.usize(1..=6));
        let other = self.sample();
        let foreign = self.rng.choice(&other.declarations).map_or(&[][..], Vec::as_slice);
        match self.rng.u8(..12) {
            0 => drop(words.drain(run)),
            1 => drop(words.splice(at..at, words[run].to_vec())),
            2 => words.truncate(at),
            3 => words[run].reverse(),
            4 => drop(words.splice(run, foreign.iter().skip(self.rng.usize(..=foreign.len())).take(6))),
            5 => words.extend(foreign),
            6 => self.replace_alike(words, at, foreign.iter().collect()),
            7 => self.replace_group(words, at),
            _ => {
                let own = words.clone();
                self.replace_alike(words, at, own);
            }
        }
    }

    /// Puts another name, number or keyword in the place of the next one.
    fn replace_alike(&mut self, words: &mut [&'a Word], from: usize, mut donors: Vec<&'a Word>) {
        let class = |word: &Word| match word.kind {
            Kind::Name | Kind::Number | Kind::String | Kind::This => Some(Kind::Name),
            Kind::Capital | Kind::Pure | Kind::Any => Some(Kind::Capital),
            Kind::Abs | Kind::Def | Kind::Mgc => Some(Kind::Def),
            Kind::Stop | Kind::Continue => Some(Kind::Stop),
            _ => None,
        };
        let Some(word) = words[from..].iter_mut().find(|word| class(word).is_some()) else { return };
        donors.retain(|donor| class(donor) == class(word));
        *word = self.rng.choice(donors).unwrap_or(word);
    }

    /// Puts one bracketed part in the place of another, which may lie inside it.
    fn replace_group(&mut self, words: &mut Vec<&'a Word>, from: usize) {
        let open = [Kind::OpenParen, Kind::OpenBracket, Kind::OpenBrace][self.rng.usize(..3)];
        let group = |from: usize| {
            let start = (from..words.len()).find(|&index| words[index].kind == open)?;
            let mut depth = 0;
            let end = (start..words.len()).find(|&index| {
                let kind = words[index].kind;
                depth +=
                    i32::from(matches!(kind, Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace | Kind::OpenAngle));
                depth -= i32::from(kind.is_closer());
                depth == 0
            });
            Some(start..end? + 1)
        };
        if let (Some(old), Some(new)) = (group(from), group(self.rng.usize(..words.len()))) {
            words.splice(old, words[new].to_vec());
        }
    }

    /// The text of the words, now and then with one that no sample has there.
    fn spell(&mut self, words: &[&Word]) -> String {
        let mut parts: Vec<&str> = words.iter().map(|word| &*word.text).collect();
        if self.rng.u8(..8) == 0 {
            let odd: Vec<&str> = ODD_WORDS.split(' ').chain(KEYWORDS.map(|(word, _)| word)).collect();
            let at = self.rng.usize(..=parts.len());
            parts.splice(at..at, [" ", odd[self.rng.usize(..odd.len())]]);
        }
        parts.concat()
    }

    fn change_bytes(&mut self, bytes: &mut Vec<u8>) {
        let Some(at) = self.rng.choice(0..bytes.len()) else { return };
        match self.rng.u8(..32) {
            0 | 1 => bytes.truncate(at),
            2 | 3 => bytes[at] = self.rng.u8(..),
            4 => *bytes = [0xff, 0xfe].into_iter().chain(bytes.iter().flat_map(|&byte| [byte, 0])).take(at).collect(),
            _ => {}
        }
    }
}

fn input(samples: &[Sample], number: u64) -> Input {
    Mutator { rng: Rng::with_seed(number), samples }.input()
}

/// Whether the input loads, or `None` if it is no text.
fn feed(input: &Input) -> Option<bool> {
    let mut sources = Sources::default();
    let files = vec![sources.read_stream("input.mgc", &input.file[..]).ok()?];
    let entry = input.entry.as_ref().map(|text| sources.add_text("entry", text));
    input.entry.iter().for_each(|text| _ = phrase::classify(text));
    let request = Request { files, entry, unchecked: input.unchecked, ..Request::default() };
    let analysis = analyse(&mut sources, &request, Default::default(), &Budget::default()).expect("there is no budget");
    let typed = analysis.typed.iter().flat_map(|typed| typed.definition.into_iter().chain([typed.span]));
    typed.chain(analysis.comments).for_each(|span| _ = sources.slice(span));
    if input.file.len().is_multiple_of(RECALLED_ONE_IN) {
        assert_recalls(&mut sources, &request, &analysis.diagnostics);
    }
    let Err(error) = load(&mut sources, &request, &Budget::default()) else { return Some(true) };
    let LoadError::Refused(diagnostics) = error else { panic!("stopped without a budget") };
    assert_eq!(format!("{:?}", analysis.diagnostics), format!("{diagnostics:?}"));
    let first = diagnostics.first().expect("a refusal has a reason").render(&sources, false);
    assert!(!first.contains("bug in mgc"), "{first}");
    diagnostics.iter().filter_map(|diagnostic| diagnostic.span()).for_each(|span| _ = sources.slice(span));
    Some(false)
}

/// An editor's check has the `expected` errors, and so has one that recalls it.
fn assert_recalls(sources: &mut Sources, request: &Request, expected: &[Diagnostic]) {
    let (focus, mut memory) = (Some(Span { file: request.files[0], start: 0, end: 0 }), None);
    for _ in 0..2 {
        let asked = Analysis { focus, memory, ..Analysis::default() };
        let found = analyse(sources, request, asked, &Budget::default()).expect("there is no budget");
        assert_eq!(format!("{:?}", found.diagnostics), format!("{expected:?}"));
        memory = found.memory;
    }
}

fn describe(samples: &[Sample], number: u64) -> String {
    let Input { file, entry, unchecked } = input(samples, number);
    format!("MGC_FUZZ_FIRST={number}, entry {entry:?}, unchecked {unchecked}:{}", String::from_utf8_lossy(&file))
}

fn feed_all(samples: &[Sample], numbers: impl Iterator<Item = u64>, current: &AtomicU64) -> Tally {
    let mut tally = Tally::default();
    for number in numbers {
        current.store(number, Relaxed);
        match catch_unwind(|| feed(&input(samples, number))) {
            Ok(Some(true)) => tally.loaded += 1,
            Ok(Some(false)) => tally.refused += 1,
            Ok(None) => tally.unreadable += 1,
            Err(_) => tally.faults.push(describe(samples, number)),
        }
        if tally.faults.len() == MOST_FAULTS {
            break;
        }
    }
    tally
}

#[test]
fn no_input_breaks_the_front_end() {
    let setting = |name, default| env::var(name).map_or(default, |value| value.parse().expect("a number"));
    let (first, count) = (setting("MGC_FUZZ_FIRST", 0), setting("MGC_FUZZ_COUNT", 3000));
    let shared = Arc::new((samples(), AtomicU64::new(first)));
    let ((sender, receiver), fed) = (channel(), Arc::clone(&shared));
    let (start, seconds) = (Instant::now(), setting("MGC_FUZZ_SECONDS", u64::MAX));
    let numbers = (first..first + count).take_while(move |_| start.elapsed().as_secs() < seconds);
    thread::spawn(move || sender.send(feed_all(&fed.0, numbers, &fed.1)).is_ok());
    let (samples, current) = &*shared;
    let tally = loop {
        let before = current.load(Relaxed);
        match receiver.recv_timeout(PATIENCE) {
            Err(RecvTimeoutError::Timeout) => eprintln!("at input {}", current.load(Relaxed)),
            finished => break finished.expect("the feeder gives its tally"),
        }
        assert_ne!(before, current.load(Relaxed), "a hang: {}", describe(samples, before));
    };
    assert!(tally.faults.is_empty(), "{}", tally.faults.join("\n\n"));
    eprintln!("{tally:?}");
    let fed = tally.loaded + tally.refused;
    assert!(fed < 1000 || tally.loaded.min(tally.refused) > fed / 100, "the mutations are one-sided: {tally:?}");
}
