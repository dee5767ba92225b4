//! Everything that the author wrote, parsed.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;

use crate::bibliography::Bibliography;
use crate::chapter::{Catalogue, Chapter, Citation, Listed, Namespace, Outline, Piece, Prose, foreign};
use crate::directive::{DEFINITIONS, Invocation};
use crate::language::Language;
use crate::source::options::Mention;
use crate::source::{Diagnostic, Folder, Problems};

pub struct Manuscript {
    pub folder: Arc<Folder>,
    pub outline: Outline,
    pub language: Arc<Language>,
    pub chapters: Vec<Chapter>,
    /// Every directive, in reading order.
    pub invocations: Vec<Invocation>,
    pub bibliography: Bibliography,
    pub catalogue: Catalogue,
    /// The position of each chapter's first directive.
    first_invocation: Vec<usize>,
    /// One for each id, or one for each copy of its chapter.
    positions: HashMap<String, Vec<usize>>,
    own_namespace: Namespace,
}

impl Manuscript {
    pub fn load(folder: Arc<Folder>, problems: &mut Problems) -> Self {
        let outline = Outline::load(&folder, problems);
        let outline = problems.keep(outline).unwrap_or_default();
        let survey = outline.survey(&folder);
        let listed = outline.chapter_files(&folder, &survey, problems);
        let macros = Arc::new(survey.macros);
        let mut manuscript = Self {
            bibliography: Bibliography::load(&folder, &outline.bibliography, problems),
            catalogue: macros.while_in_force(|| Catalogue::load(&folder, problems)),
            language: Arc::new(Language::load(outline.language.as_ref(), &folder, problems)),
            chapters: Vec::new(),
            invocations: Vec::new(),
            first_invocation: Vec::new(),
            positions: HashMap::new(),
            own_namespace: Namespace::default(),
            outline,
            folder,
        };
        let read = |listed: Listed| {
            macros.while_in_force(|| read_chapter(&manuscript.folder, &manuscript.catalogue, listed))
        };
        for (found, parsed) in listed.into_par_iter().map(read).collect::<Vec<_>>() {
            problems.extend(found);
            for (chapter, invocations) in parsed {
                manuscript.first_invocation.push(manuscript.invocations.len());
                manuscript.chapters.push(chapter);
                for invocation in invocations {
                    manuscript.add(invocation, problems);
                }
            }
        }
        problems.extend(foreign::warnings(
            manuscript.chapters.iter().flat_map(|chapter| &chapter.gathered.foreign),
        ));
        manuscript
    }

    fn add(&mut self, mut invocation: Invocation, problems: &mut Problems) {
        let family = |invocation: &Invocation| invocation.namespace.copy().map(|copy| copy.family.clone());
        let known = self.positions.get(&invocation.id).map_or(&[][..], Vec::as_slice);
        let is_next_copy =
            known.first().is_some_and(|&first| family(&self.invocations[first]) == family(&invocation))
                && invocation.namespace.copy().is_some_and(|copy| copy.index == known.len());
        match known.first().copied().filter(|_| !is_next_copy) {
            _ if invocation.id.is_empty() => {}
            Some(first) => {
                let place = &self.invocations[first].span;
                let error = if invocation.named {
                    Diagnostic::error(&invocation.span, format!("the id `{}` is used twice", invocation.id))
                        .hint(format!("it is also at {place}; rename one"))
                } else {
                    Diagnostic::error(
                        &invocation.span,
                        format!("this directive is the same as the one at {place}"),
                    )
                    .hint("give one of them an `id`")
                };
                problems.push(error);
                invocation.placements.clear();
            }
            None => self.positions.entry(invocation.id.clone()).or_default().push(self.invocations.len()),
        }
        self.invocations.push(invocation);
    }

    /// The positions among [`Manuscript::invocations`] of what `id` means in `namespace`: one directive,
    /// or from outside a repeated chapter all its copies.
    pub fn positions(&self, namespace: &Namespace, id: &str) -> &[usize] {
        let all = self.positions.get(id).map_or(&[][..], Vec::as_slice);
        let own = namespace.copy().and_then(|copy| all.get(copy.index..=copy.index));
        own.filter(|own| self.invocations[own[0]].namespace == *namespace).unwrap_or(all)
    }

    /// Whether `namespace` sees the directive at `position` as one among copies.
    pub fn is_among_copies(&self, namespace: &Namespace, position: usize) -> bool {
        let own = &self.invocations[position].namespace;
        own.copy().is_some() && own != namespace
    }

    /// For `doubts[CASE].risk.p`, where `doubts` has cases, the mention of `risk.p`.
    pub fn within_case(&self, namespace: &Namespace, mention: &Mention) -> Option<Mention> {
        self.positions(namespace, &mention.id).first().filter(|&&at| self.invocations[at].has_cases())?;
        let [id, key] = mention.further.clone();
        let id = id.filter(|id| !self.positions(namespace, id).is_empty())?;
        Some(Mention { key, ..Mention::whole(&id, &mention.span) })
    }

    pub fn namespace(&self, chapter: Option<usize>) -> &Namespace {
        chapter.map_or(&self.own_namespace, |at| &self.chapters[at].namespace)
    }

    /// The ids that the author chose.
    pub fn ids(&self) -> Vec<&str> {
        self.invocations
            .iter()
            .filter(|invocation| {
                invocation.named && invocation.namespace.copy().is_none_or(|copy| copy.index == 0)
            })
            .map(|invocation| invocation.id.as_str())
            .collect()
    }

    /// The position of a chapter's `index`th directive.
    pub fn position_in(&self, chapter: usize, index: usize) -> usize {
        self.first_invocation[chapter] + index
    }

    pub fn chapter_of(&self, position: usize) -> usize {
        self.first_invocation.partition_point(|&first| first <= position) - 1
    }

    /// The first directive with a table or figure that is the one at `position`, or that comes
    /// later in its chapter and presents its results.
    pub fn first_to_show(&self, position: usize) -> Option<usize> {
        let chapter = self.chapter_of(position);
        let mut builders = std::collections::HashSet::new();
        (position..self.position_in(chapter, self.chapters[chapter].gathered.fences.len())).find(|&at| {
            let invocation = &self.invocations[at];
            let builds = at == position
                || (invocation.presents()
                    && invocation.mentions.iter().any(|mention| builders.contains(&mention.id)));
            builders.extend(builds.then_some(&invocation.id));
            builds && invocation.placements.iter().any(|placement| !placement.labels.is_empty())
        })
    }

    /// Each stretch of prose with its chapter: titles, bodies, claims and captions, and then the
    /// prose that is in no chapter.
    pub fn prose(&self) -> impl Iterator<Item = (Option<usize>, &Prose)> {
        let in_chapters = self.chapters.iter().enumerate().flat_map(move |(at, chapter)| {
            let invocations = &self.invocations[self.first_invocation[at]..][..chapter.gathered.fences.len()];
            [&chapter.title.text, &chapter.body]
                .into_iter()
                .chain(invocations.iter().flat_map(Invocation::all_prose))
                .map(move |prose| (Some(at), prose))
        });
        let elsewhere = self
            .outline
            .footer
            .iter()
            .chain(self.catalogue.descriptions().flat_map(|description| description.prose()));
        in_chapters.chain(elsewhere.map(|prose| (None, prose)))
    }

    /// Each group of citations, in reading order.
    pub fn citations<'a>(&'a self) -> Vec<&'a [Citation]> {
        let mut groups = IndexMap::new();
        let mut add = |piece: &'a Piece| {
            if let Piece::Citations(group) = piece {
                groups.insert(group.as_ptr(), group.as_slice());
            }
        };
        for (chapter, prose) in self.prose() {
            prose.walk(&mut |piece| match (piece, chapter) {
                (Piece::Directive(index), Some(chapter)) => {
                    for prose in self.invocations[self.position_in(chapter, *index)].all_prose() {
                        prose.walk(&mut add);
                    }
                }
                _ => add(piece),
            });
        }
        groups.into_values().collect()
    }

    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(Option<usize>, &'a Piece)) {
        for (chapter, prose) in self.prose() {
            prose.walk(&mut |piece| visit(chapter, piece));
        }
    }
}

/// The chapter, or its copies, each with its directives.
fn read_chapter(
    folder: &Folder,
    catalogue: &Catalogue,
    listed: Listed,
) -> (Problems, Vec<(Chapter, Vec<Invocation>)>) {
    let mut problems = Problems::default();
    let input = folder.read(&listed.path).map_err(|found| listed.span.iter().fold(found, Problems::or_at));
    let parsed =
        problems.keep(input).and_then(|input| Chapter::parse(&input, listed.role, folder, &mut problems));
    let Some((chapter, for_each)) = parsed else { return (problems, Vec::new()) };
    for language in &chapter.gathered.languages {
        if DEFINITIONS.iter().any(|definition| definition.name == language.text) {
            let warning = Diagnostic::warning(&language.span, "this block is shown as code, not run");
            problems.push(warning.hint(format!("to run it, put the name in braces: {{{}}}", language.text)));
        }
    }
    let chapters = match for_each {
        Some(for_each) => for_each.copies(chapter, folder, catalogue, &mut problems),
        None => vec![chapter],
    };
    let mut read = Vec::new();
    for chapter in chapters {
        let fences = chapter.gathered.fences.iter();
        let invocations =
            fences.map(|fence| Invocation::parse(fence, &chapter.namespace, &mut problems)).collect();
        read.push((chapter, invocations));
    }
    (problems, read)
}
