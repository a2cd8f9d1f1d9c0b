//! Three hosts, each in a network namespace of its own, with a cable between each pair. This takes root and `ip`.

use std::fs;
use std::process::Command;

use super::Running;
use super::faults::Endless;
use crate::support::{Folder, Ran, assert_mentions};

const CABLES: [(usize, usize); 3] = [(0, 1), (0, 2), (1, 2)];

/// The start of the names of its namespaces.
struct Network(String);

fn ip(words: &str) {
    Ran::from(Command::new("ip").args(words.split(' ')).output().unwrap()).success();
}

fn address(host: usize) -> String {
    format!("192.0.2.{}", host + 1)
}

fn name(host: usize) -> String {
    format!("process {host} ({}:2101)", address(host))
}

impl Network {
    fn new(test: &str, folder: &Folder) -> Self {
        let network = Network(format!("bgl-{}-{test}-", std::process::id()));
        let prefix = &network.0;
        for host in 0..3 {
            ip(&format!("netns add {prefix}{host}"));
            ip(&format!("-n {prefix}{host} link set lo up"));
        }
        for (one, other) in CABLES {
            ip(&format!(
                "-n {prefix}{one} link add to{other} type veth peer name to{one} netns {prefix}{other}"
            ));
            for (here, there) in [(one, other), (other, one)] {
                ip(&format!(
                    "-n {prefix}{here} address add {} peer {} dev to{there}",
                    address(here),
                    address(there)
                ));
                ip(&format!("-n {prefix}{here} link set to{there} up"));
            }
        }
        fs::write(folder.path("hosts"), String::from_iter((0..3).map(|host| address(host) + ":2101\n")))
            .unwrap();
        network
    }

    fn start(&self, host: usize, folder: &Folder, arguments: &[String]) -> Running {
        let mut command = Command::new("ip");
        command.args(["netns", "exec", &format!("{}{host}", self.0), env!("CARGO_BIN_EXE_bgl"), "eval"]);
        command.args(["--hosts", "hosts", "--process", &host.to_string()]).args(arguments);
        Running::start(command.current_dir(folder.path("")).env("NO_COLOR", "1"))
    }

    /// The standard error of each, when these cables are cut in the middle of a run.
    fn cut(test: &str, cables: &[(usize, usize)]) -> [String; 3] {
        let endless = Endless::new(3);
        let network = Network::new(test, &endless.0);
        let all = [0, 1, 2].map(|host| network.start(host, &endless.0, &Endless::arguments(host)));
        endless.feed(0..3);
        cables.iter().for_each(|(one, other)| ip(&format!("-n {}{one} link set to{other} down", network.0)));
        let errors = all.map(|process| process.finish().failure(1));
        endless.assert_nothing_is_written();
        errors
    }
}

impl Drop for Network {
    fn drop(&mut self) {
        for host in 0..3 {
            _ = Command::new("ip").args(["netns", "delete", &format!("{}{host}", self.0)]).status();
        }
    }
}

#[test]
#[ignore = "takes root"]
fn three_hosts_give_the_result_of_one() {
    let program = "n(0). n(Y) :- n(X), X < 50, Y = fn:plus(X, 1). below(X, Y) :- n(X), n(Y), X < Y.";
    let folder = Folder::with(&[("p.mg", program)]);
    let network = Network::new("whole", &folder);
    let all = [0, 1, 2].map(|host| network.start(host, &folder, &["p.mg".to_owned()]));
    assert_eq!(
        all.map(|it| it.finish().success()),
        [folder.bgl(&["eval", "p.mg"]).success().as_str(), "", ""]
    );
}

#[test]
#[ignore = "takes root"]
fn a_host_that_is_cut_off_is_named_by_the_others_and_names_them() {
    let [first, second, lost] = Network::cut("island", &[(0, 2), (1, 2)]);
    for error in [first, second] {
        assert_mentions(&error, &[&format!("{} is cut off", name(2))]);
    }
    assert_mentions(&lost, &[&format!("{} is cut off", name(0)), &format!("{} is cut off", name(1))]);
}

#[test]
#[ignore = "takes root"]
fn one_cut_cable_ends_all_three() {
    let [first, second, third] = Network::cut("cable", &[(1, 2)]);
    assert_mentions(&first, &["ended before the run did"]);
    assert_mentions(&second, &[&format!("{} is cut off", name(2))]);
    assert_mentions(&third, &[&format!("{} is cut off", name(1))]);
}
