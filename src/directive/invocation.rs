//! One directive as it stands in a chapter: its id, its options and what it shows.

use super::wording::Wording;
use super::{DEFINITIONS, Definition, Directive, View, ViewKind};
use crate::chapter::{Claim, Fence, Namespace, Piece, Prose};
use crate::exhibit::Tolerance;
use crate::expr::is_name;
use crate::source::options::{Brief, Entries, FromYaml, Mentions, Named, OptionSet, options};
use crate::source::yaml::{self, Node};
use crate::source::{Diagnostic, Excerpt, Outcome, Problems, Span, gather, sha256, suggest};

options! {
    /// The options that every directive has.
    pub struct Common {
        /// Letters, digits and underscores. Names the results, the first table `@tbl-ID` and the
        /// first figure `@fig-ID`; any view is also `@tbl-ID-VIEW` or `@fig-ID-VIEW`. Without
        /// one, the lock knows the directive by a hash of its options.
        id: Option<Excerpt>,
        /// The caption of the first table or figure.
        caption: Option<Prose>,
        /// The views to show, in order.
        show: Option<Show>,
        /// How far this directive's numbers may move before `redd check` fails.
        tolerance: Option<Brief<Tolerance>>,
    }
}

/// Views by name, each perhaps with a caption.
#[derive(Clone, Debug)]
pub struct Show(Vec<(Excerpt, Option<Prose>)>);

struct MaybeCaption(Option<Prose>);

impl FromYaml for MaybeCaption {
    fn expected() -> String {
        "a caption".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        if matches!(node, Node::Empty(_)) {
            Ok(Self(None))
        } else {
            Option::from_yaml(node, mentions).map(Self)
        }
    }
}

impl FromYaml for Show {
    fn expected() -> String {
        "a list of views, or views each with a caption, or `none`".to_owned()
    }

    fn from_yaml(node: &Node, mentions: &mut Mentions) -> Outcome<Self> {
        Ok(Self(match node {
            Node::Map(..) => Named::<MaybeCaption>::from_yaml(node, mentions)?
                .0
                .into_iter()
                .map(|(name, caption)| (name, caption.0))
                .collect(),
            _ => Vec::<Excerpt>::from_yaml(node, mentions)?
                .into_iter()
                .filter(|name| name.text != "none")
                .map(|name| (name, None))
                .collect(),
        }))
    }
}

/// A view that is shown.
#[derive(Debug)]
pub struct Placement {
    pub view: &'static View,
    /// What cross-references call it; the first is its anchor. Equations have none.
    pub labels: Vec<String>,
    pub caption: Option<Prose>,
}

pub struct Invocation {
    pub id: String,
    pub namespace: Namespace,
    /// The id if one is written, otherwise the directive's name.
    pub span: Span,
    /// Whether the author chose the id.
    pub named: bool,
    pub body: Excerpt,
    /// `None` after a mistake, which has been reported. The id still exists, so that whatever
    /// refers to it does not add errors of its own.
    pub ready: Option<(&'static Definition, Box<dyn Directive>)>,
    pub placements: Vec<Placement>,
    /// The claim, for a directive that is one.
    pub prose: Prose,
    pub wording: Wording,
    pub tolerance: Option<Tolerance>,
    pub mentions: Mentions,
    /// Equal for two directives that compute and show the same, whatever their captions.
    pub fingerprint: String,
}

impl Invocation {
    pub fn parse(fence: &Fence, namespace: &Namespace, problems: &mut Problems) -> Self {
        let node = problems.keep(definition(&fence.name)).map(|definition| {
            let node = yaml::read(&fence.body, problems);
            (definition, problems.keep(node))
        });
        let mut invocation = Self {
            id: String::new(),
            namespace: namespace.clone(),
            span: fence.name.span.clone(),
            named: false,
            body: fence.body.clone(),
            ready: None,
            placements: Vec::new(),
            prose: Prose::default(),
            wording: Wording::default(),
            tolerance: None,
            mentions: Mentions::new(),
            fingerprint: String::new(),
        };
        // Read from the text, so that the id is known even if the YAML is not valid.
        if let Some(id) = fence.body.text.lines().find_map(|line| line.strip_prefix("id:")) {
            invocation.id =
                id.split('#').next().unwrap_or_default().trim().trim_matches(['"', '\'']).to_owned();
            invocation.named = true;
        }
        if let Some((definition, Some(node))) = node {
            invocation.read(definition, &node, &fence.name.span, problems);
        }
        invocation
    }

    fn read(&mut self, definition: &'static Definition, node: &Node, name: &Span, problems: &mut Problems) {
        let Some(mut entries) = problems.keep(Entries::new(node, name)) else { return };
        let common = problems.keep(Common::read(&mut entries, &mut self.mentions));
        let directive = problems.keep((definition.options.read)(&mut entries, &mut self.mentions));
        let all_known = problems.keep(entries.finish()).is_some();
        self.wording = Wording::read(node, problems);
        let Some(common) = common else { return };
        self.fingerprint = definition.name.to_owned() + &computing_options(node);
        self.tolerance = common.tolerance.as_deref().copied();
        self.id =
            format!("{}_{}", definition.name.replace('-', "_"), &sha256(self.fingerprint.as_bytes())[..6]);
        if let Some(id) = &common.id {
            (self.id, self.span, self.named) = (id.text.clone(), id.span.clone(), true);
            problems.keep(check_id(id));
        }
        let Some(directive) = directive else { return };
        let Some(placements) = problems.keep(self.place(definition, &*directive, common)) else { return };
        self.fingerprint.extend(placements.iter().map(|placement| placement.view.name));
        self.placements = placements;
        let id = self.named.then(|| self.id.clone());
        self.prose.0.extend(directive.claim().map(|claim| Piece::Claim(Box::new(Claim { id, ..claim }))));
        self.ready = all_known.then_some((definition, directive));
    }

    fn place(
        &self,
        definition: &'static Definition,
        directive: &dyn Directive,
        common: Common,
    ) -> Outcome<Vec<Placement>> {
        let views = match common.show {
            Some(Show(views)) => {
                gather(views.into_iter().map(|(name, caption)| Ok((view(definition, &name)?, caption))))?
            }
            None => definition
                .views
                .iter()
                .filter(|view| view.by_default && directive.suits(view.name))
                .map(|view| (view, None))
                .collect(),
        };
        let mut spare_caption = common.caption;
        let mut placements: Vec<Placement> = Vec::new();
        for (view, mut caption) in views {
            if placements.iter().any(|earlier| earlier.view.name == view.name) {
                continue;
            }
            if caption.is_none() && view.kind != ViewKind::Equations {
                caption = spare_caption.take();
            }
            let labels = self.labels(view, &placements);
            placements.push(Placement { view, labels, caption });
        }
        Ok(placements)
    }

    /// The first table and the first figure also go by the id alone.
    fn labels(&self, view: &View, earlier: &[Placement]) -> Vec<String> {
        let prefix = match view.kind {
            ViewKind::Table => "tbl",
            ViewKind::Figure => "fig",
            ViewKind::Equations => return Vec::new(),
        };
        let short = format!("{prefix}-{}", self.id);
        let long = format!("{short}-{}", view.name);
        let is_first = earlier.iter().all(|placement| placement.view.kind != view.kind);
        if is_first { vec![short, long] } else { vec![long] }
    }

    /// Its id as the whole report knows it.
    pub fn name(&self) -> String {
        self.namespace.qualify(&self.id)
    }

    /// The name of its kind of directive.
    pub fn kind(&self) -> &'static str {
        self.ready.as_ref().map_or("", |(definition, _)| definition.name)
    }

    /// Whether this is a sound directive of the kind with this name.
    pub fn is(&self, name: &str) -> bool {
        self.kind() == name
    }

    /// Whether it only lays out what other directives or files hold.
    pub fn has_cases(&self) -> bool {
        self.is(super::kinds::alternatives::DEFINITION.name)
    }

    pub fn presents(&self) -> bool {
        self.ready.as_ref().is_some_and(|(_, directive)| directive.presents())
    }

    /// The claim, the values in labels, and the captions.
    pub fn all_prose(&self) -> impl Iterator<Item = &Prose> {
        [&self.prose, &self.wording.values]
            .into_iter()
            .chain(self.placements.iter().filter_map(|placement| placement.caption.as_ref()))
    }
}

fn computing_options(node: &Node) -> String {
    let Node::Map(entries, _) = node else { return String::new() };
    let computing = entries
        .iter()
        .filter(|(key, _)| !["caption", "show", "tolerance", "text"].contains(&key.text.as_str()));
    computing.map(|(key, value)| key.text.clone() + &value.fingerprint()).collect()
}

fn definition(name: &Excerpt) -> Outcome<&'static Definition> {
    DEFINITIONS.iter().copied().find(|definition| definition.name == name.text).ok_or_else(|| {
        let error = Diagnostic::error(&name.span, format!("there is no directive `{}`", name.text))
            .hint(suggest(&name.text, "directives", DEFINITIONS.iter().map(|definition| definition.name)));
        match name.text.as_str() {
            "r" | "python" | "julia" => {
                error.hint("redd runs no code; to show it as a listing, remove the braces")
            }
            _ => error,
        }
        .into()
    })
}

fn view(definition: &'static Definition, name: &Excerpt) -> Outcome<&'static View> {
    let wanted = name.text.replace('_', "-");
    definition.views.iter().find(|view| view.name == wanted).ok_or_else(|| {
        Diagnostic::error(&name.span, format!("`{}` cannot show `{}`", definition.name, name.text))
            .hint(suggest(&name.text, "views", definition.views.iter().map(|view| view.name)))
            .into()
    })
}

fn check_id(id: &Excerpt) -> Outcome<()> {
    if is_name(&id.text) {
        return Ok(());
    }
    let bare = id.text.trim_start_matches("tbl-").trim_start_matches("fig-");
    let mended = bare.replace(|c: char| !c.is_alphanumeric(), "_");
    let mended = if is_name(&mended) { mended } else { format!("the_{mended}") };
    Diagnostic::error(&id.span, format!("`{}` cannot be an id", id.text))
        .hint(format!("an id is letters, digits and underscores, and starts with a letter: `{mended}`"))
        .into()
}
