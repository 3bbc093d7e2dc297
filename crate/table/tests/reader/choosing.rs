//! Choosing columns.

use crate::{assert_refused, read};

const FILE: &str = "Pop,\"Soul, Funk\",Rock,Café music\n4,3,2,1\n";

fn choose(list: &str) -> String {
    read(FILE, &["--columns", list])
}

#[test]
fn names_positions_and_spans() {
    assert_eq!(choose("rock, \"SOUL, funk\",1"), "Rock/Soul, Funk/Pop | 1: 2 3 4");
    assert_eq!(choose("2-4"), "Soul, Funk/Rock/Café music | 1: 3 2 1");
    assert_eq!(choose("Soul, Funk"), "Soul, Funk | 1: 3");
    assert_eq!(choose("cafe\u{301}\u{A0} music"), "Café music | 1: 1");
}

#[test]
fn wrong_choices_say_what_is_right() {
    for (list, message) in [
        ("Rokc", "nearest: \"Rock\" (3)"),
        ("funk", "nearest: \"Soul, Funk\" (2)"),
        ("0", "from 1 to 4"),
        ("2-5", "from 1 to 4"),
        ("3-2", "backward"),
        ("Pop,1", "\"Pop\" is chosen twice"),
        (" ", "no column is chosen"),
        ("\"Pop", "quote"),
    ] {
        assert_refused(FILE, &["--columns", list], &[message]);
    }
    assert_refused("4;3\n", &["--columns", "Pop"], &["no header", "--header"]);
}

#[test]
fn duplicate_names() {
    let file = "x,X,y,y\n4,3,2,1\n";
    assert_eq!(read(file, &["--columns", "X,4"]), "X/y | 1: 3 1");
    assert_refused(file, &["--columns", "y"], &["columns 3, 4", "position"]);
}

#[test]
fn names_that_look_like_positions() {
    let flags = |list| ["--header", "1", "--columns", list];
    let file = "id,1,18-29\n7,8,9\n";
    assert_refused(file, &flags("1"), &["both a position and the name"]);
    assert_eq!(read(file, &flags("#1,\"1\",18-29")), "id/1/18-29 | 1: 7 8 9");
}
