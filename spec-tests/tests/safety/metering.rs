//! Work that takes long in few instructions must still be charged, or be cut short.

use crate::Submission;

/// How many more steps a program takes with ten rounds than with none.
fn cost_of_ten(prepare: &str, action: &str, options: &str) -> u64 {
    let steps = |rounds: u32| {
        let program = Submission::of(&format!(
            "link string\nfunction main()\n{prepare}\nfor int round = 1 to {rounds} + getchar() + 1\n\
             try\n{action}\ncatch\nend try\nnext\nend function"
        ));
        program.run(options).ended("finished", 0).count("steps")
    };
    steps(10) - steps(0)
}

#[test]
fn library_calls_pay_for_their_bytes_even_when_they_fail() {
    let prepare = "String s = format(\"%64000d\", 1) + \"x\"\nString f = \"%64000d%d\"\n\
                   char #p = new char[64000]\nmemset(p, 'a', 64000)";
    for action in [
        "print(s.toUpper().length())",
        "print((s + round).toInt())",
        "print(s.toDouble())",
        "print((\"\" + round).indexOf(s))",
        "print(strlen(p))",
        "print(strchr(p, 'b') == NULL)",
        "print(p)",
        "printf(\"%s\", p)",
        "printf(f, round)",
        "memset(p, round, 64000)",
    ] {
        assert!(cost_of_ten(prepare, action, "") >= 10 * 1000, "{action}");
    }
}

#[test]
fn a_bad_index_costs_no_more_in_a_long_string() {
    let prepare = "String s = format(\"%64000d\", 1)";
    assert!(cost_of_ten(prepare, "print(s[64000 + round])", "") < 1000);
}

#[test]
fn a_collection_that_finds_no_room_is_charged() {
    let prepare = "int #kept = new int[160000]";
    let cost = cost_of_ten(
        prepare,
        "kept[round]++\nkept = new int[9000000]",
        "--max-memory 2M",
    );
    assert!(cost >= 10 * 10_000, "{cost}");
}

#[test]
fn stepping_over_removed_keys_is_charged() {
    let prepare = "hash int h\nfor int i = 1 to 10000\nh[\"\" + i] = i\nnext\n\
                   for int i = 1 to 4000\nh.remove(\"\" + i)\nnext";
    let first_key = "for String key in h\nprint(key)\nbreak\nnext";
    assert!(cost_of_ten(prepare, first_key, "") >= 10 * 500);
}

#[test]
fn a_row_of_bulk_instructions_stops_part_way() {
    for bulk in [
        "zero [@big], 640000",
        "copy [@big], [@big], 640000",
        "enter %big",
        "r0 = new char, 640000",
    ] {
        // Each costs 10,001 steps, and the first is on line 4.
        let row = format!("{bulk}\n").repeat(50);
        let program = Submission::assembled(&format!(
            "global @big size 640000\nfunction main\nlocal %big size 640000\n{row}exit 0\nend"
        ));
        let run = program.run("--max-steps 25000");
        assert_eq!(
            run.ended("step-limit", 124).report["fault"]["line"],
            7,
            "{bulk}"
        );
    }
}

/// Finishing would mean looking at 20,000 handlers in each of 500,000 frames.
#[test]
fn one_endless_search_for_a_handler_is_cut_short() {
    let handlers = "catch type int from fail to fail goto fail\n".repeat(20_000);
    let searches = "fail: r0 = div.i32 1, 0\nlast: return";
    // Here the search succeeds at once, but the clean-up resumes outside the handler's range.
    let unwinds = "fail: r0 = div.i32 1, 0\nlast: resume\n\
                   cleanup from fail to last goto last\ncatch from fail to last goto fail";
    for ending in [searches, unwinds] {
        let program = Submission::assembled(&format!(
            "function down takes 1\njeq r0, 0, fail\nr0 = sub.i32 r0, 1\ncall down, r0\n\
             {ending}\n{handlers}end\nfunction main\ncall down, 500000\nreturn\nend"
        ));
        program.run("--max-steps 1600000").ended("step-limit", 124);
        program.run("--timeout 1").ended("time-limit", 124);
    }
}
