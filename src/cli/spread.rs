//! `bgl eval --hosts`.

use std::{mem, process};

use bgl_engine::internal::{Hosts, Member, Results, hosts, refuse_any};

use crate::Outcome;
use crate::cli::arguments::Eval;
use crate::cli::{load, print_results, save_snapshot, watchdog};
use crate::output::{self, Format, Part};
use crate::report::Failure;

pub fn eval(arguments: &Eval) -> Result<(), Failure> {
    let machines = &arguments.machines;
    let (Some(file), Some(process)) = (&machines.hosts, machines.process) else {
        unreachable!("each requires the other")
    };
    let addresses = hosts::read(file, process)?;
    let hosts =
        Hosts { addresses, process, start_time: machines.start_timeout, silence: machines.peer_timeout };
    output::check(arguments.format, arguments.output.as_deref()).map_err(Failure::Other)?;
    let part = arguments
        .output
        .as_ref()
        .map(|folder| Part::begin(folder, process, hosts.addresses.len()))
        .transpose()?;
    refuse_what_is_lacking(arguments)?;

    let cancellation = watchdog::start(arguments.engine.limits.timeout, arguments.options())?;
    let program = load(&arguments.input)?;
    let options = arguments.options();
    let drafts = part.clone();
    let format = arguments.format.unwrap_or(Format::Csv);
    let results = match part {
        Some(_) => Results::Parts(format.name()),
        None if arguments.count && arguments.save.is_none() => Results::Counted,
        None => Results::Gathered,
    };
    let give_up = move |message| {
        drafts.iter().for_each(Part::discard);
        process::exit(Failure::Other(message).report().into())
    };
    let warnings = arguments.input.data.warnings;
    let mut member = Member::join(&program, &options, &cancellation, &hosts, results, give_up)?;
    let outcome = member.run().map_err(Failure::from).and_then(|outcome| {
        let reported = warnings.report(outcome.warnings());
        if warnings.are_denied {
            member.agree("go on", reported.as_ref().err().map(Failure::to_string))?;
        }
        reported?;
        if let Some(part) = &part {
            write_part(part, &outcome, format, &mut member)?;
        }
        Ok(outcome)
    });
    member.leave();
    part.iter().for_each(Part::discard);

    // The system takes the memory back faster than it can be freed.
    let outcome = mem::ManuallyDrop::new(outcome?);
    if process == 0 {
        print_results(&outcome, arguments)?;
        arguments.save.iter().try_for_each(|path| save_snapshot(&outcome, path, warnings))?;
    }
    Ok(())
}

fn refuse_what_is_lacking(arguments: &Eval) -> Result<(), crate::Error> {
    let is_in_parts = arguments.output.is_some();
    let lacking = [
        (!arguments.why.is_empty(), "`--why`"),
        (!arguments.why_not.is_empty(), "`--why-not`"),
        (!arguments.order_by.is_empty(), "`--order-by`"),
        (arguments.limit.is_some(), "`--limit`"),
        (arguments.input.data.load.is_some(), "`--load`"),
        (is_in_parts && arguments.save.is_some(), "`--save` with `--output`"),
        (
            is_in_parts && matches!(arguments.format, Some(Format::Dot | Format::Svg)),
            "a picture with `--output`",
        ),
    ];
    refuse_any(&lacking)
}

fn write_part(
    part: &Part,
    outcome: &Outcome,
    format: Format,
    member: &mut Member<'_>,
) -> Result<(), Failure> {
    let mut together = |own: Result<(), Failure>| {
        member.agree("write its part", own.as_ref().err().map(Failure::to_string))?;
        own
    };
    together(part.draft(outcome, format))?;
    together(part.publish())
}
