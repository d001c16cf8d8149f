//! The text and bytes of small files.

/// A GeoJSON feature from the text of its geometry and of its properties.
pub fn feature(geometry: &str, properties: &str) -> String {
    format!(r#"{{"type":"Feature","properties":{{{properties}}},"geometry":{geometry}}}"#)
}

/// A FeatureCollection, one feature a line. Each further member ends with a comma.
pub fn collection_with(members: &str, features: &[impl AsRef<str>]) -> String {
    let features: Vec<&str> = features.iter().map(AsRef::as_ref).collect();
    format!("{{\"type\":\"FeatureCollection\",{members}\"features\":[\n{}]}}\n", features.join(",\n"))
}

pub const POINT: &str = r#"{"type":"Point","coordinates":[7,50]}"#;

/// A .dbf file from each field's name, type, width and decimals, and each row's text.
pub fn dbf(fields: &[(&str, u8, u8, u8)], rows: &[impl AsRef<str>]) -> Vec<u8> {
    let row_bytes = 1 + fields.iter().map(|field| u16::from(field.2)).sum::<u16>();
    let mut file = vec![3, 99, 1, 1];
    file.extend((rows.len() as u32).to_le_bytes());
    file.extend([32 * fields.len() as u16 + 33, row_bytes].map(u16::to_le_bytes).as_flattened());
    file.resize(32, 0);
    for &(name, kind, width, decimals) in fields {
        let mut entry = [0; 32];
        entry[..name.len()].copy_from_slice(name.as_bytes());
        (entry[11], entry[16], entry[17]) = (kind, width, decimals);
        file.extend(entry);
    }
    file.push(b'\r');
    for row in rows {
        file.extend(format!("{:>1$}", row.as_ref(), row_bytes.into()).bytes());
    }
    file
}
