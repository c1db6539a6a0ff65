//! XML as a tree. Entities that a file defines for itself are never expanded, and nothing outside it is opened.

use crate::ReadErrorKind;
use crate::encoding::excerpt;
use crate::error::{check_held_limit, check_nesting, damaged};
use crate::number::{DecimalMark, number};
use quick_xml::escape::{resolve_predefined_entity, unescape};
use quick_xml::events::{BytesStart, Event};

const MAX_NESTING: usize = 64;
/// The most elements and attributes that are held.
const MAX_PARTS: u64 = 1 << 22;

/// Names are without their namespaces.
#[derive(Default)]
pub(crate) struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    pub text: String,
}

impl Element {
    /// The root element.
    pub fn parse(text: &str) -> Result<Self, ReadErrorKind> {
        Self::parse_handing_over(text, "", |_| Ok(()))
    }

    /// Like [`Element::parse`], but each element of this `name` goes to `visit` and is not held.
    pub fn parse_handing_over(
        text: &str,
        name: &str,
        mut visit: impl FnMut(Self) -> Result<(), ReadErrorKind>,
    ) -> Result<Self, ReadErrorKind> {
        let mut reader = quick_xml::Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        // The elements that have begun, each with the number of parts that were held before it.
        let (mut open, mut parts) = (Vec::<(Self, u64)>::new(), 0);
        loop {
            let event = reader.read_event().map_err(|error| damaged("XML", excerpt(&error.to_string())))?;
            match (event, open.last_mut()) {
                (Event::Start(start), _) => {
                    let element = Self::begun(&start);
                    let own = 1 + element.attributes.len() as u64;
                    open.push((element, parts));
                    parts += own;
                    check_held_limit("the number of its XML elements", parts, MAX_PARTS)?;
                    check_nesting("the nesting of its XML", open.len(), MAX_NESTING)?;
                }
                (Event::End(_), _) => match (open.pop(), open.last_mut()) {
                    (Some((element, before)), Some(_)) if element.name == name => {
                        parts = before;
                        visit(element)?;
                    }
                    (Some((element, _)), Some((parent, _))) => parent.children.push(element),
                    (root, _) => return Ok(root.unwrap_or_default().0),
                },
                (Event::Text(text), Some((element, _))) => element.text += &text.xml10_content(),
                (Event::CData(text), Some((element, _))) => element.text += &text.xml10_content(),
                (Event::GeneralRef(entity), Some((element, _))) => match entity.resolve_char_ref() {
                    Ok(Some(letter)) => element.text.push(letter),
                    _ => {
                        let format = "XML with entities of its own";
                        let unsupported =
                            ReadErrorKind::Unsupported { format, remedy: "expand them with xmllint --noent" };
                        element.text +=
                            resolve_predefined_entity(&entity.xml10_content()).ok_or(unsupported)?;
                    }
                },
                (Event::Eof, _) => return Err(damaged("XML", "it is cut short")),
                _ => {}
            }
        }
    }

    fn begun(start: &BytesStart) -> Self {
        let mut attributes = start.attributes();
        // Looking for repeated names takes quadratic time.
        let attributes =
            attributes.with_checks(false).map_while(Result::ok).take(MAX_PARTS as usize).map(|attribute| {
                let value = unescape(&attribute.value).unwrap_or_default().into_owned();
                (attribute.key.local_name().into_inner().to_owned(), value)
            });
        Self {
            name: start.local_name().into_inner().into(),
            attributes: attributes.collect(),
            ..Self::default()
        }
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    /// The elements at the end of a path such as `component/series`, in order.
    pub fn all(&self, path: &str) -> Vec<&Self> {
        path.split('/').fold(vec![self], |parents, name| {
            parents
                .into_iter()
                .flat_map(|parent| &parent.children)
                .filter(|child| child.name == name)
                .collect()
        })
    }

    pub fn first(&self, path: &str) -> Option<&Self> {
        self.all(path).into_iter().next()
    }

    pub fn text_at(&self, path: &str) -> Option<&str> {
        self.first(path).map(|element| element.text.trim())
    }

    /// Cardiographs write their numbers as the hospital's language does.
    pub fn number_at(&self, path: &str) -> Option<f64> {
        number(&self.text_at(path)?.replace(',', "."), DecimalMark::Point)
    }

    /// The element's text as numbers between spaces or commas.
    pub fn numbers(&self) -> impl Iterator<Item = Result<f64, ReadErrorKind>> {
        let items = self.text.split(|c: char| c.is_whitespace() || c == ',').filter(|item| !item.is_empty());
        let wrong = |item| damaged("XML", format_args!("the sample {:?} is not a number", excerpt(item)));
        items.map(move |item| number(item, DecimalMark::Point).ok_or_else(|| wrong(item)))
    }
}
