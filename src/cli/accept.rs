//! `redd accept`.

use redd::Builder;
use redd::internal::counted;

use super::{Console, Finished, Folder, Status};

pub fn run(folder: &Folder, console: &Console) -> Finished {
    let report = console.compute(&mut Builder::new(&folder.path))?;
    let changed = report.compare().map_or_else(
        |_| String::new(),
        |comparison| format!(", {} of them changed", comparison.changed_numbers()),
    );
    console.status(&format!("Accepted {}{changed}.", counted(report.accept()?, "number")));
    let failures = report.failures();
    console.problems(&failures);
    let passes = failures.iter().next().is_none();
    if !passes {
        console
            .status("`redd check` will fail until that is put right; accepting numbers does not excuse it.");
    }
    Ok(Status::from_passing(passes))
}
