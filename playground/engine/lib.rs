//! mgc as a WebAssembly module. It takes a request in JSON, and gives a report and a reply: see `page/protocol.ts`.

mod editing;
mod page;
mod query;
mod reporting;
mod source;
mod stepping;

use mgc::Error;
use query::Query;
use serde::Deserialize;
use serde_json::{Value as Json, json};
use source::Source;

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "camelCase")]
enum Question {
    Run { format: String },
    Types { format: String },
    Step(stepping::Path),
    Errors,
    Hover { at: usize },
    Names { from: usize, to: usize },
    Format,
}

#[derive(Deserialize)]
struct Request {
    source: Source,
    #[serde(default)]
    query: Query,
    question: Question,
    /// Of text in a report.
    columns: Option<usize>,
}

impl Request {
    fn answer(&self) -> Result<Json, Error> {
        let Request { source, query, columns, .. } = self;
        let control = &query.control();
        match &self.question {
            Question::Run { format } => reporting::run(source, query, reporting::layout(format, *columns)?, control),
            Question::Types { format } => {
                reporting::types(source, query, reporting::layout(format, *columns)?, control)
            }
            Question::Step(path) => {
                stepping::follow(source, query, path, reporting::layout("text", *columns)?, control)
            }
            Question::Errors => editing::errors(source, control),
            Question::Hover { at } => editing::hover(source, *at, control),
            Question::Names { from, to } => editing::names(source, *from..*to, control),
            Question::Format => Ok(mgc::format_source(&source.path, &source.text)?.into()),
        }
    }
}

/// Answers the request that the page holds ready, which has `length` bytes.
// SAFETY: nothing else in the module has this name.
#[unsafe(no_mangle)]
pub extern "C" fn answer(length: usize) {
    std::panic::set_hook(Box::new(|panic| page::send(page::Channel::Panic, panic.to_string().as_bytes())));
    let reply = match serde_json::from_slice::<Request>(&page::request(length)) {
        Ok(request) => match request.answer() {
            Ok(value) => json!({ "value": value }),
            Err(error) => json!({ "refusal": request.source.refusal(&error) }),
        },
        Err(error) => json!({ "refusal": Source::default().refusal(&Error::usage(format!("bad request: {error}"))) }),
    };
    page::send(page::Channel::Reply, reply.to_string().as_bytes());
}
