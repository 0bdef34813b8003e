//! Which images a PDF has, and the page on which each is first drawn.
//!
//! A page's resources do not tell that, since many writers share one list among all pages. So the
//! content is read, as far as its `Do` and `BI` operators go (ISO 32000-1, 8.8 and 8.9.7).

use std::collections::HashSet;

use hayro_syntax::content::UntypedIter;
use hayro_syntax::object::{Array, Dict, Name, Object, ObjectIdentifier, Stream};
use hayro_syntax::page::Resources;
use hayro_syntax::{Filter, Pdf};

use super::filters;
use crate::source::scope::Scope;
use crate::{Error, ErrorKind};

/// Forms inside of forms are followed this far. Their images are still found, but with no page.
const DEEPEST_FORM: usize = 32;

pub enum Image {
    Object(ObjectIdentifier),
    /// One that stands in a page's content, and so has been read.
    Inline(Result<Vec<u8>, Error>),
}

#[derive(Default)]
pub struct Images {
    /// Each with its name inside the document.
    pub jpegs: Vec<(String, Image)>,
    pub others: u64,
}

/// The images that pages draw, in that order, and then those that none does.
pub fn find(pdf: &Pdf, scope: &Scope) -> Result<Images, Error> {
    let (images, seen) = (Images::default(), HashSet::new());
    let mut walk =
        Walk { scope, images, seen, page: String::new(), inline_images: 0, has_lost_some: false };
    for (number, page) in (1..).zip(pdf.pages().iter()) {
        (walk.page, walk.inline_images, walk.has_lost_some) = (format!("page-{number}/"), 0, false);
        let parts = page.raw().get::<Array>("Contents").map(|parts| parts.filter_iter().collect());
        let mut content = Vec::new();
        for part in parts.unwrap_or_else(|| Vec::from_iter(page.raw().get::<Stream>("Contents"))) {
            content.extend(walk.content_of(&part)?);
            content.push(b' ');
        }
        walk.read(&content, page.resources(), 0)?;
        for annotation in
            page.raw().get::<Array>("Annots").iter().flat_map(Array::filter_iter::<Dict>)
        {
            if let Some(look) = annotation.get::<Dict>("AP").and_then(|looks| looks.get("N")) {
                walk.draw(&look, page.resources(), 0)?;
            }
        }
    }
    walk.page.clear();
    for stream in pdf.objects().into_iter().filter_map(Object::into_stream) {
        if is_image(&stream) && walk.seen.insert(stream.obj_id()) {
            walk.add(&stream);
        }
    }
    Ok(walk.images)
}

/// The JPEG in an image's stream.
pub fn jpeg_in(image: &Stream, scope: &Scope) -> Result<Vec<u8>, Error> {
    let wrappers: Vec<_> =
        image.filters().into_iter().take_while(|&each| each != Filter::DctDecode).collect();
    let mut bytes = filters::undo(image.raw_data().into_owned(), &wrappers, scope)?;
    // Some writers count the line end before `endstream`.
    if bytes.trim_ascii_end().ends_with(b"\xff\xd9") {
        bytes.truncate(bytes.trim_ascii_end().len());
    }
    Ok(bytes)
}

struct Walk<'a> {
    scope: &'a Scope,
    images: Images,
    seen: HashSet<ObjectIdentifier>,
    /// How the names on this page start.
    page: String,
    inline_images: u64,
    has_lost_some: bool,
}

impl Walk<'_> {
    fn read(&mut self, content: &[u8], resources: &Resources, depth: usize) -> Result<(), Error> {
        let mut instructions = UntypedIter::new(content);
        while let Some(instruction) = instructions.next() {
            let drawn = match (&**instruction.operator, instruction.operands().last()) {
                (b"Do", Some(Object::Name(name))) => {
                    let drawn = resources.get_x_object(name);
                    if drawn.is_none() && resources.x_objects.contains_key(&**name) {
                        self.add_lost();
                    }
                    drawn
                }
                (b"scn" | b"SCN", Some(Object::Name(name))) => {
                    resources.get_pattern(name).and_then(Object::into_stream)
                }
                (b"BI", Some(Object::Stream(image))) if is_jpeg(image) => {
                    self.inline_images += 1;
                    let name = format!("{}inline-{}", self.page, self.inline_images);
                    self.images.jpegs.push((name, Image::Inline(jpeg_in(image, self.scope))));
                    None
                }
                (b"BI", _) => {
                    self.images.others += 1;
                    None
                }
                _ => None,
            };
            drawn.map_or(Ok(()), |stream| self.draw(&stream, resources, depth))?;
        }
        Ok(())
    }

    /// Takes an image with its masks, or the content of a form or a pattern.
    fn draw(&mut self, stream: &Stream, resources: &Resources, depth: usize) -> Result<(), Error> {
        if depth > DEEPEST_FORM || !self.seen.insert(stream.obj_id()) {
            return Ok(());
        } else if !is_image(stream) {
            let own = stream.dict().get::<Dict>("Resources").map(Resources::new);
            return self.read(
                &self.content_of(stream)?,
                own.as_ref().unwrap_or(resources),
                depth + 1,
            );
        }
        self.add(stream);
        let mut masks =
            ["SMask", "Mask"].into_iter().filter_map(|key| stream.dict().get::<Stream>(key));
        masks.try_for_each(|mask| self.draw(&mask, resources, depth + 1))
    }

    fn add(&mut self, image: &Stream) {
        if is_jpeg(image) {
            let name = format!("{}object-{}", self.page, image.obj_id().obj_number);
            self.images.jpegs.push((name, Image::Object(image.obj_id())));
        } else {
            self.images.others += 1;
        }
    }

    /// One error stands for all that a page has lost.
    fn add_lost(&mut self) {
        if !std::mem::replace(&mut self.has_lost_some, true) {
            let cause = "the PDF is damaged: something that the page draws is missing";
            let (page, error) =
                (self.page.trim_end_matches('/'), Error::new(ErrorKind::Malformed, cause));
            self.images.jpegs.push((page.to_owned(), Image::Inline(Err(error))));
        }
    }

    /// Content behind an outdated filter is passed over, which costs its images only their page.
    fn content_of(&self, stream: &Stream) -> Result<Vec<u8>, Error> {
        match filters::undo(stream.raw_data().into_owned(), &stream.filters(), self.scope) {
            Err(error) if error.kind() == ErrorKind::Unsupported => Ok(Vec::new()),
            content => content,
        }
    }
}

/// A page's thumbnail need not say that it is an image.
fn is_image(stream: &Stream) -> bool {
    stream.dict().get::<Name>("Subtype").as_deref() == Some(b"Image") || is_jpeg(stream)
}

fn is_jpeg(stream: &Stream) -> bool {
    stream.filters().contains(&Filter::DctDecode)
}
