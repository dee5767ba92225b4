//! `for_each`: a copy of a chapter for each group of a table.

use std::collections::HashSet;

use super::namespace::Copy;
use super::{Catalogue, Chapter, Gathered, Heading, Namespace, Prose, Role, title_from_path};
use crate::data::{Column, Group, ReadOptions, Record, Request, Table, read_table};
use crate::source::options::{keywords, options};
use crate::source::portable::folded;
use crate::source::{Diagnostic, Excerpt, Folder, Outcome, Problems, gather};
use crate::text::{free_name, slug};

/// More than this is a column of measurements, taken for names.
const MOST_COPIES: usize = 5000;

keywords! {
    pub enum Layout {
        Pages = "pages",
        Sections = "sections",
    }
}

options! {
    pub struct ForEach {
        /// The file that lists the groups. It is read as its description says.
        data: Excerpt,
        /// The columns whose values name a group. `each.COLUMN` is the value of any column that has
        /// only one in the group.
        by: Vec<Excerpt>,
        /// Whether each copy is a page, or a section of one page.
        as_: Layout = "pages",
        /// The title of the page that lists or holds the copies; by default, from the file's name.
        title: Option<Prose>,
    }
}

impl ForEach {
    /// The chapter that stands for them all, and then the copies.
    pub fn copies(
        &self,
        chapter: Chapter,
        folder: &Folder,
        catalogue: &Catalogue,
        problems: &mut Problems,
    ) -> Vec<Chapter> {
        let text = self.title.clone().unwrap_or_else(|| Prose::plain(&title_from_path(&chapter.path)));
        let whole = Chapter {
            title: Heading { text, ..chapter.title.clone() },
            body: Prose::default(),
            gathered: Gathered { fences: Vec::new(), ..chapter.gathered.clone() },
            ..chapter.clone()
        };
        let gathered = Gathered { fences: chapter.gathered.fences.clone(), ..Gathered::default() };
        let template = Chapter { role: Role::Copy(self.as_), gathered, ..chapter };
        let groups = self.groups(&template.path, folder, catalogue, problems);
        let copies = problems.keep(groups.map_err(|found| found.or_at(&self.data.span))).unwrap_or_default();
        let copies =
            copies.into_iter().map(|copy| Chapter { namespace: Namespace::of(copy), ..template.clone() });
        std::iter::once(whole).chain(copies).collect()
    }

    fn groups(
        &self,
        family: &str,
        folder: &Folder,
        catalogue: &Catalogue,
        problems: &mut Problems,
    ) -> Outcome<Vec<Copy>> {
        let input = folder.read(&self.data.text)?;
        let options = catalogue
            .get(&input.path)?
            .map_or_else(ReadOptions::default, |description| description.read.clone());
        let loaded = read_table(&input, &Request { path: input.path.clone(), options })?;
        problems.0.extend(loaded.warnings);
        let table = loaded.table;
        let by = gather(self.by.iter().map(|name| table.column(name)))?;
        self.check(&table, &by)?;
        let groups = table.groups(&by);
        if groups.len() > MOST_COPIES {
            let error = Diagnostic::error(
                &self.data.span,
                format!("this would make {} copies of the chapter", groups.len()),
            );
            return error
                .hint(format!("the limit is {MOST_COPIES}; check that `by` names the right columns"))
                .into();
        }
        let mut slugs = HashSet::new();
        let mut copies = Vec::new();
        for (index, group) in groups.into_iter().enumerate() {
            let name = group.name();
            let slug = free_name(&slug(&name), |slug| slugs.contains(&folded(slug)));
            slugs.insert(folded(&slug));
            copies.push(Copy {
                family: family.to_owned(),
                index,
                name,
                slug,
                each: shared_values(&table, &group),
                key: group.key,
            });
        }
        Ok(copies)
    }

    fn check(&self, table: &Table, by: &[&Column]) -> Outcome<()> {
        if by.is_empty() || table.rows() == 0 {
            let error = Diagnostic::error(&self.data.span, "there are no groups to repeat the chapter for");
            return error
                .hint("`by` names the column that tells them apart, and the file needs a row for each")
                .into();
        }
        for column in by {
            if let Some(row) = column.values().position(|value| value.is_missing()) {
                let error = table.row_error(
                    row,
                    &self.data.span,
                    format!("this row has no `{}`, so it is in no chapter", column.name),
                );
                return error.hint("fill it in, or remove the row").into();
            }
        }
        Ok(())
    }
}

fn shared_values(table: &Table, group: &Group) -> Record {
    let mut each = Record::new();
    for column in table.names().filter_map(|name| table.find(name)) {
        let first = column.get(group.rows[0]);
        if group.rows.iter().all(|&row| column.get(row) == first) {
            each.insert(column.name.clone(), first);
        }
    }
    each
}
