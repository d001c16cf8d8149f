//! `--max-grade` and `--neighbours`, and the grades that sections tell.

use crate::scratch::{assert_near, field, number};
use crate::terrain::{cost, farms, grid};

#[test]
fn sections_tell_their_grade_and_climb_and_keep_to_the_limit() {
    let scratch = farms();
    for (options, steepest) in [
        ("", None),
        ("--max-grade 10%", Some(10.0)),
        ("--max-grade 9%", Some(10.0 / 2f64.sqrt())),
        ("--max-grade 5% --neighbours 16", Some(10.0 / 5f64.sqrt())),
        ("--max-grade 4% --neighbours 32", Some(10f64.sqrt())),
    ] {
        let network =
            scratch.ok(&format!("build farms.csv --elevation ramp.asc --grade 100% {options}")).json();
        assert_near(number(&field(&network, "max_grade")[0]), steepest.unwrap_or(10.0), 1e-6);
        assert_near(field(&network, "climb").iter().map(number).sum(), 20.0, 1e-9);
    }
    assert!(field(&scratch.ok("build farms.csv --cost cover.asc").json(), "climb")[0].is_null());
}

#[test]
fn a_place_that_is_cut_off_is_told_the_least_grade_that_joins_it() {
    let scratch = farms();
    let run =
        |percent: &str| scratch.ok(&format!("build farms.csv --elevation ramp.asc --max-grade {percent}"));
    run("7%").says(&["7.1% for feature 2", "--max-grade 7.1%", "--neighbours"]);
    run("7.1%").never_says(&["warning"]);
}

#[test]
fn with_more_neighbours_no_step_slips_through_a_diagonal_stream() {
    let scratch = farms();
    grid(
        &scratch,
        "stream.asc",
        [1000.0; 2],
        10.0,
        |column, row| if column == row && row != 2 { 1000.0 } else { 1.0 },
    );
    scratch.write("farms.csv", "x,y\n1125,1035\n1175,1085\n");
    assert_near(cost(&scratch, "--cost stream.asc"), 50.0 * 2f64.sqrt(), 1e-12);
    for neighbours in [16, 32] {
        let by_the_ford = cost(&scratch, &format!("--cost stream.asc --neighbours {neighbours}"));
        assert!((350.0..380.0).contains(&by_the_ford), "{by_the_ford}");
    }
    scratch.run("build farms.csv --cost stream.asc --neighbours 4").exits(2).says(&["8, 16 or 32"]);
}
