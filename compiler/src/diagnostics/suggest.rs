//! "Did you mean".

/// The candidate nearest to `written`, ignoring case, if one is near enough to be a slip.
pub(crate) fn closest<'a>(
    written: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let written = written.to_ascii_lowercase();
    let allowed = match written.len() {
        0..=2 => return None,
        3..=5 => 1,
        _ => 2,
    };
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(written.len()) <= allowed)
        .map(|candidate| {
            (
                strsim::osa_distance(&written, &candidate.to_ascii_lowercase()),
                candidate,
            )
        })
        .filter(|(distance, _)| (1..=allowed).contains(distance))
        .min()
        .map(|(_, candidate)| candidate)
}

/// As [`closest`], for a language in which letter case matters: another case is the likeliest slip.
pub(crate) fn closest_or_other_case<'a>(written: &str, candidates: &[&'a str]) -> Option<&'a str> {
    let others = || candidates.iter().copied().filter(|it| *it != written);
    let other_case = others().filter(|it| it.eq_ignore_ascii_case(written)).min();
    other_case.or_else(|| closest(written, others()))
}
