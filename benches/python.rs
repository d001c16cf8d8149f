//! The Python package against the library, and against libpysal's Delaunay graph. Run `scripts/test` first, which
//! installs the package.
//!
//!     cargo bench --bench python [-- POINTS]

mod support;

use std::cell::RefCell;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use geospanner::Builder;
use support::{common, grouped, input, race, table_head, time_build};

fn main() {
    let count = support::start().first().map_or(1_000_000, |word| word.parse().expect("a number of points"));
    let points = input("uniform", count).expect("the shape exists");
    let mut file = tempfile::NamedTempFile::new().expect("a temporary file");
    file.write_all(&Vec::from_iter(points.as_flattened().iter().flat_map(|it| it.to_ne_bytes())))
        .expect("room");

    let mut python = Command::new(common::peer_python())
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/python_jobs.py"))
        .arg(file.path())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("Python starts");
    let answers = RefCell::new(BufReader::new(python.stdout.take().expect("it is piped")).lines());
    let time = |job: &str| -> f64 {
        writeln!(python.stdin.as_ref().expect("it is piped"), "{job}").expect("Python is running");
        answers.borrow_mut().next().expect("an answer").expect("text").parse().expect("seconds")
    };

    let [library, array] = race(9, [&|| time_build(&Builder::new(2.0), &points), &|| time("array")]);
    let [frame, libpysal] = race(3, [&|| time("frame"), &|| time("libpysal")]);
    println!("{} uniform points, t = 2\n", grouped(count));
    println!("{}", table_head(&["From and to", "Seconds", "Compared with", "Its seconds", "Ratio"]));
    println!("| Arrays | {array:.2} | The library's build | {library:.2} | {:.2} |", array / library);
    println!(
        "| GeoDataFrames | {frame:.2} | libpysal's Delaunay graph | {libpysal:.2} | {:.2} |",
        frame / libpysal
    );
    assert!(python.wait().expect("Python ends").success());
}
