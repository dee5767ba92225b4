//! Where a table comes from: a file, or another directive.

use crate::data::{ReadOptions, Request, Table, bare_heading};
use crate::directive::{Context, Output};
use crate::expr::is_name;
use crate::source::options::{FromYaml, Mention, Mentions, OptionDoc, options, scalar};
use crate::source::yaml::Node;
use crate::source::{Diagnostic, Excerpt, Input, Outcome, gather, suggest};

options! {
    pub struct FileOptions {
        /// The file's path from the report's folder.
        file: Excerpt,
    }
    ..read: ReadOptions
}

options! {
    pub struct SourceOptions {
        /// A directive whose table stands in while the file has a heading and no rows.
        otherwise: Option<StandIn>,
    }
    ..stored: FileOptions
}

/// A file, by its path or with options for reading it.
#[derive(Clone, Debug)]
pub struct DataFile(pub FileOptions);

impl FromYaml for DataFile {
    fn expected() -> String {
        "a file, or options for reading one".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        Ok(Self(match node {
            Node::Map(..) => FileOptions::from_yaml(node, mentions)?,
            _ => FileOptions::plain(scalar::<Self>(node)?),
        }))
    }
}

impl FileOptions {
    fn plain(file: &Excerpt) -> Self {
        Self { file: file.clone(), read: ReadOptions::default() }
    }

    /// The file, and how to read it according to these options and its description.
    pub fn open(
        &self,
        context: &Context<'_>,
        output: &mut Output,
    ) -> Outcome<(std::sync::Arc<Input>, Request)> {
        let (input, described) = context.data_file(&self.file, output)?;
        let request = Request { path: input.path.clone(), options: self.read.or(&described) };
        output.requests.push(request.clone());
        Ok((input, request))
    }
}

#[derive(Clone, Debug)]
pub struct StandIn(Excerpt);

impl FromYaml for StandIn {
    fn expected() -> String {
        "a directive's id".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        let id = scalar::<Self>(node)?;
        mentions.push(Mention { in_reserve: true, ..Mention::whole(&id.text, &id.span) });
        Ok(Self(id.clone()))
    }
}

#[derive(Clone, Debug)]
pub struct Source(pub SourceOptions);

impl FromYaml for Source {
    fn expected() -> String {
        "a file, a table, or options for reading a file".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        if matches!(node, Node::Map(..)) {
            return SourceOptions::from_yaml(node, mentions).map(Self);
        }
        let source = Self::named(scalar::<Self>(node)?);
        mentions.extend(source.table_name().map(|(id, _)| Mention::whole(id, node.span())));
        Ok(source)
    }

    fn fields() -> Vec<OptionDoc> {
        SourceOptions::fields()
    }
}

impl Source {
    fn named(name: &Excerpt) -> Self {
        Self(SourceOptions { stored: FileOptions::plain(name), otherwise: None })
    }

    /// The directive and table, unless this is a path.
    fn table_name(&self) -> Option<(&str, Option<&str>)> {
        let text = self.0.stored.file.text.as_str();
        let (id, table) = text.split_once('.').map_or((text, None), |(id, table)| (id, Some(table)));
        let is_extension = |ending: &str| {
            ["csv", "tsv", "txt", "tab", "dat", "xlsx", "xls", "ods"]
                .contains(&ending.to_lowercase().as_str())
        };
        (is_name(id) && table.is_none_or(|table| is_name(table) && !is_extension(table)))
            .then_some((id, table))
    }

    fn read(&self, context: &Context<'_>, output: &mut Output) -> Outcome<Table> {
        let (input, request) = self.0.stored.open(context, output)?;
        if let Some(StandIn(id)) = &self.0.otherwise
            && let Some(names) = bare_heading(&input, &request)?
        {
            let table = Self::named(id).load(context, output)?;
            if let Some(earlier) = context.upstream.output(&id.text).transpose()? {
                output.rest_on(earlier, None);
            }
            return Ok(table.with_columns(gather(names.iter().map(|name| table.column(name).cloned()))?));
        }
        let loaded = context
            .upstream
            .table(&input, &request)
            .map_err(|problems| problems.or_at(&self.0.stored.file.span))?;
        output.warnings.0.extend(loaded.warnings);
        if let Some(note) = loaded.note {
            output.note(note);
        }
        Ok(loaded.table)
    }

    pub fn load(&self, context: &Context<'_>, output: &mut Output) -> Outcome<Table> {
        let name = &self.0.stored.file;
        let Some((id, wanted)) = self.table_name() else { return self.read(context, output) };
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
