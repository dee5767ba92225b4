//! The templates, styles, scripts and fonts: those built in, overridden by the report's own.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use tera::{ErrorKind, Kwargs, State, Tera};

use super::index::script;
use crate::language::Language;
use crate::source::{Diagnostic, Folder, Outcome, Problems, Span, TextFile};

macro_rules! built_in {
    ($($name:literal,)+) => {
        &[$(($name, include_bytes!(concat!("../../templates/", $name)) as &[u8]),)+]
    };
}

static BUILT_IN: &[(&str, &[u8])] = built_in![
    "page.html",
    "print.html",
    "pdf.html",
    "signs.html",
    "head.html",
    "chapter.html",
    "contents.html",
    "sidebar.html",
    "style.css",
    "figure.css",
    "custom.css",
    "site.js",
    "fonts/math.woff2",
    "fonts/text.woff2",
    "fonts/text-italic.woff2",
    "fonts/text-bold.woff2",
    "fonts/OFL.txt",
];

pub const SCRIPT: &str = "assets/site.js";

pub struct Theme {
    tera: Tera,
    templates: BTreeMap<String, Arc<TextFile>>,
    /// Everything that is not a template, by its path in the site.
    pub assets: BTreeMap<String, Cow<'static, [u8]>>,
}

impl Theme {
    pub fn load(folder: &Folder, language: &Arc<Language>) -> Outcome<Self> {
        let mut theme = Self { tera: Tera::new(), templates: BTreeMap::new(), assets: BTreeMap::new() };
        for &(name, bytes) in BUILT_IN {
            if name.ends_with(".html") {
                theme.templates.insert(
                    name.to_owned(),
                    TextFile::new(format!("(built in) {name}"), String::from_utf8_lossy(bytes)),
                );
            } else {
                theme.assets.insert(format!("assets/{name}"), bytes.into());
            }
        }
        for path in folder.list("templates") {
            let input = folder.read(&path)?;
            let name = path.trim_start_matches("templates/");
            if name.ends_with(".html") {
                theme.templates.insert(name.to_owned(), input.text()?);
            } else if name.ends_with(".css") || name.ends_with(".js") {
                theme.assets.insert(format!("assets/{name}"), input.text()?.text.clone().into_bytes().into());
            } else {
                theme.assets.insert(format!("assets/{name}"), input.bytes.clone().into());
            }
        }
        theme.speak(language);
        let added =
            theme.tera.add_raw_templates(theme.templates.iter().map(|(name, file)| (name, &file.text)));
        added.map_err(|error| theme.explain(&error))?;
        Ok(theme)
    }

    /// Gives the templates the filter `say`, and the page's script its words.
    fn speak(&mut self, language: &Arc<Language>) {
        let own = language.clone();
        self.tera.register_filter("say", move |english: &str, _: Kwargs, _: &State| own.say(english));
        let code = self.assets.get(SCRIPT).map(|code| String::from_utf8_lossy(code)).unwrap_or_default();
        let words: serde_json::Map<_, _> =
            language.words_in(&code).map(|(english, other)| (english.to_owned(), other.into())).collect();
        if !words.is_empty() {
            self.tell_script("reddWords", &words.into());
        }
    }

    /// Sets a variable before the page's script starts, if it has a use for it.
    pub fn tell_script(&mut self, variable: &str, value: &serde_json::Value) {
        if let Some(code) = self.assets.get_mut(SCRIPT)
            && String::from_utf8_lossy(code).contains(variable)
        {
            *code = [script(variable, value).as_bytes(), code].concat().into();
        }
    }

    pub fn render(&self, template: &str, variables: &serde_json::Value) -> Outcome<String> {
        tera::Context::from_serialize(variables)
            .and_then(|context| self.tera.render(template, &context))
            .map_err(|error| self.explain(&error))
    }

    fn explain(&self, error: &tera::Error) -> Problems {
        let place = match error.kind() {
            ErrorKind::SyntaxError(report) | ErrorKind::RenderingError(report) => self
                .templates
                .get(report.filename())
                .map(|file| (Span::new(file, report.span().range.clone()), report.message())),
            _ => None,
        };
        let error = match place {
            Some((span, message)) => Diagnostic::error(&span, format!("in a template: {message}")),
            None => Diagnostic::general(format!("in templates/: {error}")),
        };
        error
            .hint(
                "templates are in the Tera language; remove a file from \
             templates/ to go back to the built-in one",
            )
            .into()
    }
}
