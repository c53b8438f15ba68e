//! Lists without a header, and matrices without names.

use crate::{import, options, read, routes, says, summary};

fn columns(names: &str) -> impl FnOnce(&mut lossnet_scenario::ImportOptions) {
    move |options| options.columns = names.split(',').map(String::from).collect()
}

#[test]
fn every_layout_of_an_edge_list_gives_the_same_network() {
    for text in [
        "1,2,10\n2,3,20\n1,3,30",
        "1 2 10\n2  3 20 # a remark\n1 3 30",
        "# a ring, \"small\n% more\n3\n3\n1\t2\t10\n2\t3\t20\n1\t3\t30",
        "3 3\n1 2\t10\n2 3\t20\n1 3\t30",
        "1\t\t2\t10\n2\t\t3\t20\n1\t\t3\t30",
        "1 2 10,0\n2 3 20,0\n1 3 30,0",
        "Here,There,How many\n1,2,10\n2,3,20\n1,3,30",
        "A small ring of just three nodes\n1 2 10\n2 3 20\n1 3 30",
    ] {
        assert_eq!(
            read(text, columns("from,to,capacity")).as_deref(),
            Ok("1-2:10 2-3:20 1-3:30 1-2=1 1-3=1 2-3=1"),
            "{text}"
        );
        let guessed = read(text, |options| options.capacity = Some(5));
        assert_eq!(guessed.as_deref(), Ok("1-2:5 2-3:5 1-3:5 1-2=1 1-3=1 2-3=1"), "{text}");
    }
}

#[test]
fn headers_in_comments_and_attributes_in_braces_are_read() {
    for text in [
        "# from to trunks\nA \"New Town\" 10",
        "#from,to,trunks\nA,New\u{a0}Town,10",
        "A \"New Town\" {'capacity': 10, 'colour': 'red'}",
        "from,to,trunks\n# none of this, please\nA,New Town,10\nTotal,,10",
    ] {
        assert_eq!(read(text, |_| {}).as_deref(), Ok("A-New Town:10 A-New Town=1"), "{text}");
    }
    assert_eq!(read("from,to,trunks\n#1,#2,10", |_| {}).as_deref(), Ok("#1-#2:10 #1-#2=1"));
}

#[test]
fn a_guess_is_stated_and_takes_the_third_column_for_a_length() {
    let scenario = import(b"A B 1\nB C 1\nA C 5", None, &options(|options| options.paths = Some(2))).unwrap();
    assert!(says(&scenario, "the columns from,to,length"));
    assert_eq!(routes(&scenario.build().unwrap(), 1), ["A-B B-C", "A-C"]);
    assert!(says(&import(b"4\n3\nA B\nB C", None, &options(|_| {})).unwrap(), "starts with the count 4"));
}

#[test]
fn a_first_column_that_may_number_the_links_is_asked_about() {
    let text = "1 0 1 70\n2 1 2 80\n3 2 0 90\n4 0 2 60\n5 2 1 50";
    assert!(read(text, |_| {}).unwrap_err().contains("may number the links"));
    assert!(read(text, columns("-,from,to,capacity")).unwrap().starts_with("0-1:70 1-2:80"));
}

#[test]
fn links_listed_in_both_directions_are_one_way_and_never_twice_as_large() {
    assert_eq!(read("0 1 4\n1 0 6", columns("from,to,capacity")).as_deref(), Ok("0-1:4 1-0:6 0-1=1 1-0=1"));
    let json = r#"{"directed": false, "links": [{"src": 0, "dst": 1, "slots": 4}, {"src": 1, "dst": 0, "slots": 4}]}"#;
    assert_eq!(read(json, |_| {}).as_deref(), Ok("0-1:4 0-1=1"));
}

#[test]
fn trunk_groups_need_no_ends() {
    for (text, expected) in [
        ("Trunk group,Trunks,Erlangs\nEast,30,25\nWest,10,5\nTotal,40,30", "East:30 West:10 East=25 West=5"),
        ("Office,Trunks,Erlangs\nEast,30,25\nDraft only", "East:30 East=25"),
        ("Trunks,Erlangs\n30,25", "line 2:30 line 2=25"),
        ("Group,Erlangs\nEast,10", "East:18 East=10"),
    ] {
        assert_eq!(read(text, |_| {}).as_deref(), Ok(expected), "{text}");
    }
}

#[test]
fn a_matrix_without_names_follows_the_networks_nodes() {
    let traffic = Some(&b"0,2,3\n0,0,0\n0,0,0"[..]);
    let demands = |network: &str| {
        let scenario = import(network.as_bytes(), traffic, &options(|options| options.capacity = Some(1)));
        scenario.map(|scenario| summary(&scenario.build().unwrap())).map_err(|error| error.to_string())
    };
    assert_eq!(demands("from to\n2 1\n1 0").as_deref(), Ok("2-1:1 1-0:1 0-1=2 0-2=3"));
    let named = r#"{"nodes": [{"id": 7, "name": "C"}, {"id": 8, "name": "A"}, {"id": 9, "name": "B"}],
        "links": [{"source": 9, "target": 8}, {"source": 8, "target": 7}]}"#;
    assert_eq!(demands(named).as_deref(), Ok("B-A:1 A-C:1 C-A=2 C-B=3"));
    assert!(demands("A B\nB C\nC D").unwrap_err().contains("3 nodes without names, but the network has 4"));

    let by_id =
        import(named.as_bytes(), Some(b"7 9 4.5"), &options(|options| options.capacity = Some(1))).unwrap();
    assert!(summary(&by_id.build().unwrap()).ends_with("C-B=4.5"));
}

#[test]
fn a_matrix_can_hold_lengths() {
    let scenario = import(
        b"0 1 5\n1 0 1\n5 1 0",
        None,
        &options(|options| {
            columns("length")(options);
            options.paths = Some(1);
        }),
    );
    assert_eq!(routes(&scenario.unwrap().build().unwrap(), 1), ["1-2 2-3"]);
}

#[test]
fn a_refusal_names_the_real_cause() {
    for (text, change, expected) in [
        ("A|B|3\nB|C|4\nC|D|5\nD|E|6\nE|F|7", "", "it has one column; separate cells by"),
        ("0,1,2,3,4\n1,0,2,3,4\n2,2,0,3,4\n3,3,3,0,4", "", "4 rows of up to 5 values"),
        ("1 2\n2 3", "from,to,capacity", "--columns names 3 columns, but the file has 2"),
        ("1 2 3", "from,to,capcity", "did you mean `capacity`"),
        ("from,to,weight\nA,B,3", "length=wieght", "did you mean `weight`"),
        ("# nothing\n", "", "only comments"),
    ] {
        let message =
            read(text, |options| options.columns = change.split_terminator(',').map(String::from).collect())
                .unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
}
