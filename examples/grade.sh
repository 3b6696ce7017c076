#!/usr/bin/env bash
# Grades a folder of submissions, and prints a CSV row for each student and test.
# Needs epsc, GNU parallel and jq. See docs/grading.md.
#
#   SUBMISSIONS/STUDENT/main.eps     TESTS/NAME.in, TESTS/NAME.out
set -euo pipefail

if [[ $# -ne 3 ]]; then
    echo "usage: $0 SUBMISSIONS TESTS RESULTS" >&2
    exit 2
fi

# Takes a student's folder, a test's input, and the folder for results.
grade() {
    local source=$1/main.eps student test result verdict
    student=$(basename -- "$1")
    test=$(basename -- "$2" .in)
    result=$3/$student/$test
    mkdir -p -- "$3/$student"
    rm -f -- "$result.json"

    # A symbolic link could point at the model answer.
    if [[ -f $source && ! -L $source ]]; then
        # The outer limits also hold the compiler, which epsc's own options do not.
        (
            ulimit -v 1048576
            timeout --signal KILL 60 epsc run --max-steps 100000000 --timeout 10 --max-memory 64M \
                --max-output 1M --no-files --report "$result.json" -- "$source"
        ) < "$2" > "$result.out" 2> "$result.err"
        verdict=$(jq -r '.outcome' -- "$result.json" 2> /dev/null)
    else
        verdict=missing
    fi

    if [[ $verdict == finished ]]; then
        verdict=wrong
        diff --brief --strip-trailing-cr -- "$result.out" "${2%.in}.out" > /dev/null && verdict=right
    fi
    jq -rn --arg student "$student" --arg test "$test" --arg verdict "${verdict:-killed}" \
        '[$student, $test, $verdict] | @csv'
}
export -f grade

shopt -s failglob
students=("$1"/*/)
inputs=("$2"/*.in)
for input in "${inputs[@]}"; do
    if [[ ! -r ${input%.in}.out ]]; then
        echo "$0: the test $input has no answer ${input%.in}.out" >&2
        exit 2
    fi
done
echo '"student","test","verdict"'
PARALLEL_SHELL=bash parallel --keep-order grade ::: "${students[@]}" ::: "${inputs[@]}" ::: "$3"
