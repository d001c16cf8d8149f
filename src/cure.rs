//! What a user can do about a failure or a warning.
//!
//! A cure that changes a setting has a variant of its own and no words. Each front end words it in its own
//! terms: the command line names a flag, QGIS a field of its dialog.

/// One thing that may mend a fault.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Cure {
    /// Advice that names no setting, and so reads the same in every front end.
    Advice(String),
    /// A cure for one case only, which the text describes: "if names look wrong".
    When(String, Box<Cure>),

    /// Say what format the input is in.
    NameInputFormat,
    /// Read the input as bare x y text.
    ReadAsXy,
    /// Say what encoding the input's text is in.
    NameEncoding,
    /// Name an encoding that exists.
    UseKnownEncoding,
    /// Say which of the file's layers to read.
    ChooseLayer,
    /// Name a layer that exists. The text lists them.
    UseKnownLayer(String),
    /// Say which shape to take from a file that has several.
    ChooseGeometry,
    /// Say which columns of a table hold x and y.
    NameCoordinateFields,
    /// Say which columns hold x and y by their numbers, as the table has no header.
    NumberCoordinateFields,
    /// Leave out the features whose coordinates cannot be used.
    SkipInvalid,
    /// Exchange x and y in the input.
    SwapXy,
    /// Exchange x and y with another tool, as no setting does it for this input.
    SwapXyInLayer,

    /// Say what coordinate system the input is in.
    AssignCrs,
    /// Take the input as plain x and y, with no coordinate system.
    AssignNoCrs,
    /// Take the input as longitude and latitude on WGS 84.
    AssignWgs84,
    /// Take the input as longitudes from 0 to 360, and latitudes.
    WrapLongitudes,
    /// Measure distances on the sphere.
    UseSphere,
    /// Name a projected coordinate system to measure in, or none.
    UseProjectedPlane,
    /// Name a plane that suits the points, where the sphere will not do.
    NameSuitablePlane,
    /// Measure distances in a plane.
    UsePlane,
    /// Measure distances on the sphere, or in another plane.
    ChoosePlane,
    /// Measure in the plane or on the sphere that the network was built in.
    MeasureAsBuilt,
    /// Write the output in another coordinate system.
    ChooseOutputCrs,

    /// Give a setting the name of a field that exists. These are the layer's fields.
    UseKnownField(FieldSetting, Vec<String>),
    /// Make this field the id field, instead of carrying it over to the edges.
    UseAsIdField(String),
    /// Name the field of the points that has the ids which a table uses. This one has most of them, if any does.
    NameIdField(Option<String>),
    /// Join the ends of lines to other lines that are near.
    UseSnap,
    /// Join lines where they cross.
    JoinCrossings,
    /// Keep only the largest connected part of the lines.
    KeepMainComponent,
    /// Give each class of a raster a cost.
    GiveClassCosts,
    /// Give the allowance without a unit.
    UseBareAllowance,
    /// Give the snap distance without a unit, in that of the coordinates.
    UseBareSnap,
    /// Make a raster coarser while it is read. This cell size would do.
    CoarsenRaster(f64),
    /// Give the file as a raster of heights or costs.
    UseAsRaster,
    /// Say which band of a raster to read. It has this many.
    ChooseBand(usize),
    /// Name stored values of a raster that stand for no data. The text lists them, with commas between them.
    DeclareNoData(String),
    /// Say what unit a raster's heights are in.
    NameHeightUnit,
    /// Let routes pass between two impassable cells that touch at a corner.
    CrossCorners,
    /// Allow steeper steps. This percentage would join all points that any limit does.
    RaiseMaxGrade(f64),
    /// Allow steps in more directions.
    UseMoreNeighbours,
    /// Keep only the largest part of the space that barriers leave free.
    KeepMainPart,
    /// Take the weights from another field, or use none.
    ChooseWeight,
    /// Name a field of weights or of tiers, or ask for one tier.
    GiveTiers,
    /// Give one stretch for each tier, such as these.
    GiveStretches(Vec<f64>),
    /// List the classes of the tier field from the top.
    NameTierClasses,
    /// Give existing lines no cost.
    DropExistingCost,
    /// Join the groups of places by ferries.
    UseFerries,
    /// Give all features of a layer one cost.
    GiveOneCost,
    /// Say how large the cells of a terrain are to be.
    GiveCellSize,
    /// Give a larger budget. This is the least that would do, as it can be typed.
    RaiseBudget(String),
    /// Allow longer detours.
    RaiseStretch,
    /// Leave the choice of the algorithm to geospanner.
    UseDefaultAlgorithm,

    /// Allow the output to replace what is there.
    Overwrite,
    /// Allow the output to replace the layer of its name, or give it another name.
    OverwriteLayer,
    /// Give the output's layer another name.
    RenameOutputLayer,
    /// Give the output an extension that names a format, or say the format.
    NameOutputFormat,
    /// Ask for a network on these points first, as a network is wanted here.
    BuildFirst,
}

/// A setting that names fields.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FieldSetting {
    /// The field that gives each feature its id.
    Id,
    /// The fields that are kept in the output.
    Kept,
    /// The fields of a table of trips.
    Trips,
    /// The field that names points in a picture.
    Label,
    /// The fields of the streets that are carried over to the sections.
    Carried,
    /// The field that gives each street its cost.
    Cost,
    /// The field that gives each point its weight.
    Weight,
    /// The field that gives each point its tier.
    Tier,
}

/// Which of a job's inputs a failure is about, where each has a setting of its own for its layer.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Role {
    #[default]
    Main,
    /// The network that `build` extends.
    Existing,
    /// The streets or the raster that routes follow.
    Ground,
    /// Areas that routes stay in.
    Within,
    /// Areas or lines that routes go round.
    Avoid,
    /// Areas or lines that give a terrain its costs.
    Cost,
    /// Land that a picture shows.
    Background,
    /// The points between which `check` measures.
    Points,
    /// A table of trips.
    Trips,
    /// A network after the first.
    FurtherNetwork,
}

impl Cure {
    /// This cure, for the case that the text describes.
    pub(crate) fn when(self, condition: impl Into<String>) -> Self {
        Self::When(condition.into(), Box::new(self))
    }
}

impl From<&str> for Cure {
    fn from(advice: &str) -> Self {
        Self::Advice(advice.to_owned())
    }
}

impl From<String> for Cure {
    fn from(advice: String) -> Self {
        Self::Advice(advice)
    }
}
