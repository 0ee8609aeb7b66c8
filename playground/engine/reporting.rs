//! The reports of `mgc run` and `mgc check`.

use crate::page::Page;
use crate::query::Query;
use crate::source::Source;
use mgc::{Control, Error, ErrorKind, Format, Layout, Report, Status};
use serde_json::{Value as Json, json};

/// Text has the colours of a terminal, which the page reads.
pub fn layout(format: &str, columns: Option<usize>) -> Result<Layout, Error> {
    let named = Format::OF_RESULTS.iter().find(|offered| offered.name() == format);
    let layout = Layout::new(*named.ok_or_else(|| Error::usage(format!("`{format}` is not a format")))?);
    Ok(columns.into_iter().fold(layout.colour(true), Layout::width))
}

pub fn run(source: &Source, query: &Query, layout: Layout, control: &Control) -> Result<Json, Error> {
    let (loader, options) = (query.loader(source)?, query.options(control)?);
    let mut monads = Vec::new();
    let status = write(layout, |report| match query.comparison(&loader)? {
        Some(comparison) => {
            for program in comparison.check(control)? {
                monads.push(program.main()?.monad(&options)?.name());
            }
            report.compare(&comparison, &options)
        }
        None => {
            let program = loader.load(control)?;
            program.notes().iter().for_each(|note| report.tell(note));
            let entry = program.main()?;
            monads.push(entry.monad(&options)?.name());
            report.run(&entry, &options)
        }
    })?;
    Ok(json!({ "monads": monads, "isPartial": status.partial().is_some() }))
}

pub fn types(source: &Source, query: &Query, layout: Layout, control: &Control) -> Result<Json, Error> {
    let program = query.first_program(query.loader(source)?.unchecked(false), control)?;
    write(layout, |report| report.check(&program, control).map(|()| Status::Complete))?;
    Ok(Json::Null)
}

/// Sends a whole report to the page, or as much of it as the page takes.
fn write(layout: Layout, work: impl FnOnce(&Report) -> Result<Status, Error>) -> Result<Status, Error> {
    let report = Report::new(layout, Page);
    let status = work(&report).or_else(|error| match (error.stop(), error.kind()) {
        (Some(stop), _) => {
            report.cut_short(stop);
            Ok(stop.into())
        }
        (_, ErrorKind::Unwritable) => Ok(Status::Limit),
        _ => Err(error),
    });
    // The one error in writing is that the page is full, which it knows.
    _ = report.close();
    status
}
