//! Files of the checkout that tests hold the code to.

use std::{fs, path::Path};

use serde_json::{Map, Value};

/// The top of the checkout.
pub fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}

/// The JSON Schema of a queue message.
pub fn schema() -> jsonschema::Validator {
    let schema = include_str!("../../../shared/event/event.schema.json");
    let options = jsonschema::options().should_validate_formats(true);
    options.build(&serde_json::from_str(schema).unwrap()).unwrap()
}

/// The name of each provider in fixtures/events, with the normalized fields of its samples.
pub fn expected_events() -> Vec<(String, Map<String, Value>)> {
    let files = root().join("tests/suite/fixtures/events").read_dir().unwrap();
    let read = |path: &Path| {
        let name = path.file_stem().unwrap().to_str().unwrap();
        (name.into(), serde_json::from_slice(&fs::read(path).unwrap()).unwrap())
    };
    files.map(|file| read(&file.unwrap().path())).collect()
}
