//! Where a table comes from: a file, or another directive.

use crate::data::{ReadOptions, Table};
use crate::directive::{Context, Output};
use crate::source::options::{FromYaml, Mention, Mentions, OptionDoc, options};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Excerpt, Outcome, gather, suggest};

options! {
    pub struct FileOptions {
        /// The file's path from the report's folder.
        file: Excerpt,
        /// A directive whose table stands in while the file has a heading and no rows.
        otherwise: Option<StandIn>,
    }
    ..read: ReadOptions
}

#[derive(Clone, Debug)]
pub struct StandIn(Excerpt);

impl FromYaml for StandIn {
    fn expected() -> String {
        "a directive's id".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        let id = crate::source::options::scalar::<Self>(node)?;
        mentions.push(Mention { in_reserve: true, ..Mention::whole(&id.text, &id.span) });
        Ok(Self(id.clone()))
    }
}

#[derive(Clone, Debug)]
pub struct Source(pub FileOptions);

impl FromYaml for Source {
    fn expected() -> String {
        "a file, a table, or options for reading a file".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        if matches!(node, Node::Map(..)) {
            return FileOptions::from_yaml(node, mentions).map(Self);
        }
        let file = crate::source::options::scalar::<Self>(node)?.clone();
        let source = Self(FileOptions { file, otherwise: None, read: ReadOptions::default() });
        mentions.extend(source.table_name().map(|(id, _)| Mention::whole(id, node.span())));
        Ok(source)
    }

    fn fields() -> Vec<OptionDoc> {
        FileOptions::fields()
    }
}

impl Source {
    /// The directive and table, unless this is a path.
    fn table_name(&self) -> Option<(&str, Option<&str>)> {
        let text = self.0.file.text.as_str();
        let (id, table) = text.split_once('.').map_or((text, None), |(id, table)| (id, Some(table)));
        let is_extension = |ending: &str| {
            ["csv", "tsv", "txt", "tab", "dat", "xlsx", "xls"].contains(&ending.to_lowercase().as_str())
        };
        (crate::expr::is_name(id)
            && table.is_none_or(|table| crate::expr::is_name(table) && !is_extension(table)))
        .then_some((id, table))
    }

    pub fn load(&self, context: &Context<'_>, output: &mut Output) -> Outcome<Table> {
        let name = &self.0.file;
        let Some((id, wanted)) = self.table_name() else {
            let (input, described) = context.data_file(name, output)?;
            let options = self.0.read.or(&described);
            if let Some(StandIn(id)) = &self.0.otherwise
                && let grid = crate::data::read_grid(&input, &options)?
                && grid.rows.len() == 1
            {
                let table = Self(FileOptions { file: id.clone(), otherwise: None, read: options })
                    .load(context, output)?;
                context
                    .upstream
                    .output(&id.text)
                    .transpose()?
                    .into_iter()
                    .for_each(|earlier| output.rest_on(earlier, None));
                let head = &grid.rows[0];
                let columns =
                    gather((0..head.extent()).map(|at| table.column(&grid.excerpt(head, at)).cloned()))?;
                return Ok(table.with_columns(columns));
            }
            return context.upstream.table(&input, &options).map_err(|problems| problems.or_at(&name.span));
        };
        let Some(found) = context.upstream.output(id) else {
            let known =
                context.upstream.ids().into_iter().map(str::to_owned).chain(context.folder.list("data"));
            let error = Diagnostic::error(&name.span, format!("there is no directive or file `{id}`"));
            return error.hint(suggest(id, "ids and files", known)).into();
        };
        let tables = &found.map_err(|problems| problems.or_at(&name.span))?.tables;
        match wanted.map_or(tables.first().map(|(_, table)| table), |wanted| tables.get(wanted)) {
            Some(table) => Ok(table.clone().named(&name.text)),
            None => {
                Diagnostic::error(&name.span, format!("`{id}` has no table `{}`", wanted.unwrap_or_default()))
                    .hint(suggest(wanted.unwrap_or_default(), "tables", tables.keys()))
                    .into()
            }
        }
    }
}
