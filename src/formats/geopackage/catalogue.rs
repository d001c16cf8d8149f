//! The tables in which a GeoPackage lists its layers. Their definitions are the standard's.

use rusqlite::{Connection, OptionalExtension, Result, params};

use super::sql::{quoted, table_exists};
use crate::layer::CrsLabel;

const TABLES: &str = "
CREATE TABLE IF NOT EXISTS gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE IF NOT EXISTS gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
    description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER,
    CONSTRAINT fk_gc_r_srs_id FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE IF NOT EXISTS gpkg_geometry_columns (
    table_name TEXT NOT NULL, column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
    srs_id INTEGER NOT NULL, z TINYINT NOT NULL, m TINYINT NOT NULL,
    CONSTRAINT pk_geom_cols PRIMARY KEY (table_name, column_name),
    CONSTRAINT uk_gc_table_name UNIQUE (table_name),
    CONSTRAINT fk_gc_tn FOREIGN KEY (table_name) REFERENCES gpkg_contents(table_name),
    CONSTRAINT fk_gc_srs FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE IF NOT EXISTS gpkg_extensions (
    table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL,
    scope TEXT NOT NULL, CONSTRAINT ge_tce UNIQUE (table_name, column_name, extension_name));";

const SCHEMA_EXTENSION_TABLES: &str = "
CREATE TABLE IF NOT EXISTS gpkg_data_columns (
    table_name TEXT NOT NULL, column_name TEXT NOT NULL, name TEXT, title TEXT, description TEXT,
    mime_type TEXT, constraint_name TEXT,
    CONSTRAINT pk_gdc PRIMARY KEY (table_name, column_name), CONSTRAINT gdc_tn UNIQUE (table_name, name));
CREATE TABLE IF NOT EXISTS gpkg_data_column_constraints (
    constraint_name TEXT NOT NULL, constraint_type TEXT NOT NULL, value TEXT, min NUMERIC,
    min_is_inclusive BOOLEAN, max NUMERIC, max_is_inclusive BOOLEAN, description TEXT,
    CONSTRAINT gdcc_ntv UNIQUE (constraint_name, constraint_type, value));";

const WGS_84: &str = r#"GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563,AUTHORITY["EPSG","7030"]],AUTHORITY["EPSG","6326"]],PRIMEM["Greenwich",0,AUTHORITY["EPSG","8901"]],UNIT["degree",0.0174532925199433,AUTHORITY["EPSG","9122"]],AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]"#;

const WGS_84_IN_WKT_2: &str = r#"GEODCRS["WGS 84",DATUM["World Geodetic System 1984",ELLIPSOID["WGS 84",6378137,298.257223563,LENGTHUNIT["metre",1]]],PRIMEM["Greenwich",0,ANGLEUNIT["degree",0.0174532925199433]],CS[ellipsoidal,2],AXIS["latitude",north,ORDER[1]],AXIS["longitude",east,ORDER[2]],ANGLEUNIT["degree",0.0174532925199433],ID["EPSG",4326]]"#;

/// The column for WKT 2, which belongs to the extension `gpkg_crs_wkt`. The standard's own column is for WKT 1.
const WKT_2_COLUMN: &str = "definition_12_063";
const UNDEFINED: &str = "undefined";

/// Where GDAL too starts numbering the systems that have no code.
const FIRST_CUSTOM_SRS: i32 = 100_000;

/// Creates what the standard requires, where it is missing.
pub(super) fn prepare(database: &Connection) -> Result<()> {
    if !table_exists(database, "gpkg_contents")? {
        database.pragma_update(None, "application_id", i32::from_be_bytes(*b"GPKG"))?;
        database.pragma_update(None, "user_version", 10200)?;
    }
    database.execute_batch(TABLES)?;
    add_srs(database, "Undefined Cartesian SRS", -1, ("NONE", -1), [UNDEFINED; 2])?;
    add_srs(database, "Undefined geographic SRS", 0, ("NONE", 0), [UNDEFINED; 2])?;
    add_srs(database, "WGS 84 geodetic", 4326, ("EPSG", 4326), [WGS_84, WGS_84_IN_WKT_2])
}

/// `wkt_2` is left out if the file has no column for it.
fn add_srs(
    database: &Connection,
    name: &str,
    id: i32,
    (authority, code): (&str, i32),
    [wkt_1, wkt_2]: [&str; 2],
) -> Result<()> {
    let mut values = params![name, id, authority, code, wkt_1].to_vec();
    let mut further = [String::new(), String::new()];
    if has_wkt_2_column(database)? {
        values.push(&wkt_2);
        further = [format!(", {WKT_2_COLUMN}"), ", ?6".to_owned()];
    }
    let [column, value] = further;
    let insert = format!(
        "INSERT INTO gpkg_spatial_ref_sys (srs_name, srs_id, organization, organization_coordsys_id, definition{column})
         SELECT ?1, ?2, ?3, ?4, ?5{value} WHERE NOT EXISTS (SELECT 1 FROM gpkg_spatial_ref_sys WHERE srs_id = ?2)"
    );
    database.execute(&insert, &values[..]).map(drop)
}

fn has_wkt_2_column(database: &Connection) -> Result<bool> {
    database.column_exists(Some("main"), "gpkg_spatial_ref_sys", WKT_2_COLUMN)
}

fn add_wkt_2_column(database: &Connection) -> Result<()> {
    // The column may have no default, and SQLite adds such a column only to an empty table.
    database.execute_batch(&format!(
        "CREATE TEMP TABLE systems AS SELECT * FROM main.gpkg_spatial_ref_sys;
         DELETE FROM main.gpkg_spatial_ref_sys;
         ALTER TABLE main.gpkg_spatial_ref_sys ADD COLUMN {WKT_2_COLUMN} TEXT NOT NULL;
         INSERT INTO main.gpkg_spatial_ref_sys SELECT *, '{UNDEFINED}' FROM temp.systems;
         DROP TABLE temp.systems;
         UPDATE main.gpkg_spatial_ref_sys SET {WKT_2_COLUMN} = '{WGS_84_IN_WKT_2}'
         WHERE upper(organization) = 'EPSG' AND organization_coordsys_id = 4326"
    ))?;
    add_extension(database, "gpkg_spatial_ref_sys", Some(WKT_2_COLUMN), "gpkg_crs_wkt", "read-write")
}

/// The id of a coordinate system in this file, where it is added if need be.
pub(super) fn srs_id(database: &Connection, crs: Option<&CrsLabel>) -> Result<i32> {
    let Some(crs) = crs else { return Ok(-1) };
    let code = if crs.is_wgs84() { Some("EPSG:4326") } else { crs.code.as_deref() };
    let code = code
        .and_then(|code| code.split_once(':'))
        .and_then(|(authority, code)| Some((authority, code.parse().ok()?)));
    let wkt = crs.definition.as_deref().unwrap_or(UNDEFINED);
    // Some systems, such as Equal Earth, have no WKT 1. In WKT 2 alone, the first keyword ends in CRS.
    let is_wkt_2 = wkt.split('[').next().is_some_and(|keyword| keyword.ends_with("CRS"));
    let find = |condition: &str, values: &[&dyn rusqlite::ToSql]| {
        let query = format!("SELECT srs_id FROM gpkg_spatial_ref_sys WHERE {condition}");
        database.query_row(&query, values, |row| row.get::<_, i32>(0)).optional()
    };
    let known = match code {
        Some((authority, code)) => {
            find("upper(organization) = ?1 AND organization_coordsys_id = ?2", params![authority, code])?
        }
        None if is_wkt_2 && has_wkt_2_column(database)? => {
            find(&format!("{WKT_2_COLUMN} = ?1"), params![wkt])?
        }
        None => find("definition = ?1", params![wkt])?,
    };
    if let Some(id) = known {
        return Ok(id);
    }
    let mut id = code.map_or(FIRST_CUSTOM_SRS, |(_, code)| code);
    while find("srs_id = ?1", params![id])?.is_some() {
        id = FIRST_CUSTOM_SRS.max(id.wrapping_add(1));
    }
    if is_wkt_2 && !has_wkt_2_column(database)? {
        add_wkt_2_column(database)?;
    }
    let definitions = if is_wkt_2 { [UNDEFINED, wkt] } else { [wkt, UNDEFINED] };
    add_srs(
        database,
        crs.name.as_deref().unwrap_or("Unnamed"),
        id,
        code.unwrap_or(("NONE", id)),
        definitions,
    )?;
    Ok(id)
}

pub(super) fn add_extension(
    database: &Connection,
    table: &str,
    column: Option<&str>,
    name: &str,
    scope: &str,
) -> Result<()> {
    let page = name.trim_start_matches("gpkg_").trim_end_matches("_index");
    database
        .execute(
            "INSERT INTO gpkg_extensions (table_name, column_name, extension_name, definition, scope)
             SELECT ?1, ?2, ?3, ?4, ?5
             WHERE NOT EXISTS (SELECT 1 FROM gpkg_extensions WHERE table_name = ?1 AND extension_name = ?3)",
            params![
                table,
                column,
                name,
                format!("http://www.geopackage.org/spec120/#extension_{page}"),
                scope
            ],
        )
        .map(drop)
}

/// Says that a text column holds JSON, as GDAL does.
pub(super) fn mark_json(database: &Connection, table: &str, column: &str) -> Result<()> {
    database.execute_batch(SCHEMA_EXTENSION_TABLES)?;
    for own in ["gpkg_data_columns", "gpkg_data_column_constraints"] {
        add_extension(database, own, None, "gpkg_schema", "read-write")?;
    }
    let insert = "INSERT INTO gpkg_data_columns (table_name, column_name, mime_type) VALUES (?1, ?2, 'application/json')";
    database.execute(insert, [table, column]).map(drop)
}

/// What the file says that a table holds, such as `features` or `tiles`.
pub(super) fn data_type(database: &Connection, table: &str) -> Result<Option<String>> {
    if !table_exists(database, "gpkg_contents")? {
        return Ok(None);
    }
    let query = "SELECT lower(data_type) FROM main.gpkg_contents WHERE table_name = ?1 COLLATE NOCASE";
    database.query_row(query, [table], |row| row.get(0)).optional()
}

/// Programs list the layers in the order of their rows in one of these tables. Many open the first by default.
const LISTS_OF_LAYERS: [&str; 2] = ["gpkg_contents", "gpkg_geometry_columns"];

/// The numbers of a layer's rows in [`LISTS_OF_LAYERS`].
pub(super) type Position = [i64; 2];

/// Nothing if the file has no such layer.
pub(super) fn position(database: &Connection, layer: &str) -> Option<Position> {
    let [first, second] = LISTS_OF_LAYERS.map(|list| {
        let query = format!("SELECT rowid FROM main.{list} WHERE table_name = ?1 COLLATE NOCASE");
        database.query_row(&query, [layer], |row| row.get(0)).ok()
    });
    Some([first?, second?])
}

/// Moves a layer to a position, unless another layer has it.
pub(super) fn set_position(database: &Connection, layer: &str, position: Position) -> Result<()> {
    LISTS_OF_LAYERS.iter().zip(position).try_for_each(|(list, row)| {
        let update = format!("UPDATE OR IGNORE main.{list} SET rowid = ?2 WHERE table_name = ?1");
        database.execute(&update, params![layer, row]).map(drop)
    })
}

/// Removes a layer with its index and every mention of it, if it is there.
pub(super) fn remove_layer(database: &Connection, name: &str) -> Result<()> {
    let find = |query: &str| database.query_row(query, [name], |row| row.get::<_, String>(0)).optional();
    if let Some(column) =
        find("SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?1 COLLATE NOCASE")?
    {
        database.execute(
            &format!("DROP TABLE IF EXISTS main.{}", quoted(&format!("rtree_{name}_{column}"))),
            [],
        )?;
    }
    if let Some(kind) =
        find("SELECT type FROM sqlite_master WHERE name = ?1 COLLATE NOCASE AND type IN ('table', 'view')")?
    {
        database.execute(&format!("DROP {kind} main.{}", quoted(name)), [])?;
    }
    for list in [
        "gpkg_extensions",
        "gpkg_data_columns",
        "gpkg_metadata_reference",
        "gpkg_ogr_contents",
        "gpkg_geometry_columns",
        "gpkg_contents",
    ] {
        if table_exists(database, list)? {
            database.execute(&format!("DELETE FROM {list} WHERE table_name = ?1 COLLATE NOCASE"), [name])?;
        }
    }
    Ok(())
}
