//! What can go wrong in the engine.

/// Why a spanner could not be built, or a network not checked. Points and lines are counted from 0.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The stretch is not a number above 1.
    #[error("the stretch must be a number above 1, but is {stretch}")]
    #[non_exhaustive]
    InvalidStretch {
        /// The value given.
        stretch: f64,
    },
    /// The snapping distance is negative or not finite.
    #[error("the snapping distance must be a finite number of at least 0, but is {distance}")]
    #[non_exhaustive]
    InvalidSnap {
        /// The value given.
        distance: f64,
    },
    /// The allowance is negative or not finite.
    #[error("the allowance must be a finite number of at least 0, but is {allowance}")]
    #[non_exhaustive]
    InvalidAllowance {
        /// The value given.
        allowance: f64,
    },
    /// A coordinate is NaN or infinite.
    #[error("point {point} has a coordinate that is not a finite number")]
    #[non_exhaustive]
    NotFinite {
        /// The index of the point.
        point: usize,
    },
    /// A coordinate is beyond ±1e150, where squares overflow, or a latitude is beyond ±90.
    #[error("point {point} is out of range: coordinates must be within ±1e150, and latitudes within ±90")]
    #[non_exhaustive]
    OutOfRange {
        /// The index of the point.
        point: usize,
    },
    /// Two distinct points are less than about 1.5e-154 apart, where squares underflow.
    #[error("points {first} and {second} differ, but are too close to square their distance; scale them up")]
    #[non_exhaustive]
    TooClose {
        /// The lower index.
        first: usize,
        /// The higher index.
        second: usize,
    },
    /// There are more points than the algorithm can hold.
    #[error("{count} points are more than the {limit} that this algorithm can hold")]
    #[non_exhaustive]
    TooManyPoints {
        /// The number of points.
        count: usize,
        /// The most that are allowed.
        limit: usize,
    },
    /// The result has, or is forecast to have, more edges than [`Builder::edge_limit`](crate::Builder::edge_limit).
    #[error("the spanner would have more than {limit} edges; choose a stretch further from 1")]
    #[non_exhaustive]
    TooManyEdges {
        /// The most that are allowed.
        limit: usize,
    },
    /// The network has no lines.
    #[error("the network has no lines")]
    EmptyNetwork,
    /// A line has no vertices, or one that is not finite, out of range or too close to another.
    #[error("line {line} has no vertices, or one that is not finite or too large or small to square")]
    #[non_exhaustive]
    InvalidLine {
        /// The index of the line.
        line: usize,
    },
    /// A line or a cell has a negative cost, or a line has one that is not finite.
    #[error("cost {index} is negative or not a finite number")]
    #[non_exhaustive]
    InvalidCost {
        /// The index of the line or the cell.
        index: usize,
    },
    /// A row of a [table of trips](crate::Demand::table) names no point, or its number is negative or not finite.
    #[error("row {row} of the trips names no point, or its number is negative, too large or not a number")]
    #[non_exhaustive]
    InvalidTrips {
        /// The index of the row.
        row: usize,
    },
    /// The [decay](crate::Demand::decay) of the gravity model is negative or not finite.
    #[error("the decay must be a finite number of at least 0, but is {decay}")]
    #[non_exhaustive]
    InvalidDecay {
        /// The value given.
        decay: f64,
    },
    /// There is not one value for each point, line or cell.
    #[error("{given} values were given for {expected} points, lines or cells")]
    #[non_exhaustive]
    WrongCount {
        /// The number of points, lines or cells.
        expected: usize,
        /// The number of values.
        given: usize,
    },
    /// All steps of a ground together cost more than about 1e15 times what a tenth of them do each, so that sums
    /// would lose those.
    #[error("the steps of the ground differ too widely in cost to be added up")]
    CostsTooUneven,
    /// A terrain has no passable cell, or a size, an origin or a grade that cannot be.
    #[error("the terrain cannot be used: {reason}")]
    #[non_exhaustive]
    InvalidTerrain {
        /// What is wrong, in words.
        reason: &'static str,
    },
    /// A point is beyond the border of a terrain.
    #[error("point {point} is not on the terrain")]
    #[non_exhaustive]
    OffGround {
        /// The index of the point.
        point: usize,
    },
    /// A polygon or a wall has a vertex that is not finite, or is beyond ±1e55.
    #[error("barrier {shape} has a vertex that is not finite, or too large")]
    #[non_exhaustive]
    InvalidBarrier {
        /// Its index among all polygons and walls, in the order in which they were added.
        shape: usize,
    },
    /// The barriers cover everything.
    #[error("the barriers leave no free space")]
    NoFreeSpace,
    /// In a check against a ground, or in a plan, the fault is in the ground's lines and not in the network's.
    #[error("in the ground: {error}")]
    #[non_exhaustive]
    InGround {
        /// The fault.
        error: Box<Error>,
    },
    /// A point's weight is negative or not finite.
    #[error("the weight of point {point} is negative or not a finite number")]
    #[non_exhaustive]
    InvalidWeight {
        /// The index of the point.
        point: usize,
    },
    /// The tiers or another setting of a plan cannot be.
    #[error("the plan cannot be made: {reason}")]
    #[non_exhaustive]
    InvalidPlan {
        /// What is wrong, in words.
        reason: &'static str,
    },
    /// The chosen options do not go together.
    #[error("{reason}")]
    #[non_exhaustive]
    Unsupported {
        /// Which ones, in words.
        reason: &'static str,
    },
    /// The progress callback asked to stop.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// Marks a fault in lines as one in those of the ground.
    pub(super) fn in_ground(self) -> Self {
        match self {
            Self::InvalidLine { .. }
            | Self::InvalidCost { .. }
            | Self::WrongCount { .. }
            | Self::EmptyNetwork => Self::InGround { error: Box::new(self) },
            other => other,
        }
    }
}
