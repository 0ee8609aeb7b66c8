//! Users' text stays text in every format, and large answers stay whole.

use crate::support::{command, finish, mgc, mgc_with_input};

/// As a literal of the language, which is also how it prints.
const HOSTILE: &str = r#""</script><b>&lt;\"=1+1\\N""#;

/// Has the text in its source, its entry, a value, the store and the output.
fn hostile(command: &str, monad: &str, format: &str) -> String {
    let entry = format!("print({HOSTILE}); Cell.get()");
    let mut args = vec![command, "-", "-e", &entry, "--monad", monad, "--format", format];
    args.push("--final-state");
    mgc_with_input(&args, format!("state Cell: String = {HOSTILE}")).exits(0).stdout
}

fn records(text: &str) -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
    reader.records().map(|record| record.unwrap().iter().map(String::from).collect()).collect()
}

#[test]
fn pages_escape_text_and_need_nothing_from_outside() {
    for command in ["run", "chain", "trace"] {
        for monad in ["state", "list", "dist"] {
            let page = hostile(command, monad, "html");
            assert!(page.contains("&lt;/script&gt;&lt;b&gt;&amp;lt;"), "{command} {monad}");
            assert!(!page.contains("</script><b>") && !page.contains("<b>&"), "{command} {monad}");
            assert_eq!(page.matches("</script>").count(), page.matches("<script>").count());
            assert!(["src=", "href=", "url(", "@import"].iter().all(|link| !page.contains(link)));
        }
    }
}

#[test]
fn json_and_csv_give_the_text_back() {
    let report: serde_json::Value = serde_json::from_str(&hostile("run", "dist", "json")).unwrap();
    assert_eq!(report["outcomes"][0]["value"], HOSTILE);
    assert_eq!(report["outcomes"][0]["state"]["Cell"], HOSTILE);
    let head = ["kind", "value", "probability", "approx", "Cell", "output"];
    // After the semicolon of the output, some locales would find a formula.
    let row = ["value", HOSTILE, "1", "1.0", HOSTILE, r#"</script><b>&lt;'"=1+1\N"#];
    assert_eq!(records(&hostile("run", "dist", "csv")), [head, row]);
    for command in ["trace", "chain"] {
        assert_eq!(records(&hostile(command, "dist", "csv")).last().unwrap().last().unwrap(), row[5]);
    }
}

#[test]
fn csv_has_no_formula() {
    let text = mgc(&["run", "-e", r#"print(among(["=1+1", "@A1", "+2", "-2+3"])); -5"#, "--format", "csv"]).stdout;
    let rows = records(&text);
    assert_eq!(rows[1], ["value", "-5", "'=1+1"]);
    assert!(rows[1..].iter().all(|row| row[2].starts_with('\'')) && rows.len() == 5);
}

#[test]
fn csv_accounts_for_all_the_mass() {
    let program = "def spin(): Int = spin()  main = if flip(1/4) then spin() else 1";
    let text = mgc_with_input(&["run", "-", "--format", "csv"], program).exits(0).stdout;
    assert_eq!(text, "kind,value,probability,approx,output\nvalue,1,3/4,0.75,\ndiverges,,1/4,0.25,\n");
}

#[test]
fn dot_and_svg_escape_text() {
    let dot = mgc(&["graph", "-e", HOSTILE]).exits(0).stdout;
    assert!(dot.contains(r#"\"</script><b>&amp;lt;\\\"=1+1\\\\N\""#), "{dot}");
    // Graphviz is optional.
    if command("dot").arg("-V").spawn().is_ok_and(|child| finish(child, b"").status == Some(0)) {
        let svg = mgc(&["graph", "-e", HOSTILE, "--format", "svg"]).exits(0).stdout;
        assert!(svg.contains(r"&quot;&lt;/script&gt;&lt;b&gt;&amp;lt;\&quot;=1+1\\N&quot;"), "{svg}");
    }
}

#[test]
fn a_page_of_thousands_of_outcomes_has_every_row_and_few_columns() {
    let page = mgc(&["run", "-e", "uniform(1, 5000)", "--format", "html"]).exits(0).stdout;
    assert_eq!(page.matches("<td>1/5000").count(), 5000);
    assert!((100..=161).contains(&page.matches("<rect").count()));
}

#[test]
fn charts_take_any_numbers() {
    for number in ["n * 1e290", "n * 1e400", "1e30 + n", "n * 1e-320", "n * 1e-400", "n * n * n * 1e-3", "-n"] {
        let page =
            mgc(&["run", "-e", &format!("do n = uniform(1, 200); {number}"), "--format", "html"]).exits(0).stdout;
        assert!(!page.contains("NaN") && !page.contains("inf%"), "{number}");
    }
}

#[test]
fn a_chart_tells_apart_what_a_float_cannot() {
    for (die, last) in [
        ("9007199254740992 + uniform(1, 6)", "9007199254740998"),
        ("uniform(1, 6) * 1e-400", "≈ 6e-400"),
        ("uniform(1, 6) * 1e400", "≈ 6e400"),
        ("1 + uniform(1, 6) * 1e-30", "≈ +5e-30"),
        ("uniform(1, 6) / 3", "2"),
    ] {
        let page = mgc(&["run", "-e", die, "--format", "html"]).exits(0).stdout;
        assert_eq!((page.matches("<rect ").count(), page.matches(": 0.166667</title>").count()), (6, 6), "{die}");
        assert!(page.contains(&format!("<title>{last}: ")), "{die}");
    }
}

#[test]
fn no_locale_finds_a_formula_in_csv() {
    let program = r#"print("a;=1+1;b"); print("=2"); print("c\t@d"); ";-e""#;
    let table = mgc(&["run", "-e", program, "--format", "csv"]).exits(0).stdout;
    let starts: String =
        table.split([',', ';', '\t', '\n']).filter_map(|cell| cell.trim_matches('"').chars().next()).collect();
    assert!(!starts.contains(['=', '+', '-', '@']) && starts.matches('\'').count() == 4, "{table}");
}

#[test]
fn a_workbook_has_text_as_text_and_numbers_as_numbers() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("odds.xlsx");
    let program = r#"print("=1+1 é<&"); if flip(1/5) then -3 else 1e20"#;
    mgc(&["run", "-e", program, "-o", path.to_str().unwrap()]).exits(0);
    let mut workbook = zip::ZipArchive::new(std::fs::File::open(path).unwrap()).unwrap();
    let sheet = std::io::read_to_string(workbook.by_name("xl/worksheets/sheet1.xml").unwrap()).unwrap();
    let text = |text: &str| format!(r#"<c t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>"#);
    let row =
        [text("value"), "<c><v>-3</v></c>".into(), text("1/5"), "<c><v>0.2</v></c>".into(), text("=1+1 é&lt;&amp;")];
    assert!(sheet.contains(&row.concat()) && sheet.contains(&text("100000000000000000000")), "{sheet}");
}

#[test]
fn a_chain_with_conditions_says_what_to_divide_by() {
    let chain = |expr| mgc(&["graph", "-e", expr, "--format", "drn"]).exits(0).stdout;
    assert!(chain("observe(flip(1/3))").contains("divide by") && !chain("flip(1/3)").contains("divide by"));
}

#[test]
fn long_fractions_are_shortened_in_text_only() {
    let run = |format| mgc(&["run", "-e", "flip(1e-1000)", "--format", format]).exits(0);
    assert!(run("text").stdout.contains("1/100000…000000  1e-1000"));
    assert_eq!(run("json").json()["outcomes"][1]["probability"], format!("1/1{}", "0".repeat(1000)));
}

#[test]
fn terms_are_folded_to_the_width() {
    for command in ["run", "trace", "chain"] {
        let text = mgc(&[command, "-e", "[(1000, 2000), (3000, 4000), (5000, 6000)]", "--width", "30"]).exits(0).stdout;
        assert!(text.lines().all(|line| line.chars().count() <= 30) && text.contains("(5000, 6000)"), "{text}");
    }
}
