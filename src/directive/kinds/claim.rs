//! `claim`: a paragraph tied to a condition.

use crate::chapter::{Claim, Prose};
use crate::data::{Record, record};
use crate::directive::{Context, Definition, Directive, OptionsOf, Output};
use crate::expr::Formula;
use crate::source::Outcome;
use crate::source::options::options;

pub static DEFINITION: Definition = Definition {
    name: "claim",
    about: "States a conclusion that is only true while a condition holds. A false claim is marked on the \
            page and fails `redd check`, and `redd accept` cannot excuse it. Inside a paragraph, write \
            ``[the words]`{claim condition}` `` instead.",
    views: &[],
    results: &[("holds", "Whether the condition is true")],
    tables: &[],
    example: "```{table}
id: peaks
data: data/counts.csv
by: site
summarise: {most: max(adults)}
```

```{claim}
id: north_larger
holds: peaks.North.most > peaks.South.most
text: The North colony has been the larger, with up to `{= peaks.North.most}` adults.
```",
    options: OptionsOf::new::<Options>(),
};

options! {
    struct Options {
        /// The condition.
        holds: Formula,
        /// What the reader sees. It may have inline values and references.
        text: Prose,
    }
}

impl Directive for Options {
    fn run(&self, context: &Context<'_>, output: &mut Output) -> Outcome<()> {
        output.put(&Record::new(), record! {"holds" => self.holds.truth(context.scope())?});
        Ok(())
    }

    fn claim(&self) -> Option<Claim> {
        Some(Claim { id: None, holds: self.holds.clone(), text: self.text.clone() })
    }
}
