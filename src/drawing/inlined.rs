//! A figure with its styles written into its elements, for programs that ignore stylesheets.

use std::collections::BTreeMap;
use std::fmt::Write as _;

use roxmltree::Node;
use simplecss::{AttributeOperator, PseudoClass, StyleSheet};

use crate::text::escaped;

struct Styled<'a>(Node<'a, 'a>);

impl simplecss::Element for Styled<'_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.has_tag_name(name)
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator<'_>) -> bool {
        self.0.attribute(name).is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, _: PseudoClass<'_>) -> bool {
        false
    }
}

/// What an element hands down. Either paint may be `currentColor`.
#[derive(Clone, Copy)]
struct Paints<'a> {
    colour: &'a str,
    fill: &'a str,
    stroke: &'a str,
}

/// `svg` is redd's own.
pub fn of(svg: &str, stylesheet: &str) -> String {
    let Ok(document) = roxmltree::Document::parse(svg) else { return svg.to_owned() };
    let paints = Paints { colour: "#000", fill: "#000", stroke: "none" };
    let mut inlined = String::new();
    write(document.root_element(), &StyleSheet::parse(stylesheet), paints, &mut inlined);
    inlined
}

fn properties<'a>(node: Node<'a, 'a>, sheet: &StyleSheet<'a>) -> BTreeMap<&'a str, &'a str> {
    let mut properties = BTreeMap::new();
    if node.has_attribute("class") {
        let rules = sheet.rules.iter().filter(|rule| rule.selector.matches(&Styled(node)));
        properties.extend(rules.flat_map(|rule| &rule.declarations).map(|one| (one.name, one.value)));
    }
    if let Some((size, family)) = properties.remove("font").and_then(|font| font.split_once("px")) {
        properties.entry("font-size").or_insert(size.rsplit(' ').next().unwrap_or(size));
        properties
            .entry("font-family")
            .or_insert(family.trim().trim_start_matches(|c: char| !c.is_alphabetic() && c != '"'));
    }
    // A halo would be painted over its text, since the order of paints is not understood.
    if properties.remove("paint-order").is_some() {
        properties.insert("stroke", "none");
    }
    properties.retain(|name, _| name.starts_with(char::is_alphabetic) && name.is_ascii());
    properties
}

fn write<'a>(node: Node<'a, 'a>, sheet: &StyleSheet<'a>, mut paints: Paints<'a>, svg: &mut String) {
    let mut attributes = properties(node, sheet);
    attributes.extend(node.attribute("color").map(|colour| ("color", colour)));
    if !attributes.is_empty() {
        paints.colour = attributes.remove("color").unwrap_or(paints.colour);
        for (name, paint) in [("fill", &mut paints.fill), ("stroke", &mut paints.stroke)] {
            *paint = attributes.get(name).copied().unwrap_or(paint);
            attributes
                .insert(name, if paint.eq_ignore_ascii_case("currentColor") { paints.colour } else { paint });
        }
    }
    attributes.extend(node.attributes().map(|attribute| (attribute.name(), attribute.value())));
    attributes.retain(|name, _| !["class", "role", "aria-label"].contains(name));
    if node.parent_element().is_none() {
        attributes.insert("xmlns", "http://www.w3.org/2000/svg");
    }
    let name = node.tag_name().name();
    let _ = write!(svg, "<{name}");
    for (attribute, value) in attributes {
        let _ = write!(svg, " {attribute}=\"{}\"", escaped(value));
    }
    svg.push('>');
    for child in node.children().filter(|child| !child.has_tag_name("title") && !child.has_tag_name("style"))
    {
        match child.text().filter(|_| child.is_text()) {
            Some(text) => *svg += &escaped(text),
            None => write(child, sheet, paints, svg),
        }
    }
    let _ = write!(svg, "</{name}>");
}
