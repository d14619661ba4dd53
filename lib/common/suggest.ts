/** Edits between two words, a swap of neighbours counting as one. */
function distance(a: string, b: string): number {
  let before: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        previous[j]! + 1,
        row[j - 1]! + 1,
        previous[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? before[j - 2]! + 1 : Infinity,
      );
    }
    [before, previous] = [previous, row];
  }
  return previous[b.length]!;
}

/** Returns ` Did you mean Width?`, to end a message with, or nothing when no name is close. */
export function didYouMean(word: string, names: Iterable<string>): string {
  const typed = word.toLowerCase();
  let limit = Math.min(4, Math.max(1, Math.floor(typed.length / 3)));
  let best: string | undefined;
  for (const name of names) {
    if (Math.abs(name.length - typed.length) > limit) continue;
    const edits = distance(typed, name.toLowerCase());
    if (edits <= limit) [best, limit] = [name, edits - 1];
  }
  return best === undefined ? '' : ` Did you mean ${best}?`;
}
