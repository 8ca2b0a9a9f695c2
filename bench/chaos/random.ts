/** A small seeded generator (Lehmer's), so that one seed always gives one plan. */
export function seeded(seed: number) {
  let state = (Math.abs(seed) % 2_147_483_646) + 1;
  const next = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  // A small seed gives small first values, so those are discarded.
  for (let skipped = 0; skipped < 8; skipped++) next();
  const shuffle = <T>(items: T[]): T[] =>
    items
      .map((item) => ({ item, place: next() }))
      .sort((a, b) => a.place - b.place)
      .map(({ item }) => item);
  /** Picks `count` items in random order, using each item equally often, give or take one. */
  const sampleEvenly = <T>(items: T[], count: number): T[] => {
    const pool = shuffle(items);
    return shuffle(Array.from({ length: count }, (_, at) => pool[at % pool.length]));
  };
  return { next, sampleEvenly };
}
