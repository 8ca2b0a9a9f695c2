/** A small seeded generator (Lehmer's), so that one seed always gives one plan. */
export function seeded(seed: number) {
  let state = (Math.abs(seed) % 2_147_483_646) + 1;
  const next = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  // The first values of a small seed are small too.
  for (let skipped = 0; skipped < 8; skipped++) next();
  const shuffle = <T>(items: T[]): T[] =>
    items
      .map((item) => ({ item, place: next() }))
      .sort((a, b) => a.place - b.place)
      .map(({ item }) => item);
  /** `count` items, in which each comes as often as any other, give or take one. */
  const sampleEvenly = <T>(items: T[], count: number): T[] => {
    const pool = shuffle(items);
    return shuffle(Array.from({ length: count }, (_, at) => pool[at % pool.length]));
  };
  return { next, sampleEvenly };
}
