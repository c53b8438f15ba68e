//! Units are converted, refused or flagged, and never dropped.

use lossnet_scenario::{ImportOptions, Scenario};

use crate::{import, options, read, says, summary};

#[test]
fn the_trades_units_become_circuits_and_erlangs() {
    for (text, expected) in [
        ("From,To,Trunks,Traffic (CCS)\nA,B,24,540", "A-B:24 A-B=15"),
        ("from to capacity (E1) load (Erl)\nA B 2 48", "A-B:60 A-B=48"),
        ("from;to;No. of T1s;traffic_ccs\nA;B;0,5;36", "A-B:12 A-B=1"),
        ("From,To,Lines,Calls per hour,AHT (s)\nA,B,30,500,180", "A-B:30 A-B=25"),
        ("From,To,Trunks,BHCA,Average duration [min]\nA,B,30,500,3", "A-B:30 A-B=25"),
        ("From,To,Trunks,Traffic (calls/min),AHT (mm:ss)\nA,B,30,10,2:30", "A-B:30 A-B=25"),
        ("From,To,Trunks,Erlangs,Calls,AHT (s)\nA,B,30,7,500,180", "A-B:30 A-B=7"),
        ("Busy hour in CCS\nFrom,To,Trunks,Traffic\nA,B,24,540", "A-B:24 A-B=15"),
        ("From,To,Capacity,Traffic\n,,E1,(CCS)\nA,B,2,540", "A-B:60 A-B=15"),
        ("# unit: E1\n0 2\n2 0", "1-2:60 1-2=1"),
    ] {
        assert_eq!(read(text, |_| {}).as_deref(), Ok(expected), "{text}");
    }
    let traffic = b"Traffic (CCS),A,B\nA,-,72\nB,-,-";
    let scenario = import(b"from,to,capacity\nA,B,5", Some(traffic), &ImportOptions::default()).unwrap();
    assert_eq!(summary(&scenario.build().unwrap()), "A-B:5 A-B=2");
}

#[test]
fn any_other_unit_is_refused_or_flagged() {
    let rates = "from,to,Capacity (Gb/s),Traffic (Gb/s)\nA,B,105,40";
    for (text, expected) in [
        (rates, "net.csv:1: `Capacity (Gb/s)` is in `Gb/s`, which lossnet cannot convert"),
        ("from,to,trunks,calls per hour\nA,B,1,9", "need a holding time"),
        (
            "from,to,trunks,calls per hour,AHT\nA,B,1,9,3",
            "net.csv:2: link A-B: the holding time 3 has no clear unit",
        ),
        ("from,to,capacity (E1)\nA,B,0.01", "capacity in circuits is 0.3"),
    ] {
        let message = read(text, |_| {}).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
    assert_eq!(read(rates, |options| options.unit = Some(10.0)).as_deref(), Ok("A-B:10 A-B=4"));
    for (text, expected) in [
        ("from,to,trunks,Traffic (forecast)\nA,B,9,4", "`forecast` is no unit"),
        ("T1 network\nfrom,to,capacity\nA,B,9", "`T1 network` may state a unit"),
    ] {
        assert!(says(&import(text.as_bytes(), None, &ImportOptions::default()).unwrap(), expected), "{text}");
    }
}

#[test]
fn a_list_that_a_scenario_names_has_its_units_converted_or_flagged() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("net.yaml"), "links: l.csv").unwrap();
    std::fs::write(folder.path().join("l.csv"), "from,to,Capacity (Mbps),Traffic (CCS)\nA,B,24,540").unwrap();
    let scenario = Scenario::load(folder.path().join("net.yaml")).unwrap();
    assert_eq!(summary(&scenario.build().unwrap()), "A-B:24 A-B=15");
    assert!(says(&scenario, "`Mbps` is no unit that lossnet can convert"));
}

#[test]
fn a_routing_unit_is_the_bandwidth_of_a_call_and_links_are_sized_for_it() {
    let file = |second: u32| {
        format!(
            "NODES ( A ( 1 2 ) ( ) ( ) B )\nLINKS ( L ( A B ) 0 0 0 0 ( ) )
DEMANDS ( D ( A B ) 4 1 UNLIMITED E ( A B ) {second} 1 UNLIMITED )"
        )
    };
    // Two erlangs need 7 circuits for 1% by Erlang B, so 7 calls' worth.
    assert_eq!(read(&file(4), |_| {}).as_deref(), Ok("L:28 A-B (unit-4)=2"));

    let circuits =
        import(file(1).as_bytes(), None, &options(|_| {})).unwrap().build().unwrap().links()[0].capacity;
    // With one erlang of each, a state of n wide and m narrow calls has the weight 1 / (n! m!).
    let wide_blocking = |circuits: u32| {
        let factorial = |n: u32| (1..=n).map(f64::from).product::<f64>();
        let weight = |most: u32| -> f64 {
            (0..=most / 4)
                .flat_map(|n| (0..=most - 4 * n).map(move |m| 1.0 / factorial(n) / factorial(m)))
                .sum()
        };
        1.0 - weight(circuits - 4) / weight(circuits)
    };
    assert!(wide_blocking(circuits) <= 0.01 && wide_blocking(circuits - 1) > 0.01, "{circuits}");
}

#[test]
fn a_capacity_over_the_limit_is_blamed_on_the_unit_that_scaled_it() {
    let json = r#"{"nodes": [0, 1], "links": [{"source": 0, "target": 1, "capacity": 5000}]}"#;
    let message = read(json, |options| options.unit = Some(0.001)).unwrap_err();
    assert!(message.contains("capacity 5000 over the unit 0.001 makes 5000000 circuits"), "{message}");
}

#[test]
fn a_rate_and_a_stay_give_erlangs_in_any_units_of_time() {
    for (headers, values, erlangs) in [
        ("Servers,Arrival rate (per hour),Service rate (per hour)", "30,4", 7.5),
        ("Agents,Arrival rate λ (1/min),Service rate μ (per hour)", "0.5,4", 7.5),
        ("Servers,Arrival rate,Service rate", "30,4", 7.5),
        ("Servers,arrival_rate,holding_time", "30,0.25", 7.5),
        ("Servers,Arrivals per week,Service rate", "30,4", 7.5),
        ("Beds,Admissions per day,Length of stay (days)", "2.5,6", 15.0),
        ("Beds,Patients a year,Mean stay in weeks", "365.25,2", 14.0),
        ("Beds,Annual admissions,ALOS (months)", "24,1.5", 3.0),
        ("Beds,Bed days per year", "730.5", 2.0),
        ("Spaces,Cars/hr,Average stay (h:mm)", "10,1:30", 15.0),
        ("Servers,Mean time between arrivals (s),Service time", "20,1m 40s", 5.0),
        ("Trunks,Calls per 15 min,Minutes per call", "50,3", 10.0),
        ("Trunks,Attempts,AHT", "100,0 days 00:03:00", 5.0),
        ("Trunks,Offered,AHT (s)", "100,180", 5.0),
        ("Trunks,Offered", "12", 12.0),
        ("Trunks,Arrival rate", "12", 12.0),
        ("Trunks,Usage (CCS)", "540", 15.0),
        ("Trunks,Busy hour minutes", "600", 10.0),
        ("Trunks,Calls per hour,Total duration (min)", "400,1200", 20.0),
        ("Trunks,Calls,Total talk time", "400,20:00:00", 20.0),
        ("Trunks,Calls per hour,AHT (mm:ss)", "400,3:00:00", 20.0),
        ("Trunks,Calls per hour,AHT (mm:ss)", "400,0:03:00", 20.0),
        ("Trunks,Calls per hour,AHT (h:mm:ss)", "4,3:00:00", 12.0),
        ("Lines,Agents,Erlangs,Minutes per day", "3,12,9999", 12.0),
    ] {
        assert_eq!(
            read(&format!("Name,{headers}\nG,20,{values}"), |_| {}),
            Ok(format!("G:20 G={erlangs}")),
            "{headers}"
        );
    }
}

#[test]
fn a_days_traffic_needs_the_share_of_its_busy_hour() {
    let found = |columns: &str, share, days| {
        read(&format!("Name,Trunks,{}", columns.replace('\n', "\nG,20,")), |options| {
            (options.busy_hour, options.busy_days) = (share, days)
        })
    };
    for (columns, days) in [
        ("Minutes per day\n3000", None),
        ("Daily MOU\n3000", None),
        ("Traffic (minutes)\n3000", None),
        ("CCS/day\n1800", None),
        ("Calls (per day),AHT (s)\n1000,180", None),
        ("Calls a day,Total duration (h)\n1000,50", None),
        ("Monthly minutes\n60000", Some(20.0)),
    ] {
        assert_eq!(found(columns, Some(0.2), days).as_deref(), Ok("G:20 G=10"), "{columns}");
        assert!(found(columns, None, None).unwrap_err().contains("--busy-hour"), "{columns}");
    }
    for (columns, share, days, expected) in [
        ("Minutes per month\n9", Some(0.2), None, "give --busy-days"),
        ("Minutes per week\n9", Some(0.2), Some(22.0), "give --busy-days"),
        ("Minutes per day\n9", Some(0.2), Some(22.0), "--busy-days goes with"),
        ("Minutes per day\n9", Some(0.0017), None, "between 4.17% and 100%"),
        ("Erlangs\n9", Some(0.2), None, "no column was read as those"),
        ("Admissions,Stay (days)\n9,3", None, None, "does not say over what time"),
        ("Arrival rate,Service time (s)\n4,9", None, None, "does not say over what time"),
        ("Calls per hour,Minutes\n400,3", None, None, "need a holding time"),
        (
            "Calls per hour,AHT (mm:ss)\n400,0:45:00",
            None,
            None,
            "--columns \"holding_time (h:mm:ss)=AHT (mm:ss)\"",
        ),
        (
            "Calls,Duration (min)\n400,1200",
            None,
            None,
            "call it `Total Duration (min)` or `Mean Duration (min)`",
        ),
        ("Calls,Hold time (s),Talk time (s)\n400,9,99", None, None, "two columns give `holding_time`"),
        (
            "Traffic,Unit\n540,CCS",
            None,
            None,
            "net.csv:2: `Unit` says `CCS`; if all rows are in that, give --columns",
        ),
        ("Arrival rate,Service rate\n4,0", None, None, "net.csv:2: link G: its service rate is 0"),
    ] {
        let message = found(columns, share, days).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
    assert_eq!(
        read("Minutes per day\n3000", |options| options.busy_hour = Some(0.2)).as_deref(),
        Ok("line 2:18 line 2=10")
    );
    let by_unit = read("Name,Trunks,Calls (per day)\nG,20,480", |options| options.unit = Some(48.0));
    assert_eq!(by_unit.as_deref(), Ok("G:20 G=10"));
}

#[test]
fn flags_say_what_headers_do_not() {
    let found = |text, columns: &[&str], holding: Option<&str>| {
        read(text, |options| {
            options.columns = columns.iter().map(|column| column.to_string()).collect();
            options.holding_time = holding.map(String::from);
        })
    };
    for (text, columns, holding) in [
        ("Name,Trunks,Calls\nG,20,200", &[][..], Some("3min")),
        ("Name,Trunks,Calls,AHT\nG,20,200,3", &["holding_time (min)=AHT"], None),
        ("Name,Trunks,Meter\nG,20,360", &["load (CCS)=meter"], None),
        ("Name,Trunks,Meter (calls/min)\nG,20,5", &["load=Meter (calls/min)"], Some("120 s")),
        ("Name,Trunks,Traffic,Unit\nG,20,360,CCS", &["load (CCS)=Traffic"], None),
        ("Name,Servers,a,b\nG,20,30,3", &["arrival rate=a", "service rate=b"], None),
        ("Cell,TCH,Erlangs\nG,20,10", &[], None),
        ("Name,Trunks,Erlangs,Load\nG,20,10,3", &["ignore=Load"], None),
    ] {
        assert_eq!(found(text, columns, holding).as_deref(), Ok("G:20 G=10"), "{text}");
    }
    assert!(found("Name,Trunks,Calls\nG,20,200", &[], Some("3")).unwrap_err().contains("have its unit"));
    assert!(
        found("Name,Trunks,Erlangs\nG,20,2", &[], Some("3s")).unwrap_err().contains("--holding-time is for")
    );
}

#[test]
fn a_column_that_may_matter_is_used_or_named_or_stops_the_import() {
    let fillers = String::from_iter((0..150).map(|n| format!(",remark {n}")));
    let text = format!("Name,Trunks,Erlangs{fillers},Faulty circuits,Growth\nG,20,10");
    let scenario = import(text.as_bytes(), None, &options(|_| {})).unwrap();
    assert!(says(&scenario, "may bear on the load or the capacity: `Faulty circuits`, `Growth`; --columns"));
    let message = read("Name,Trunks,Owner,Peak occupancy\nG,20,Ops,10", |_| {}).unwrap_err();
    assert!(message.contains("net.csv:1: no column was read as traffic"), "{message}");
    assert!(message.contains("--columns \"load=Peak occupancy\""), "{message}");

    let fibre = b"from,to,Wavelengths\nA,B,8";
    assert!(says(&import(fibre, None, &options(|_| {})).unwrap(), "continuity"));
    assert!(!says(&import(fibre, None, &options(|options| options.guard = Some(0))).unwrap(), "continuity"));
}

#[test]
fn a_list_that_a_scenario_names_takes_no_traffic_from_measurements() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("net.yaml"), "links: l.csv\ndemands: d.csv").unwrap();
    std::fs::write(folder.path().join("l.csv"), "from,to,Trunks,Usage,Carried traffic\nA,B,24,9,8").unwrap();
    std::fs::write(folder.path().join("d.csv"), "from,to,Calls (per day)\nA,B,7").unwrap();
    let scenario = Scenario::load(folder.path().join("net.yaml")).unwrap();
    assert_eq!(summary(&scenario.build().unwrap()), "A-B:24 A-B=7");
    assert!(says(&scenario, "`Usage`, `Carried traffic`; `lossnet import` reads measurements"));
    assert!(says(&scenario, "`Calls (per day)` is not in erlangs"));
}
