//! `redd accept`.

use redd::Builder;
use redd::internal::{counted, typed_by_hand};

use super::{Console, Finished, Folder, Status};

pub fn run(folder: &Folder, console: &Console) -> Finished {
    let report = console.compute(&mut Builder::new(&folder.path))?;
    let mut changed = String::new();
    if let Ok(comparison) = report.compare() {
        // Once the old values are gone from the lock, nothing else can tell.
        console.problems(&typed_by_hand(&comparison));
        changed = format!(", {} of them changed", comparison.changed_numbers());
    }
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
