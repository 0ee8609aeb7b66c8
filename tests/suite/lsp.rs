//! The language server, over its standard input and output. In a text, `‸` marks the cursor.

use crate::support::{BINARY, command, mgc_with_input};
use serde_json::{Value as Json, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

const URI: &str = "untitled:1";

struct Client {
    server: Child,
    messages: Receiver<Json>,
}

fn read(output: &mut BufReader<ChildStdout>) -> Option<Json> {
    let mut head = String::new();
    (0..2).try_for_each(|_| output.read_line(&mut head).ok().map(drop))?;
    let mut body = vec![0; head.strip_prefix("Content-Length: ")?.strip_suffix("\r\n\r\n")?.parse().ok()?];
    output.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

fn framed(body: &str) -> String {
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

fn position(line: u32, character: u32) -> Json {
    json!({ "line": line, "character": character })
}

fn range(line: u32, start: u32, end: u32) -> Json {
    json!({ "start": position(line, start), "end": position(line, end) })
}

fn each<'a>(items: &'a Json, key: &str) -> Vec<&'a str> {
    items.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap()).collect()
}

impl Client {
    fn start() -> Client {
        let mut server = command(BINARY).arg("lsp").spawn().unwrap();
        let (mut output, (sender, messages)) = (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || std::iter::from_fn(|| read(&mut output)).all(|it| sender.send(it).is_ok()));
        let mut client = Client { server, messages };
        let capabilities =
            json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } });
        client.ask("initialize", json!({ "capabilities": capabilities }));
        client
    }

    fn send(&mut self, message: Json) {
        self.server.stdin.as_mut().unwrap().write_all(framed(&message.to_string()).as_bytes()).unwrap();
    }

    fn next(&self, is_wanted: impl Fn(&Json) -> bool) -> Json {
        let mut messages = std::iter::repeat_with(|| self.messages.recv_timeout(Duration::from_secs(300)).unwrap());
        messages.find(is_wanted).unwrap()
    }

    fn ask(&mut self, method: &str, params: Json) -> Json {
        self.send(json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }));
        let response = self.next(|message| message["id"] == 1);
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    fn tell(&mut self, event: &str, params: Json) {
        self.send(json!({ "jsonrpc": "2.0", "method": format!("textDocument/{event}"), "params": params }));
    }

    fn diagnostics(&self, uri: &str) -> Json {
        self.next(|message| message["params"]["uri"] == uri)["params"]["diagnostics"].clone()
    }

    fn open(&mut self, uri: &str, text: &str) -> Json {
        self.tell("didOpen", json!({ "textDocument": { "uri": uri, "version": 1, "text": text } }));
        self.diagnostics(uri)
    }

    fn edit(&mut self, uri: &str, range: Json, text: &str) {
        let changes = json!([{ "range": range, "text": text }]);
        self.tell("didChange", json!({ "textDocument": { "uri": uri, "version": 2 }, "contentChanges": changes }));
    }

    /// Opens the text, and asks at its cursor.
    fn at(&mut self, request: &str, marked: &str) -> Json {
        self.open(URI, &marked.replace('‸', ""));
        let before = marked.split('‸').next().unwrap();
        let at = position(
            before.matches('\n').count() as u32,
            before.rsplit('\n').next().unwrap().encode_utf16().count() as u32,
        );
        self.ask(&format!("textDocument/{request}"), json!({ "textDocument": { "uri": URI }, "position": at }))
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.server.stdin.take();
        self.server.wait().unwrap();
    }
}

#[test]
fn errors_come_and_go_with_edits_and_count_units_of_utf_16() {
    let mut client = Client::start();
    let errors = client.open(URI, "\u{feff}// é\r\nmain = (\"😀é\", nope)\r");
    assert_eq!((errors.as_array().unwrap().len(), &errors[0]["range"]), (1, &range(1, 15, 19)));
    client.edit(URI, range(1, 15, 19), "1");
    assert_eq!(client.diagnostics(URI), json!([]));
    client.edit(URI, range(0, 1, 99), "def f(): Int = no");
    assert_eq!(client.diagnostics(URI)[0]["range"], range(0, 16, 18));
}

#[test]
fn hover_has_the_type_and_the_inferred_effect_in_spite_of_errors() {
    let mut client = Client::start();
    let program = "// A fair one.\ndef die(): Int = uniform(1, 6)\ndef bad(): Int = 1 + ;\ndef worse(): Int = True\n";
    let mut hover = |main: &str| client.at("hover", &format!("{program}{main}"))["contents"]["value"].clone();
    assert_eq!(hover("main = d‸ie()"), "```mgc\ndie: () -> Int ! Random.uniform\n```\nA fair one.");
    assert_eq!(hover("main = do x = (\"😀\", 1/2); x‸"), "```mgc\nx: (String, Rat)\n```");
    assert_eq!(hover(&format!("{}main = ‸1", "\n".repeat(500))), "```mgc\n1: Int\n```");
    assert_eq!(hover("‸\nmain = 1"), Json::Null);
}

#[test]
fn definitions_lead_into_the_text_and_into_the_prelude() {
    let mut client = Client::start();
    assert_eq!(client.at("definition", "def f(n: Int): Int = ‸n"), json!({ "uri": URI, "range": range(0, 6, 7) }));
    for (text, name) in [("main = fl‸ip(1/2)", "flip"), ("main = [1].‸length()", "length"), ("main = ‸None", "None")]
    {
        let found = client.at("definition", text);
        let prelude = std::fs::read_to_string(found["uri"].as_str().unwrap().strip_prefix("file://").unwrap()).unwrap();
        let [line, column] = ["line", "character"].map(|key| found["range"]["start"][key].as_u64().unwrap() as usize);
        assert!(prelude.lines().nth(line).unwrap()[column..].starts_with(name), "{found}");
        assert_eq!(client.open(found["uri"].as_str().unwrap(), &prelude), json!([]));
    }
}

#[cfg(unix)]
#[test]
fn an_import_is_read_from_the_editor_while_it_is_open() {
    let (mut client, folder) = (Client::start(), tempfile::tempdir().unwrap());
    let folder = folder.path().canonicalize().unwrap();
    std::fs::write(folder.join("é b.mgc"), "def one(): Int = 1").unwrap();
    let [main, other] = ["a.mgc", "%C3%A9%20b.mgc"].map(|name| format!("file://{}/{name}", folder.display()));
    assert_eq!(client.open(&main, "\nimport \"é b.mgc\"\nmain = one()"), json!([]));
    let found =
        client.ask("textDocument/definition", json!({ "textDocument": { "uri": main }, "position": position(2, 8) }));
    assert_eq!(found, json!({ "uri": other, "range": range(0, 4, 7) }));

    client.open(&other, "def one(): Int = True");
    let error = &client.diagnostics(&main)[0];
    assert_eq!(error["range"], range(1, 0, 16));
    assert_eq!(error["relatedInformation"][0]["location"], json!({ "uri": other, "range": range(0, 17, 21) }));
    client.tell("didClose", json!({ "textDocument": { "uri": other } }));
    assert_eq!(client.diagnostics(&main), json!([]));
}

#[test]
fn completion_knows_the_receiver_and_the_scope_of_an_unfinished_line() {
    let mut client = Client::start();
    let point = "data P(x: Int) { def twice(): Int = 2 }\ndef f(p: P): Int =\n";
    for rest in [
        "p.‸",
        "do y = p.t‸\n y",
        "do y = p.‸",
        "max(1, p.‸ // why",
        "if p.‸",
        "match p.‸ {\n case _ => 1 }",
        "p.tw‸ice() + 1",
    ] {
        let found = client.at("completion", &format!("{point}{rest}\nmain = 1"));
        assert_eq!((each(&found, "label"), &found[0]["detail"]), (vec!["twice", "x"], &"() -> Int".into()), "{rest}");
    }
    let found = client
        .at("completion", &format!("{point}do y = {{ do gone = 1; gone }}; ‸\nprivate def g(other: Int): Int = 1"));
    let has = ["p", "y", "f", "g", "P", "uniform", "match", "gone", "other"]
        .map(|name| each(&found, "label").contains(&name));
    assert_eq!(has, [true, true, true, true, true, true, true, false, false]);
    assert!(each(&client.at("completion", "def f(x: Li‸): Int = 1"), "label").contains(&"List"));
    assert_eq!(client.at("completion", "main = 1 // So.‸"), json!([]));
    // The body of `coin` is passed over, which must not make it seem pure.
    let found = client.at("completion", "def coin(): Bool = flip(1/2)\ndef f(): Int = do toss = fn() => coin();\n‸");
    assert_eq!(found[0]["label"], "toss");
    assert!(!found[0]["detail"].to_string().contains("pure"), "{}", found[0]);
}

#[test]
fn symbols_and_hints_follow_the_declarations() {
    let mut client = Client::start();
    let text = "data T { case A(n: Int)  def m(): Bool = flip(1/2) }\ndef f(): Int ! pure = nope\nmain = choose()";
    let symbols = client.at("documentSymbol", text);
    assert_eq!(
        [each(&symbols, "name"), each(&symbols[0]["children"], "name")],
        [vec!["T", "f", "main"], vec!["A", "m"]]
    );
    assert_eq!((&symbols[1]["range"], &symbols[1]["selectionRange"]), (&range(1, 0, 26), &range(1, 4, 5)));
    assert_eq!([&symbols[0]["children"][0]["children"][0]["detail"], &symbols[1]["detail"]], ["Int", "(): Int ! pure"]);
    let hints = client.at("inlayHint", text);
    assert_eq!(each(&hints, "label"), ["! Random.flip", ": Bool ! Chooser.choose"]);
    assert_eq!(hints[0]["position"], position(0, 38));
    let within =
        client.ask("textDocument/inlayHint", json!({ "textDocument": { "uri": URI }, "range": range(2, 0, 9) }));
    assert_eq!(within, json!([hints[1]]));
}

#[test]
fn an_edit_of_one_body_reaches_those_far_from_it() {
    let (mut client, gap) = (Client::start(), "\n".repeat(100));
    let text = format!("def f(): Int =\nuniform(1, 2){gap}def g(): Int = f(){gap}def h(): Int ! Random = g()");
    assert_eq!(client.open(URI, &text), json!([]));
    for (body, errors, hints) in [
        ("uniform(1, 3)", 0, &["! Random.uniform"; 2][..]),
        ("uniform(1, 3) + nope", 1, &[]),
        ("print(\"\"); 1", 1, &["! Console.print"; 2]),
        ("print(\"\"); 2", 1, &["! Console.print"; 2]),
        ("g()", 0, &["! pure"; 2]),
    ] {
        client.edit(URI, range(1, 0, 99), body);
        assert_eq!(client.diagnostics(URI).as_array().unwrap().len(), errors, "{body}");
        let found = client.ask("textDocument/inlayHint", json!({ "textDocument": { "uri": URI } }));
        assert_eq!(each(&found, "label"), hints, "{body}");
    }
}

#[test]
fn formatting_edits_the_lines_that_change() {
    let mut client = Client::start();
    let lines = json!({ "start": position(1, 0), "end": position(2, 0) });
    assert_eq!(client.at("formatting", "// a\nmain=1\n// b\n"), json!([{ "range": lines, "newText": "main = 1\n" }]));
    assert_eq!([client.at("formatting", "main = 1\n"), client.at("formatting", "main=")], [json!([]), Json::Null]);
}

#[test]
fn a_bad_message_gets_an_error_and_the_server_goes_on() {
    let request = |method: &str| framed(&json!({ "id": 1, "method": method, "params": {} }).to_string());
    let script = [
        request("shutdown"),
        framed("{"),
        framed("[]"),
        request("initialize"),
        request("nope"),
        request("textDocument/hover"),
        request("shutdown"),
    ];
    let exit = framed(r#"{"method":"exit"}"#);
    let said = mgc_with_input(&["lsp", "--stdio"], script.concat() + &exit).exits(0).stdout;
    let codes = Vec::from_iter(said.split("\"code\":").skip(1).map(|rest| &rest[..6]));
    assert_eq!(codes, ["-32002", "-32700", "-32600", "-32601", "-32602"]);
    mgc_with_input(&["lsp"], exit).exits(1);
    assert!(mgc_with_input(&["lsp"], "Content-Length: many\r\n\r\n").exits(2).stderr.contains("Content-Length"));
}
