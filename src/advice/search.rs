use super::study::Outlook;
pub fn lowest_reaching(target: f64, outlook: &Outlook) -> Option<(u8, f64)> {
    (1..=100).map(|quality| (quality, outlook.score(quality))).find(|&(_, score)| score >= target)
}
