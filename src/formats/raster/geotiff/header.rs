//! Finding the image, its bands and its masks among the directories of a TIFF file.

use std::path::{Path, PathBuf};

use tiff::tags::Tag;

use super::band::{self, BandReader};
use super::description;
use super::directory::Tags;
use super::image::{self, Image};
use crate::failure::{Failure, Result, Warning, Warnings};
use crate::formats::raster::coarsen::Coarsener;
use crate::formats::raster::command::{command, damaged};
use crate::formats::raster::metadata::Metadata;
use crate::formats::raster::no_data::NoData;
use crate::formats::raster::sidecars;

/// The directories that are looked at. Overviews and their masks take a few dozen, and a chain may be a loop.
const MAX_DIRECTORIES: usize = 256;
/// Bits of the NewSubfileType tag.
const OVERVIEW: u32 = 1;
const MASK: u32 = 4;
/// Values of the PhotometricInterpretation tag.
const RGB: u16 = 2;
const PALETTE: u16 = 3;
const CMYK: u16 = 5;

pub(in crate::formats::raster) fn is_tiff(start: &[u8]) -> bool {
    [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"].iter().any(|signature| start.starts_with(*signature))
}

#[derive(Debug, Clone, Copy)]
pub(in crate::formats::raster) struct Bands {
    pub(in crate::formats::raster) count: usize,
    /// The index of the band that gives the opacity of the others.
    pub(in crate::formats::raster) alpha: Option<usize>,
    pub(in crate::formats::raster) is_picture: bool,
}

impl Bands {
    pub(in crate::formats::raster) const ONE: Self = Self { count: 1, alpha: None, is_picture: false };
}

/// A file at its first full image, before a band is chosen.
pub(in crate::formats::raster) struct Header {
    path: PathBuf,
    tags: Tags,
    bands: Bands,
    is_palette: bool,
}

/// One band, with the bands that say where it has no data.
pub(in crate::formats::raster) struct GeoTiff {
    image: Image,
    masks: Vec<Image>,
    pub(in crate::formats::raster) is_palette: bool,
}

fn role(tags: &mut Tags) -> Result<u32> {
    Ok(tags.integer::<u32>(Tag::NewSubfileType)?.unwrap_or(0) & (OVERVIEW | MASK))
}

impl Header {
    pub(in crate::formats::raster) fn read(path: &Path) -> Result<Self> {
        let mut tags = Tags::open(path)?;
        let mut seen = 1;
        while role(&mut tags)? != 0 {
            seen += 1;
            if seen > MAX_DIRECTORIES || !tags.advance()? {
                return Err(
                    Failure::new("holds only overviews or masks").cure("name the raster that they belong to")
                );
            }
        }
        let count = image::band_count(&mut tags)?;
        let colours = tags.integer(Tag::PhotometricInterpretation)?;
        // The tag describes the last bands. 1 and 2 are the two kinds of alpha.
        let extra = tags.integers::<u16>(Tag::ExtraSamples)?;
        let alpha = (1..count).rev().zip(extra.iter().rev()).find(|(_, kind)| matches!(kind, 1 | 2));
        let is_picture = matches!(colours, Some(RGB | CMYK));
        let bands = Bands { count, alpha: alpha.map(|(band, _)| band), is_picture };
        Ok(Self { path: path.to_owned(), tags, bands, is_palette: colours == Some(PALETTE) })
    }

    pub(in crate::formats::raster) fn bands(&self) -> Bands {
        self.bands
    }

    /// Chooses a band, counted from 0, and adds what the file says about it to what is `known`.
    pub(in crate::formats::raster) fn open(
        mut self,
        band: usize,
        known: Metadata,
        warnings: &mut Warnings,
    ) -> Result<(GeoTiff, Metadata)> {
        let image = Image::read(&mut self.tags, band, &self.path)?;
        let metadata = description::complete(known, &mut self.tags, band, &self.path, warnings)?;
        let mut masks = Vec::new();
        if let Some(alpha) = self.bands.alpha.filter(|&alpha| alpha != band) {
            masks.push(Image::read(&mut self.tags, alpha, &self.path)?);
        }
        if let Some(mask) = self.internal_mask(band, image.size, warnings)? {
            masks.push(mask);
        } else if let Some(path) = sidecars::mask(&self.path) {
            masks.push(
                external_mask(&path, band, image.size).map_err(|failure| failure.in_file(path.display()))?,
            );
        }
        Ok((GeoTiff { image, masks, is_palette: self.is_palette && band == 0 }, metadata))
    }

    /// Looks through the directories that follow, up to the next full image.
    fn internal_mask(
        &mut self,
        band: usize,
        size: [usize; 2],
        warnings: &mut Warnings,
    ) -> Result<Option<Image>> {
        let mut mask = None;
        for _ in 0..MAX_DIRECTORIES {
            if !self.tags.advance()? {
                break;
            }
            match role(&mut self.tags)? {
                MASK if mask.is_none() => mask = Some(mask_of(&mut self.tags, band, size, &self.path)?),
                // Some programs do not mark their overviews.
                0 if image::size(&mut self.tags)?[0] >= size[0] => {
                    let second = format!("GTIFF_DIR:2:{}", self.path.display());
                    let cure =
                        format!("extract another, as in {}", command("gdal_translate", Path::new(&second)));
                    warnings.add(Warning::new("holds several images, of which the first is read").cure(cure));
                    break;
                }
                _ => {}
            }
        }
        Ok(mask)
    }
}

fn external_mask(path: &Path, band: usize, size: [usize; 2]) -> Result<Image> {
    mask_of(&mut Tags::open(path)?, band, size, path)
}

/// A mask has one band for all, or one for each.
fn mask_of(tags: &mut Tags, band: usize, size: [usize; 2], path: &Path) -> Result<Image> {
    let band = if band < image::band_count(tags)? { band } else { 0 };
    let mask = Image::read(tags, band, path)?;
    if mask.size == size { Ok(mask) } else { Err(damaged("the mask has another size than the raster")) }
}

impl GeoTiff {
    /// Columns and rows.
    pub(in crate::formats::raster) fn size(&self) -> [usize; 2] {
        self.image.size
    }

    pub(in crate::formats::raster) fn read(
        &self,
        no_data: Option<NoData>,
        result: &mut Coarsener,
    ) -> Result<()> {
        let mut values = BandReader::new(&self.image, no_data)?;
        let mut masks =
            self.masks.iter().map(|mask| BandReader::new(mask, None)).collect::<Result<Vec<_>>>()?;
        for window in band::windows(&self.image) {
            values.load(&window, result.go_on())?;
            masks.iter_mut().try_for_each(|mask| mask.load(&window, result.go_on()))?;
            // A sparse file may have far more cells than could be visited one by one.
            let is_masked = masks.iter().any(|mask| mask.sparse_value().is_some());
            match values.sparse_value() {
                _ if is_masked => result.add_uniform(&window, f64::NAN)?,
                Some(value) if value.is_nan() || masks.is_empty() => result.add_uniform(&window, value)?,
                _ => result.add(&window, |row, column, cells| {
                    values.fill(row, column, cells);
                    masks.iter().for_each(|mask| mask.mask(row, column, cells));
                })?,
            }
        }
        Ok(())
    }
}
