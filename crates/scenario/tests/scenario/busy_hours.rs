//! Traffic by time of day gives the load of the time-consistent busy hour.

use lossnet_scenario::{ImportOptions, Scenario};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{import, loads, options, read, says, summary, workbooks};

fn imported(text: &str, change: impl FnOnce(&mut ImportOptions)) -> Scenario {
    import(text.as_bytes(), None, &options(change)).unwrap_or_else(|error| panic!("{text}: {error}"))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), failure_persistence: None, cases: 30, ..Default::default() })]

    #[test]
    fn the_load_is_the_greatest_mean_over_days_of_four_quarters_running(
        days in prop::collection::vec(prop::collection::vec(0u32..500, 96), 1..5),
    ) {
        let rows = days.iter().zip(1..9).flat_map(|(calls, day)| {
            calls.iter().enumerate().map(move |(at, calls)| format!("\n2026-03-0{day} {}:{:02},{calls},180", at / 4, at % 4 * 15))
        });
        let in_hour = |start: usize| days.iter().flat_map(|calls| (start..start + 4).map(|at| calls[at % 96])).sum::<u32>();
        let expected = f64::from((0..96).map(in_hour).max().unwrap()) / days.len() as f64 * 180.0 / 3600.0;
        let found = loads(&imported(&format!("Time,Calls,AHT (s){}", String::from_iter(rows.rev())), |_| {}))[0];
        prop_assert!((found - expected).abs() < 1e-9);
    }
}

#[test]
fn every_way_of_writing_the_hours_gives_the_same_busy_hour() {
    for text in [
        "Hour,Erlangs\n9,4\n10,12\n11,8\nTotal,24",
        "Time;Traffic\n9:00 AM;4,0\n10:00 AM;12,0\n11:00 AM;8,0",
        "Stunde,Erlangs\n09:00,4\n10:00,12\n11:00,8",
        "Hour ending,CCS\n1000,144\n1100,432\n1200,288",
        "Period,Minutes\n09:00-09:59,240\n10:00-10:59,720\n11:00-11:59,480",
        "Hour,Calls,Minutes\n9-10,9,240\n10-11,9,720\n11-12,9,480",
        "From,To,Calls,AHT (min)\n9:00,10:00,80,3\n10:00,10:30,100,3\n10:30,11:00,140,3\n11:00,13:00,300,3",
        "Interval,Calls per hour,AHT (min)\n9:30,10,3\n10:00,200,3\n10:30,280,3\n11:00,0,",
        "Interval,Usage (CCS)\n9:30,10\n10:00,200\n10:30,232\n11:00,20",
        "Date,Hour,Erlangs\n3/31/2026,10,14\n3/31/2026,11,2\n4/1/2026,10,10\n4/1/2026,11,20",
        "Day,Hour,Erlangs\nMon,10,14\n,11,2\nTue,10,10\n,11,20\nWed,10,\n,11,11",
        "Time,Erlangs\n9.30,4\n10.00,11\n10.30,13\n11.00,8",
        "hour erlangs\n9 4\n10 12\n11 8",
    ] {
        let scenario = imported(text, |options| options.capacity = Some(20));
        assert_eq!(summary(&scenario.build().unwrap()), "group:20 group=12", "{text}");
        assert!(says(&scenario, "busy hour is 10:00 to 11:00"), "{text}: {:?}", scenario.notes());
    }
    // 46,083 is 2 March 2026.
    let book = workbooks::xlsx(
        &[("visible", "Time,Erlangs\n@46083.375,4\n@46083.4166666666,12\n@46083.4583333333,8", "")],
        "",
    );
    assert!(says(&import(&book, None, &options(|_| {})).unwrap(), "busy hour is 10:00 to 11:00, with 12"));
}

const TWO: &str = "Hour,Site,Circuits,Erlangs\n10,North,30,20\n10,South,12,3\n19,North,30,5\n19,South,14,9";

#[test]
fn groups_that_peak_apart_share_one_hour_unless_asked() {
    let scenario = imported(TWO, |_| {});
    assert_eq!(summary(&scenario.build().unwrap()), "North:30 South:12 North=20 South=3");
    assert!(
        says(&scenario, "peak at different hours")
            && says(&scenario, "South from 19:00 to 20:00 (9.00 erlangs, against 3.00)")
    );
    assert!(says(&scenario, "`Circuits` changes with time"));
    assert_eq!(
        read(TWO, |options| options.own_busy_hours = true).as_deref(),
        Ok("North:30 South:14 North=20 South=9")
    );
}

#[test]
fn hourly_traffic_may_be_of_a_networks_pairs_classes_or_links() {
    for (traffic, expected) in [
        ("from,to,hour,load\nA,C,9,1\nA,C,10,5\nC,A,9,3\nC,A,10,2", "A-C=7"),
        ("from,to,class,hour,load\nA,C,x,9,1\nA,C,x,10,5\nA,C,y,9,3\nA,C,y,10,2", "A-C (x)=5 A-C (y)=2"),
        ("Link,Hour,Erlangs\nA-B,9,1\nA-B,10,5\nC-B,9,3\nC-B,10,2", "A-B=5 C-B=2"),
        // One circuit carries half of one erlang.
        ("Link,Hour,Carried\nA-B,9,0.1\nA-B,10,0.5", "A-B=1"),
    ] {
        let scenario =
            import(b"from,to,trunks\nA,B,1\nB,C,1", Some(traffic.as_bytes()), &options(|_| {})).unwrap();
        assert_eq!(summary(&scenario.build().unwrap()), format!("A-B:1 B-C:1 {expected}"), "{traffic}");
    }
}

#[test]
fn rows_by_day_give_their_mean() {
    let daily = "Date,Minutes\n2026-03-02,2000\n2026-03-03,4000";
    assert_eq!(loads(&imported(daily, |options| options.busy_hour = Some(0.2))), [10.0]);
    assert!(read(daily, |_| {}).unwrap_err().contains("--busy-hour"));
    assert!(
        read(&daily.replace("03-03", "04-02"), |options| options.busy_hour = Some(0.2))
            .unwrap_err()
            .contains("--busy-days")
    );
    let peaks = "Date,Busy hour,Calls,AHT (s)\n2026-03-02,10:00,100,180\n2026-03-03,14:15,300,180";
    assert_eq!(loads(&imported(peaks, |_| {})), [10.0]);
    assert_eq!(loads(&imported("Day,Admissions,Stay (days)\n1,2,5\n2,4,5", |_| {})), [15.0]);
}

#[test]
fn a_time_beside_a_groups_only_row_is_a_remark() {
    let scenario = imported("Site,Busy hour,Circuits,Erlangs\nNorth,10:00,30,20\nSouth,19:00,12,9", |_| {});
    assert_eq!(loads(&scenario), [20.0, 9.0]);
    assert!(says(&scenario, "`Busy hour`"));
    assert_eq!(
        loads(&imported("from,to,trunks,load,date\nA,B,5,1,2026-03-02\nB,C,5,2,2026-03-02", |_| {})),
        [1.0, 2.0]
    );
}

#[test]
fn rows_that_cannot_be_placed_in_time_are_refused() {
    for (text, expected) in [
        ("Hour,Erlangs\n9,1\n10,2\n9,3", "net.csv:4: line 2 has the same group at the same time"),
        ("Hour,Erlangs\n9,1\n25,2", "net.csv:3: `Hour` is 25; write it as"),
        ("Interval,Erlangs\n1,1\n2,2", "net.csv:2: `Interval` is 1"),
        ("Month,Circuits,Erlangs\nJan,9,1\nFeb,9,2", "--columns \"date=Month\" for their mean"),
        ("Time,Erlangs\n9:00,1\n9:07,2\n9:30,2", "its rows cover no whole hour"),
        ("Start,End,Erlangs\n9:00,9:00,1", "net.csv:2: its end is not after its start"),
        ("Hour,Calls\n9,100\n10,120", "--holding-time"),
        ("Hour,Name,Erlangs\n9,N,1\n10,N,-3", "net.csv:3: N: load is -3"),
    ] {
        let message = read(text, |_| {}).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
    let months = read("Month,Circuits,Erlangs\nJan,9,1\nFeb,9,2", |options| {
        options.columns = vec!["date=Month".into()]
    });
    assert_eq!(months.as_deref(), Ok("group:9 group=1.5"));
    assert!(read(TWO, |options| options.busy_hour = Some(0.2)).unwrap_err().contains("--busy-hour is for"));
}

#[test]
fn wide_tables_read_as_long_ones() {
    for text in [
        "Hour,North,South,Total\n9,4,1,5\n10,12,3,15\n11,8,2,10",
        "Carried by the end office\nTime,North (CCS),South (CCS)\n9:00,144,36\n10:00,432,108",
        "Minutes per hour, by group\nHour,North,South\n9,240,60\n10,720,180",
        "CCS,North,South\n9:00,144,36\n10:00,432,108",
        "Time,Site,Erlangs\n9:00,North,4\n,South,1\n10:00,North,12\n,South,3",
        "Hour,North,South,AHT (s)\n9,80,20,180\n10,240,60,180",
        "Hour,North calls,North AHT (s),South calls,South AHT (s)\n9,80,180,10,360\n10,240,180,30,360",
        ",North,,South,\nHour,Calls,AHT (s),Calls,AHT (s)\n9,80,180,10,360\n10,240,180,30,360",
        "Date,Hour,North,South\n2026-03-02,9,1,1\n,10,14,2\n2026-03-03,9,13,1\n,10,10,4",
        "Site,09:00,10:00,11:00,Total\nNorth,4,12,8,24\nSouth,1,3,2,6\nTotal,5,15,10,30",
        "Erlangs,9am,10am\nNorth,4,12\nSouth,1,3",
        "Trunk group,9,10,11\nNorth,4,12,8\nSouth,1,3,2",
        "Trunk group,H09,H10,H11\nNorth,4,12,8\nSouth,1,3,2",
        "Group,Day,9:00,10:00\nNorth,Mon,1,14\n,Tue,13,10\nSouth,Mon,1,2\n,Tue,1,4",
        "Group,Hour,Mon,Tue\nNorth,9,1,13\nNorth,10,14,10\nSouth,9,1,1\nSouth,10,2,4",
    ] {
        let scenario = imported(text, |options| options.capacity = Some(20));
        assert_eq!(summary(&scenario.build().unwrap()), "North:20 South:20 North=12 South=3", "{text}");
        assert!(says(&scenario, "busy hour is 10:00 to 11:00"), "{text}");
    }
    let counts = imported("Hour,2026-03-02,2026-03-03\n9,10,10\n10,100,300", |options| {
        options.holding_time = Some("3min".into())
    });
    assert_eq!(loads(&counts), [10.0]);
    assert_eq!(read("from,to,trunks,9:00,10:00\nA,B,5,1,2", |_| {}).as_deref(), Ok("A-B:5 A-B=2"));
}

#[test]
fn a_column_beside_the_hours_is_a_group_only_if_it_can_be_nothing_else() {
    for (text, expected) in [
        ("Hour,Inbound,Outbound\n9,4,1\n10,12,3", "no column was read as traffic"),
        ("Hour,North (CCS),South (erlangs)\n9,4,1\n10,12,3", "`North` does not have a column for each"),
        ("Hour,North,South\n9,#DIV/0!,1\n10,12,3", "net.csv:2: North: load is #DIV/0!"),
        ("Hour,North,North\n9,4,1\n10,12,3", "two columns are both `North`"),
        ("Calls by hour\nHour,North,South\n9,4,1\n10,12,3", "need a holding time"),
    ] {
        let message = read(text, |_| {}).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
    assert!(read("Name,1,2,3\n1,0,5,6\n2,5,0,7\n3,6,7,0", |_| {}).unwrap().starts_with("1-2:5 1-3:6 2-3:7"));
}
